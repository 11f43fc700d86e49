"""The energy of two stacks as an integral over complex plane waves. docs/theory.md derives it.

    U = Re integral dk S(p) exp(i p z) mean_a[ exp(p (x cos a + y sin a)) R(p (cos tilt - i sin tilt cos a)) ]

With a cylinder between the stacks p = k, and with a plane between them p = +-ik. R is needed once for each tilt,
the axial positions cost one matrix product, and each derivative is a factor under the integral.
"""

import math
from enum import Enum

import numpy as np

from rotorpm.magnets.coulomb.charges import Charges, coupling, ring_extent
from rotorpm.magnets.coulomb.moments import moments_of
from rotorpm.magnets.coulomb.quadrature import Integrand, cutoff, wavenumbers
from rotorpm.magnets.coulomb.transform import transform
from rotorpm.magnets.rings import MU0, TOUCHING
from rotorpm.numerics import Array, compiled, uncounted

MAX_TILT = 0.5  # rad: the range of the K0 kernel
_CHUNK = 60_000  # numbers held at once, so that the work stays in cache


class Form(Enum):
    """Where the rotor's stack stands; the value is p / k."""

    INSIDE = 1, "inside"
    OUTSIDE = 1, "outside"
    ABOVE = 1j, "above"
    BELOW = -1j, "below"

    @property
    def direction(self) -> complex:
        return complex(self.value[0])

    @property
    def facing(self) -> bool:
        return self.direction.imag != 0


def margin(form: Form, stator: Charges, rotor: Charges, tilt: float, lateral: Array, z: Array) -> Array:
    """Width of the empty shell between the stacks, [lateral, 1], or of the empty slab, [1, z]."""
    cos, sin = math.cos(tilt), math.sin(tilt)
    if form is Form.ABOVE:
        return (z + rotor.low * cos - rotor.outer * sin - stator.high)[None, :]
    if form is Form.BELOW:
        return (stator.low - z - rotor.high * cos - rotor.outer * sin)[None, :]
    x, y = lateral.T
    sway = np.hypot(np.maximum(abs(x + rotor.low * sin), abs(x + rotor.high * sin)), y)[:, None]
    return (stator.inner - rotor.outer if form is Form.INSIDE else rotor.inner * cos - stator.outer) - sway


def cost(form: Form, stator: Charges, rotor: Charges, tilt: float, lateral: Array, z: Array) -> Array:
    """Roughly the work of one pose, broadcastable to [lateral, z]; infinite where the form does not converge."""
    width = margin(form, stator, rotor, tilt, lateral, z)
    if width.max() <= TOUCHING or tilt > MAX_TILT:
        return np.array([[np.inf]])
    offset = np.hypot(*lateral.T)[:, None]
    oscillation, swell, swing = _lengths(form, stator, rotor, tilt, offset, z[None, :])
    safe = np.maximum(width, TOUCHING)
    return np.where(width > TOUCHING, (10 + oscillation / safe) * (1 + swing / safe + np.sqrt(swell / safe)), np.inf)


def jets(
    form: Form, stator: Charges, rotor: Charges, tilt: float, lateral: Array, z: Array, tolerance: float, size: int
) -> Array:
    """Jets [size, lateral, z] for sideways offsets [lateral, 2], with the force within `tolerance` newtons."""
    widths = margin(form, stator, rotor, tilt, lateral, z)
    offset = float(np.hypot(*lateral.T).max())
    oscillation, swell, swing = (float(np.max(length)) for length in _lengths(form, stator, rotor, tilt, offset, z))
    lever = max(1.0, max(-rotor.low, rotor.high) / rotor.outer)
    integrand = Integrand(
        strength=coupling(stator, rotor) * lever * (8 if form.facing else 1) / tolerance,
        margin=float(widths.min()),
        ring=max(ring_extent(stator), ring_extent(rotor)),
        extent=max(oscillation, stator.outer, rotor.outer),
        oscillation=oscillation,
        swell=swell,
        swing=swing,
        strip=0.8 * math.asinh(1 / math.tan(max(tilt, 1e-9))) if form is Form.OUTSIDE else 20.0,
    )
    # Each pose stops at its own wavenumber, so a few near contact do not slow the rest.
    cutoffs = cutoff(integrand.strength, widths)
    ends, z_ends = np.broadcast_to(cutoffs.max(axis=1), len(lateral)), np.broadcast_to(cutoffs.max(axis=0), len(z))
    k, weights, angles = wavenumbers(integrand, float(ends.max()))
    weights = weights * (math.pi if form.facing else 2) / MU0

    nearest = float(z.max() if form is Form.BELOW else z.min()) if form.facing else 0.0
    moments = moments_of(size, with_odd=bool(lateral[:, 1].any()))
    total = np.zeros((len(moments.factors), len(lateral), len(z)))
    part = slice(0, 0)
    while part.stop < len(k):
        rows, levels = _reaching(ends, k[part.stop]), _reaching(z_ends, k[part.stop])
        offsets, heights = lateral[rows], z[levels]
        per_node = 2 * max(len(offsets) * size, len(heights), angles[part.stop :].max() * max(len(offsets), size))
        part = slice(part.stop, part.stop + max(32, _CHUNK // per_node))
        shape = len(k[part]), angles[part].max()
        terms, circle = np.zeros((shape[0], 2, len(total), shape[1])), np.zeros((3, *shape))
        _circles(
            stator, rotor, form is Form.INSIDE, form is Form.OUTSIDE, form.direction, tilt,
            nearest, k[part], weights[part], angles[part], moments.factors, terms, circle,
        )  # fmt: skip
        spectra = _circle_means(form, terms, circle, offsets, moments.even)
        shifts = np.exp(-np.outer(k[part], abs(heights - nearest))) if form.facing else _turns(k[part], heights)
        shifts = shifts.reshape(-1, len(heights))
        total[:, rows, levels] += (spectra.reshape(len(shifts), -1).T @ shifts).reshape(len(total), len(offsets), -1)
    return (moments.to_jet @ total.reshape(len(total), -1)).reshape(size, len(lateral), len(z))


def _reaching(ends: Array, k: float) -> Array | slice:
    """Those whose integral goes on past k. A slice spares a copy."""
    return slice(None) if ends.min() >= k else ends >= k


def _circle_means(form: Form, terms: Array, circle: Array, offsets: Array, even: int) -> Array:
    """[k, real and imaginary, moment, offset]. Across a plane there is only the real part, since no other counts."""
    x, y = offsets.T * form.direction if form.facing else offsets.T
    # exp(exponent + p (x cos a + y sin a)) on the upper and the lower half of each circle: [k, 1, angle, offset]
    exponents = circle.reshape(3, -1).T @ np.array([[x, y, np.ones_like(x)], [x, -y, np.ones_like(x)]])
    upper, lower = np.exp(exponents, out=exponents).reshape(2, len(terms), 1, -1, len(x))
    if form.facing:
        terms = terms[:, :1] + 1j * terms[:, 1:]
    means = np.empty((*terms.shape[:3], len(x)), dtype=terms.dtype)
    np.matmul(terms[:, :, :even], upper + lower, out=means[:, :, :even])
    np.matmul(terms[:, :, even:], upper - lower, out=means[:, :, even:])
    return means.real


def _lengths(
    form: Form, stator: Charges, rotor: Charges, tilt: float, offset: Array | float, z: Array
) -> tuple[Array | float, Array | float, Array | float]:
    """Oscillation, swell and swing: see Integrand."""
    rim, sway = rotor.outer * math.sin(tilt), offset + max(-rotor.low, rotor.high) * math.sin(tilt)
    if form.facing:
        return stator.outer + rotor.outer + sway, rim, sway
    low, high = rotor.low * math.cos(tilt), rotor.high * math.cos(tilt)
    return np.maximum(z + high - stator.low, stator.high - z - low) + rim, sway, rim


@compiled
def _turns(k: Array, z: Array) -> Array:
    """cos(k z) and -sin(k z), [k, 2, z]. A polynomial vectorises, where the library's sine would take
    most of the time."""
    table = np.empty((len(k), 2, len(z)))
    for node in range(len(k)):
        per_metre = k[node] / (2 * math.pi)
        for level in range(len(z)):
            turns = per_metre * z[level]
            x = (turns - np.rint(turns)) * (math.pi / 2)  # a quarter of the angle
            s = x * x
            sin = x * (
                1 - s / 6 * (1 - s / 20 * (1 - s / 42 * (1 - s / 72 * (1 - s / 110 * (1 - s / 156 * (1 - s / 210))))))
            )
            cos = 1 - s / 2 * (
                1 - s / 12 * (1 - s / 30 * (1 - s / 56 * (1 - s / 90 * (1 - s / 132 * (1 - s / 182 * (1 - s / 240))))))
            )
            sin, cos = 2 * sin * cos, 1 - 2 * sin * sin
            table[node, 0, level], table[node, 1, level] = 1 - 2 * sin * sin, -2 * sin * cos
    return table


@uncounted
def _circles(
    stator: Charges, rotor: Charges, inside: bool, outside: bool, direction: complex, tilt: float,
    z: float, k: Array, weights: Array, angles: Array, factors: Array, terms: Array, circle: Array,
) -> None:  # fmt: skip
    """The integrand round half of each node's circle, but for the factor that the sideways offset brings.

    Fills `terms` [k, real and imaginary, moment, angle], and `circle` [k cos a, k sin a, exponent; k, angle].
    The terms are divided by exp(exponent). Beyond a node's own number of angles, both are left as they are.
    """
    cos_tilt, sin_tilt = math.cos(tilt), math.sin(tilt)
    value = slope = curve = turn = 0j
    exponent = 0.0
    for node in range(len(k)):
        p, count = direction * k[node], angles[node]
        fixed, _, _, fixed_exponent = transform(stator, p if inside else -p, inside)
        fixed = (fixed.conjugate() if inside else fixed) * (weights[node] / (2 * count))
        for a in range(count):
            cos, sin = math.cos((a + 0.5) * math.pi / count), math.sin((a + 0.5) * math.pi / count)
            if a == 0 or tilt > 0:
                lean = complex(cos_tilt, -sin_tilt * cos)
                value, slope, curve, exponent = transform(rotor, p * lean, outside)
                turn = -1j * lean.conjugate() * (1 / (lean.real**2 + lean.imag**2))
            circle[0, node, a], circle[1, node, a] = k[node] * cos, k[node] * sin
            circle[2, node, a] = fixed_exponent + exponent - p.imag * z
            r0, r1, r2 = fixed * value, fixed * slope * turn, fixed * curve * turn * turn
            derivatives = (r0, r0 * p, r1, r0 * p * p, r1 * p, r2)
            v = (complex(cos), complex(sin), 1j, 1 + 0j)
            for row in range(len(factors)):
                term = derivatives[factors[row, 0]] * v[factors[row, 1]] * v[factors[row, 2]]
                terms[node, 0, row, a], terms[node, 1, row, a] = term.real, term.imag
