"""What holds a bearing together: the stress of spinning in the rotor's rings, and the force between neighbours."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from rotorpm.magnets.coulomb.quadrature import gauss
from rotorpm.magnets.loops import current_sheets, field
from rotorpm.magnets.materials import USUAL_DENSITY, Material
from rotorpm.magnets.rings import MU0, TOUCHING, Magnets
from rotorpm.magnets.stacks import Stack
from rotorpm.numerics import Array

POISSON_RATIO = 0.24  # of sintered NdFeB. From 0.2 to 0.35 the stress changes by at most 4 %.
_APART = 1e-6  # of a ring's size: faces that touch are held so far apart, on their own sides of each current sheet


def hoop_stress(stack: Stack, speed: float) -> float:
    """In Pa, at the bore of a free ring that spins at `speed` rad/s; in a solid disc, at its centre."""
    inner, outer, nu = stack.inner_radius, stack.outer_radius, POISSON_RATIO
    stress = _density(stack) * speed**2 * ((3 + nu) * outer**2 + (1 - nu) * inner**2) / 4
    return stress if inner else stress / 2


def outward_pressure(stack: Stack, speed: float) -> float:
    """In Pa: what a sleeve round the outside must press with to hold loose sectors at this speed."""
    inner, outer = stack.inner_radius, stack.outer_radius
    return _density(stack) * speed**2 * (outer**3 - inner**3) / (3 * outer)


def strength(stack: Stack) -> float:
    """In Pa, in tension; 0 where it is not known."""
    return (stack.material and stack.material.tensile_strength) or 0.0


def _density(stack: Stack) -> float:
    return (stack.material and stack.material.density) or USUAL_DENSITY


class Joint(NamedTuple):
    """Where two rings of one part touch. Forces are along z in N, and positive pushes the rings apart."""

    name: str
    pair: float  # between these two rings alone
    assembled: float  # between all the rings on one side of the joint and all on the other
    greatest: float  # the most that opens it while rings are added, one at a time, from either end


def joints(magnets: Magnets) -> list[Joint]:
    """For whole rings of permeability 1 at the bearing's temperature, with the steel and the other part away."""
    found = []
    for part in ("stator", "rotor"):
        stacks = [_whole(stack) for stack in getattr(magnets.warmed, part)]
        for row in _rows(stacks):
            rings = [f"stack {index + 1} ring {ring + 1}" for index in row for ring in range(stacks[index].count)]
            forces = np.block([[_repulsion(stacks[low], stacks[high]) for high in row] for low in row])
            from_all_below, to_all_above = forces.cumsum(axis=0), forces[:, ::-1].cumsum(axis=1)[:, ::-1]
            for below, above in pairwise(range(len(rings))):
                upward, downward = from_all_below[below, above:].cumsum(), to_all_above[below::-1, above].cumsum()
                name = f"{part} {rings[below]} to {rings[above]}"
                found.append(Joint(name, forces[below, above], upward[-1], max(upward.max(), downward.max())))
    return found


def _whole(stack: Stack) -> Stack:
    """Sectors that touch face to face push nearly as hard as whole rings, and harder than their mean would."""
    return replace(
        stack, segments=None, segment_gap=0, segment_angle=0, stagger=0, remanence_scatter=0, segment_factors=()
    )


def _rows(stacks: Sequence[Stack]) -> list[list[int]]:
    """The indices of stacks that stand face to face, from -z to +z."""
    rows: list[list[int]] = []
    for index in sorted(range(len(stacks)), key=lambda index: stacks[index].center):
        inner, outer, low, _ = stacks[index].section
        for row in rows:
            before = stacks[row[-1]].section
            if abs(low - before[3]) <= TOUCHING and min(outer, before[1]) - max(inner, before[0]) > TOUCHING:
                row.append(index)
                break
        else:
            rows.append([index])
    return rows


def _repulsion(lower: Stack, upper: Stack) -> Array:
    """[lower's ring, upper's ring]: the force along +z on the second, where it stands above the first; else 0."""
    tops = lower.section[2] + lower.ring_length * np.arange(1, lower.count + 1)
    gaps = upper.section[2] + upper.ring_length * np.arange(upper.count) - tops[:, None]
    above = gaps > -2 * TOUCHING
    distinct, places = np.unique(gaps[above].clip(0).round(11), return_inverse=True)
    forces = np.zeros(gaps.shape)
    for (kind, source), (other, target) in product(enumerate(lower.polarizations.T), enumerate(upper.polarizations.T)):
        if distinct.size and source.any() and target.any():
            unit = _lorentz(_unit_ring(lower, kind, -1), _unit_ring(upper, other, 1), distinct)
            forces[above] += np.outer(source, target)[above] * unit[places]
    return forces


def _unit_ring(stack: Stack, kind: int, side: int) -> Array:
    """The current sheets of one whole ring at 1 T, axial (0) or radial (1), just above or below z = 0."""
    apart = _APART * min(stack.ring_length, stack.outer_radius - stack.inner_radius)
    ring = Stack(
        inner_radius=stack.inner_radius,
        outer_radius=stack.outer_radius,
        ring_length=stack.ring_length,
        polarization=[("+z", "+r")[kind]],
        center=side * (stack.ring_length / 2 + apart),
        material=Material(1.0),
    )
    return current_sheets([ring])


def _lorentz(source: Array, target: Array, lifts: Array) -> Array:
    """The force along z on the `target` sheets, raised by each of `lifts`, in the field of the `source` sheets."""
    shares, weights = gauss(24)
    # The nodes crowd toward both ends, where the field has a logarithm; and a face is cut at the source's edges.
    shares, weights = shares**2 * (3 - 2 * shares), 6 * shares * (1 - shares) * weights
    force = np.zeros(len(lifts))
    for r1, z1, r2, z2, density in target:
        cuts = np.unique([r1, r2, *source[:, [0, 2]].ravel().clip(r1, r2)]) if r2 > r1 else [r1, r2]
        for start, end in pairwise(cuts):
            r, z = start + shares * (end - start), z1 + shares * (z2 - z1) + lifts[:, None]
            radial = field(source, np.tile(r, len(lifts)), z.ravel(), 30)[:, 0].reshape(z.shape)
            force -= 2 * math.pi * density / MU0 * (end - start + z2 - z1) * (radial @ (r * weights))
    return force
