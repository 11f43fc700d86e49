"""The field of rings from their equivalent currents. It shares no kernel with the Coulombian solver."""

import math
from collections.abc import Iterable

import numpy as np

from rotorpm.magnets.stacks import Stack
from rotorpm.numerics import Array, compiled, subroutine

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(7)


def current_sheets(stacks: Iterable[Stack], shift: float = 0.0) -> Array:
    """Rows (r1, z1, r2, z2, mu0 times the current per length): J x n on each ring's faces, merged where they meet."""
    sheets: dict[tuple[float, ...], float] = {}
    for stack in stacks:
        inner, outer, low, high = stack.section
        faces = np.linspace(low, high, stack.count + 1) + shift
        for (axial, radial), z1, z2 in zip(stack.polarizations, faces, faces[1:], strict=False):
            for line, density in (
                ((outer, z1, outer, z2), axial),
                ((inner, z1, inner, z2), -axial * (inner > 0)),
                ((inner, z1, outer, z1), radial),
                ((inner, z2, outer, z2), -radial),
            ):
                sheets[line] = sheets.get(line, 0.0) + density
    return np.array([(*line, density) for line, density in sheets.items() if density])


@compiled
def field(sheets: Array, r: Array, z: Array, depth: int) -> Array:
    """[point, (radial and axial flux density in T, vector potential in T m)]. A sheet is halved up to `depth` times."""
    found = np.zeros((len(r), 3))
    pieces = np.empty((depth + 2, 2))
    for point in range(len(r)):
        for r1, z1, r2, z2, density in sheets:
            length, top = r2 - r1 + z2 - z1, 0
            pieces[0, 0], pieces[0, 1] = 0.5, 0.5  # middle and half width, as shares of the sheet
            while top >= 0:
                middle, half = pieces[top, 0], pieces[top, 1]
                distance = math.sqrt(
                    (r[point] - r1 - middle * (r2 - r1)) ** 2 + (z[point] - z1 - middle * (z2 - z1)) ** 2
                )
                if distance < 3 * half * length and half > 0.5**depth:
                    pieces[top, 0], pieces[top + 1, 0] = middle - half / 2, middle + half / 2
                    pieces[top, 1] = pieces[top + 1, 1] = half / 2
                    top += 1
                    continue
                top -= 1
                for node in range(len(_NODES)):
                    share, current = middle + half * _NODES[node], density * length * half * _WEIGHTS[node]
                    radial, axial, potential = _loop(
                        r1 + share * (r2 - r1), r[point], z[point] - z1 - share * (z2 - z1)
                    )
                    found[point, 0] += current * radial
                    found[point, 1] += current * axial
                    found[point, 2] += current * potential
    return found


@subroutine
def _loop(a: float, r: float, z: float) -> tuple[float, float, float]:
    """Of a loop of radius a with mu0 I = 1, by Bulirsch's integral cel(kc, p, c, s), which is safe on the axis."""
    far = (a + r) ** 2 + z * z
    near = max((a - r) ** 2 + z * z, 1e-24 * far)
    kc = math.sqrt(near / far)
    # With D = 1 - (1 - kc^2) sin^2: the integrals of cos^2 / D^(1/2), and of sin^2 / D^(1/2).
    cosine, cosine_b, sine, sine_b = 1.0, 0.0, 0.0, 1.0
    p, mean, product = 1.0, 1.0, kc
    for _ in range(40):
        step = product / p
        cosine, cosine_b = cosine + cosine_b / p, 2 * (cosine_b + cosine * step)
        sine, sine_b = sine + sine_b / p, 2 * (sine_b + sine * step)
        p, before, mean = p + step, mean, mean + kc
        if abs(before - kc) <= 1e-8 * before:
            break
        kc = 2 * math.sqrt(product)
        product = kc * mean
    scale = a / (2 * math.sqrt(far) * mean * (mean + p))
    cosine, sine = scale * (cosine_b + cosine * mean), scale * (sine_b + sine * mean)
    # Over D^(3/2), the integral of cos^2 is `sine`, and that of sin^2 is `cosine` / kc^2.
    return z * (cosine / near - sine / far), (a + r) * sine / far + (a - r) * cosine / near, sine - cosine
