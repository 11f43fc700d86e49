"""What one harmonic of a stator's stack does to one harmonic of a coaxial rotor's stack.

    U = weight integral dk S(m) R(m) exp(p z),    R(m) = integral of J . grad(Z_m(k r) exp(i m phi + p z)) dV

S is the same over the stator, with -m and -p. With a cylinder between the stacks, p = +-ik, and Z is I for the inner
and K for the outer. With a plane between them, p = k or -k, and Z is J. A sideways step or a tilt raises m by one.
"""

import math
from collections.abc import Iterator
from functools import lru_cache, partial

import numpy as np

from rotorpm.errors import AccuracyError
from rotorpm.magnets.coulomb.quadrature import gauss
from rotorpm.magnets.rings import MU0, TOUCHING
from rotorpm.magnets.sectors import bessel
from rotorpm.magnets.stacks import Stack
from rotorpm.numerics import Array

_DECAY = 11.0  # the integral ends where its exponential has fallen by so many e-folds
_NEGLIGIBLE = 40.0  # e-folds across the gap, past which an order is left at 0
_PANEL_PHASE, _PANEL_NODES = 48.0, 20
_MOST_PHASE = 2e5  # radians of oscillation in the whole integral
_CHUNK = 1_000_000  # complex numbers in one array


class Coupling:
    """A share of the integral over k, for the axial positions z[levels].

    Harmonics are [column, ring, 3] as in `pattern`, and the columns of the two stacks broadcast.
    """

    def __init__(
        self, stator: Stack, rotor: Stack, z: Array, levels: Array, facing: bool, k: Array, weights: Array
    ) -> None:
        self.levels, self._k, self._facing = levels, k, facing
        if facing:
            above = z[levels][0] + rotor.center > stator.center
            self._p, weights = (-k if above else k)[None], weights / (4 * math.pi * MU0)
            across = [bessel.Ordinary(k[-1] * max(stator.outer_radius, rotor.outer_radius)).across] * 2
            self._raising, self._tilting = -1, 1
        else:
            inside = rotor.outer_radius < stator.outer_radius
            self._p, weights = np.outer([1j, -1j], k), weights / (4 * math.pi**2 * MU0)
            across = [partial(bessel.modified, kind) for kind in ("KI" if inside else "IK")]
            self._raising = self._tilting = 1 if inside else -1
        self._stator, self._rotor = _Transform(stator, k, -self._p, across[0]), _Transform(rotor, k, self._p, across[1])
        shifts = z[levels] + self._rotor.face - self._stator.face
        self._shifted = weights * np.exp(shifts[:, None, None] * self._p)

    def axial(self, order: int, stator: Array, rotor: Array) -> Array:
        """[level, column, (force along z, torque)], from the stator's harmonic -order and the rotor's +order."""
        fixed, _, fixed_exponent = self._stator(-order, stator)
        moving, _, moving_exponent = self._rotor(order, rotor)
        energy = fixed * moving * np.exp(fixed_exponent + moving_exponent)
        return self._integrated(-self._p * energy, -1j * order * energy)

    def sideways(self, order: int, stator: Array, rotor: Array) -> Array:
        """[level, column, (Fx + i Fy, Mx + i My)], from the stator's harmonic 1 - order and the rotor's +order."""
        fixed, _, fixed_exponent = self._stator(1 - order, stator)
        moving, slope, moving_exponent = self._rotor(order, rotor)
        fixed = fixed * np.exp(fixed_exponent + moving_exponent)
        if self._facing and order <= 0:  # J of an odd negative order changes sign
            fixed = -fixed
        force = -self._raising * self._k * fixed * moving
        return self._integrated(force, 1j * self._tilting * self._p / self._k * fixed * (slope + order * moving))

    def _integrated(self, force: Array, moment: Array) -> Array:
        return np.tensordot(self._shifted, np.stack([force, moment], axis=1), axes=([1, 2], [2, 3]))


class _Transform:
    """A stack's R and k dR/dk, [column, sign of p, k], each divided by exp(exponent + p face), and that exponent."""

    def __init__(self, stack: Stack, k: Array, p: Array, across: bessel.Integrals) -> None:
        inner, outer, low, high = stack.section
        self._p, self._across = p, lru_cache(maxsize=4)(lambda order: across(order, k, inner, outer))
        # Work from the face where the exponential is largest, so that nothing overflows.
        rising = p.real.max() > 0
        self.face, faces = high if rising else low, np.linspace(low, high, stack.count + 1)[:, None, None]
        waves = np.exp(p * (faces - self.face))
        if rising:
            lengths = -waves[1:] * np.expm1(-p * stack.ring_length) / p
        else:
            lengths = waves[:-1] * np.expm1(p * stack.ring_length) / p
        self._along = 2 * math.pi * np.stack([lengths, np.diff(faces * waves, axis=0) - lengths]).astype(complex)

    def __call__(self, order: int, harmonic: Array) -> tuple[Array, Array, Array]:
        ring = self._across(abs(order))
        radial, around, axial = np.moveaxis(np.tensordot(harmonic, self._along, axes=(1, 1)), (1, 2), (0, 1))
        # By parts, the integral of r dZ/dr is [r Z] less that of Z.
        plain, weighted = 1j * order * around - radial, self._p * axial
        value, slope = radial * ring.edges + plain * ring.plain + weighted * ring.weighted
        slope += radial[0] * ring.slope_edges + plain[0] * (ring.edges - ring.plain)
        slope += weighted[0] * (ring.weighted_edges - ring.weighted)
        return value, slope, ring.exponent


def fading(stator: Stack, rotor: Stack, z: Array) -> float:
    """The least rate at which the loads fall with the order: about the gap over the radius."""
    radial, axial = _gaps(stator, rotor, z)
    gap = math.hypot(max(radial, 0), max(axial.min(), 0))
    return 2 * math.asinh(gap / (2 * min(stator.outer_radius, rotor.outer_radius) + 2 * max(radial, 0)))


def last_order(stator: Stack, rotor: Stack, z: Array) -> float:
    """Past this order nothing crosses the gap."""
    return _NEGLIGIBLE / fading(stator, rotor, z)


def couplings(stator: Stack, rotor: Stack, z: Array, highest: int) -> Iterator[Coupling]:
    """Shares whose sum is the whole integral at every z, for orders up to `highest`. Each z takes the cheaper form."""
    radial, axial = _gaps(stator, rotor, z)
    offsets = z + rotor.center - stator.center
    length = abs(offsets) + (stator.count * stator.ring_length + rotor.count * rotor.ring_length) / 2
    width = stator.outer_radius + rotor.outer_radius
    by_plane = (axial > TOUCHING) & (axial * length > 3 * radial * width)
    around = (highest + 1) / min(stator.outer_radius, rotor.outer_radius)
    for facing, chosen in ((False, ~by_plane), (True, by_plane & (offsets > 0)), (True, by_plane & (offsets < 0))):
        if not chosen.any():
            continue
        gap, oscillation = (axial[chosen].min(), width) if facing else (radial, length[chosen].max())
        decay = _DECAY / max(gap, TOUCHING)
        end = decay + around if facing else math.sqrt(decay * (decay + 2 * around))
        if end * oscillation > _MOST_PHASE:
            raise AccuracyError(
                f"the ripple cannot be found: rings only {gap * 1e3:.2g} mm apart are too close for their size"
            )
        k, weights = _wavenumbers(end, oscillation, max(width, length[chosen].max()))
        pieces = math.ceil(4 * len(k) * max(stator.count, rotor.count, chosen.sum()) / _CHUNK)
        for piece in np.array_split(np.arange(len(k)), pieces):
            yield Coupling(stator, rotor, z, np.flatnonzero(chosen), facing, k[piece], weights[piece])


def _gaps(stator: Stack, rotor: Stack, z: Array) -> tuple[float, Array]:
    """The widths of the empty shell and of the empty slab between the stacks; negative where there is none."""
    fixed, moving = stator.section, rotor.section
    return max(fixed[0] - moving[1], moving[0] - fixed[1]), np.maximum(
        fixed[2] - moving[3] - z, z + moving[2] - fixed[3]
    )


def _wavenumbers(end: float, oscillation: float, size: float) -> tuple[Array, Array]:
    """Gauss nodes and weights, in panels that grow from next to 0 until the oscillation limits them."""
    edges = [1e-7 / size]
    while edges[-1] < end:
        edges.append(min(4 * edges[-1], edges[-1] + _PANEL_PHASE / oscillation, end))
    nodes, weights = gauss(_PANEL_NODES)
    widths = np.diff(edges)
    return (np.array(edges[:-1])[:, None] + np.outer(widths, nodes)).ravel(), np.outer(widths, weights).ravel()
