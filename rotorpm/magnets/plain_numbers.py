"""The classes that describe a bearing take plain numbers, while its file or mapping takes units."""

from dataclasses import fields
from typing import Any

from rotorpm.errors import RotorpmError

_NUMBERS = (float, float | None, int | None)


def refuse_units(described: Any) -> None:
    for field in fields(described):
        value = getattr(described, field.name)
        if field.type in _NUMBERS and (isinstance(value, str) or not getattr(value, "dimensionless", True)):
            raise RotorpmError(
                f"{field.name} of a {type(described).__name__} is a plain number in SI units, with temperatures in "
                f"kelvin; got '{value}'. To write units, give the bearing to `load_bearing` as a mapping"
            )
