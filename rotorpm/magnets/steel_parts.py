"""Sleeves, shafts and plates of soft steel."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from rotorpm.errors import RotorpmError
from rotorpm.magnets.plain_numbers import refuse_units
from rotorpm.magnets.stacks import Section
from rotorpm.magnets.steels import Curve, checked_rows, curve_through, named_rows, steel_name


@dataclass(frozen=True, kw_only=True)
class Steel:
    """A sleeve, a shaft or an end plate of soft steel, on the "rotor" or the "stator".

    It saturates if it has a `material`, such as "1008", or a `bh_curve`: rows of H in A/m and B in tesla. Otherwise it
    is linear, with its `permeability`, and there is a warning where the flux density passes `saturation`, in tesla.
    """

    part: str
    inner_radius: float
    outer_radius: float
    length: float
    center: float = 0.0
    permeability: float = 1000.0
    saturation: float = 1.6
    material: str | None = None
    bh_curve: Sequence[Sequence[float]] | None = None

    def __post_init__(self) -> None:
        refuse_units(self)
        if self.part not in ("rotor", "stator"):
            raise RotorpmError(f"steel is part of the rotor or the stator, got '{self.part}'")
        if not (
            0 <= self.inner_radius < self.outer_radius < math.inf
            and 0 < self.length < math.inf
            and math.isfinite(self.center)
        ):
            raise RotorpmError("steel needs 0 <= inner_radius < outer_radius, and a positive length")
        if not 1 <= self.permeability <= 1e6:
            raise RotorpmError(f"the permeability of steel is relative, from 1 to 1e6; got {self.permeability:g}")
        is_linear = (self.permeability, self.saturation) != (Steel.permeability, Steel.saturation)
        if is_linear + (self.material is not None) + (self.bh_curve is not None) > 1:
            raise RotorpmError("give steel a `material`, a `bh_curve`, or a `permeability` and `saturation`: one only")
        if self.material is not None:
            object.__setattr__(self, "material", steel_name(self.material))
        if self.bh_curve is not None:
            object.__setattr__(self, "bh_curve", checked_rows(self.bh_curve))

    @property
    def curve(self) -> Curve | None:
        """None for linear steel."""
        rows = named_rows(self.material) if self.material else self.bh_curve
        return curve_through(rows) if rows else None

    @property
    def section(self) -> Section:
        return self.inner_radius, self.outer_radius, self.center - self.length / 2, self.center + self.length / 2
