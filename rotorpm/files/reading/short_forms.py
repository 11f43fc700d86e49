"""What a single value stands for where a mapping may be written, so that an address can go on past it."""

from typing import Any

from rotorpm.files.reading.document import Keys
from rotorpm.magnets.materials import grade

# The key that a single value is short for, by its own key or that of its list.
_SHORT_FOR = dict.fromkeys(("stiffness", "damping", "added_mass", "displacement", "velocity"), "z") | {
    "material": "grade",
    "back_iron": "thickness",
    "clearance": "axial",
    "seat_offset": "y",
    "seat_slope": "y",
    "harmonics": "amplitude",
    "torque_harmonics": "amplitude",
}
_OF_METAL = {"steel", "conductors", "back_iron"}  # whose `material` is only ever a name
_GRADE_UNITS = {
    "remanence": "T",
    "recoil_permeability": "",
    "intrinsic_coercivity": "A/m",
    "remanence_coefficient": "/ K",
    "coercivity_coefficient": "/ K",
    "max_temperature": "K",
    "density": "kg/m^3",
    "tensile_strength": "Pa",
    "conductivity": "S/m",
}


def in_full(written: Any, keys: Keys) -> Any:
    """The mapping that the value at these keys is short for, or else the value itself."""
    if written is None or isinstance(written, dict | list):
        return written
    holder, key = ["", "", *(key for key in keys if isinstance(key, str))][-2:]
    if key == "material" and holder in _OF_METAL:
        return written
    short_for = "by" if holder == "rise" else _SHORT_FOR.get(key)
    return {short_for: written} if short_for else written


def from_grade(material: dict[str, Any], key: str | int) -> str | None:
    """What the material's grade gives for a key, as a file would write it."""
    if "grade" not in material or key not in _GRADE_UNITS:
        return None
    value = getattr(grade(str(material["grade"])), str(key))
    return None if value is None else f"{value!r} {_GRADE_UNITS[str(key)]}".strip()
