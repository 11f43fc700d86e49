"""The energy of two stacks by adaptive quadrature in space: slow, and good at any pose.

It serves the poses where neither a cylinder nor a plane separates two rings. Cells are halved until they are small
beside their distance to the other body, and each then takes the Gauss order that this distance calls for.
"""

import math
from functools import cache

import numpy as np

from rotorpm.magnets.coulomb.charges import Charges, coupling, patches, ring_extent
from rotorpm.magnets.coulomb.jets import SECOND_ORDER
from rotorpm.magnets.coulomb.quadrature import gauss
from rotorpm.magnets.elliptic import complete_elliptic
from rotorpm.magnets.rings import MU0
from rotorpm.numerics import Array, compiled, subroutine

_MAX_ORDER = 16
_MAX_POINTS = 2_000_000
_DEPTH = 200


def jet(stator: Charges, rotor: Charges, tilt: float, position: Array, tolerance: float) -> Array | None:
    """The second-order jet at one pose, or None if the stacks are too close for the tolerance."""
    bound = coupling(stator, rotor) * max(ring_extent(stator), ring_extent(rotor))
    digits = max(math.log(bound / tolerance), 6.0)
    stator_section = np.array(stator[:4])
    points = _rotor_points(patches(rotor), stator_section, tilt, position, digits, _rules())
    if len(points) == 0:
        return None
    axis = np.array([math.sin(tilt), 0.0, math.cos(tilt)])
    total = np.zeros(SECOND_ORDER)
    for part in np.array_split(points, len(points) // 50_000 + 1):
        charge, height, spoke = part[:, 0], part[:, 1], part[:, 2:]
        where = position + height[:, None] * axis + spoke
        fields = _potentials(patches(stator), np.hypot(*where.T[:2]), where[:, 2].copy(), digits, _rules())
        total += _jet_of(fields * charge[:, None], where, height, spoke, axis)
    return total / (2 * MU0)


def _jet_of(fields: Array, where: Array, height: Array, spoke: Array, axis: Array) -> Array:
    """When the axis moves by dn, a point moves by height dn - (n + dn / 2) (spoke . dn)."""
    potential, slope_z, slope_over_r, curve_z, twist_over_r = fields.T
    outward, up = where * [1, 1, 0], np.array([0.0, 0.0, 1.0])
    gradient = slope_over_r[:, None] * outward + slope_z[:, None] * up
    unit = outward / np.maximum(np.linalg.norm(outward, axis=1, keepdims=True), 1e-300)
    hessian = (
        slope_over_r[:, None, None] * np.diag([1.0, 1.0, 0.0])
        - (curve_z + 2 * slope_over_r)[:, None, None] * unit[:, :, None] * unit[:, None, :]
        + twist_over_r[:, None, None] * (outward[:, :, None] * up + up[:, None] * outward[:, None, :])
        + curve_z[:, None, None] * np.outer(up, up)
    )
    turning = height[:, None, None] * np.eye(3) - axis[:, None] * spoke[:, None, :]
    motion = np.concatenate([np.broadcast_to(np.eye(3), turning.shape), turning], axis=2)
    second = motion.reshape(-1, 6).T @ (hessian @ motion).reshape(-1, 6)
    second[3:, 3:] -= (gradient.T @ spoke + spoke.T @ gradient) / 2
    return np.concatenate([[potential.sum()], gradient.ravel() @ motion.reshape(-1, 6), second[np.triu_indices(6)]])


@cache
def _rules() -> Array:
    """[order, node or weight, index]."""
    table = np.zeros((_MAX_ORDER + 1, 2, _MAX_ORDER))
    for order in range(1, _MAX_ORDER + 1):
        table[order, :, :order] = gauss(order)
    return table


@subroutine
def _order(width: float, distance: float, digits: float) -> int:
    if width == 0:
        return 1
    return min(max(math.ceil(digits / (2 * math.asinh(1.5 * distance / width)) + 0.5), 2), _MAX_ORDER)


@subroutine
def _halve(cells: Array, top: int, side: int) -> None:
    """Replace the cell on top of the stack by its halves; its bounds stand in pairs."""
    for column in range(cells.shape[1]):
        cells[top + 1, column] = cells[top, column]
    cells[top, 2 * side + 1] = cells[top + 1, 2 * side] = (cells[top, 2 * side] + cells[top, 2 * side + 1]) / 2


@compiled
def _rotor_points(rotor: Array, stator: Array, tilt: float, position: Array, digits: float, rules: Array) -> Array:
    """Rows (charge, height on the rotor's axis, spoke x, y, z); none if there would be too many."""
    cos, sin = math.cos(tilt), math.sin(tilt)
    points, count = np.empty((_MAX_POINTS, 5)), 0
    cells = np.empty((_DEPTH, 6))
    for patch in rotor:
        top = 0
        cells[0, 0], cells[0, 1], cells[0, 2], cells[0, 3] = patch[0], patch[1], patch[2], patch[3]
        cells[0, 4], cells[0, 5] = 0.0, 2 * math.pi
        while top >= 0:
            r1, r2, z1, z2, a1, a2 = cells[top]
            r, z, a = (r1 + r2) / 2, (z1 + z2) / 2, (a1 + a2) / 2
            rho = math.hypot(position[0] + r * math.cos(a) * cos + z * sin, position[1] + r * math.sin(a))
            level = position[2] - r * math.cos(a) * sin + z * cos
            distance = math.hypot(
                max(stator[0] - rho, rho - stator[1], 0.0), max(stator[2] - level, level - stator[3], 0.0)
            )
            # Round the ring, the field changes only as fast as the point moves in the stator's meridian plane.
            speed = min(r2, math.hypot(position[0], position[1]) + (max(-z1, z2) + r2) * (abs(sin) + 1 - cos))
            arc = (a2 - a1) * max(speed, distance / 1.5)
            if math.sqrt((r2 - r1) ** 2 + (z2 - z1) ** 2 + arc**2) >= distance:
                if top + 1 == _DEPTH:
                    return points[:0]
                _halve(cells, top, 2 if arc >= max(r2 - r1, z2 - z1) else 0 if r2 - r1 > z2 - z1 else 1)
                top += 1
                continue
            top -= 1
            nr, nz = _order(r2 - r1, distance, digits), _order(z2 - z1, distance, digits)
            na = _order(arc, distance, digits)
            if count + nr * nz * na > _MAX_POINTS:
                return points[:0]
            measure = (r2 - r1 if r2 > r1 else 1.0) * (z2 - z1 if z2 > z1 else 1.0) * (a2 - a1)
            for node in range(nr * nz * na):
                i, j, m = node % nr, node // nr % nz, node // (nr * nz)
                r, a = r1 + (r2 - r1) * rules[nr, 0, i], a1 + (a2 - a1) * rules[na, 0, m]
                weight = measure * rules[nr, 1, i] * rules[nz, 1, j] * rules[na, 1, m]
                points[count, 0], points[count, 1] = (
                    weight * (patch[4] + patch[5] * r),
                    z1 + (z2 - z1) * rules[nz, 0, j],
                )
                points[count, 2], points[count, 3] = r * math.cos(a) * cos, r * math.sin(a)
                points[count, 4] = -r * math.cos(a) * sin
                count += 1
    return points[:count]


@compiled
def _potentials(stator: Array, rho: Array, level: Array, digits: float, rules: Array) -> Array:
    """The sum of _add_ring over the stator's charge, at each point."""
    fields = np.zeros((len(rho), 5))
    cells = np.empty((_DEPTH, 4))
    for point in range(len(rho)):
        for patch in stator:
            top = 0
            cells[0, 0], cells[0, 1], cells[0, 2], cells[0, 3] = patch[0], patch[1], patch[2], patch[3]
            while top >= 0:
                r1, r2, z1, z2 = cells[top]
                distance = math.sqrt((rho[point] - (r1 + r2) / 2) ** 2 + (level[point] - (z1 + z2) / 2) ** 2)
                if (r2 - r1) ** 2 + (z2 - z1) ** 2 >= distance**2 and top + 1 < _DEPTH:
                    _halve(cells, top, 0 if r2 - r1 > z2 - z1 else 1)
                    top += 1
                    continue
                top -= 1
                nr, nz = _order(r2 - r1, distance, digits), _order(z2 - z1, distance, digits)
                measure = (r2 - r1 if r2 > r1 else 1.0) * (z2 - z1 if z2 > z1 else 1.0)
                for i in range(nr):
                    r = r1 + (r2 - r1) * rules[nr, 0, i]
                    charge = measure * rules[nr, 1, i] * (patch[4] + patch[5] * r)
                    for j in range(nz):
                        rise = level[point] - z1 - (z2 - z1) * rules[nz, 0, j]
                        _add_ring(fields, point, charge * rules[nz, 1, j], r, rho[point], rise)
    return fields


@subroutine
def _add_ring(fields: Array, point: int, charge: float, r: float, rho: float, rise: float) -> None:
    """Add P = mean of 1 / distance round a ring, and P_z, P_rho / rho, P_zz and P_rho_z / rho."""
    a, b = rho * rho + r * r + rise * rise, 2 * rho * r  # distance^2 = a - b cos
    if b > 0.05 * a:
        near, far = (rho - r) ** 2 + rise * rise, a + b
        first, second = complete_elliptic(near / far)
        scale = 2 / (math.pi * math.sqrt(far))
        p1, p3 = scale * first, scale * second / near
        p5 = scale * (4 * a * second - near * first) / (3 * near * near * far)
        q3, q5 = (a * p3 - p1) / (b * rho), (a * p5 - p3) / (b * rho)  # means of cos / distance^n, over rho
    else:  # near the axis those differences cancel, but the mean converges in a few points
        p1 = p3 = p5 = q3 = q5 = 0.0
        for node in range(6):
            cos = math.cos((node + 0.5) * math.pi / 6)
            inverse = 1 / (a - b * cos)
            term = math.sqrt(inverse) / 6
            p1, p3, p5 = p1 + term, p3 + term * inverse, p5 + term * inverse**2
            q3 += 3 * r * (1 - cos * cos) * term * inverse**2
            q5 += 5 * r * (1 - cos * cos) * term * inverse**3
    fields[point, 0] += charge * p1
    fields[point, 1] -= charge * rise * p3
    fields[point, 2] += charge * (r * q3 - p3)
    fields[point, 3] += charge * (3 * rise * rise * p5 - p3)
    fields[point, 4] += charge * 3 * rise * (p5 - r * q5)
