"""How near each ring comes to losing its magnetization, and the force that the loss costs."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
import xarray as xr

from rotorpm.cache import cached
from rotorpm.magnets.materials import ROOM
from rotorpm.magnets.permeable import coaxial
from rotorpm.magnets.permeable.blocks import is_mirrored
from rotorpm.magnets.permeable.weakening import CELLS, Cells
from rotorpm.magnets.rings import MU0, Magnets
from rotorpm.numerics import Array, in_parallel, one_blas_thread
from rotorpm.progress import stage

_SAMPLES = 24  # across each side of a ring
_POSITIONS = 9
_LEVEL = 1  # of the mesh


def can_assess(magnets: Magnets) -> bool:
    return all(stack.material and stack.material.intrinsic_coercivity for stack in (*magnets.stator, *magnets.rotor))


@lru_cache(maxsize=16)
def assess(magnets: Magnets, low: float, high: float) -> xr.Dataset:
    """For each ring, the stator's first: the `share` of it where the reverse field passes the coercivity at any
    travel from low to high, and the `margin` that 99 % of it keeps. Ferrite is weaker when cold, so 20 C counts too."""

    def compute() -> xr.Dataset:
        # A mirrored bearing shows each ring, astern, what it shows that ring's image ahead.
        mirrored = is_mirrored(magnets) and np.isclose(low, -high, rtol=1e-4, atol=0)
        travel = _travel(low, high)
        states = [
            (warmed, z) for warmed in _temperatures(magnets) for z in (travel[travel >= 0] if mirrored else travel)
        ]
        with one_blas_thread():
            worst = np.max(in_parallel(lambda state: _reverse_field(*state), states), axis=0)
        sections = _sections(magnets)
        if mirrored:
            images = abs(sections[:, None] - sections[:, [0, 1, 3, 2]] * [1, 1, -1, -1]).sum(axis=2).argmin(axis=1)
            worst = np.maximum(worst, worst[images, :, ::-1])
        radii = _sampled(sections[:, :2])
        share = ((worst > 1).mean(axis=2) * radii).sum(axis=1) / radii.sum(axis=1)
        return xr.Dataset({"share": ("ring", share), "margin": ("ring", 1 - np.quantile(worst, 0.99, axis=(1, 2)))})

    return cached("demagnetization", [magnets.physical_in_the_mean(), round(low, 9), round(high, 9)], compute)


def force_lost(magnets: Magnets, low: float, high: float, z: Array) -> Array:
    """The change in the axial force on the rotor at each z, once it has travelled from low to high and back."""

    def compute() -> xr.Dataset:
        with stage(f"Weakening {magnets.name}"), one_blas_thread():
            loss = _loss(magnets, low, high)

            def change(at: float) -> float:
                cells = Cells(coaxial.solve(magnets, at, _LEVEL))
                return cells.solution(loss).force - cells.whole.force

            return xr.Dataset({"change": ("z", in_parallel(change, z.tolist()))})

    inputs = [magnets.physical_in_the_mean(), round(low, 9), round(high, 9), z.round(9).tolist()]
    return cached("weakening", inputs, compute).change.values


def _travel(low: float, high: float) -> Array:
    positions = np.linspace(low, high, _POSITIONS)
    return np.union1d(positions[abs(positions) > 1e-4 * (high - low)], [0.0])


def _temperatures(magnets: Magnets) -> list[Magnets]:
    stacks = (*magnets.stator, *magnets.rotor)
    colder_is_worse = any((stack.material.coercivity_coefficient or 0) > 0 for stack in stacks if stack.material)
    at_room_too = magnets.temperature < ROOM or (colder_is_worse and magnets.temperature > ROOM)
    return [replace(magnets, temperature=ROOM), magnets] if at_room_too else [magnets]


def _coercivities(magnets: Magnets) -> Array:
    """[ring], in tesla."""
    stacks = (*magnets.warmed.stator, *magnets.warmed.rotor)
    values = [stack.material.intrinsic_coercivity for stack in stacks if stack.material for _ in range(stack.count)]
    return MU0 * np.array(values)


def _sections(magnets: Magnets) -> Array:
    stacks = (*magnets.stator, *magnets.rotor)
    return np.array([stack.part(ring, ring + 1).section for stack in stacks for ring in range(stack.count)])


def _sampled(ends: Array) -> Array:
    """[ring, sample], between the ends [ring, 2]."""
    return ends[:, :1] + (np.arange(_SAMPLES) + 0.5) / _SAMPLES * np.diff(ends)


def _reverse_field(magnets: Magnets, shift: float) -> Array:
    """[ring, r, z]: the field against the polarization, over the coercivity."""
    solution, coercivity = coaxial.solve(magnets, shift, _LEVEL), _coercivities(magnets)
    rings = solution.blocks[: len(coercivity)]
    sections, along = np.array([ring.section for ring in rings]), np.array([ring.polarization[::-1] for ring in rings])
    r, z = np.broadcast_arrays(_sampled(sections[:, :2])[:, :, None], _sampled(sections[:, 2:])[:, None])
    h = solution.field(r.ravel(), z.ravel()).reshape(*r.shape, 2)
    return -np.einsum("nrzi,ni->nrz", h, along / (np.hypot(*along.T) * coercivity)[:, None])


def _loss(magnets: Magnets, low: float, high: float) -> Array:
    """[ring, r, z]. Once weakened, a ring shields its neighbours less or more, so the travel is gone over twice."""
    travel = _travel(low, high)
    loss = np.zeros((len(_coercivities(magnets)), CELLS, CELLS))
    for warmed in _temperatures(magnets):
        for z in np.concatenate([travel, travel[-2::-1]]):
            loss = Cells(coaxial.solve(warmed, z, _LEVEL)).further(loss, _coercivities(warmed))
    return loss
