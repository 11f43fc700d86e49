"""Scaled modified Bessel functions of a complex argument, with their integrals.

SciPy has neither the integrals for complex arguments nor a form that cached numba code can call.
Each function returns (Z, dZ/dx, an antiderivative of Z), for Z = I0 or K0.
"""

import cmath
import math

import numpy as np

from rotorpm.numerics import Array, subroutine

Triple = tuple[complex, complex, complex]
_SERIES_BELOW = 4.0
_ASYMPTOTIC_ABOVE = 32.0


def _asymptotic_coefficients(count: int) -> Array:
    """Of 1 / x^k, in sqrt(2 pi x) exp(-x) times I0, I1 and the integral of I0."""
    table = np.ones((count, 3))
    for k in range(1, count):
        table[k, :2] = table[k - 1, :2] * ((2 * k - 1) ** 2 - np.array([0, 4])) / (8 * k)
        table[k, 2] = table[k, 0] + (k - 0.5) * table[k - 1, 2]
    return table


_COEFFICIENTS = _asymptotic_coefficients(28)


@subroutine
def scaled_i(x: complex) -> Triple:
    """I0, I1 and the integral of I0 from 0, each times exp(-|Re x|)."""
    sign = 1.0 if x.real >= 0 else -1.0
    x = sign * x
    size = math.sqrt(x.real**2 + x.imag**2)
    if size < _SERIES_BELOW:
        value, slope, integral = _series_i(x)
    elif size < _ASYMPTOTIC_ABOVE:
        value, slope, integral = _recurrence_i(x, size)
    else:
        value, slope, integral = _asymptotic_i(x, size)
    return value, sign * slope, sign * integral


@subroutine
def scaled_k(x: complex) -> Triple:
    """K0, -K1 and minus the integral of K0 to infinity, each times exp(Re x), for |arg x| <= 0.5."""
    size = math.sqrt(x.real**2 + x.imag**2)
    if size < _SERIES_BELOW:
        return _series_k(x)
    phase = complex(math.cos(x.imag), -math.sin(x.imag))
    if size < _ASYMPTOTIC_ABOVE:
        # Trapezoid rule on the integrals of exp(-x cosh u) times 1, cosh u and 1 / cosh u.
        step = 0.18 / math.sqrt(1 + size / 16)
        value = slope = integral = 0.5 + 0j
        for node in range(1, int(math.acosh(1 + 37 / x.real) / step) + 1):
            cosh = math.cosh(node * step)
            term = cmath.exp(x * (1 - cosh))
            value, slope, integral = value + term, slope + term * cosh, integral + term * (1 / cosh)
        phase *= step
    else:
        value, slope, integral = _asymptotic_sums(-x.conjugate() * (1 / size**2), size)
        phase *= cmath.sqrt(x.conjugate() * (math.pi / 2 / size**2))
    return value * phase, -slope * phase, -integral * phase


@subroutine
def _series_i(x: complex) -> Triple:
    quarter_square = 0.25 * x * x
    term = value = slope = integral = 1.0 + 0j
    for k in range(1, 18):
        term *= quarter_square * (1 / (k * k))
        value, slope, integral = value + term, slope + term * (1 / (k + 1)), integral + term * (1 / (2 * k + 1))
        if abs(term.real) + abs(term.imag) < 1e-17:
            break
    scale = math.exp(-x.real)
    return value * scale, slope * x * (0.5 * scale), integral * x * scale


@subroutine
def _series_k(x: complex) -> Triple:
    quarter_square = 0.25 * x * x
    term, weight = 1.0 + 0j, -cmath.log(0.5 * x) - np.euler_gamma
    value, slope, integral = weight, -1.0 + 0j, weight + 1
    for k in range(1, 19):
        term *= quarter_square * (1 / (k * k))
        weight += 1 / k
        value += term * weight
        slope += term * (2 * k * weight - 1)
        integral += term * (weight + 1 / (2 * k + 1)) * (1 / (2 * k + 1))
    scale = math.exp(x.real)
    return value * scale, slope * scale / x, (integral * x - math.pi / 2) * scale


@subroutine
def _recurrence_i(x: complex, size: float) -> Triple:
    """Miller's backward recurrence, normalised by exp(x) = I0 + 2 (I1 + I2 + ...)."""
    inverse = x.conjugate() * (2 / size**2)
    odd, even, total, alternating = 0j, 1.0 + 0j, 0j, 0j
    for order in range(2 * int(0.65 * size + 12), 0, -2):
        odd += (order * inverse) * even
        total += even + odd
        alternating = odd - alternating  # the integral is 2 (I1 - I3 + I5 - ...)
        even += ((order - 1) * inverse) * odd
    scale = complex(math.cos(x.imag), math.sin(x.imag)) / (even + 2 * total)
    return even * scale, odd * scale, 2 * alternating * scale


@subroutine
def _asymptotic_i(x: complex, size: float) -> Triple:
    inverse = x.conjugate() * (1 / size**2)
    root = cmath.sqrt(inverse * (0.5 / math.pi))
    phase = complex(math.cos(x.imag), math.sin(x.imag))
    value, slope, integral = _asymptotic_sums(inverse, size)
    growing = root * phase
    if x.real > 36:
        return value * growing, slope * growing, integral * growing
    # Near the imaginary axis the decaying exponential counts as much as the growing one.
    side = (1j if x.imag > 0 else -1j) * math.exp(-x.real)
    decaying = side * math.exp(-x.real) * root * phase.conjugate()
    back = _asymptotic_sums(-inverse, size)
    return (
        value * growing + back[0] * decaying,
        slope * growing - back[1] * decaying,
        integral * growing - back[2] * decaying + side,
    )


@subroutine
def _asymptotic_sums(inverse: complex, size: float) -> Triple:
    terms = 6 if size > 800 else 8 if size > 220 else 12 if size > 70 else 18 if size > 42 else 28
    value = slope = integral = 0j
    for k in range(terms - 1, -1, -1):
        value = value * inverse + _COEFFICIENTS[k, 0]
        slope = slope * inverse + _COEFFICIENTS[k, 1]
        integral = integral * inverse + _COEFFICIENTS[k, 2]
    return value, slope, integral
