"""The energy with its derivatives (a jet), and the loads that follow from it.

Both integration methods work in the frame where the rotor leans toward +x, and differentiate with respect to the
rotor's position d and the unit vector n of its axis. A jet is [U, dU/d(d, n), upper triangle of the 6 x 6 Hessian].
"""

from dataclasses import dataclass

import numpy as np

from rotorpm.numerics import Array

FIRST_ORDER = 7
SECOND_ORDER = 28
_HESSIAN = np.zeros((6, 6), dtype=int)
_HESSIAN[np.triu_indices(6)] = np.arange(FIRST_ORDER, SECOND_ORDER)
_HESSIAN = np.maximum(_HESSIAN, _HESSIAN.T)


@dataclass(frozen=True)
class Wrench:
    """Load on the rotor in stator axes: force [..., 3] in N, moment [..., 3] about its origin in N m, energy in J."""

    force: Array
    moment: Array
    energy: Array


def loads_of(jets: Array, tilt: Array, heading: Array) -> Array:
    """[..., energy, force, moment, and the stiffness of second-order jets]. `heading` is that of the lean, from +x."""
    cos, sin = np.cos(heading), np.sin(heading)
    energy, dx, dy, dz, nx, ny, nz = np.moveaxis(jets[..., :FIRST_ORDER], -1, 0)
    mx, my, mz = np.cos(tilt) * ny, np.sin(tilt) * nz - np.cos(tilt) * nx, -np.sin(tilt) * ny  # -n x dU/dn
    force = sin * dy - cos * dx, -sin * dx - cos * dy, -dz
    moment = cos * mx - sin * my, sin * mx + cos * my, mz
    loads = np.stack([energy, *force, *moment], axis=-1)
    if jets.shape[-1] == FIRST_ORDER:
        return loads
    return np.concatenate([loads, _stiffness_of(jets, tilt, heading).reshape(*energy.shape, 25)], axis=-1)


def unpacked(loads: Array) -> tuple[Wrench, Array | None]:
    """The wrench, and the stiffness [..., 5, 5] if `loads_of` gave one."""
    wrench = Wrench(loads[..., 1:4].copy(), loads[..., 4:7].copy(), loads[..., 0] + 0.0)
    return wrench, loads[..., 7:].reshape(*loads.shape[:-1], 5, 5) if loads.shape[-1] > 7 else None


def _stiffness_of(jets: Array, tilt: Array, heading: Array) -> Array:
    """The Hessian [..., 5, 5] in x, y, z, rx, ry, by the chain rule through n(rx, ry)."""
    tilt, heading = np.broadcast_arrays(tilt, heading)
    cos, sin = np.cos(heading), np.sin(heading)
    sinc = np.sinc(tilt / np.pi)
    sinc_slope = np.where(tilt > 1e-3, (np.cos(tilt) - sinc) / np.maximum(tilt, 1e-3), -tilt / 3)
    along, across = np.stack([-sin, cos], axis=-1), np.stack([-cos, -sin], axis=-1)  # the lean, from (rx, ry)

    chain = np.zeros((*tilt.shape, 6, 5))
    chain[..., 0, :2] = np.stack([cos, sin], axis=-1)
    chain[..., 1, :2] = along
    chain[..., 2, 2] = 1
    chain[..., 3, 3:] = np.cos(tilt)[..., None] * along
    chain[..., 4, 3:] = sinc[..., None] * across
    chain[..., 5, 3:] = -np.sin(tilt)[..., None] * along
    stiffness = chain.mT @ jets[..., _HESSIAN] @ chain

    nx, ny, nz = np.moveaxis(jets[..., 4:FIRST_ORDER], -1, 0)
    for weight, first, second in (
        (-nx * np.sin(tilt) - nz * np.cos(tilt), along, along),
        (ny * sinc_slope, along, across),
        (ny * sinc_slope, across, along),
        (nx * sinc_slope - nz * sinc, across, across),
    ):
        stiffness[..., 3:, 3:] += weight[..., None, None] * (first[..., :, None] * second[..., None, :])
    return stiffness


def moment_from_gradient(gradient: Array, rotation: Array) -> Array:
    """The moment [..., 3] on a body of revolution whose energy has this gradient [..., 2] in (rx, ry)."""
    tilt = np.linalg.norm(rotation, axis=-1, keepdims=True)
    pivot = np.where(tilt > 0, rotation / np.maximum(tilt, 1e-300), [1.0, 0.0])
    normal = pivot[..., ::-1] * [-1, 1]
    about_pivot = (gradient * pivot).sum(axis=-1, keepdims=True)
    about_normal = (gradient * normal).sum(axis=-1, keepdims=True) / np.sinc(tilt / np.pi)
    flat = about_pivot * pivot + about_normal * np.cos(tilt) * normal
    return -np.concatenate([flat, about_normal * np.sin(tilt)], axis=-1)


def gradient_from_moment(moment: Array, rotation: Array) -> Array:
    """The inverse of `moment_from_gradient`."""
    tilt = np.linalg.norm(rotation, axis=-1, keepdims=True)
    pivot = np.where(tilt > 0, rotation / np.maximum(tilt, 1e-300), [1.0, 0.0])
    normal = pivot[..., ::-1] * [-1, 1]
    about_pivot = (moment[..., :2] * pivot).sum(axis=-1, keepdims=True)
    about_normal = (moment[..., :2] * normal).sum(axis=-1, keepdims=True) * np.cos(tilt) + moment[..., 2:] * np.sin(
        tilt
    )
    return -(about_pivot * pivot + about_normal * np.sinc(tilt / np.pi) * normal)
