"""A stack's polarization as a Fourier series round the axis."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rotorpm.magnets.stacks import POLARIZATIONS, Stack
from rotorpm.numerics import Array

_ROUNDING = 1e-13


class Parts(NamedTuple):
    """Stacks that each name their material, as it is at the working temperature."""

    stator: Sequence[Stack]
    rotor: Sequence[Stack]


def has_order(stack: Stack, orders: Array) -> Array:
    """Whether the polarization of any ring has a harmonic of each order."""
    if stack.segments is None:
        return orders == 0
    present = abs(_spectrum(stack)).max(axis=0) > _ROUNDING
    return present[orders % len(present)]


def harmonic(stack: Stack, order: int) -> Array:
    """[ring, (radial, circumferential, axial)] in tesla: the mean of J exp(i order phi) over a turn."""
    spectrum = _spectrum(stack)
    angles = stack.segment_angle + stack.stagger * np.arange(stack.count)
    return (spectrum[:, order % spectrum.shape[1]] * np.exp(1j * order * angles))[:, None] * _sector(stack, order)


def scattered(stack: Stack, order: int) -> Array:
    """As `harmonic`, but the root mean square of what independent errors in the sectors' remanence add."""
    return stack.remanence_scatter / math.sqrt(stack.segments or 1) * _sector(stack, order)


def _spectrum(stack: Stack) -> Array:
    """[ring, order modulo the number of sectors], of the sectors' remanence factors."""
    return np.fft.ifft(stack.sector_factors, axis=1)


def _sector(stack: Stack, order: int) -> Array:
    """The harmonic of one sector about phi = 0, times their number. Its polarization is uniform, so in the ring's
    own axes it turns backward as phi advances."""
    assert stack.material
    axial, radial = np.array([POLARIZATIONS[direction] for direction in stack.directions]).T
    # An inclined ring leans toward +phi, and toward -phi if it is reversed.
    lean = (axial + radial) * math.cos(stack.inclination)
    axial, radial = axial * math.sin(stack.inclination), radial * math.sin(stack.inclination)
    if stack.segments is None:
        components = [radial, lean, axial]
    else:
        below, level, above = stack.fill * np.sinc((order + np.arange(-1, 2)) * stack.fill / stack.segments)
        cos, sin = (below + above) / 2, 1j * (below - above) / 2
        components = [radial * cos + lean * sin, lean * cos - radial * sin, axial * level]
    strength = stack.material.remanence * np.resize(stack.remanence_factors, stack.count)
    return strength[:, None] * np.stack(components, axis=1)
