"""The magnetic-circuit formula of Tian et al. (2010), for nested radial rings: their equations 1 to 19."""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
import sympy as sp

from rotorpm.errors import RotorpmError
from rotorpm.magnets.rings import MU0, Magnets
from rotorpm.magnets.stacks import Stack
from rotorpm.numerics import Array


@dataclass(frozen=True)
class Circuit:
    """The restoring force against the axial offset z, with what sympy derives from it. Each takes z in metres."""

    force: Any
    stiffness: Any
    energy: Any
    peak_at: float

    def __call__(self, z: Array) -> tuple[Array, Array, Array]:
        """Energy, force on the rotor, and stiffness."""
        return self.energy(z), -self.force(z), self.stiffness(z)


def circuit_of(magnets: Magnets, magnet_path: float | None = None) -> Circuit:
    """`magnet_path` replaces the rings' total thickness, to trace a slip in the paper's table 3."""
    rings = _covered(magnets)
    material = rings[0].material
    assert material
    radii = [radius for ring in rings for radius in (ring.inner_radius, ring.outer_radius)]
    values = (
        *radii,
        magnet_path or sum(radii[1::2]) - sum(radii[::2]),
        rings[0].ring_length,
        abs(rings[0].polarizations[0, 1]),
        material.recoil_permeability * MU0,
    )
    force, stiffness, energy, peak = _derived(len(rings))
    return Circuit(
        lambda z: force(z, *values),
        lambda z: stiffness(z, *values),
        lambda z: energy(z, *values),
        float(peak(0, *values)),
    )


@cache
def _derived(count: int) -> list[Any]:
    z = sp.Symbol("z", real=True)
    radii = sp.symbols(f"r:{2 * count}", positive=True)
    thickness, length, remanence, mu = sp.symbols("L_m L B_r mu", positive=True)
    rings, gap = list(zip(radii[::2], radii[1::2], strict=True)), radii[2] - radii[1]
    bore, outside = 2 * radii[0], 2 * radii[-1]
    per_gap = sum(1 / (outer + gap / 2) for _, outer in rings[:-1])

    reluctance = (
        sum(sp.log(outer / inner) for inner, outer in rings) / (2 * sp.pi * mu * length)  # the rings
        + (gap**2 + z**2) * per_gap / (2 * sp.pi * MU0 * length * gap)  # the gaps, whose field lines slant
        + 2 / (sp.pi * MU0 * sp.sqrt(outside * (outside + 2 * length)))  # the air outside
        + (length**2 + bore**2) / (4 * sp.pi * MU0 * bore**2 * length)  # the air in the bore
    )
    girth = sp.pi * (radii[0] + radii[-1])
    # Their equation 10 has the form c z / (a + b z^2)^2.
    a, b, c = sp.symbols("a b c", positive=True)
    divisor = girth * length * mu * reluctance + thickness
    factors = {
        a: divisor.subs(z, 0),
        b: sp.diff(divisor, z, 2) / 2,
        c: (girth * thickness * remanence) ** 2 * length * per_gap / (2 * sp.pi * MU0 * gap),
    }
    force = c * z / (a + b * z**2) ** 2
    stiffness = sp.diff(force, z)
    peak = next(root for root in sp.solve(stiffness, z) if root.is_positive)
    return [
        sp.lambdify((z, *radii, thickness, length, remanence, mu), formula.subs(factors), "numpy")
        for formula in (force, stiffness, sp.integrate(force, z), peak)
    ]


def _covered(magnets: Magnets) -> list[Stack]:
    """The rings from the axis out, if they are as the paper has them."""
    sides = sorted(
        ((stack, part) for part in ("stator", "rotor") for stack in getattr(magnets.warmed, part)),
        key=lambda pair: pair[0].inner_radius,
    )
    rings = [stack for stack, _ in sides]
    thickness = [ring.outer_radius - ring.inner_radius for ring in rings]

    def alike(values: list[Any]) -> bool:
        return bool(np.allclose(values, values[0], rtol=1e-6, atol=1e-9))

    conditions = {
        "each stack is one radial ring, and all point the same way": {ring.directions for ring in rings}
        in ({("+r",)}, {("-r",)}),
        "the rings belong to the rotor and the stator by turns": all(a[1] != b[1] for a, b in pairwise(sides)),
        "they are equally long, and level with each other": alike([ring.section[2:] for ring in rings]),
        "the gaps are equal": alike([b.inner_radius - a.outer_radius for a, b in pairwise(rings)]),
        "they are equally thick but for the innermost, which is half as thick or one of an equal pair": alike(
            [2 * thickness[0], *thickness[1:]]
        )
        or (len(rings) == 2 and alike(thickness)),
        "they are of one material": alike(
            [(*ring.polarizations[0], ring.material.recoil_permeability) for ring in rings if ring.material]
        ),
        "there is a bore, and no steel": rings[0].inner_radius > 0 and not magnets.steel,
    }
    for condition, holds in conditions.items():
        if not holds:
            raise RotorpmError(
                f"the circuit method does not cover {magnets.name}: it is for nested rings where {condition}"
            )
    return rings
