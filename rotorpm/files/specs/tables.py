"""How a YAML file names a table: {file, sheet, decimal, encoding}, and a key for each column."""

import hashlib
from dataclasses import replace
from typing import Any

from pydantic import ValidationInfo

from rotorpm.errors import RotorpmError, unknown
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.reading.tables import Table, Wanted, read
from rotorpm.files.specs.schema import at_key
from rotorpm.files.specs.values import PATH, Of, mapping_of, meant

_NAME = {"type": ["string", "integer"], "takes": "a name, or a number from 1"}
_OPTIONS = {
    "file": meant(PATH, "The file that holds the table. Its format is told from its content. Required."),
    "sheet": meant(
        _NAME,
        "Which sheet of a workbook, record of a Universal File, or matrix or struct of a MATLAB file to read.",
        "the one that holds such a table",
    ),
    "decimal": meant(
        {"enum": [".", ","]},
        "The decimal mark. It is needed only where no cell tells whether `1,500` holds decimals or thousands.",
        "told from the cells",
    ),
    "encoding": meant(
        {"type": "string"},
        "The encoding of a text file, such as `cp1252`, where the one that was assumed is wrong.",
        "UTF-8 or UTF-16, or else the likeliest code page, with a warning that names it",
    ),
}
TABLE_SCHEMA = mapping_of(
    _OPTIONS,
    required=["file"],
    description="Measured data in a file: text with any usual separator, an xlsx workbook, a Universal File, a LabVIEW "
    "`.lvm` file or a MATLAB `.mat` file. Every table takes these keys. It also takes a key for each of its columns, "
    "which says where that column is if its heading does not; those are listed where the table is.",
)
_COLUMN = mapping_of(
    {
        "column": meant(_NAME, "The heading of the column, or its number.", "found by its usual names"),
        "unit": meant(
            {"type": "string"},
            "The unit of its cells, such as `kN` or `0.1 kN`. It overrides the file's, with a warning where they "
            "disagree.",
            "the unit in the file",
        ),
    },
    title="Column",
    description="Says which column of a table is meant, and in what unit it is. Its heading or its number alone is "
    "short for `column`.",
)


class TableEntry(dict[str, Any]):
    wanted: dict[str, Wanted]
    table: Table | None = None  # once it has been read


class FromTable(Of):
    """`others` are quantities that stand beside the file's name. `meanings` are of those, and of the columns."""

    def __init__(self, wanted: dict[str, Wanted], meanings: dict[str, str], **others: Of) -> None:
        super().__init__(q.NUMBER)
        self.wanted, self.meanings, self.others = wanted, meanings, others

    def read(self, written: Any, info: ValidationInfo) -> Any:
        if not isinstance(written, dict) or not isinstance(written.get("file"), str):
            raise RotorpmError("expected a table, as in {file: data.csv}")
        entry = TableEntry(written)
        entry.wanted = dict(self.wanted)
        for key, value in written.items():
            try:
                if key in self.wanted:
                    entry.wanted[key] = _column(self.wanted[key], value)
                elif key in self.others:
                    entry[key] = self.others[key].read(value, info)
                elif key not in _OPTIONS:
                    raise RotorpmError(unknown("key", key, [*_OPTIONS, *self.wanted, *self.others]))
                elif not isinstance(value, str | int) or (key == "decimal" and value not in (".", ",")):
                    raise RotorpmError(
                        "expected '.' or ','" if key == "decimal" else f"expected text, got {q.describe(value)}"
                    )
            except RotorpmError as error:
                raise at_key(key, str(error)) from None
        return entry

    def schema(self) -> dict[str, Any]:
        columns = {
            key: meant({"anyOf": [_NAME, _COLUMN], "takes": _column_of(wanted)}, self.meanings[key], _how_found(wanted))
            for key, wanted in self.wanted.items()
        }
        others = {key: meant(other.schema(), self.meanings[key]) for key, other in self.others.items()}
        return mapping_of(_OPTIONS | columns | others, required=["file"], takes="a table")


def _column_of(wanted: Wanted) -> str:
    if not wanted.usual_names:
        return "a column that states its unit"
    units = " or ".join(kind.unit for kind in wanted.kinds if kind.unit)
    if not units:
        return "a column of pure numbers"
    return f"a column that states its unit, such as {units}" + ("" if wanted.kinds[-1].unit else ", or of pure numbers")


def _how_found(wanted: Wanted) -> str:
    names = ", ".join(f"`{name}`" for name in wanted.usual_names[:3])
    return f"the column with a heading such as {names}" + ("" if wanted.required else ", if there is one")


def _column(wanted: Wanted, written: Any) -> Wanted:
    choice = written if isinstance(written, dict) else {"column": written}
    for key in choice.keys() - {"column", "unit"}:
        raise RotorpmError(unknown("key", key, ("column", "unit")))
    chosen, unit = choice.get("column"), choice.get("unit")
    if (
        isinstance(chosen, bool)
        or not isinstance(chosen, str | int | None)
        or (isinstance(chosen, int) and chosen < 1)
        or not isinstance(unit, str | None)
    ):
        raise RotorpmError("expected a column's name, its number from 1, or {column: ..., unit: ...}")
    return replace(wanted, chosen=chosen, unit=unit, required=True)


def read_table(entry: TableEntry, document: Document, direction: str | None = None) -> Table:
    """`document` stands at the entry, which also gets a note of what was read."""
    if (*document.keys, "file") not in document.tables:
        raise document.error("a table's file cannot be changed by an override")
    name, content = document.tables[(*document.keys, "file")]
    sheet, encoding = (str(entry[key]) if key in entry else None for key in ("sheet", "encoding"))
    with document.blamed():
        table = read(
            name,
            content,
            entry.wanted,
            sheet=sheet,
            decimal=entry.get("decimal"),
            encoding=encoding,
            direction=direction,
        )
    entry.table = table
    sources = "; ".join(f"{role} from {source.title}" for role, source in table.account.sources.items())
    entry |= {
        "read": f"{len(table.lines)} rows: {sources}",
        "sha256": hashlib.sha256(content).hexdigest()[:16],
    }
    return table
