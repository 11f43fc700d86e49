"""Solve a whole bearing: choose the cheapest converging method for each pair of stacks at each pose."""

import math
from functools import lru_cache, reduce
from itertools import product

import numpy as np

from rotorpm.errors import AccuracyError, RotorpmError
from rotorpm.magnets import clearance
from rotorpm.magnets.coulomb import direct, spectral
from rotorpm.magnets.coulomb.charges import charges_of, coupling, ring_extent
from rotorpm.magnets.coulomb.jets import FIRST_ORDER, SECOND_ORDER, Wrench, loads_of, unpacked
from rotorpm.magnets.rings import Magnets
from rotorpm.magnets.stacks import Stack
from rotorpm.numerics import Array, in_parallel

DEFAULT_RTOL = 1e-6
COAXIAL = (np.zeros(1), np.zeros(1), np.zeros(1))  # the radial, tilt and azimuth nodes of a grid on the axis
FINEST_RTOL = 1e-11
_SAFETY = 0.3
_MAX_COST = 2e6


def at_poses(
    magnets: Magnets, poses: Array, rtol: float = DEFAULT_RTOL, *, stiffness: bool = False
) -> tuple[Wrench, Array | None]:
    """The wrench at poses [..., 5], and the stiffness [..., 5, 5] if asked for. No pose may be in contact."""
    flat = poses.reshape(-1, 5)
    x, y, z, rx, ry = flat.T
    tilt = np.hypot(rx, ry)
    if (tilt > math.pi).any():
        raise RotorpmError(f"a tilt is in radians and at most pi, got {tilt.max():g}")
    tolerance, size = _settings(magnets, rtol, stiffness)
    heading = np.where(tilt > 0, np.arctan2(-rx, ry), np.arctan2(y, x))
    cos, sin = np.cos(heading), np.sin(heading)
    # Rounding far below any tolerance lets poses that differ only by a turn about z share their work.
    lateral = (x * cos + y * sin + 1j * (y * cos - x * sin)).round(17)
    jets = np.empty((len(flat), size))

    def solve(members: Array) -> None:
        offsets, row = np.unique(lateral[members], return_inverse=True)
        levels, column = np.unique(z[members], return_inverse=True)
        if len(offsets) * len(levels) > max(8 * len(members), 4096):
            for half in np.array_split(members[np.argsort(row, kind="stable")], 2):
                solve(half)
            return
        wanted = np.zeros((len(offsets), len(levels)), dtype=bool)
        wanted[row, column] = True
        table = _sheet(
            magnets, float(tilt[members[0]]), offsets.view(float).reshape(-1, 2), levels, wanted, tolerance, size
        )
        jets[members] = table[:, row, column].T

    order = np.argsort(tilt, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(tilt[order]) > 1e-16) + 1)
    in_parallel(solve, [group for group in groups if len(group)])
    shape = poses.shape[:-1]
    return unpacked(loads_of(jets.reshape(*shape, size), tilt.reshape(shape), heading.reshape(shape)))


def on_grid(
    magnets: Magnets, axial: Array, radial: Array, tilt: Array, azimuth: Array, rtol: float, *, stiffness: bool = False
) -> tuple[Wrench, Array | None, Array]:
    """Wrench, stiffness and contact over [axial, radial, tilt, azimuth]. Loads are NaN exactly where
    there is contact."""
    tolerance, size = _settings(magnets, rtol, stiffness)
    contact = clearance.touching(magnets, grid_poses(axial, radial, tilt, azimuth))
    heading = np.where(tilt[:, None] > 0, azimuth, 0.0)
    # Loads are linear in the jet, so those of unit jets are a matrix that serves all poses of one lean.
    to_loads = loads_of(
        np.broadcast_to(np.eye(size), (*heading.shape, size, size)), tilt[:, None, None], heading[..., None]
    )
    loads = np.empty((*contact.shape, to_loads.shape[-1]))

    def solve(index: int) -> None:
        offsets, row = np.unique(np.outer(radial, np.exp(-1j * heading[index])).ravel(), return_inverse=True)
        wanted = np.zeros((len(offsets), len(axial)), dtype=bool)
        wanted[row] = ~contact[:, :, index].reshape(len(axial), -1).T
        table = _sheet(magnets, float(tilt[index]), offsets.view(float).reshape(-1, 2), axial, wanted, tolerance, size)
        jets = table.take(row, axis=1).reshape(size, len(radial), len(azimuth), len(axial)).transpose(1, 2, 3, 0)
        np.matmul(jets, to_loads[index], out=loads[:, :, index].transpose(1, 2, 0, 3))

    in_parallel(solve, range(len(tilt) - 1, -1, -1))
    loads[contact] = np.nan
    return *unpacked(loads), contact


def grid_poses(axial: Array, radial: Array, tilt: Array, azimuth: Array) -> Array:
    poses = np.zeros((len(axial), len(radial), len(tilt), len(azimuth), 5))
    poses[..., 0], poses[..., 2] = radial[:, None, None], axial[:, None, None, None]
    poses[..., 3], poses[..., 4] = np.outer(tilt, -np.sin(azimuth)), np.outer(tilt, np.cos(azimuth))
    return poses


@lru_cache(maxsize=64)
def force_scale(magnets: Magnets) -> float:
    """A sampled, and so low, estimate of the peak axial force: what `rtol` is relative to."""
    pairs = [
        [charges_of(stack, magnets.volume_charge) for stack in pair] for pair in product(magnets.stator, magnets.rotor)
    ]
    ring = max(ring_extent(part) for pair in pairs for part in pair)
    bound = max(coupling(*pair) for pair in pairs) * ring
    room = clearance.room(magnets)
    reach = 2 * ring + (room.radial if math.isfinite(room.radial) else 0)
    z = np.unique(
        np.clip(reach * np.array([-1, -0.5, -0.25, -0.1, 0, 0.1, 0.25, 0.5, 1]), -room.astern / 2, room.ahead / 2)
    )
    jets = _sheet(magnets, 0.0, np.zeros((1, 2)), z, np.ones((1, len(z)), dtype=bool), 1e-9 * bound, FIRST_ORDER)
    return max(float(abs(jets[3]).max()), 1e-9 * bound)


def _settings(magnets: Magnets, rtol: float, stiffness: bool) -> tuple[float, int]:
    """The force tolerance for each pair of stacks, in newtons, and the size of a jet."""
    if not 0 < rtol < 1:
        raise RotorpmError(f"rtol must lie between 0 and 1, got {rtol:g}")
    if rtol < FINEST_RTOL:
        raise AccuracyError(f"rtol {rtol:g} cannot be met: rounding limits the solver to {FINEST_RTOL:g}")
    tolerance = _SAFETY * rtol * force_scale(magnets) / (len(magnets.stator) * len(magnets.rotor))
    return (tolerance / 10, SECOND_ORDER) if stiffness else (tolerance, FIRST_ORDER)


def _sheet(
    magnets: Magnets, tilt: float, lateral: Array, z: Array, wanted: Array, tolerance: float, size: int
) -> Array:
    """Jets [size, lateral, z] at one tilt, valid where `wanted`."""
    total = np.zeros((size, *wanted.shape))
    pending = [(fixed, moving, wanted, tolerance) for fixed, moving in product(magnets.stator, magnets.rotor)]
    while pending:
        fixed, moving, left, allowed = pending.pop()
        stator, rotor = charges_of(fixed, magnets.volume_charge), charges_of(moving, magnets.volume_charge)
        costs = {form: spectral.cost(form, stator, rotor, tilt, lateral, z) for form in spectral.Form}
        least = reduce(np.minimum, costs.values(), np.array(_MAX_COST))
        for form, cost in costs.items():
            chosen = left & (cost <= least)
            if chosen.any():
                rows, columns = chosen.any(axis=1), chosen.any(axis=0)
                jets = spectral.jets(form, stator, rotor, tilt, lateral[rows], z[columns], allowed, size)
                if chosen.all():
                    total += jets
                else:
                    total[:, chosen] += jets[:, chosen[rows][:, columns]]
                left = left & ~chosen
        if not left.any():
            continue
        if max(fixed.count, moving.count) > 1:
            pending += [(*pair, left, allowed / 2) for pair in _split(fixed, moving)]
            continue
        for row, column in np.argwhere(left):
            position = np.array([*lateral[row], z[column]])
            jet = direct.jet(stator, rotor, tilt, position, allowed)
            if jet is None:
                gap = float(clearance.air_gap(magnets, np.array([*position, 0.0, tilt])))
                raise AccuracyError(
                    f"the tolerance cannot be met at z = {z[column] * 1e3:g} mm, {math.hypot(*lateral[row]) * 1e3:g} "
                    "mm "
                    f"off the axis and {tilt * 1e3:g} mrad of tilt: the rings are only {gap * 1e3:.2g} mm apart"
                )
            total[:, row, column] += jet[:size]
    return total


def _split(fixed: Stack, moving: Stack) -> list[tuple[Stack, Stack]]:
    """Halve the stack with more rings: the halves may be separable where the whole is not."""
    longer = max(fixed, moving, key=lambda stack: stack.count)
    halves = longer.part(0, longer.count // 2), longer.part(longer.count // 2, longer.count)
    return [(half, moving) if longer is fixed else (fixed, half) for half in halves]
