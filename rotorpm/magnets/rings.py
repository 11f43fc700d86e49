"""The rings, steel and conductors of a whole bearing. SI units throughout."""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from itertools import combinations, product
from typing import Any

from rotorpm.errors import ContactError, RotorpmError, unknown
from rotorpm.magnets.conductors import Conductor
from rotorpm.magnets.materials import ROOM, USUAL_DENSITY, Material
from rotorpm.magnets.plain_numbers import refuse_units
from rotorpm.magnets.stacks import Section, Stack
from rotorpm.magnets.steel_parts import Steel

MU0 = 4e-7 * math.pi
METHODS = ("coulomb", "fem", "maxwell", "circuit")
TOUCHING = 1e-9  # m: closer than this is contact, whatever the rounding
_COLDEST = 183.15  # K: a ship's temperature in °C, taken for kelvin, lies below it


@dataclass(frozen=True, kw_only=True)
class Magnets:
    """The stator's and the rotor's stacks. `material` serves every stack that names none; `temperature`
    is in kelvin. Eddy currents flow in the `conductors`, and with `conducting_rings` in every whole ring."""

    stator: Sequence[Stack]
    rotor: Sequence[Stack]
    material: Material | None = None
    steel: Sequence[Steel] = ()
    temperature: float = ROOM
    volume_charge: bool = True
    method: str | None = None
    name: str = "bearing"
    conductors: Sequence[Conductor] = ()
    conducting_rings: bool = False

    def __post_init__(self) -> None:
        refuse_units(self)
        object.__setattr__(self, "steel", tuple(self.steel))
        object.__setattr__(self, "conductors", tuple(self.conductors))
        for part in ("stator", "rotor"):
            stacks = tuple(replace(stack, material=stack.material or self.material) for stack in getattr(self, part))
            object.__setattr__(self, part, stacks)
            if not stacks and not any(steel.part == part for steel in self.steel):
                raise RotorpmError(f"the {part} needs at least one stack, or steel")
            for number, stack in enumerate(stacks, 1):
                if stack.material is None:
                    raise RotorpmError(f"{part} stack {number} has no material, and the bearing names none")
                stack.material.at(self.temperature)
                if self.conducting_rings and not stack.segments and stack.material.conductivity is None:
                    raise RotorpmError(
                        f"conducting_rings needs a `conductivity` in the material of {part} stack {number}, "
                        "such as 0.667 MS/m for NdFeB"
                    )
        if not (self.stator or self.rotor):
            raise RotorpmError("a bearing needs at least one stack of magnets")
        if self.method not in (None, *METHODS):
            raise RotorpmError(unknown("method", str(self.method), METHODS))
        if not self.volume_charge and self.method != "coulomb" and (self.method or not self.is_ideal):
            raise RotorpmError("`volume_charge: false` is a model of ideal magnets, for the method coulomb alone")
        self._refuse_overlaps()

    def _refuse_overlaps(self) -> None:
        for part in ("stator", "rotor"):
            for (first, a), (second, b) in combinations(self.pieces(part).items(), 2):
                if _separation(a, b) < -TOUCHING:
                    raise ContactError(f"{second} overlaps {first}")
        for a, b in product(self.pieces("rotor").values(), self.pieces("stator").values()):
            if _separation(a, b) <= TOUCHING:
                moving, ring = next(
                    piece
                    for piece in self.pieces("rotor", rings=True).items()
                    if _separation(piece[1], b) <= 2 * TOUCHING
                )
                fixed = next(
                    name
                    for name, other in self.pieces("stator", rings=True).items()
                    if _separation(ring, other) <= 3 * TOUCHING
                )
                raise ContactError(f"{moving} and {fixed} overlap or touch as assembled")

    def pieces(self, part: str, *, rings: bool = False) -> dict[str, Section]:
        """The sections of a part's stacks, or of their single rings, and of its steel and conductors, by name."""
        found: dict[str, Section] = {}
        for number, stack in enumerate(getattr(self, part), 1):
            whole = (
                {"": stack}
                if not rings
                else {f" ring {ring + 1}": stack.part(ring, ring + 1) for ring in range(stack.count)}
            )
            found |= {f"{part} stack {number}{ring}": stack_of_ring.section for ring, stack_of_ring in whole.items()}
        others: dict[str, Sequence[Steel | Conductor]] = {"steel": self.steel, "conductors": self.conductors}
        for kind, pieces in others.items():
            for number, piece in enumerate(pieces, 1):
                if piece.part == part:
                    found[f"{kind} part {number}"] = piece.section
        return found

    @property
    def is_ideal(self) -> bool:
        return not self.steel and all(
            stack.material and stack.material.recoil_permeability == 1 for stack in (*self.stator, *self.rotor)
        )

    @property
    def has_two_magnets(self) -> bool:
        """False where one part is all steel."""
        return bool(self.stator and self.rotor)

    @property
    def too_cold(self) -> str:
        """A warning, or nothing."""
        if self.temperature >= _COLDEST:
            return ""
        return (
            f"The magnets are at {self.temperature:g} K, which is {self.temperature - 273.15:.4g} °C. The temperature "
            "coefficients do not hold so far down. A plain number is in kelvin: "
            f"{self.temperature:g} °C is {self.temperature + 273.15:g}."
        )

    @property
    def saturates(self) -> bool:
        return any(steel.curve for steel in self.steel)

    @cached_property
    def warmed(self) -> "Magnets":
        """With each material as it is at the temperature."""
        return self._with(lambda material: material.at(self.temperature), steel=self.steel)

    @cached_property
    def ideal(self) -> "Magnets":
        """At the temperature, with a permeability of 1 and no steel: what the Coulombian solver takes."""
        if not self.has_two_magnets:
            raise RotorpmError(
                f"one part of {self.name} is all steel, which ideal magnets do not pull; use the default method or fem"
            )
        return self._with(lambda material: Material(material.at(self.temperature).remanence))

    def _with(self, change: Callable[[Material], Material], **kept: Any) -> "Magnets":
        stator, rotor = (
            [replace(stack, material=change(stack.material)) for stack in part if stack.material]
            for part in (self.stator, self.rotor)
        )
        return Magnets(
            stator=stator, rotor=rotor, volume_charge=self.volume_charge, method="coulomb", name=self.name, **kept
        )

    def physical(self) -> dict[str, Any]:
        """All that the results depend on, as plain data."""
        return {key: value for key, value in asdict(self).items() if key not in ("name", "material")}

    def physical_in_the_mean(self) -> dict[str, Any]:
        """The same without what only the ripple feels, so that trying a stagger or a scatter needs no new map."""
        data = self.physical()
        for stack in (*data["stator"], *data["rotor"]):
            stack.update(segment_angle=0.0, stagger=0.0, remanence_scatter=0.0)
        return data

    @property
    def radius(self) -> float:
        """The rotor's largest radius: the lever that turns a force tolerance into a moment tolerance."""
        radii = [stack.outer_radius for stack in self.rotor]
        return max(radii or [steel.outer_radius for steel in self.steel if steel.part == "rotor"])

    @property
    def ring_size(self) -> float:
        """The smallest side of any ring's section."""
        stacks = (*self.stator, *self.rotor)
        return min(min(stack.ring_length, stack.outer_radius - stack.inner_radius) for stack in stacks)

    @property
    def magnet_mass(self) -> float:
        """In kg; a material without a density counts as NdFeB."""
        return sum(
            math.pi
            * (stack.outer_radius**2 - stack.inner_radius**2)
            * stack.count
            * stack.ring_length
            * stack.fill
            * (stack.material.density or USUAL_DENSITY)
            for stack in (*self.stator, *self.rotor)
            if stack.material
        )


def _separation(a: Section, b: Section) -> float:
    return max(a[0] - b[1], b[0] - a[1], a[2] - b[3], b[2] - a[3])
