"""A table in the order of its first column."""

from dataclasses import replace

import numpy as np

from rotorpm.errors import RotorpmError
from rotorpm.files.reading.tables.table import Table, counted


def warn_of_gaps(table: Table) -> None:
    account = table.account
    for role, values in table.columns.items():
        if (empty := np.isnan(values)).any():
            account.warn(
                f"{empty.sum()} of {len(values)} rows have no {role} and are bridged from their neighbours, from "
                f"{account.row_word} {table.lines[empty.argmax()]}."
            )


def sorted_readings(table: Table) -> Table:
    """Ascending, with every row that is whole."""
    account, columns = table.account, list(table.columns.values())
    whole = np.isfinite(columns).all(axis=0)
    if not whole.any():
        raise RotorpmError(f"{table.name} has no row with {' and '.join(table.columns)}")
    if not whole.all():
        first = f"{account.row_word} {table.lines[whole.argmin()]}"
        account.warn(f"skipped {counted(int((~whole).sum()), 'row')} with an empty cell, from {first}.")
    rows = np.flatnonzero(whole)[np.argsort(columns[0][whole], kind="stable")]
    return replace(table, columns={role: own[rows] for role, own in table.columns.items()}, lines=table.lines[rows])


def ordered(table: Table) -> Table:
    """Ascending, with the rows of one key averaged."""
    account = table.account
    key, *others = table.columns
    steps = np.sign(np.diff(table.columns[key]))
    if not steps.any():
        raise RotorpmError(f"{table.name} needs at least two different values of the {key}")
    if (back := steps == -steps[steps != 0][0]).any():
        raise account.error(table.lines[back.argmax() + 1], f"the {key} doubles back; keep one pass, in order")
    if steps.all():
        step = int(steps[0])
        columns = {role: np.ascontiguousarray(values[::step]) for role, values in table.columns.items()}
        return replace(table, columns=columns, lines=table.lines[::step])
    keys, first, group = np.unique(table.columns[key], return_index=True, return_inverse=True)
    account.warn(
        f"the {key} repeats in {counted(len(group) - len(keys), 'row')}, from {account.row_word} "
        f"{table.lines[(steps == 0).argmax() + 1]}; their values were averaged."
    )
    columns = {key: keys}
    for role in others:
        counts = np.bincount(group, np.isfinite(table.columns[role]))
        sums = np.bincount(group, np.nan_to_num(table.columns[role]))
        columns[role] = np.divide(sums, counts, out=np.full(len(keys), np.nan), where=counts > 0)
    return replace(table, columns=columns, lines=table.lines[first])
