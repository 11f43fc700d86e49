"""Antila's method: current-loop fields, and Maxwell's stress on a surface round each of the rotor's stacks."""

from collections.abc import Callable

import numpy as np
from scipy.spatial.transform import Rotation

from rotorpm.errors import AccuracyError
from rotorpm.magnets.clearance import air_gap
from rotorpm.magnets.loops import current_sheets, field
from rotorpm.magnets.rings import MU0, Magnets
from rotorpm.magnets.stacks import Stack
from rotorpm.numerics import Array

_DEPTH = 30
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


class _Placed:
    """The stator's currents, as the rotor meets them at one pose."""

    def __init__(self, magnets: Magnets, pose: Array) -> None:
        self.sheets, self.origin = current_sheets(magnets.stator), pose[:3]
        self.turn = Rotation.from_rotvec([*pose[3:], 0]).as_matrix()
        self.is_coaxial = not pose[[0, 1, 3, 4]].any()
        self._corners = np.unique(self.sheets[:, :4].reshape(-1, 2), axis=0)

    def turned(self, meridian: Array, angles: Array) -> Array:
        """From [vector, r and z] on the rotor to [angle, vector, xyz] in the stator's axes."""
        return _revolved(meridian, angles) @ self.turn.T

    def distance(self, points: Array, own_corners: Array | None = None) -> Array:
        """From [point, r and z] on the rotor to the nearest corner of a ring: only there is the field singular."""
        angles = np.linspace(0, 2 * np.pi, 1 if self.is_coaxial else 48, endpoint=False)
        x, y, z = np.moveaxis(self.turned(points, angles) + self.origin, -1, 0)[..., None]
        nearest = np.hypot(np.hypot(x, y) - self._corners[:, 0], z - self._corners[:, 1]).min(axis=(0, 2))
        if own_corners is None:
            return nearest
        return np.minimum(nearest, np.linalg.norm(points[:, None] - own_corners, axis=2).min(axis=1, initial=np.inf))

    def field(self, points: Array, angles: Array) -> tuple[Array, Array]:
        """The flux density and the vector potential [angle, point, xyz], at [point, r and z] on the rotor."""
        where = self.turned(points, angles) + self.origin
        r, z = np.hypot(where[..., 0], where[..., 1]), where[..., 2]
        radial, axial, potential = field(self.sheets, r.ravel(), z.ravel(), _DEPTH).T.reshape(3, *r.shape, 1)
        outward = where * [1, 1, 0] / r.clip(1e-300)[..., None]
        return radial * outward + axial * [0, 0, 1], potential * np.cross([0, 0, 1], outward)


def loads(magnets: Magnets, pose: Array) -> Array:
    """Force, moment and energy, [7], to about 1e-8. The angles are doubled until they agree."""
    stator, margin = _Placed(magnets, pose), float(air_gap(magnets, pose)) / 2
    total = np.zeros(7)
    for stack in magnets.rotor:
        mean_over = _loads_by_angles(stator, stack, margin)
        if stator.is_coaxial:
            total += mean_over(np.zeros(1)) * [0, 0, 1, 0, 0, 0, 1]
        else:
            total += _round_the_axis(mean_over, magnets.radius)
    return total


def _loads_by_angles(stator: _Placed, stack: Stack, margin: float) -> Callable[[Array], Array]:
    """The loads on one stack, as a function of the angles at which its circles are sampled."""
    sheets = current_sheets([stack])
    corners = sheets[:, :4].reshape(-1, 2)
    points, steps, _ = _gauss(_box_round(stack, margin), lambda at: stator.distance(at, corners))
    surface = steps[:, ::-1] * [1, -1] * points[:, :1]  # the outward normal times the area, per radian
    own_field = field(sheets, points[:, 0].copy(), points[:, 1].copy(), _DEPTH)[:, :2]
    wires, lengths, source = _gauss(sheets[:, :4], stator.distance)
    currents = sheets[source, 4] * lengths.sum(axis=1) * wires[:, 0]

    def mean_over(angles: Array) -> Array:
        arm, normal, own = (stator.turned(vectors, angles) for vectors in (points, surface, own_field))
        other = stator.field(points, angles)[0]
        # Each body's own stress sums to nothing, so only the cross terms are kept.
        traction = own * _dot(other, normal) + other * _dot(own, normal) - normal * _dot(own, other)
        force, moment = traction.sum(axis=(0, 1)), np.cross(arm, traction).sum(axis=(0, 1))
        along = np.stack([-np.sin(angles), np.cos(angles), 0 * angles], axis=1) @ stator.turn.T
        energy = -(_dot(stator.field(wires, angles)[1], along[:, None])[..., 0] @ currents).sum()
        return 2 * np.pi / MU0 / len(angles) * np.array([*force, *moment, energy])

    return mean_over


def _box_round(stack: Stack, margin: float) -> Array:
    """Its sides (r1, z1, r2, z2), anticlockwise. One that would lie on the axis has no area, and is left out."""
    inner, outer, low, high = np.add(stack.section, margin * np.array([-1, 1, -1, 1]))
    box = np.array([(max(inner, 0), low), (outer, low), (outer, high), (max(inner, 0), high)])
    return np.hstack([box, np.roll(box, -1, axis=0)])[: 4 if inner > 0 else 3]


def _round_the_axis(mean_over: Callable[[Array], Array], radius: float) -> Array:
    count, scale = 4, np.array([1, 1, 1, radius, radius, radius, radius])
    mean = mean_over(2 * np.pi * np.arange(count) / count)
    while count < 4096:
        between = mean_over(2 * np.pi * (np.arange(count) + 0.5) / count)
        mean, change, count = (mean + between) / 2, abs((between - mean) / scale).max(), 2 * count
        if count > 8 and change <= 1e-7 * abs(mean / scale).max():
            return mean
    raise AccuracyError("the maxwell method does not converge so close to contact")


def _gauss(lines: Array, distance: Callable[[Array], Array]) -> tuple[Array, Array, Array]:
    """Along lines (r1, z1, r2, z2), halved until shorter than `distance`: points, steps, and the line of each."""
    middles, halves, source = (
        (lines[:, 2:] + lines[:, :2]) / 2,
        (lines[:, 2:] - lines[:, :2]) / 2,
        np.arange(len(lines)),
    )
    for _ in range(_DEPTH):
        long = 2.2 * abs(halves).sum(axis=1) > distance(middles)
        if not long.any():
            points = middles[:, None] + _NODES[:, None] * halves[:, None]
            return (
                points.reshape(-1, 2),
                (_WEIGHTS[:, None] * halves[:, None]).reshape(-1, 2),
                np.repeat(source, len(_NODES)),
            )
        middles = np.vstack([middles[~long], middles[long] - halves[long] / 2, middles[long] + halves[long] / 2])
        halves, source = (
            np.vstack([halves[~long], halves[long] / 2, halves[long] / 2]),
            np.concatenate([source[~long], source[long], source[long]]),
        )
        if len(middles) > 20_000:
            break
    raise AccuracyError("the maxwell method does not converge so close to contact")


def _revolved(meridian: Array, angles: Array) -> Array:
    r, z = meridian.T
    return np.stack(
        [np.outer(np.cos(angles), r), np.outer(np.sin(angles), r), np.outer(np.ones(len(angles)), z)], axis=-1
    )


def _dot(first: Array, second: Array) -> Array:
    return (first * second).sum(axis=-1, keepdims=True)
