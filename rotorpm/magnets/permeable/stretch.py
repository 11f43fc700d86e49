"""Move the rotor by stretching the air round it, so that one mesh serves every offset and tilt.

A point p goes to X = p + w (R p + d - p), with w = 1 on the rotor and 0 on the stator. With F = dX/dp, the stretched
air has the permeability det(F) F^-1 F^-T, and the loads are its virtual work at a fixed potential.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from rotorpm.errors import AccuracyError
from rotorpm.magnets.permeable.blocks import Block, distance_to
from rotorpm.magnets.permeable.mesh import Mesh, Patch
from rotorpm.magnets.rings import MU0
from rotorpm.numerics import Array, compiled, embedded

_RADIAL_WEIGHTS = (1.0, 0.3, 3.0, 0.1, 10.0, 0.02)
_THINNEST = 0.01  # the share of its volume that squeezed air must keep


class FoldedError(AccuracyError):
    """The pose is too far from the axis, or too near to contact, to be reached by stretching."""


@dataclass(frozen=True, eq=False)
class Stretch:
    """Poses [pose, 5] count from where the rotor stands in the mesh, and it turns about the point z = `origin`."""

    patch: Patch
    points: Array  # [point, (r, z from the origin, w, dw/dr, dw/dz, volume)]

    def excess(self, poses: Array, angles: int) -> Array:
        """The permeability less that of air, [point, 3, 3, pose, angle] in r, angle and z, at evenly spaced angles."""
        tensors, thinnest = _excess(self.points, _motions(poses, angles))
        if not thinnest > _THINNEST:
            raise FoldedError("the air cannot be stretched to this pose")
        return tensors

    def loads(self, poses: Array, h: Array) -> Array:
        """Force and moment [pose, 6] on the rotor, from the unstretched fields h [point, pose, angle, 3]."""
        angles = h.shape[2]
        local = _virtual_work(self.points, _motions(poses, angles), np.ascontiguousarray(h))
        total = np.einsum("aij,pakj->pki", _frames(angles), local.reshape(len(poses), angles, 2, 3))
        return total.reshape(-1, 6) * 2 * math.pi / (angles * MU0)


def stretch_for(blocks: list[Block], mesh: Mesh, poses: Array, origin: float = 0.0) -> Stretch:
    """The stretch that squeezes the air least at these poses. Facing rings, for one, want it sheared instead."""
    offset, tilt = np.hypot(*poses.T[:2]).max(), np.hypot(*poses.T[3:]).max()

    def travel(r: Array, z: Array) -> tuple[Array, Array]:
        return offset + tilt * abs(z), abs(poses[:, 2]).max() + tilt * r

    best, least = None, math.inf
    r, z = mesh.r.nodes[:, None], mesh.z.nodes
    across, along = travel(r, z - origin)
    for weight in _RADIAL_WEIGHTS:
        to_stator, to_rotor = (
            distance_to([block for block in blocks if block.on_rotor == side], r, z, weight) for side in (False, True)
        )
        # Where there is room, the air next to the corners is left alone, since the mesh is least exact there.
        apart = to_stator + to_rotor
        width = np.clip(3 * np.hypot(weight * across, along), apart / 2, apart)
        share = (0.5 + (to_stator - to_rotor) / (2 * width)).clip(0, 1)
        for block in blocks:  # nodes that rounding has left a hair outside their block
            elements = np.pad(mesh.within(block), 1)
            share[elements[1:, 1:] | elements[1:, :-1] | elements[:-1, 1:] | elements[:-1, :-1]] = block.on_rotor
        stretch = _interpolated(mesh, share, origin)
        sideways, axial = travel(*stretch.points.T[:2])
        squeeze = (abs(stretch.points[:, 3]) * sideways + abs(stretch.points[:, 4]) * axial).max()
        if squeeze < 0.95 * least:
            best, least = stretch, squeeze
        if least < 0.6:
            break
    assert best
    return best


def _interpolated(mesh: Mesh, share: Array, origin: float) -> Stretch:
    """From w at the nodes [r, z], bilinear in each element."""
    corners = np.array([[share[:-1, :-1], share[:-1, 1:]], [share[1:, :-1], share[1:, 1:]]])
    patch = Patch(mesh, (corners.max(axis=(0, 1)) > 0) & (corners.min(axis=(0, 1)) < 1))
    hats, slopes = [], []
    for line, elements in zip((mesh.r, mesh.z), patch.elements, strict=True):
        length = np.diff(line.nodes)[elements, None]
        rising = (line.points[elements] - line.nodes[elements, None]) / length
        hats.append(np.stack([1 - rising, rising], axis=-1))
        slopes.append(np.ones_like(hats[-1]) * [-1, 1] / length[..., None])
    values = corners[:, :, patch.chosen].transpose(2, 0, 1)
    pairs = (hats[0], hats[1]), (slopes[0], hats[1]), (hats[0], slopes[1])
    weights = [(across @ values @ along.mT).ravel() for across, along in pairs]
    return Stretch(patch, np.column_stack([patch.r, patch.z - origin, *weights, patch.volume]))


def _frames(angles: int) -> Array:
    """[angle, 3, 3], whose columns are the directions of r, angle and z."""
    return Rotation.from_rotvec(np.outer(2 * np.pi * np.arange(angles) / angles, [0, 0, 1])).as_matrix()


def _motions(poses: Array, angles: int) -> Array:
    """[pose, angle, 3, 4]: R - I and then d, in the directions of each angle."""
    frames = _frames(angles)
    turns = Rotation.from_rotvec(np.pad(poses[:, 3:], ((0, 0), (0, 1)))).as_matrix() - np.eye(3)
    return np.concatenate([frames.mT @ turns[:, None] @ frames, frames.mT @ poses[:, None, :3, None]], axis=-1)


Vector = tuple[float, float, float]


@embedded
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@embedded
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@embedded
def _sum(s: float, a: Vector, t: float, b: Vector) -> Vector:
    return s * a[0] + t * b[0], s * a[1] + t * b[1], s * a[2] + t * b[2]


@embedded
def _column(motions: Array, pose: int, angle: int, column: int) -> Vector:
    return motions[pose, angle, 0, column], motions[pose, angle, 1, column], motions[pose, angle, 2, column]


@embedded
def _cofactors(
    points: Array, point: int, motions: Array, pose: int, angle: int
) -> tuple[Vector, Vector, Vector, float]:
    """The columns of det(F) F^-T, and det(F)."""
    r, z, w = points[point, 0], points[point, 1], points[point, 2]
    by_r, by_z = _column(motions, pose, angle, 0), _column(motions, pose, angle, 2)
    moved = _sum(1.0, _sum(r, by_r, z, by_z), 1.0, _column(motions, pose, angle, 3))
    first = _sum(1.0, _sum(w, by_r, points[point, 3], moved), 1.0, (1.0, 0.0, 0.0))
    second = _sum(w, _column(motions, pose, angle, 1), 1.0, (0.0, 1.0, 0.0))
    third = _sum(1.0, _sum(w, by_z, points[point, 4], moved), 1.0, (0.0, 0.0, 1.0))
    normal = _cross(second, third)
    return normal, _cross(third, first), _cross(first, second), _dot(first, normal)


@compiled
def _excess(points: Array, motions: Array) -> tuple[Array, float]:
    tensors, thinnest = np.empty((len(points), 3, 3, *motions.shape[:2])), np.inf
    for point in range(len(points)):
        for pose in range(motions.shape[0]):
            for angle in range(motions.shape[1]):
                first, second, third, volume = _cofactors(points, point, motions, pose, angle)
                thinnest, columns = min(thinnest, volume), (first, second, third)
                for i in range(3):
                    for j in range(3):
                        tensors[point, i, j, pose, angle] = _dot(columns[i], columns[j]) / volume - (i == j)
    return tensors, thinnest


@compiled
def _virtual_work(points: Array, motions: Array, h: Array) -> Array:
    """[pose, angle, force and moment]: Maxwell's stress, against the change of F with each motion of the rotor."""
    loads = np.zeros((*motions.shape[:2], 6))
    for point in range(len(points)):
        r, z, w, w_r, w_z, volume = points[point]
        for pose in range(motions.shape[0]):
            for angle in range(motions.shape[1]):
                first, second, third, ratio = _cofactors(points, point, motions, pose, angle)
                field = _sum(h[point, pose, angle, 0] / ratio, first, h[point, pose, angle, 1] / ratio, second)
                field = _sum(1.0, field, h[point, pose, angle, 2] / ratio, third)
                pressure = _dot(field, field) / 2
                on_r = _sum(_dot(field, first), field, -pressure, first)
                on_angle = _sum(_dot(field, second), field, -pressure, second)
                on_z = _sum(_dot(field, third), field, -pressure, third)
                turned_r = _sum(1.0, _column(motions, pose, angle, 0), 1.0, (1.0, 0.0, 0.0))
                turned_angle = _sum(1.0, _column(motions, pose, angle, 1), 1.0, (0.0, 1.0, 0.0))
                turned_z = _sum(1.0, _column(motions, pose, angle, 2), 1.0, (0.0, 0.0, 1.0))
                force = _sum(w_r, on_r, w_z, on_z)
                twist = _sum(1.0, _cross(turned_r, on_r), 1.0, _cross(turned_angle, on_angle))
                twist = _sum(1.0, twist, 1.0, _cross(turned_z, on_z))
                moment = _sum(1.0, _cross(_sum(r, turned_r, z, turned_z), force), w, twist)
                for axis in range(3):
                    loads[pose, angle, axis] -= volume * force[axis]
                    loads[pose, angle, 3 + axis] -= volume * moment[axis]
    return loads
