"""Complete elliptic integrals for compiled kernels."""

import math

from rotorpm.numerics import subroutine


@subroutine
def complete_elliptic(complement: float) -> tuple[float, float]:
    """K(m) and E(m) for m = 1 - complement, by the arithmetic-geometric mean."""
    a, b = 1.0, math.sqrt(complement)
    total, power = (1 + complement) / 2, 0.25
    while a - b > 1e-8 * a and power < 1e9:
        total -= power * (a - b) ** 2
        a, b, power = (a + b) / 2, math.sqrt(a * b), 2 * power
    first = math.pi / (a + b)
    return first, first * total
