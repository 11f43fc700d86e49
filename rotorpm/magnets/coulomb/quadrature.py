"""Nodes for the wavenumber integral, with every order chosen from the tolerance and the clearance."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from rotorpm.numerics import Array, compiled, subroutine

_LONGEST_PHASE = 80.0  # radians of oscillation in half a panel
_GRADING = 4.0  # panels grow by this factor away from the logarithm at k = 0


class Integrand(NamedTuple):
    """What bounds the integrand. Lengths in metres; each multiplies k in an exponent."""

    strength: float  # C / tolerance: the force's spectrum is under C exp(-k margin) / k^2
    margin: float
    ring: float  # the spectrum levels off below k = 1 / ring
    extent: float  # the size of the whole pair
    oscillation: float  # along k
    swell: float  # growth round the circle
    swing: float  # oscillation round the circle
    strip: float  # how far from real angles the integrand stays analytic


@cache
def gauss(order: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights on (0, 1)."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def cutoff(strength: float, margin: Array) -> Array:
    """The k beyond which the tail, C exp(-k margin) / (k^2 margin), is under the tolerance."""
    target = np.log(np.maximum(strength * margin, 1e3))
    return (target - 2 * np.log(target - 2 * np.log(target) + 1)) / margin


def wavenumbers(integrand: Integrand, end: float) -> tuple[Array, Array, Array]:
    """Nodes, weights, and for each node the number of angles in half a turn."""
    panels = _panels(integrand, end)
    nodes, weights = [], []
    for low, high, order, _ in panels.tolist():
        unit, weight = gauss(int(order))
        if low == 0:  # k = u^4 tames the logarithm
            unit, weight = unit**4, 4 * unit**3 * weight
        nodes.append(low + (high - low) * unit)
        weights.append((high - low) * weight)
    orders, angles = panels[:, 2:].T.astype(np.int64)
    return np.concatenate(nodes), np.concatenate(weights), np.repeat(angles, orders)


@compiled
def _panels(integrand: Integrand, end: float) -> Array:
    """Rows (low, high, Gauss order, angles)."""
    widest = 2 * _LONGEST_PHASE / integrand.oscillation
    panels = np.empty((int(end / widest) + 64, 4))
    low, high, count = 0.0, min(0.25 / integrand.extent, end), 0
    while low < end:
        weight = min(integrand.ring * min(1.0, high * integrand.extent), 1 / max(low, 1e-300))
        digits = max(math.log(integrand.strength * weight) - low * integrand.margin, 0.0) + 1
        order = min(max(math.exp(digits / 8), 8.0), 64.0) if low == 0 else _order(integrand, low, high, digits)
        panels[count, 0], panels[count, 1] = low, high
        panels[count, 2], panels[count, 3] = 2 * math.ceil(order / 2), _angles(integrand, high, digits)
        low, high, count = high, min(_GRADING * high, high + widest, end), count + 1
    return panels[:count]


@subroutine
def _order(integrand: Integrand, low: float, high: float, digits: float) -> float:
    """The least order over Bernstein ellipses that stay clear of k = 0."""
    half = (high - low) / 2
    widest = 0.9 * math.acosh((high + low) / (2 * half))
    best = math.inf
    for trial in range(12):
        y = widest * 0.75**trial
        growth = half * (integrand.oscillation * math.sinh(y) + integrand.margin * (math.cosh(y) - 1))
        best = min(best, (digits + growth) / (2 * y))
    return max(best, 3.0)


@subroutine
def _angles(integrand: Integrand, k: float, digits: float) -> int:
    """The trapezoid rule's error falls as exp(-points y) times the integrand's size y off the real axis."""
    best = math.inf
    for trial in range(32):
        y = integrand.strip * 0.75**trial
        growth = k * (integrand.swell * (math.cosh(y) - 1) + integrand.swing * math.sinh(y))
        best = min(best, (digits + growth) / y)
    return math.ceil(best / 2 + 1)  # the derivatives add two harmonics
