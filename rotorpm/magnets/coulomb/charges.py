"""A stack as magnetic charge: J.n on its faces, and -J/r inside radial rings."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rotorpm.magnets.rings import MU0
from rotorpm.magnets.stacks import Stack
from rotorpm.numerics import Array


class Charges(NamedTuple):
    """`axial` and `radial` hold the drop in that polarization, in tesla, across each face from -z to +z."""

    inner: float
    outer: float
    low: float
    high: float
    axial: Array
    radial: Array
    volume: float  # 1 with volume charge, 0 without


@lru_cache(maxsize=256)
def charges_of(stack: Stack, volume_charge: bool) -> Charges:
    axial, radial = (-np.diff(stack.polarizations, axis=0, prepend=0, append=0)).T.copy()
    inner, outer, low, high = map(float, stack.section)
    return Charges(inner, outer, low, high, axial, radial, float(volume_charge))


def coupling(stator: Charges, rotor: Charges) -> float:
    """C in N/m, such that the force's spectrum stays under C / k^2; C times a ring's size bounds the force."""
    strengths = [np.abs(part.axial).sum() + np.abs(part.radial).sum() for part in (stator, rotor)]
    return float(strengths[0] * strengths[1] * np.sqrt(stator.outer * rotor.outer) / MU0)


def ring_extent(part: Charges) -> float:
    """The larger side of one ring's section."""
    return max(part.outer - part.inner, (part.high - part.low) / (len(part.axial) - 1))


def patches(part: Charges) -> Array:
    """Rows (r1, r2, z1, z2, a, b): lines and rectangles of the meridian plane with charge a + b r per radian."""
    faces = np.linspace(part.low, part.high, len(part.axial))
    rows = [(part.inner, part.outer, z, z, 0.0, drop) for z, drop in zip(faces, part.axial, strict=True)]
    for low, high, radial in zip(faces, faces[1:], -np.cumsum(part.radial), strict=False):
        rows.append((part.outer, part.outer, low, high, radial * part.outer, 0.0))
        rows.append((part.inner, part.inner, low, high, -radial * part.inner, 0.0))
        rows.append((part.inner, part.outer, low, high, -radial * part.volume, 0.0))
    return np.array([row for row in rows if abs(row[4]) + abs(row[5]) > 1e-14])
