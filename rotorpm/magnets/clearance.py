"""How far the rotor's rings stand from the stator's, at any pose (x, y, z, rx, ry)."""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from rotorpm.errors import ContactError
from rotorpm.magnets.rings import TOUCHING, Magnets
from rotorpm.numerics import Array, compiled, subroutine

_ANGLES = 32


class Room(NamedTuple):
    """Free travel of the centred rotor, in metres; infinite where nothing is in the way."""

    astern: float
    ahead: float
    radial: float


def room(magnets: Magnets) -> Room:
    """`radial` counts every pair of stacks that can slide past each other, wherever they stand now."""
    astern = ahead = radial = math.inf
    for moving, fixed in product(sections(magnets, "rotor"), sections(magnets, "stator")):
        sideways = max(fixed[0] - moving[1], moving[0] - fixed[1])
        if sideways > TOUCHING:
            radial = min(radial, sideways)
        elif moving[2] > fixed[3]:
            astern = min(astern, moving[2] - fixed[3])
        else:
            ahead = min(ahead, fixed[2] - moving[3])
    return Room(float(astern), float(ahead), float(radial))


def closest_approach(magnets: Magnets) -> tuple[float, float]:
    """The lowest and highest z at which facing rings are still solved: all but in contact."""
    least = max(1e-3 * magnets.ring_size, 1e-4 * magnets.radius)
    astern, ahead = (gap - min(least, 0.1 * gap) for gap in room(magnets)[:2])
    return -astern, ahead


def sections(magnets: Magnets, part: str) -> Array:
    """Of its stacks and its steel."""
    return np.array(list(magnets.pieces(part).values()), dtype=float)


def air_gap(magnets: Magnets, poses: Array) -> Array:
    """The least distance between rotor and stator for poses [..., 5]; 0 where they touch or overlap."""
    return _gaps_at(sections(magnets, "stator"), sections(magnets, "rotor"), poses, math.inf)


def touching(magnets: Magnets, poses: Array) -> Array:
    return _gaps_at(sections(magnets, "stator"), sections(magnets, "rotor"), poses, TOUCHING) <= TOUCHING


def refuse_contact(magnets: Magnets, poses: Array) -> None:
    """Raise ContactError, naming the rings, for the first of poses [n, 5] that is in contact."""
    hits = np.flatnonzero(touching(magnets, poses))
    if not hits.size:
        return
    pose = poses[hits[0]]
    rotor_rings, stator_rings = magnets.pieces("rotor", rings=True), magnets.pieces("stator", rings=True)
    rotor, stator = (np.array(list(rings.values()), dtype=float) for rings in (rotor_rings, stator_rings))
    moving = int(np.argmin([_gaps_at(stator, ring[None], pose, TOUCHING) for ring in rotor]))
    fixed = int(np.argmin([_gaps_at(ring[None], rotor[moving][None], pose, TOUCHING) for ring in stator]))
    raise ContactError(
        f"{list(rotor_rings)[moving]} and {list(stator_rings)[fixed]} overlap or touch at {describe_pose(pose)}"
    )


def describe_pose(pose: Array) -> str:
    units = zip(("x", "y", "z", "rx", "ry"), pose * 1e3, ("mm", "mm", "mm", "mrad", "mrad"), strict=True)
    return ", ".join(f"{name} = {value:.6g} {unit}" for name, value, unit in units if value) or "the centred pose"


def _gaps_at(stator: Array, rotor: Array, poses: Array, enough: float) -> Array:
    flat = np.ascontiguousarray(poses, dtype=float).reshape(-1, 5)
    gaps = _gaps(stator, rotor, flat, enough) if flat[:, 3:].any() else _upright_gaps(stator, rotor, flat)
    return gaps.reshape(poses.shape[:-1])


def _upright_gaps(stator: Array, rotor: Array, poses: Array) -> Array:
    """Without tilt the gap has a closed form, so an axial machine never compiles the search below."""
    offset, z = np.hypot(poses[:, 0], poses[:, 1]), poses[:, 2]
    bore, rim, bottom, top = stator.reshape(-1, 4).T[..., None]
    gaps = np.full(len(poses), math.inf)
    for inner, outer, low, high in rotor:
        nested = np.maximum(bore - outer, inner - rim) - offset
        across = np.maximum(nested, offset - rim - outer)
        along = np.maximum(z + low - top, bottom - z - high)
        gaps = np.minimum(gaps, np.hypot(np.maximum(across, 0), np.maximum(along, 0)).min(axis=0, initial=math.inf))
    return gaps


@compiled
def _gaps(stator: Array, rotor: Array, poses: Array, enough: float) -> Array:
    """Exact up to `enough`; beyond it a lower bound will do."""
    gaps = np.empty(len(poses))
    for index in range(len(poses)):
        x, y, z, rx, ry = poses[index]
        tilt = math.hypot(rx, ry)
        cos, sin = math.cos(tilt), math.sin(tilt)
        if tilt > 0:  # turn the frame so that the rotor leans toward +x
            x, y = (x * ry - y * rx) / tilt, (x * rx + y * ry) / tilt
        least = math.inf
        for i in range(len(rotor)):
            for j in range(len(stator)):
                gap = _lower_bound(stator[j], rotor[i], x, y, z, cos, sin)
                if gap <= enough and gap < least:
                    gap = _gap(stator[j], rotor[i], x, y, z, cos, sin)
                least = min(least, gap)
        gaps[index] = least
    return gaps


@subroutine
def _lower_bound(fixed: Array, moving: Array, x: float, y: float, z: float, cos: float, sin: float) -> float:
    """The width of the best cylinder or plane slab that lies between the two."""
    if cos <= 0:
        return 0.0
    sway = math.sqrt(max((x + moving[2] * sin) ** 2, (x + moving[3] * sin) ** 2) + y * y)
    rim = moving[1] * abs(sin)
    return max(
        fixed[0] - moving[1] - sway,
        moving[0] * cos - sway - fixed[1],
        z + moving[2] * cos - rim - fixed[3],
        fixed[2] - z - moving[3] * cos - rim,
    )


@subroutine
def _gap(fixed: Array, moving: Array, x: float, y: float, z: float, cos: float, sin: float) -> float:
    """Nested or facing rings come closest at an edge of one of them."""
    if _crosses(fixed, moving, x, y, z, cos, sin):
        return 0.0
    least = math.inf
    for radius in range(2):
        for end in range(2, 4):
            least = min(
                least,
                _edge_gap(fixed, moving[radius], moving[end], x, y, z, cos, sin),
                _edge_gap(moving, fixed[radius], fixed[end], z * sin - x * cos, -y, -x * sin - z * cos, cos, -sin),
            )
    return least


@subroutine
def _edge_gap(body: Array, radius: float, height: float, x: float, y: float, z: float, cos: float, sin: float) -> float:
    """Scan the edge's circle, then close in on the nearest point by halving."""
    step = 2 * math.pi / _ANGLES
    best, at = math.inf, 0.0
    for sample in range(_ANGLES + 40):
        if sample >= _ANGLES and sample % 2 == 0:
            step /= 2
        angle = sample * step if sample < _ANGLES else at + (step if sample % 2 else -step)
        along, across = radius * math.cos(angle), radius * math.sin(angle)
        rho = math.sqrt((x + along * cos + height * sin) ** 2 + (y + across) ** 2)
        level = z - along * sin + height * cos
        squared = max(body[0] - rho, rho - body[1], 0.0) ** 2 + max(body[2] - level, level - body[3], 0.0) ** 2
        if squared < best:
            best, at = squared, angle
    return math.sqrt(best)


@subroutine
def _crosses(fixed: Array, moving: Array, x: float, y: float, z: float, cos: float, sin: float) -> bool:
    """Whether a side of the rotor's section passes through the stator, as a thin disc does through a tube."""
    for sample in range(_ANGLES):
        along, across = math.cos(2 * math.pi * sample / _ANGLES), math.sin(2 * math.pi * sample / _ANGLES)
        for side in range(4):
            radius, height = moving[side % 2], moving[2 + side % 2]
            dr = moving[1 - side % 2] - radius if side < 2 else 0.0
            dh = 0.0 if side < 2 else moving[3 - side % 2] - height
            px, py = x + radius * along * cos + height * sin, y + radius * across
            pz = z - radius * along * sin + height * cos
            dx, dy, dz = dr * along * cos + dh * sin, dr * across, dh * cos - dr * along * sin
            low, high = 0.0, 1.0
            if dz != 0:
                a, b = (fixed[2] - pz) / dz, (fixed[3] - pz) / dz
                low, high = max(low, min(a, b)), min(high, max(a, b))
            if low > high or (dz == 0 and not fixed[2] <= pz <= fixed[3]):
                continue
            nearest = min(max(-(px * dx + py * dy) / (dx * dx + dy * dy + 1e-300), low), high)
            farthest = max(math.hypot(px + low * dx, py + low * dy), math.hypot(px + high * dx, py + high * dy))
            if math.hypot(px + nearest * dx, py + nearest * dy) <= fixed[1] and farthest >= fixed[0]:
                return True
    return False
