"""What is asked of a table, what comes back, and the account of how it was read."""

from dataclasses import dataclass, field

import numpy as np

from rotorpm.errors import RotorpmError
from rotorpm.files.reading.quantities import Kind
from rotorpm.numerics import Array
from rotorpm.progress import warn


@dataclass(frozen=True)
class Wanted:
    """A column: found by the user's name or number for it, else by a usual name, else by its unit alone."""

    kinds: tuple[Kind, ...]
    usual_names: tuple[str, ...]  # the most telling first
    required: bool = True
    chosen: str | int | None = None
    unit: str | None = None
    akin: tuple[str, ...] = ()  # names that count only where no column has a usual one
    unless: tuple[str, ...] = ()  # the roles that together make this one needless
    looped: bool = False  # a rig may travel it back and forth
    scattered: bool = False  # its rows are single readings, in any order, and each of them counts
    references: tuple[str, ...] = ()  # those that a level in dB may state; the first is the usual one

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.usual_names, *self.akin)

    @property
    def is_time(self) -> bool:
        return self.kinds[0].unit == "s"


@dataclass(frozen=True)
class Source:
    """Where a role's values came from: a value is its cell times `factor`, in `unit`."""

    number: int
    heading: str
    found_by: str
    unit: str
    factor: float
    first: tuple[str, float]  # a cell, and its value in SI
    last: tuple[str, float]

    @property
    def title(self) -> str:
        return self.heading or f"column {self.number}"


@dataclass
class Account:
    """What each step of the reading decided."""

    name: str  # for messages: with the sheet, where there are several
    file: str
    form: str
    part: str = ""
    row_word: str = "line"
    heading_lines: list[int] = field(default_factory=list)
    lines: tuple[int, int] = (0, 0)
    sources: dict[str, Source] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        """A step that leaves no doubt."""
        self.notes.append(text)

    def warn(self, text: str) -> None:
        """A guess, or something left out, which the user should look at."""
        self.note(text)
        warn(f"{self.name}: {text}")

    def error(self, line: int | None, cause: str) -> RotorpmError:
        return RotorpmError(f"{self.name}, {self.row_word} {line}: {cause}" if line else f"{self.name}: {cause}")


@dataclass(frozen=True)
class Table:
    """Columns in SI. The first rises, strictly unless scattered; the others are NaN where a cell was empty."""

    columns: dict[str, Array]
    kinds: dict[str, Kind]
    lines: Array
    account: Account

    @property
    def name(self) -> str:
        return self.account.name

    def complete(self, *roles: str) -> list[Array]:
        """These columns, at the rows that have them all."""
        kept = np.all([np.isfinite(self.columns[role]) for role in roles], axis=0)
        if kept.sum() < 2:
            raise RotorpmError(f"{self.name} has fewer than two rows with {' and '.join(roles)}")
        return [self.columns[role][kept] for role in roles]

    def refuse(self, wrong: Array, cause: str) -> None:
        if wrong.any():
            raise self.account.error(self.lines[wrong.argmax()], cause)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
