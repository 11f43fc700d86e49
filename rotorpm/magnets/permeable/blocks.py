"""A bearing as rectangles of material in the meridian plane."""

import math
from dataclasses import dataclass, replace

import numpy as np

from rotorpm.magnets.rings import Magnets
from rotorpm.magnets.stacks import Section
from rotorpm.magnets.steels import Curve
from rotorpm.numerics import Array


@dataclass(frozen=True)
class Block:
    """A ring or a piece of steel, where it stands. The polarization is axial and radial, in tesla."""

    section: Section
    on_rotor: bool
    permeability: float
    polarization: tuple[float, float] = (0.0, 0.0)
    curve: Curve | None = None
    valid_to: float = math.inf  # the flux density past which the steel's law no longer holds

    @property
    def is_steel(self) -> bool:
        return not any(self.polarization)

    def in_air(self) -> "Block":
        return Block(self.section, self.on_rotor, 1.0, self.polarization)

    def shifted(self, shift: float) -> "Block":
        inner, outer, low, high = self.section
        return replace(self, section=(inner, outer, low + shift, high + shift)) if self.on_rotor else self


def blocks_of(magnets: Magnets, shift: float = 0.0) -> list[Block]:
    """Each ring, the stator's first, and then the steel; with the rotor moved along z."""
    blocks = []
    for part in ("stator", "rotor"):
        for stack in getattr(magnets.warmed, part):
            inner, outer, low, high = stack.section
            faces = np.linspace(low, high, stack.count + 1).tolist()
            blocks += [
                Block(
                    (inner, outer, *faces[ring : ring + 2]), part == "rotor", stack.material.recoil_permeability, pair
                )
                for ring, pair in enumerate(map(tuple, stack.polarizations.tolist()))
            ]
    for steel in magnets.steel:
        curve = steel.curve
        law = (steel.permeability, steel.saturation) if curve is None else (curve.greatest_permeability, curve.known_to)
        blocks.append(Block(steel.section, steel.part == "rotor", law[0], curve=curve, valid_to=law[1]))
    return [block.shifted(shift) for block in blocks]


def distance_to(blocks: list[Block], r: Array, z: Array, radial_weight: float = 1.0) -> Array:
    """From the points (r, z), which broadcast, to the nearest block. Radial steps count `radial_weight` times."""
    least = np.full(np.broadcast_shapes(r.shape, z.shape), np.inf)
    for inner, outer, low, high in (block.section for block in blocks):
        across, along = np.maximum(inner - r, r - outer).clip(0), np.maximum(low - z, z - high).clip(0)
        least = np.minimum(least, (radial_weight * across) ** 2 + along**2)
    return np.sqrt(least)


def is_mirrored(magnets: Magnets) -> bool:
    """Whether the bearing is its own image in the plane z = 0, but for the sign of all its magnets at once."""

    def listed(side: int, sign: int) -> list[tuple[float, ...]]:
        rows = []
        for block in blocks_of(magnets):
            inner, outer, low, high = block.section
            axial, radial = block.polarization
            numbers = inner, outer, high - low, side * (low + high), sign * side * axial, sign * radial
            rows.append((block.on_rotor, block.permeability, id(block.curve), *np.round(numbers, 11).tolist()))
        return sorted(rows)

    return listed(1, 1) in (listed(-1, 1), listed(-1, -1))
