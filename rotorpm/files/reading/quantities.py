"""The kinds of quantity that files hold, and how each is checked and shown."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from rotorpm.errors import RotorpmError
from rotorpm.files.reading.expressions import evaluate
from rotorpm.files.reading.units import MEANINGS, SIEMENS, Value

LARGEST = 1e20  # in SI: beyond any machine, and far from overflow when squared
NEGLIGIBLE = 1e-60  # in SI: anything less is zero, since dividing by it would overflow


class Measured(float):
    """A float in SI that remembers its kind, so that it can be echoed."""

    kind: "Kind"


@dataclass(frozen=True)
class Kind:
    """`unit` is the SI unit that values are converted to. `plausible` catches a forgotten unit."""

    name: str
    unit: str
    example: str
    needs_unit: bool = False
    least: float = -LARGEST
    positive: bool = False
    plausible: float = LARGEST

    @property
    def above_zero(self) -> "Kind":
        return replace(self, least=0.0, positive=True)

    @property
    def not_negative(self) -> "Kind":
        return replace(self, least=0.0)

    def read(self, written: Any, parameters: Mapping[str, Value] | None = None) -> Measured:
        if isinstance(written, bool) or not isinstance(written, int | float | str):
            raise RotorpmError(f"expected {self.name}, such as {self.example}, got {describe(written)}")
        value = self.evaluate(written if isinstance(written, str) else repr(written), parameters)
        if value.bare and self.needs_unit and value.number != 0:
            raise RotorpmError(f"{self.name} needs a unit, such as {self.example}; got {written}")
        number = value.number if value.bare else self.convert(value, str(written))
        if self.positive and number <= 0:
            raise RotorpmError(f"must be positive, got {written}")
        if number < (least := max(self.least, 1 / LARGEST) if self.positive else self.least):
            raise RotorpmError(f"must be at least {self.show(least)}, got {written}")
        if abs(number) > self.plausible:
            hint = f"A bare number is in {self.unit}; give" if value.bare and self.unit else "Check"
            raise RotorpmError(
                f"{number:g} {self.unit}".strip()
                + f" is too large for {self.name} (at most {self.plausible:g} {self.unit}".rstrip()
                + f"). {hint} the unit, as in {self.example}"
            )
        measured = Measured(number if abs(number) >= NEGLIGIBLE else 0.0)
        measured.kind = self
        return measured

    def evaluate(self, text: str, parameters: Mapping[str, Value] | None = None) -> Value:
        """With the meanings that fit this kind: in an acceleration g is gravity, and in a force lb is a pound-force."""
        for meanings in MEANINGS:
            with suppress(RotorpmError):
                value = evaluate(text, parameters, meanings)
                if value.bare or self._factor(value) is not None:
                    return value
        return evaluate(text, parameters)

    def _factor(self, value: Value) -> float | None:
        """From the value's SI unit to this kind's, if it is of this kind."""
        *wanted, wanted_angle = _dimension_of(self.unit)
        *given, angle = value.dimension
        if given != wanted:
            return None
        if angle == wanted_angle or (self.unit.endswith("/rad") and angle == 0):
            return 1.0
        if self.unit == "rad/s" and angle == 0:  # Hz and 1/min count turns
            return 2 * math.pi
        if self.unit == "Hz" and angle == 1:
            return 1 / (2 * math.pi)
        return None

    def convert(self, value: Value, written: str) -> float:
        if (factor := self._factor(value)) is not None:
            return value.number * factor
        raise RotorpmError(
            f"expected {self.name}, such as {self.example}, but '{written}' is "
            f"{f'in {value.units}' if value.units else 'a pure number'}"
        )

    def show(self, number: float) -> str:
        if self.unit in _SHOWN and not (self.unit == "K" and self.least < 0):  # a difference has no zero to shift
            factor, shift, shown = _SHOWN[self.unit]
            return f"{number * factor + shift:.8g} {shown}"
        if self.unit in ("m", "N", "N/m", "N*m", "N*s/m", "N*m/rad", "Pa") and number:
            power = min(max(math.floor(math.log10(abs(number)) / 3), -1), 0 if self.unit == "m" else 3)
            power = power if self.unit == "m" else max(power, 0)
            return (
                f"{number / 1000**power:.8g} "
                f"{dict(zip(range(-1, 4), ('m', '', 'k', 'M', 'G'), strict=True))[power]}{self.unit}"
            )
        return f"{number:.8g} {self.unit}".strip()


@cache
def _dimension_of(unit: str) -> tuple[float, ...]:
    """In the unit of a kind, S is the siemens."""
    return evaluate(f"1 {unit}", meanings=SIEMENS).dimension


def describe(written: Any) -> str:
    kinds = {type(None): "nothing", list: "a list", dict: "a mapping"}
    return kinds.get(type(written)) or f"'{str(written)[:40]}'"


_SHOWN = {"rad/s": (30 / math.pi, 0, "rpm"), "rad": (180 / math.pi, 0, "deg"), "K": (1, -273.15, "°C")}

NUMBER = Kind("a number", "", "0.5")
SHARE = Kind("a share", "", "5 %")
LENGTH = Kind("a length", "m", "30 mm", plausible=1000)
RING_SIZE = Kind("a size of a magnet ring", "m", "30 mm", plausible=4)
TRAVEL = Kind("a displacement", "m", "1.5 mm", plausible=1)
DIAMETER = Kind("a diameter", "m", "250 mm", plausible=15)
PART_DIAMETER = replace(DIAMETER, least=1e-5, positive=True)  # of a pipe, a piston or a shaft
AREA = Kind("an area", "m^2", "200 cm^2")
VOLUME = Kind("a volume", "m^3", "2 L")
MASS = Kind("a mass", "kg", "2.5 t")
INERTIA = Kind("a moment of inertia", "kg*m^2", "900 kg*m^2")
UNBALANCE = Kind("an unbalance", "kg*m", "0.5 kg*m")
DENSITY = Kind("a density", "kg/m^3", "7850 kg/m^3", plausible=25000)
MODULUS = Kind("a modulus", "Pa", "211 GPa", least=1e5, plausible=2e12)
FORCE = Kind("a force", "N", "100 kN")
MOMENT = Kind("a moment", "N*m", "2 kN*m")
STIFFNESS = Kind("a stiffness", "N/m", "40 MN/m")
DAMPING = Kind("a damping", "N*s/m", "150 kN*s/m")
TIME = Kind("a time", "s", "20 s")
FREQUENCY = Kind("a frequency", "Hz", "15 Hz")
SHAFT_SPEED = Kind("a shaft speed", "rad/s", "180 rpm", needs_unit=True, plausible=1e6)
ANGLE = Kind("an angle", "rad", "2 deg", needs_unit=True)
VELOCITY = Kind("a velocity", "m/s", "12 knot")
ACCELERATION = Kind("an acceleration", "m/s^2", "9.81 m/s^2")
REMANENCE = Kind("a remanence", "T", "1.25 T", plausible=2.5)
LEVEL = Kind("a level", "dB", "160 dB")
TEMPERATURE = Kind("a temperature", "K", "60 °C", needs_unit=True, least=0, plausible=1500)
