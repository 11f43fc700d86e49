"""Measured data, which are read in the units of the curve that they are compared with."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Literal

import numpy as np
import xarray as xr
from pydantic import Field, PrivateAttr, ValidationInfo

from rotorpm.analyses.shared.levels import REFERENCES
from rotorpm.errors import RotorpmError, unknown
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.reading.tables import Wanted
from rotorpm.files.specs.analyses.base import AnalysisSpec
from rotorpm.files.specs.analyses.curves import Curve, foreseen
from rotorpm.files.specs.histories import FREQUENCY, TIME
from rotorpm.files.specs.schema import Text
from rotorpm.files.specs.tables import FromTable, read_table
from rotorpm.files.specs.values import AS_ITS_KEY, SCALAR, Of, parameters_of
from rotorpm.numerics import Array

_TABLE = FromTable(
    {"place": Wanted((q.NUMBER,), (), scattered=True), "value": Wanted((q.NUMBER,), ())},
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
    "": ("number", "no"),
}
_VALUE_NAMES = {"N": ("force", "load"), "m": ("displacement", "deflection"), "dB": ("level",), "Hz": ("frequency",)}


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
    known: dict[Curve, tuple[Array, Array, float]] = field(default_factory=dict)

    def __call__(self, computed: xr.DataArray) -> tuple[Array, Array, float]:
        along, units = computed[computed.dims[0]], computed.attrs["units"]
        if units == "SI":  # a bearing's stiffness, whose unit goes with its freedom
            units = "N m/rad" if computed.freedom.item().startswith("r") else "N/m"
        return self.on(
            Curve(str(computed.name), units, str(along.name), along.attrs["units"], along.attrs.get("names", ()))
        )

    def on(self, curve: Curve) -> tuple[Array, Array, float]:
        """The places, the values and the bias, in the units of that curve."""
        if curve not in self.known:
            place, per_place = _kind_of(curve.along, curve.along_units)
            value, per_value = _kind_of(curve.name, curve.units)
            places, values = (
                self._rows(curve, place, value) if isinstance(self.data, list) else self._table(curve, place, value)
            )
            shift, bias = self._read(place, self.shift, "shift"), self._read(value, self.bias, "bias")
            self.known[curve] = (places + shift) * per_place, values * per_value, bias * per_value
        return self.known[curve]

    def _rows(self, curve: Curve, place: q.Kind, value: q.Kind) -> list[Array]:
        rows = []
        for index, (where, size) in enumerate(self.data):
            if curve.names and isinstance(where, str):
                if where not in curve.names:
                    raise self.document.at("data", index).error(unknown(curve.along, where, curve.names))
                where = curve.names.index(where) + 1
            rows.append((self._read(place, where, "data", index), self._read(value, size, "data", index)))
        return list(np.array(sorted(rows)).T)

    def _table(self, curve: Curve, place: q.Kind, value: q.Kind) -> list[Array]:
        wanted, called = self.data.wanted, curve.name.replace("_", " ")
        wanted["place"] = replace(
            wanted["place"], kinds=(place,), usual_names=(curve.along, *_PLACE_NAMES.get(place.unit, ()))
        )
        wanted["value"] = replace(
            wanted["value"],
            kinds=(value,),
            usual_names=(called, "measured", "value"),
            akin=_VALUE_NAMES.get(value.unit, ()),
            references=_references_of(curve),
        )
        columns = read_table(self.data, self.document.at("data")).columns
        return [columns["place"], columns["value"]]

    def _read(self, kind: q.Kind, written: Any, *keys: str | int) -> float:
        with self.document.at(*keys).blamed():
            return float(kind.read(written))


def _references_of(curve: Curve) -> tuple[str, ...]:
    """Of a level. A loss or a difference has none."""
    for name, (_, reference) in REFERENCES.items():
        if curve.name.startswith(name):
            return (f"{reference} per Hz", reference) if "spectrum" in curve.name else (reference,)
    return ()


def _kind_of(name: str, units: str) -> tuple[q.Kind, float]:
    """With the factor from SI to the units of the results."""
    if units == "rpm":
        return q.SHAFT_SPEED, 30 / np.pi
    if units in ("rad", "deg"):
        return q.ANGLE, 180 / np.pi if units == "deg" else 1.0
    unit = "" if units == "1" else units.replace(" ", "*")
    return q.Kind(f"a value of {name}", unit, f"2 {unit}".strip()), 1.0


class MeasurementSpec(AnalysisSpec):
    """Lays your data on a curve of another analysis, and gives the residual. The curve is interpolated by a spline, and
    is never extrapolated. A `fit` makes the residuals least."""

    type: Literal["measurement"]
    of: Text
    """The name of an analysis and a variable of its result, such as `force.force`, `modes.frequency`,
    `frequency_response.receptance` or `transient.deflection`. In a sweep over one input, also `sweep.` and the path of
    a figure, such as `sweep.capacity.peak_force_N`."""
    select: dict[str, Text] = Field(default_factory=dict)
    """A label for each other dimension of that variable, such as `{link: mounts, axis: z}`, so that one is left. Along
    a line of several shafts, it also names the shaft: `on_shaft` in an alignment, and otherwise `node_part`."""
    data: Annotated[Any, Data()]
    """The measured values, and the places along the curve at which they were measured, in any units of the curve's
    kinds. The rows may stand in any order, and each counts. For natural frequencies the place is the mode's number.
    For journals, links or seatings it is the name, or in a table the number, from 1 in the order of the results."""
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

    def read_data(self, analyses: Mapping[str, AnalysisSpec], document: Document) -> None:
        """Now if the units of its curve can be foreseen, and otherwise once that is computed."""
        self._measured = Measured(self.data, self.shift, self.bias, document)
        source, _, name = self.of.rpartition(".")
        if source in analyses and (curve := foreseen(analyses[source], name, self.select)):
            self._measured.on(curve)

    @property
    def is_read(self) -> bool:
        return bool(self._measured and self._measured.known)

    def arguments(self) -> dict[str, Any]:
        given = {"select": self.select, "scale": self.scale, "errors": self.errors}
        return given | {"of": self.of.rpartition(".")[::2], "read": self._measured}
