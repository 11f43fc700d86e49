"""Measured data, which are read in the units of the curve that they are compared with."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr
from pydantic import ValidationInfo

from rotorpm.errors import RotorpmError
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.reading.tables import Wanted
from rotorpm.files.specs.histories import FREQUENCY, TIME
from rotorpm.files.specs.schema import AS_ITS_KEY, SCALAR, Of, parameters_of
from rotorpm.files.specs.tables import FromTable, read_table
from rotorpm.numerics import Array

_TABLE = FromTable(
    {"place": Wanted((q.NUMBER,), ()), "value": Wanted((q.NUMBER,), ())},
    {
        "place": "Where each value was measured, such as its displacement, frequency or time. Default: the column "
        "named as the curve's own axis, or the only one whose unit fits.",
        "value": "What was measured there. Default: the column named as the curve, or `measured` or `value`, or the "
        "only one whose unit fits.",
    },
)
_PLACE_NAMES = {
    "s": TIME.names,
    "Hz": FREQUENCY.names,
    "m": ("displacement", "deflection", "gap", "travel", "position"),
}


class AnyQuantity(Of):
    """Kept as text in SI, until its kind is known."""

    def __init__(self) -> None:
        super().__init__(q.Kind("a quantity", "", "0.2 mm"))

    def read(self, written: Any, info: ValidationInfo) -> str:
        if isinstance(written, bool) or not isinstance(written, int | float | str):
            raise RotorpmError(f"expected a quantity, got {q.describe(written)}")
        value = self.kind.evaluate(str(written), parameters_of(info))
        return f"{value.number!r} {value.units}".strip()

    def schema(self) -> dict[str, Any]:
        return dict(AS_ITS_KEY)


class Data(Of):
    """Rows of [place, value], or a table."""

    def __init__(self) -> None:
        super().__init__(q.NUMBER)

    def read(self, written: Any, info: ValidationInfo) -> Any:
        if isinstance(written, dict):
            return _TABLE.read(written, info)
        if not (
            isinstance(written, list) and written and all(isinstance(row, list) and len(row) == 2 for row in written)
        ):
            raise RotorpmError("expected rows such as [2 mm, 40 N], or {file: ...}")
        return written

    def schema(self) -> dict[str, Any]:
        row = {"type": "array", "items": SCALAR, "minItems": 2, "maxItems": 2}
        rows = {"type": "array", "items": row, "takes": "rows of [place, value] (bare number: SI)"}
        return {"anyOf": [rows, _TABLE.schema()]}


@dataclass(frozen=True, eq=False)
class Measured:
    """`document` stands at the analysis. `shift` is added to the places."""

    data: Any
    shift: str
    bias: str
    document: Document

    def __call__(self, curve: xr.DataArray) -> tuple[Array, Array, float]:
        along = curve[curve.dims[0]]
        (place, per_place), (value, per_value) = _kind_of(along), _kind_of(curve)
        if isinstance(self.data, list):
            rows = [
                (self._read(place, row[0], "data", index), self._read(value, row[1], "data", index))
                for index, row in enumerate(self.data)
            ]
            places, values = np.array(sorted(rows)).T
        else:
            names = {
                "place": (place, (str(along.name), *_PLACE_NAMES.get(place.unit, ()))),
                "value": (value, (str(curve.name).replace("_", " "), "measured", "value")),
            }
            for role, (kind, usual) in names.items():
                self.data.wanted[role] = replace(self.data.wanted[role], kinds=(kind,), usual_names=usual)
            places, values = read_table(self.data, self.document.at("data")).complete("place", "value")
        shift, bias = self._read(place, self.shift, "shift"), self._read(value, self.bias, "bias")
        return (places + shift) * per_place, values * per_value, bias * per_value

    def _read(self, kind: q.Kind, written: Any, *keys: str | int) -> float:
        with self.document.at(*keys).blamed():
            return float(kind.read(written))


def _kind_of(values: xr.DataArray) -> tuple[q.Kind, float]:
    """With the factor from SI to the units of the results."""
    units = values.attrs["units"]
    if units == "rpm":
        return q.SHAFT_SPEED, 30 / np.pi
    if units in ("rad", "deg"):
        return q.ANGLE, 180 / np.pi if units == "deg" else 1.0
    unit = "" if units in ("1", "SI") else units.replace(" ", "*")
    return q.Kind(f"a value of {values.name}", unit, f"2 {unit}".strip()), 1.0
