"""Sleeves and plates that carry eddy currents."""

import math
import re
from dataclasses import dataclass

from rotorpm.errors import RotorpmError, unknown
from rotorpm.magnets.plain_numbers import refuse_units

# In S/m at room temperature, from the materials library of FEMM. Aluminium is 6061, stainless is 316, and steel is
# low in carbon.
CONDUCTIVITIES = {"copper": 58e6, "aluminium": 24.6e6, "stainless": 1.33e6, "titanium": 1.80e6, "steel": 5.8e6}
MAX_CONDUCTIVITY = 1e10
_ALSO_CALLED = {
    "copper": ("cu",),
    "aluminium": ("al", "aluminum", "aluminium6061", "aluminum6061", "6061"),
    "stainless": ("stainlesssteel", "stainless316", "stainlesssteel316", "316"),
    "titanium": ("ti",),
    "steel": ("lowcarbonsteel",),
}


@dataclass(frozen=True, kw_only=True)
class Conductor:
    """A sleeve or a plate on the "rotor" or the "stator". Give its `conductivity` in S/m, or name its `material`."""

    part: str
    inner_radius: float
    outer_radius: float
    length: float
    center: float = 0.0
    conductivity: float | None = None
    material: str | None = None

    def __post_init__(self) -> None:
        refuse_units(self)
        if self.part not in ("rotor", "stator"):
            raise RotorpmError(f"a conductor is part of the rotor or the stator, got '{self.part}'")
        in_order = 0 <= self.inner_radius < self.outer_radius < math.inf
        if not (in_order and 0 < self.length < math.inf and math.isfinite(self.center)):
            raise RotorpmError("a conductor needs 0 <= inner_radius < outer_radius, and a positive length")
        if self.material is not None:
            object.__setattr__(self, "material", metal(self.material))
        elif self.conductivity is None:
            raise RotorpmError("a conductor needs a `conductivity`, or a `material` such as copper")
        if not 0 < self.siemens_per_metre <= MAX_CONDUCTIVITY:
            raise RotorpmError(
                f"conductivity must be above 0 and at most {MAX_CONDUCTIVITY:g} S/m, got {self.siemens_per_metre:g}"
            )

    @property
    def siemens_per_metre(self) -> float:
        """A conductivity that is given replaces the material's."""
        return CONDUCTIVITIES[str(self.material)] if self.conductivity is None else self.conductivity

    @property
    def section(self) -> tuple[float, float, float, float]:
        return self.inner_radius, self.outer_radius, self.center - self.length / 2, self.center + self.length / 2


def metal(name: str) -> str:
    """Its name in CONDUCTIVITIES. Case, spaces and hyphens do not matter."""
    key = re.sub(r"[\s_-]", "", str(name).lower())
    for known, others in _ALSO_CALLED.items():
        if key == known or key in others:
            return known
    raise RotorpmError(unknown("conductor", str(name), CONDUCTIVITIES) + ". For any other, give its `conductivity`")
