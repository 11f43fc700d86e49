"""A column's cells as values in SI: its decimal mark, its unit and its factor."""

import math
import re
from typing import Any

import numpy as np

from rotorpm.errors import RotorpmError
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.quantities import LARGEST, Kind
from rotorpm.files.reading.tables import cells, levels
from rotorpm.files.reading.tables.body import Body
from rotorpm.files.reading.tables.clock import BadCell, is_serial_date
from rotorpm.files.reading.tables.formats.grid import Grid
from rotorpm.files.reading.tables.headings import Heading, key
from rotorpm.files.reading.tables.table import Account, Wanted
from rotorpm.files.reading.tables.units import fits, scale_of, split_factor
from rotorpm.numerics import Array

_NO_READING = (-999, -999.25, -999.9, -9999, -9999.9, -99999, 9999, 99999, -32768)  # what loggers write for a gap


def decimal_of(body: Body, grid: Grid, account: Account) -> str:
    """From the columns that are read, and only if they leave it open, from the others in their rows."""
    columns = body.cells.values()
    mark = cells.decimal_mark(cell for row in zip(*columns, strict=True) for cell in row)
    if mark:
        return mark
    doubtful = (
        (row, cell)
        for column in columns
        for row, cell in enumerate(column)
        if cells.reads_two_ways(cell, grid.separator)
    )
    if not (first := next(doubtful, None)):
        return "."
    mark = cells.decimal_mark(
        cell for line, row in grid.rows() if body.lines[0] <= line <= body.lines[-1] for cell in row
    )
    if not mark:
        raise BadCell(
            first[0],
            f"'{first[1]}' may hold decimals or thousands, and no other cell tells; "
            "add `decimal: ','` or `decimal: '.'`",
        )
    account.note(f"The decimal mark of '{first[1]}' is '{mark}', as in the other columns.")
    return mark


class Conversion:
    """Of one column. `unit` and `factor` are what it came to use."""

    def __init__(self, role: str, heading: Heading, want: Wanted, account: Account) -> None:
        self.role, self.heading, self.want, self.account = role, heading, want, account
        self.title = f"the column '{heading.text}'" if heading.text else f"the column of the {role}"
        self.unit, self.factor, self.counts_days = "", heading.factor, False

    def values(self, column: list[Any], decimal: str) -> tuple[Array, Kind]:
        numbers, rows_by_unit = cells.numbers(column, decimal)
        self.counts_days = is_serial_date(numbers[0])
        self._warn_of_marks_for_gaps(numbers)
        has_bare_cells = np.isfinite(numbers).sum() > sum(map(len, rows_by_unit.values()))
        if self.want.unit:
            unit = self._overriding_unit(self.want.unit, list(rows_by_unit))
            rows_by_unit = {own: rows for own, rows in rows_by_unit.items() if own == "%"}
        else:
            unit = self._unit_of_heading() if has_bare_cells else next(iter(rows_by_unit))
        kind = self._kind_of(unit)
        if kind.unit == "dB":
            self._check_references([unit, *rows_by_unit])
        with np.errstate(over="ignore"):
            values = numbers * (scale_of(unit, kind) * self.heading.factor)
            for own, rows in rows_by_unit.items():
                values[rows] = numbers[rows] * (self._scale_of_cells(own, rows[0], kind) * self.heading.factor)
        inside, self.unit = split_factor(unit)
        self.unit, self.factor = (
            ", ".join(dict.fromkeys(filter(None, [self.unit, *rows_by_unit]))),
            self.factor * inside,
        )
        wrong = (values < kind.least) | (abs(values) > min(kind.plausible, LARGEST))
        if wrong.any():
            row = int(wrong.argmax())
            raise BadCell(row, f"'{column[row]}' is out of range for the {self.role}; check its sign and unit")
        return values, kind

    def _error(self, cause: str, unit: str | None = None) -> RotorpmError:
        example = unit or self.want.kinds[0].example.partition(" ")[2] or "'1'"
        return self.account.error(None, f"{cause} `{self.role}: {{unit: {example}}}`")

    def _fits(self, unit: str) -> bool:
        return any(fits(unit, kind) for kind in self.want.kinds)

    def _kind_of(self, unit: str) -> Kind:
        for kind in self.want.kinds:
            if fits(unit, kind):
                return kind
        if self._fits(f"{unit} f") and fits(unit, q.MASS):
            raise self._error(f"{self.title} is in {unit}, which is a mass; for its weight, write", f"{unit.lower()}f")
        try:
            scale_of(unit, self.want.kinds[0])
        except RotorpmError as error:
            raise self._error(f"{self.title}: {error}; correct it, or write") from None
        return self.want.kinds[0]

    def _check_references(self, units: list[str]) -> None:
        """A `unit` in the scenario overrules the heading."""
        wanted = self.want.references
        for text in (*units, self.heading.text, *self.heading.units):
            for stated in levels.stated_references(text):
                if any(levels.is_same(stated, reference) for reference in wanted):
                    continue
                cause = f"{self.title} is in dB re {stated}, and this " + (
                    f"level is re {wanted[0]}" if wanted else "has no reference"
                )
                if not self.want.unit or text in units:
                    raise self._error(f"{cause}; convert the values, or if they are right write", "dB")
                self.account.warn(f"{cause}; it was read so, as its `unit` says.")

    def _agree(self, unit: str, other: str) -> bool:
        return any(
            fits(unit, kind)
            and fits(other, kind)
            and math.isclose(scale_of(unit, kind), scale_of(other, kind), rel_tol=1e-5)
            for kind in self.want.kinds
        )

    def _stated_units(self) -> list[str]:
        """Without a symbol in brackets, such as the J of Advance ratio (J)."""
        symbols = [key(name) for name in self.want.usual_names]
        return [unit for unit in self.heading.units if self._fits(unit) or key(unit) not in symbols]

    def _unit_of_heading(self) -> str:
        heading, stated = self.heading, self._stated_units()
        if heading.doubt:
            raise self._error(f"{heading.doubt}; say which is right, as in")
        if heading.is_multiplied:
            raise self._error(
                f"the factor in {self.title} may multiply or divide; give the true unit, as in", self._tenth()
            )
        unit = heading.unit_for(self.want.kinds) or next(iter(stated), "")
        if not unit and not self._fits(""):
            reason = " (a MATLAB file holds none)" if self.account.form == "MATLAB" else ""
            reason += " (a spreadsheet's dates are in days)" if self.want.is_time and self.counts_days else ""
            raise self._error(f"the {self.role}, in {self.title}, has no unit{reason}; put it in the heading, or write")
        for other in stated:
            if self._fits(other) and not self._agree(unit, other):
                raise self._error(f"{self.title} has two units, {unit} and {other}; say which is right, as in")
        self._check_factor(unit)
        return unit

    def _tenth(self) -> str:
        return f"0.1 {self.heading.unit_for(self.want.kinds) or self.want.kinds[0].unit}".strip()

    def _check_factor(self, unit: str) -> None:
        """A number inside the unit applies, but it could also be the capacity of a load cell."""
        factor, plain = split_factor(unit)
        if not self._fits(unit) or self.account.form == "UFF":
            return
        if not math.isclose(math.log10(factor), round(math.log10(factor)), abs_tol=1e-9):
            raise self._error(f"the {factor:g} in {self.title} may be a factor or a rating; give the true unit, as in")
        if factor != 1:
            self.account.warn(f"each number in {self.title} was multiplied by {factor:g} {plain}".rstrip() + ".")
        name = self.heading.name if self.heading.units else self.heading.name.removesuffix(unit)
        number = re.search(r"(?<!\d)10+(?!\d)", name)
        if number and key(name.replace(number[0], "")) in map(key, self.want.names):
            self.account.warn(f"the {number[0]} in {self.title} was not taken as a factor.")

    def _overriding_unit(self, unit: str, inside_cells: list[str]) -> str:
        fitting = self.heading.unit_for(self.want.kinds)
        own = [fitting] if fitting else self._stated_units()
        for other in dict.fromkeys([*own, *inside_cells] if self._fits(unit) else []):
            if not (self._agree(unit, other) or self._agree(unit, f"{other} f") or other == "%" in inside_cells):
                self.account.warn(f"{self.title} says {other}, but it was read in {unit}, as its `unit` says.")
        return unit

    def _scale_of_cells(self, unit: str, row: int, kind: Kind) -> float:
        if unit in ("k", "K") and kind.unit == "Hz":  # as analysers label their bands: 800, 1k, 1.25k
            return 1000.0
        try:
            scale = scale_of(unit, kind)
        except RotorpmError as error:
            raise BadCell(row, str(error)) from None
        stated = self.heading.unit_for(self.want.kinds)
        if kind.unit and stated and not self._agree(stated, unit):
            self.account.warn(f"{self.title} has cells in {unit}, and those were read in {unit}.")
        return scale

    def _warn_of_marks_for_gaps(self, numbers: Array) -> None:
        marked = np.isin(numbers, _NO_READING)
        others = abs(numbers[~marked & np.isfinite(numbers)])
        if marked.any() and len(others) and abs(numbers[marked]).min() > 2 * others.max():
            self.account.warn(
                f"{numbers[marked][0]:g} in {self.title} was read as a value; if it marks a gap, leave the cell empty."
            )
