"""The bearing's meridian section as the eddy currents see it: what conducts, what is permeable, and the air between."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline

from rotorpm.magnets.eddy.splines import Fineness, Line, Plane
from rotorpm.magnets.rings import MU0, Magnets
from rotorpm.magnets.stacks import Section
from rotorpm.numerics import Array

_FAR = 30  # the field is set to zero this many bearing sizes away


class Block(NamedTuple):
    """A ring, a piece of steel or a conductor, where it stands. Conductivity in S/m and polarization in tesla."""

    section: Section
    on_rotor: bool
    permeability: float = 1.0
    conductivity: float = 0.0
    polarization: tuple[float, float] | None = None  # axial and radial


def blocks_of(magnets: Magnets, z: float) -> list[Block]:
    """With the rotor moved by z. The methods that take the permeability as 1 for the forces do so here too."""
    real = magnets.method not in ("coulomb", "maxwell")
    blocks = [
        Block(sleeve.section, sleeve.part == "rotor", 1.0, sleeve.siemens_per_metre) for sleeve in magnets.conductors
    ]
    if real:
        blocks += [Block(steel.section, steel.part == "rotor", steel.permeability) for steel in magnets.steel]
    for part in ("stator", "rotor"):
        for stack in getattr(magnets.warmed, part):
            permeability = stack.material.recoil_permeability if real else 1.0
            for ring, (axial, radial) in enumerate(stack.polarizations):
                conducts = magnets.conducting_rings and not stack.segments
                conductivity = stack.material.conductivity if conducts else 0.0
                section = stack.part(ring, ring + 1).section
                blocks.append(Block(section, part == "rotor", permeability, conductivity, (axial, radial)))
    return [block._replace(section=_moved(block.section, z)) if block.on_rotor else block for block in blocks]


def _moved(section: Section, z: float) -> Section:
    return section[0], section[1], section[2] + z, section[3] + z


@dataclass(frozen=True, eq=False)
class Meshed:
    """The blocks on a mesh that resolves the skin depth at `omega`, in rad/s."""

    blocks: list[Block]
    origin: float  # of the rotor, along z
    omega: float
    fineness: Fineness

    @cached_property
    def plane(self) -> Plane:
        sections = np.array([block.section for block in self.blocks])
        sizes = np.repeat([self._cell_size(block) for block in self.blocks], 2)
        far = _FAR * max(sections[:, 1].max(), np.ptp(sections[:, 2:]))
        radii, levels = sections[:, :2].ravel(), sections[:, 2:].ravel()
        return Plane(
            Line.graded(radii, sizes, 0.0, far, self.fineness),
            Line.graded(levels, sizes, levels.min() - far, levels.max() + far, self.fineness),
        )

    def _cell_size(self, block: Block) -> float:
        """At a block's faces the mesh follows the field of the other part, and the skin of a conductor."""
        inner, outer, low, high = block.section
        apart = float(_distance(self._sections(not block.on_rotor), inner, outer, low, high))
        sides = outer - inner, high - low
        size = min(max(apart, min(sides) / 30), max(sides) / 6, outer / 3)
        if block.permeability > 10:  # the field at a corner of steel has no bound
            size = min(size, min(sides)) / 4
        if block.conductivity:
            size = min(size, math.sqrt(2 / (self.omega * MU0 * block.conductivity)))
        return size

    def _sections(self, on_rotor: bool) -> Array:
        return np.array([block.section for block in self.blocks if block.on_rotor == on_rotor])

    def _painted(self, values: list[float], elsewhere: float = 0.0) -> Array:
        return self.plane.painted([block.section for block in self.blocks], values, elsewhere)

    @cached_property
    def permeability(self) -> Array:
        return self._painted([block.permeability for block in self.blocks], 1.0)

    @cached_property
    def conductivity(self) -> Array:
        return self._painted([block.conductivity for block in self.blocks])

    @cached_property
    def on_rotor(self) -> Array:
        return self._painted([block.on_rotor for block in self.blocks]) > 0

    @cached_property
    def polarization(self) -> dict[str, Array]:
        axial, radial = np.transpose([block.polarization or (0.0, 0.0) for block in self.blocks])
        return {"r": self._painted(list(radial)), "z": self._painted(list(axial))}

    @cached_property
    def bodies(self) -> Array:
        """A number from 1 for each body that conducts, and 0 elsewhere. Sleeves that touch are one; rings never are."""
        from scipy import ndimage

        sleeves = self._painted([block.conductivity > 0 and not block.polarization for block in self.blocks])
        numbers, count = ndimage.label(sleeves)
        rings = [bool(block.conductivity and block.polarization) for block in self.blocks]
        return numbers + self._painted(list(np.where(rings, count + np.cumsum(rings), 0)))

    @cached_property
    def stretch(self) -> dict[str, Array]:
        """The gradient of the share of the rotor's motion that the air follows: 1 on the rotor, 0 on the stator."""
        r, z = self.plane.r, self.plane.z
        radii, levels = r.nodes[:, None], z.nodes[None, :]
        to_stator, to_rotor = (_distance(self._sections(part), radii, radii, levels, levels) for part in (False, True))
        # It changes in the middle of the gap only, away from the corners at which the field has no bound.
        share = np.clip(2 * to_stator / (to_stator + to_rotor) - 0.5, 0, 1)
        along_r = make_interp_spline(r.nodes, share, k=1)
        return {
            name: make_interp_spline(z.nodes, along_r(r.points, by_r), k=1, axis=1)(z.points, by_z)
            for name, (by_r, by_z) in {"r": (1, 0), "z": (0, 1)}.items()
        }


def _distance(
    sections: Array, inner: Array | float, outer: Array | float, low: Array | float, high: Array | float
) -> Array:
    """From rectangles of the meridian plane to the nearest of the sections."""
    nearest = np.array(np.inf)
    for section in sections:
        across = np.maximum(np.maximum(section[0] - outer, inner - section[1]), 0)
        along = np.maximum(np.maximum(section[2] - high, low - section[3]), 0)
        nearest = np.minimum(nearest, np.hypot(across, along))
    return nearest
