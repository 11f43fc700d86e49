"""The values that a study gives to an address, read without knowing their kind."""

import math
import re
from dataclasses import dataclass, replace
from typing import Any

from rotorpm.errors import RotorpmError
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.reading.expressions import evaluate
from rotorpm.files.reading.overrides import STUDIES, overridden
from rotorpm.files.reading.parameters import Parameters
from rotorpm.files.reading.units import MEANINGS, Value, unit
from rotorpm.progress import unattended


@dataclass(frozen=True)
class Setting:
    """The values that one address takes: numbers in SI, or anything else as it was written."""

    address: str
    values: list[Any]
    units: str | None  # None where they are not numbers

    def override(self, value: Any) -> Any:
        return value if self.units is None else with_units(value, self.units)


def with_units(number: float, units: str) -> str | float:
    """A value in SI, as an override would write it."""
    return f"{float(number)!r} {units}" if units else int(number) if number == int(number) else float(number)


def numbers_of(
    written: list[Any], address: str, document: Document | None = None, parameters: Parameters | None = None
) -> tuple[list[float], str]:
    """In SI, with the unit that they share. Where a unit has two meanings, the document tells which it takes there."""
    if not all(isinstance(entry, str | int | float) and not isinstance(entry, bool) for entry in written):
        raise RotorpmError("expected numbers or quantities")
    readings: dict[str, list[float]] = {}
    errors = []
    words = set(re.findall(r"[^\W\d]+", " ".join(map(str, written))))
    for meanings in MEANINGS:
        if meanings and not words & {*meanings, *(parameters or ())}:
            continue
        try:
            numbers, units = _of_one_kind(written, address, parameters, meanings)
        except RotorpmError as error:
            errors.append(error)
            continue
        readings.setdefault(units, numbers)
    if not readings:
        raise errors[0]
    for units, numbers in readings.items():
        if len(readings) > 1 and document and any(_takes(document, address, with_units(x, units)) for x in numbers[:8]):
            return numbers, units
    units = next(iter(readings))
    return readings[units], units


def _of_one_kind(
    written: list[Any], address: str, parameters: Parameters | None, meanings: dict[str, Value]
) -> tuple[list[float], str]:
    """A shaft speed in Hz becomes rad/s."""
    values = [evaluate(str(entry), parameters, meanings) for entry in written]
    if address.rpartition(".")[2] in ("speed", "at_speed"):
        values = [value * Value(2 * math.pi) * unit("rad") if value.units == "Hz" else value for value in values]
    units = {value.units for value in values if not value.bare}
    if len(units) > 1 or (units - {""} and any(value.bare and value.number for value in values)):
        raise RotorpmError(f"these values are not all of one kind: {', '.join(map(str, written[:6]))}")
    if any(abs(value.number) > q.LARGEST for value in values):
        raise RotorpmError(f"a value may be at most {q.LARGEST:g} in SI")
    return [value.number for value in values], next(iter(units), "")


def _takes(document: Document, address: str, value: Any) -> bool:
    """Whether the scenario can be read with this value."""
    from rotorpm.files.specs.scenarios import read_scenario  # which is made of the specs above

    alone = {key: entry for key, entry in document.root.items() if key not in STUDIES}
    try:
        with unattended():
            read_scenario(overridden(replace(document, root=alone, keys=()), {address: value}))
    except RotorpmError:
        return False
    return True


def setting_of(address: str, written: list[Any], document: Document | None = None) -> Setting:
    if any(
        (isinstance(entry, int | float) and not isinstance(entry, bool))
        or (isinstance(entry, str) and entry.lstrip("+-−.")[:1].isdigit())
        for entry in written
    ):
        return Setting(address, *numbers_of(written, address, document))
    return Setting(address, written, None)
