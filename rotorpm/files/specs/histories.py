"""Values against time or frequency: a list of pairs, or a table in a file."""

from typing import Any

import numpy as np
from pydantic import ValidationInfo

from rotorpm.errors import RotorpmError
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.reading.tables import Wanted
from rotorpm.files.specs.schema import at_key
from rotorpm.files.specs.tables import FromTable, read_table
from rotorpm.files.specs.values import SCALAR, Of, in_words
from rotorpm.loads.signals import Schedule

TIME = Wanted(
    (q.TIME,),
    ("time", "t", "timestamp", "time stamp", "date time", "elapsed time", "zeit", "时间"),
    akin=("elapsed", "seconds", "clock", "utc", "uhrzeit", "temps", "tiempo", "tempo", "tid", "tijd", "время", "時間"),
)
FREQUENCY = Wanted(
    (q.FREQUENCY.not_negative,),
    ("frequency", "freq", "f", "frequenz", "频率"),
    akin=("fréquence", "frecuencia", "частота", "周波数"),
)
# By the SI unit of a history.
_AKIN = {
    "N": ("thrust", "load", "kraft", "schub", "poussée", "empuje", "spinta", "упор", "сила", "推力", "荷重"),
    "N*m": ("drehmoment", "couple", "момент", "扭矩"),
    "rad/s": ("rps", "revs", "revolutions", "обороты", "回転数"),
}


class Rows(Of):
    """A list of rows, whose first value increases; or with `table`, a file."""

    def __init__(self, *kinds: q.Kind, table: FromTable | None = None) -> None:
        super().__init__(kinds[-1])
        self.kinds, self.table = kinds, table

    def read(self, written: Any, info: ValidationInfo) -> Any:
        if self.table and isinstance(written, dict):
            return self.table.read(written, info)
        example = f"[{', '.join(kind.example for kind in self.kinds)}]"
        if not isinstance(written, list) or len(written) < 2:
            raise RotorpmError(
                f"expected a list of two or more rows such as {example}" + (", or {file: ...}" if self.table else "")
            )
        rows: list[tuple[float, ...]] = []
        for index, row in enumerate(written):
            if not isinstance(row, list) or len(row) != len(self.kinds):
                raise at_key(index, f"expected a row such as {example}")
            rows.append(
                tuple(self.entry(index, value, info, kind) for value, kind in zip(row, self.kinds, strict=True))
            )
            if index and rows[-1][0] <= rows[-2][0]:
                raise at_key(index, "the first value must increase from row to row")
        return rows

    def schema(self) -> dict[str, Any]:
        row = {"type": "array", "items": SCALAR, "minItems": len(self.kinds), "maxItems": len(self.kinds)}
        rows = {"type": "array", "items": row, "takes": f"rows of [{', '.join(map(in_words, self.kinds))}]"}
        return {"anyOf": [rows, *([self.table.schema()] if self.table else [])]}


class History(Rows):
    """A value that may change in time: one quantity, rows of [time, value], or a table."""

    def __init__(self, kind: q.Kind, *usual_names: str) -> None:
        value = Wanted((kind,), usual_names, akin=_AKIN.get(kind.unit, ()))
        meanings = {"time": "The time of each row. The first row is time 0.", "value": "The value at that time."}
        super().__init__(q.TIME.not_negative, kind, table=FromTable({"time": TIME, "value": value}, meanings))

    def read(self, written: Any, info: ValidationInfo) -> Any:
        return super().read(written, info) if isinstance(written, list | dict) else Of.read(self, written, info)

    def schema(self) -> dict[str, Any]:
        takes = f"{in_words(self.kind)}, rows of [time (bare number: s), value], or a table"
        return {"anyOf": [SCALAR, *super().schema()["anyOf"]], "takes": takes}


def schedule_of(history: Any, document: Document) -> Schedule:
    if isinstance(history, list):
        return Schedule.of(*zip(*history, strict=True))
    if not isinstance(history, dict):
        return Schedule.constant(history)
    table = read_table(history, document)  # type: ignore[arg-type]
    with document.blamed():
        times, values = table.complete("time", "value")
    # Time 0 is the file's first row, so that channels of one log stay in step.
    start, steps = table.columns["time"][0], np.diff(times)
    if start:
        table.account.warn(f"its first row, at {start:g} s, is time 0 of the run.")
    if times[0] > start:
        title = table.account.sources["value"].title
        table.account.warn(f"the first value from {title} is held over the {times[0] - start:g} s before it.")
    if steps.max() > 1.5 * steps.min():
        table.account.warn(
            f"the time steps are uneven, from {steps.min():.3g} to {steps.max():.3g} s; "
            "straight lines join the samples."
        )
    return Schedule(times - start, values, float(times[-1] - start))
