"""The steps from a file's bytes to the wanted columns."""

import re
from typing import Any

import numpy as np

from rotorpm.errors import RotorpmError
from rotorpm.files.reading.quantities import Kind
from rotorpm.files.reading.tables import cells, clock
from rotorpm.files.reading.tables.body import Body, body_of
from rotorpm.files.reading.tables.columns import Fit, settle
from rotorpm.files.reading.tables.formats import grids_of
from rotorpm.files.reading.tables.formats.grid import Grid
from rotorpm.files.reading.tables.layouts import Layout, best_layout
from rotorpm.files.reading.tables.loops import single_curve
from rotorpm.files.reading.tables.names import Column
from rotorpm.files.reading.tables.order import ordered, sorted_readings, warn_of_gaps
from rotorpm.files.reading.tables.table import Account, Source, Table, Wanted
from rotorpm.files.reading.tables.values import Conversion, decimal_of
from rotorpm.numerics import Array

_FOUND_BY = {Fit.NUMBER: "number", Fit.UNIT: "unit", Fit.PART_OF_NAME: "part of its name", Fit.NAME: "name"}
_DATE_NAME = re.compile(r"\b(date|day|datum|tag|jour|fecha|dato)\b|日期|дата", re.IGNORECASE)


def read(
    name: str,
    content: bytes,
    wanted: dict[str, Wanted],
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    direction: str | None = None,
) -> Table:
    """The first of `wanted` is what the others depend on, such as time. `direction` is the axis that the table is to
    be about, for a format that records one."""
    grids = grids_of(name, content, encoding, sheet)
    layout, passed_over = _find_table(name, grids, wanted, direction)
    account = _open_account(name, layout, passed_over, is_named=sheet is not None or len(grids) > 1)
    _check_record(layout.grid, account, direction, is_chosen=sheet is not None)
    columns = _find_columns(layout, account)
    table = _values(layout, columns, decimal or layout.grid.decimal, account)
    first = next(iter(wanted.values()))
    if first.scattered:
        return sorted_readings(table)
    warn_of_gaps(table)
    return ordered(single_curve(table) if first.looped else table)


def _find_table(
    name: str, grids: list[Grid], wanted: dict[str, Wanted], direction: str | None
) -> tuple[Layout, list[Layout]]:
    """The table, and those in other sheets that could have served."""
    layouts = _layouts([grid for grid in grids if not grid.hidden], wanted) or _layouts(grids, wanted)
    if not layouts:
        raise RotorpmError(f"{name}, line 1: no table of numbers with two or more columns was found")
    if layouts[0].grid.separator:  # one text, split in several ways
        return max(layouts, key=_merit_of_separator), []

    def standing(layout: Layout) -> tuple[Any, ...]:
        grid = layout.grid
        has_optional = len(layout.matches) > sum(want.required for want in wanted.values())
        needs_optional = sum(want.required for want in wanted.values()) < 2
        return (
            bool(layout.fit) and (has_optional or not needs_optional),
            not grid.transfer,
            direction is not None and grid.direction == direction,
            Fit.NUMBER if _is_by_number(layout) else min(layout.fit, Fit.PART_OF_NAME),
        )

    usable = [layout for layout in layouts if standing(layout)[0]]
    if not usable:
        return max(layouts, key=lambda layout: (layout.evidence, len(layout.block.rows))), []
    best = [layout for layout in usable if standing(layout) == max(map(standing, usable))]
    if len(best) > 1:
        raise RotorpmError(f"{name} has these columns in {_listed(best, grids)}; choose one with `sheet`")
    return best[0], [layout for layout in usable if layout is not best[0]]


def _merit_of_separator(layout: Layout) -> tuple[int, ...]:
    """A heading that is split at every space names many things, so its rows must bear it out."""
    if layout.fit and layout.is_regular:
        return 1, min(layout.fit, Fit.PART_OF_NAME), layout.regular_rows
    return 0, layout.regular_rows > 0 and layout.evidence > 0, layout.evidence, layout.regular_rows


def _is_by_number(layout: Layout) -> bool:
    return all(match.fit is Fit.NUMBER for match in layout.matches.values())


def _layouts(grids: list[Grid], wanted: dict[str, Wanted]) -> list[Layout]:
    layouts = []
    for grid in grids:
        if layout := best_layout(grid, wanted):
            layouts.append(layout)
            if grid.separator and layout.fit >= Fit.PART_OF_NAME and layout.regular_rows == len(layout.block.rows) > 1:
                break  # no other separator can do better
    return layouts


def _listed(layouts: list[Layout], grids: list[Grid]) -> str:
    """By name, and by number too where names repeat."""
    parts = [grid.part for grid in grids]
    return ", ".join(
        repr(grid.part) if parts.count(grid.part) == 1 else f"{grid.number} ({grid.part!r})"
        for grid in (layout.grid for layout in layouts[:12])
    )


def _open_account(name: str, layout: Layout, passed_over: list[Layout], *, is_named: bool) -> Account:
    grid = layout.grid
    account = Account(
        f"{name} ({grid.part})" if is_named and grid.part else name, name, grid.form, grid.part, grid.row_word
    )
    account.heading_lines = sorted(line for line, _ in layout.heading_rows)
    if grid.hidden:
        account.warn("this sheet is hidden.")
    if passed_over:
        others = _listed(passed_over, [other.grid for other in (layout, *passed_over)])
        account.warn(f"{others} could also have been read; choose with `sheet` to be sure.")
    for text in grid.notes:
        account.note(text)
    for text in grid.warnings:
        account.warn(text)
    return account


def _check_record(grid: Grid, account: Account, direction: str | None, *, is_chosen: bool) -> None:
    """A hull's mobility is the motion at the point of the force, and along it."""
    if direction is None:
        return
    if grid.transfer:
        cause = f"it is a transfer function {grid.transfer}, and not the response at the point of the force"
        if not (is_chosen and grid.direction):
            hint = "; if both nodes are one place, choose the record with `sheet`" if grid.direction else ""
            raise account.error(None, cause + hint)
        account.warn(f"{cause}; the two nodes were taken for one place.")
    if grid.direction not in ("", direction):
        account.warn(
            f"it was measured in the file's direction {grid.direction.upper()}, and is used along {direction}."
        )


def _find_columns(layout: Layout, account: Account) -> dict[str, Column]:
    try:
        columns = settle(layout.matches, layout.columns, layout.wanted)
    except RotorpmError as error:
        line = None if layout.grid.headings else (layout.heading_rows or layout.block.rows)[0][0]
        raise account.error(line, str(error)) from None
    for match in layout.matches.values():
        if match.guess:
            account.warn(match.guess)
    return columns


def _date_beside(layout: Layout, columns: dict[str, Column]) -> Column | None:
    """The column of dates that belongs to a column of clock times."""
    role, time = next(iter(columns.items()))
    if not (layout.wanted[role].is_time and time.sample and clock.is_bare_clock(time.sample[0])):
        return None
    others = [column for column in layout.columns if column not in columns.values()]
    dates = [
        column
        for column in others
        if column.sample
        and clock.is_date(column.sample[0])
        and (clock.is_stamp(column.sample[0]) or _DATE_NAME.search(column.heading.text))
    ]
    dates = dates or [column for column in others if _DATE_NAME.fullmatch(column.heading.name)]
    return min(dates, key=lambda column: (abs(column.index - time.index), column.index), default=None)


def _values(layout: Layout, columns: dict[str, Column], decimal: str | None, account: Account) -> Table:
    date = _date_beside(layout, columns)
    used = [*columns.values(), *([date] if date else [])]
    body = body_of(layout, [column.index for column in used], account)
    account.lines = body.lines[0], body.lines[-1]
    account.unused = [
        column.heading.text or str(column)
        for column in layout.columns
        if column not in used and (column.heading.text or column.sample)
    ]
    values, kinds = {}, {}
    try:
        decimal = decimal or decimal_of(body, layout.grid, account)
        for role, column in columns.items():
            values[role], kinds[role] = _column(role, column, date, layout, body, decimal, account)
    except clock.BadCell as error:
        raise account.error(body.lines[error.row], str(error)) from None
    return Table(values, kinds, np.array(body.lines), account)


def _column(
    role: str, column: Column, date: Column | None, layout: Layout, body: Body, decimal: str, account: Account
) -> tuple[Array, Kind]:
    want, title, own = layout.wanted[role], column.heading, body.cells[column.index]
    first = next((cell for cell in own if not cells.is_missing(cell)), None)
    if first is None:
        raise account.error(None, f"the column for the {role} is empty")
    if want.is_time and clock.is_stamp(first):
        values = _times(column, date, want, body, account)
        kind, unit, factor = want.kinds[0], "clock time", 1.0
    else:
        conversion = Conversion(role, title, want, account)
        values, kind = conversion.values(own, decimal)
        unit, factor = conversion.unit, conversion.factor
    ends = [(str(own[row]), float(values[row])) for row in np.flatnonzero(np.isfinite(values))[[0, -1]]]
    found_by = _FOUND_BY[layout.matches[role].fit]
    account.sources[role] = Source(column.index + 1, title.text, found_by, unit, factor, *ends)
    return values, kind


def _times(column: Column, date: Column | None, want: Wanted, body: Body, account: Account) -> Array:
    headings, dates = [column.heading], None
    if date:
        account.note(f"The dates of the times are in {date}.")
        headings.append(date.heading)
        dates = [None if cells.is_missing(cell) else cell for cell in body.cells[date.index]]
    hint = want.unit or " ".join(text for heading in headings for text in (heading.text, *heading.units))
    return clock.seconds(body.cells[column.index], dates, hint.replace("_", " "), account.warn)
