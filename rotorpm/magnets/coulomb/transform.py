"""A stack's charge in wavenumber space: T(w) = sum of q Z(w r) exp(i w z), with Z = I0 or K0, in closed form."""

import cmath
import math

from rotorpm.magnets.coulomb.bessel import Triple, scaled_i, scaled_k
from rotorpm.magnets.coulomb.charges import Charges
from rotorpm.numerics import Array, subroutine


@subroutine
def transform(part: Charges, w: complex, outside: bool) -> tuple[complex, complex, complex, float]:
    """T, w T' and w^2 T'', each divided by exp(exponent), and that exponent. `outside` chooses K0."""
    # Work from the face and the radius where the exponentials are largest, so that nothing overflows.
    start, end = (part.low, part.high) if w.imag > 0 else (part.high, part.low)
    near, far = (part.inner, part.outer) if outside else (part.outer, part.inner)
    exponent = (-w.real if outside else abs(w.real)) * near - w.imag * start

    axial, radial = _radial_terms(w * near, outside, part.volume)
    fade = abs(w.real) * (part.outer - part.inner)
    if fade < 36:
        scale = math.exp(-fade)
        far_axial, far_radial = _radial_terms(w * far, outside, part.volume)
        axial, radial = _less(axial, scale, far_axial), _less(radial, scale, far_radial)

    pitch = (end - start) / (len(part.axial) - 1)
    step = cmath.exp(1j * w * pitch)
    a0, a1, a2 = _product(_face_terms(part.axial, w, start, pitch, step), axial)
    r0, r1, r2 = _product(_face_terms(part.radial, w, start, pitch, step), radial)
    factor = complex(math.cos(w.real * start), math.sin(w.real * start)) / (w * w) * (-1.0 if outside else 1.0)
    return factor * (a0 - 1j * r0), factor * (a1 - 1j * r1), factor * (a2 - 1j * r2), exponent


@subroutine
def _radial_terms(x: complex, outside: bool, volume: float) -> tuple[Triple, Triple]:
    """Antiderivatives A in x = w r, for axial and for radial rings, as (A, x A', (x d/dx)^2 A)."""
    value, slope, integral = scaled_k(x) if outside else scaled_i(x)
    x_value, x_slope = x * value, x * slope
    surface = 1 - volume
    return (
        (x_slope, x * x_value, x * (2 * x_value + x * x_slope)),
        (
            x_value - volume * integral,
            surface * x_value + x * x_slope,
            surface * x_value + x * ((1 + surface) * x_slope + x * x_value),
        ),
    )


@subroutine
def _face_terms(drops: Array, w: complex, start: float, pitch: float, step: complex) -> Triple:
    """E = sum of drop exp(i w (z - start)) over the faces, with w E' and w^2 E'' of the unshifted sum."""
    total = first = second = 0j
    phase = 1.0 + 0j
    for face in range(len(drops)):
        drop, z = drops[face if pitch > 0 else len(drops) - 1 - face], start + face * pitch
        if drop != 0:
            total, first, second = total + drop * phase, first + drop * z * phase, second + drop * z * z * phase
        phase *= step
    return total, 1j * w * first, -w * w * second


@subroutine
def _product(faces: Triple, radial: Triple) -> Triple:
    """w^2 times (T, w T', w^2 T'') for T = E A / w^2."""
    value, slope, curve = radial[0], radial[1] - 2 * radial[0], radial[2] - 5 * radial[1] + 6 * radial[0]
    return (
        faces[0] * value,
        faces[1] * value + faces[0] * slope,
        faces[2] * value + 2 * faces[1] * slope + faces[0] * curve,
    )


@subroutine
def _less(first: Triple, scale: float, second: Triple) -> Triple:
    return first[0] - scale * second[0], first[1] - scale * second[1], first[2] - scale * second[2]
