"""Measured data, which are read in the units of the curve that they are compared with."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

import numpy as np
import xarray as xr
from pydantic import Field, PrivateAttr, ValidationInfo

from rotorpm.errors import RotorpmError
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.reading.tables import Wanted
from rotorpm.files.specs.analyses.base import AnalysisSpec
from rotorpm.files.specs.histories import FREQUENCY, TIME
from rotorpm.files.specs.schema import Text
from rotorpm.files.specs.tables import FromTable, read_table
from rotorpm.files.specs.values import AS_ITS_KEY, SCALAR, Of, parameters_of
from rotorpm.machine.description import Machine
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


class MeasurementSpec(AnalysisSpec):
    """Lays your data on a curve of another analysis, and gives the residual. The curve is interpolated by a spline, and
    is never extrapolated. A `fit` makes the residuals least."""

    type: Literal["measurement"]
    of: Text
    """The name of an analysis and a variable of its result, such as `force.force`, `modes.frequency`,
    `frequency_response.receptance` or `transient.deflection`."""
    select: dict[str, Text] = Field(default_factory=dict)
    """A label for each other dimension of that variable, such as `{link: mounts, axis: z}`, so that one is left."""
    data: Annotated[Any, Data()]
    """The measured values, and the places along the curve at which they were measured, in any units of the curve's
    kinds. For natural frequencies the place is the mode's number."""
    scale: Annotated[float, Of(q.NUMBER)] = 1.0
    """A factor on the computed curve, such as a sign or a sensor's gain."""
    shift: Annotated[str, AnyQuantity()] = "0"
    """What is added to the measured places, for the offset of their zero."""
    bias: Annotated[str, AnyQuantity()] = "0"
    """What is added to the computed curve after `scale`, for the offset of a sensor's zero."""
    errors: Literal["absolute", "relative"] = "absolute"
    """Whether the residual is the difference, or the difference over the measured value. Take `relative` for data whose
    scatter grows with their size."""
    _measured: Measured | None = PrivateAttr(None)

    def check_source(self, analyses: Mapping[str, AnalysisSpec], document: Document) -> None:
        sources = [name for name, spec in analyses.items() if not isinstance(spec, MeasurementSpec)]
        if self.of.rpartition(".")[0] not in sources:
            raise document.at("of").error(
                f"expected an analysis and one of its curves, as in force.force; the analyses are: {', '.join(sources)}"
            )

    def read_tables(self, machines: list[Machine], document: Document) -> None:
        self._measured = Measured(self.data, self.shift, self.bias, document)

    def arguments(self) -> dict[str, Any]:
        given = {"select": self.select, "scale": self.scale, "errors": self.errors}
        return given | {"of": self.of.rpartition(".")[::2], "read": self._measured}
