"""Magnet materials. The grades are typical vendor catalogue figures at 20 C, not a standard."""

import math
import re
from dataclasses import dataclass, replace

from rotorpm.errors import RotorpmError, UnfitError, unknown
from rotorpm.magnets.conductors import MAX_CONDUCTIVITY
from rotorpm.magnets.plain_numbers import refuse_units

MAX_REMANENCE = 2.5
ROOM = 293.15  # K: what a datasheet's figures refer to
USUAL_DENSITY = 7500.0  # of NdFeB
NDFEB_STRENGTH = 80e6  # Pa, sintered, in tension


@dataclass(frozen=True)
class Material:
    """A magnet with a straight recoil line. Tesla, A/m, shares per kelvin, kelvin and kg/m^3, at 20 C."""

    remanence: float
    recoil_permeability: float = 1.0
    intrinsic_coercivity: float | None = None
    remanence_coefficient: float | None = None
    coercivity_coefficient: float | None = None
    max_temperature: float | None = None
    density: float | None = None
    tensile_strength: float | None = None  # Pa
    conductivity: float | None = None  # S/m

    def __post_init__(self) -> None:
        refuse_units(self)
        if not 0 < self.remanence <= MAX_REMANENCE:
            raise RotorpmError(f"remanence must be above 0 and at most {MAX_REMANENCE} T, got {self.remanence:g} T")
        if not 1 <= self.recoil_permeability <= 10:
            raise RotorpmError(f"recoil_permeability is relative, from 1 to 10; got {self.recoil_permeability:g}")
        if self.conductivity is not None and not 0 <= self.conductivity <= MAX_CONDUCTIVITY:
            raise RotorpmError(f"conductivity must be from 0 to {MAX_CONDUCTIVITY:g} S/m, got {self.conductivity:g}")
        if self.tensile_strength is not None and not 0 < self.tensile_strength < math.inf:
            raise RotorpmError(f"tensile_strength must be positive, got {self.tensile_strength:g} Pa")

    def at(self, temperature: float) -> "Material":
        """With the remanence and coercivity that it has at this temperature."""
        warmer = temperature - ROOM
        if self.max_temperature is not None and temperature > self.max_temperature + 1e-9:
            raise UnfitError(
                f"{temperature - 273.15:g} °C is above this material's limit of {self.max_temperature - 273.15:g} °C"
            )
        if math.isclose(temperature, ROOM):
            return self
        if self.remanence_coefficient is None or (self.intrinsic_coercivity and self.coercivity_coefficient is None):
            missing = "remanence_coefficient" if self.remanence_coefficient is None else "coercivity_coefficient"
            raise RotorpmError(f"a temperature needs the material's `{missing}`, or a grade such as N42")
        coercivity = self.intrinsic_coercivity and max(
            self.intrinsic_coercivity * (1 + (self.coercivity_coefficient or 0) * warmer), 1.0
        )
        return replace(
            self, remanence=self.remanence * (1 + self.remanence_coefficient * warmer), intrinsic_coercivity=coercivity
        )


# Remanence by name; then coercivity in kA/m, its coefficient in %/K, the limit in C, the remanence's
# coefficient, density.
_FAMILIES: list[tuple[dict[str, float], tuple[float, float, float, float, float]]] = [
    (
        {"N35": 1.21, "N38": 1.26, "N40": 1.285, "N42": 1.315, "N45": 1.35, "N48": 1.40, "N50": 1.425},
        (955, -0.75, 80, -0.12, 7500),
    ),
    ({"N52": 1.45}, (876, -0.75, 60, -0.12, 7500)),
    ({"N35M": 1.21, "N42M": 1.315, "N48M": 1.395}, (1114, -0.675, 100, -0.12, 7500)),
    ({"N35H": 1.21, "N38H": 1.26, "N42H": 1.315, "N45H": 1.35}, (1353, -0.605, 120, -0.12, 7500)),
    ({"N35SH": 1.19, "N38SH": 1.24, "N40SH": 1.275, "N48SH": 1.39}, (1592, -0.535, 150, -0.12, 7500)),
    ({"SmCo5-18": 0.86}, (716, -0.2, 250, -0.04, 8250)),
    ({"Sm2Co17-28": 1.07}, (1432, -0.2, 350, -0.03, 8400)),
    ({"Y30": 0.385}, (220, 0.3, 250, -0.2, 4900)),
]
GRADES = {
    name: Material(remanence, 1.05, coercivity * 1e3, loss / 100, softening / 100, limit + 273.15, density)
    for names, (coercivity, softening, limit, loss, density) in _FAMILIES
    for name, remanence in names.items()
}
GRADES |= {name: replace(GRADES[name], tensile_strength=NDFEB_STRENGTH) for name in GRADES if name.startswith("N")}
# In S/m, from the materials library of FEMM, which has none for SmCo5. Ferrite is an insulator.
_CONDUCTIVITIES = {name: 0.667e6 for name in GRADES if name.startswith("N")} | {"Sm2Co17-28": 1.16e6, "Y30": 0.0}
GRADES |= {name: replace(GRADES[name], conductivity=value) for name, value in _CONDUCTIVITIES.items()}


def grade(name: str) -> Material:
    """Case, spaces, hyphens and a leading NdFeB or ferrite do not matter."""

    def key(text: str) -> str:
        return re.sub(r"^(ndfeb|ferrite)|[\s_-]", "", text.strip().lower())

    for known, material in GRADES.items():
        if key(name) in (key(known), key(known.partition("-")[0])):
            return material
    hint = _ndfeb_hint(name, key(name)) or unknown("grade", name, GRADES)
    raise RotorpmError(
        f"{hint}{'' if hint.endswith('?') else '.'} For any other, give the datasheet's `remanence` and "
        "`intrinsic_coercivity` in the bearing's file"
    )


def _ndfeb_hint(name: str, key: str) -> str | None:
    """The letters are the class of coercivity, which a hint must keep: a like name of a lower class may demagnetize."""
    if not (parts := re.fullmatch(r"n?([0-9]{2})([a-z]*).*", key)):
        return None
    energy, letters = int(parts[1]), parts[2].upper()
    alike = [known for known in GRADES if re.fullmatch(f"N[0-9]+{letters}", known)]
    if not alike:
        return f"unknown grade '{name}'; no grade of the coercivity class {letters} is built in"
    nearest = min(alike, key=lambda known: abs(int(known[1:3]) - energy))  # of two, the weaker
    return f"unknown grade '{name}'; the nearest of the same coercivity class is '{nearest}'"
