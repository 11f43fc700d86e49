"""Solve the cases of a study: each is the scenario with some values changed, and comes to one row."""

import hashlib
import json
import logging
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from rotorpm.analyses.shared.outputs import flattened, plain
from rotorpm.errors import RotorpmError, UnfitError
from rotorpm.files.reading.document import Document
from rotorpm.files.reading.overrides import STUDIES, overridden
from rotorpm.files.specs.scenarios import Scenario, read_scenario
from rotorpm.progress import unattended, warn
from rotorpm.runs.runner import Runner, Solved
from rotorpm.version import __version__

Changes = dict[str, Any]
Row = dict[str, Any]  # what `Problem.solve` gives: plain data, for the journal and the workers
_RULES = 8  # raise it when a change in the code changes what a case comes to
_CURVES = {"capacity": ("deflection", "force"), "frequency_response": ("frequency", "transmissibility")}


@dataclass(frozen=True, eq=False)
class Problem:
    """All that a worker needs: no file is read again."""

    document: Document
    origins: dict[str, str]  # where in the study each address is named
    curves: bool = False
    version: str = __version__
    residuals: bool = False  # of the measurements

    @classmethod
    def of(cls, document: Document, origins: dict[str, str], *, curves: bool = False) -> "Problem":
        return cls(
            replace(document, root={key: value for key, value in document.root.items() if key not in STUDIES}),
            origins,
            curves,
        )

    def scenario(self, changes: Changes) -> Scenario:
        return read_scenario(overridden(self.document, changes, self.origins))

    def solve(self, changes: Changes) -> Row:
        if self.version != __version__:
            raise RotorpmError(f"a worker has rotorpm {__version__}, and this study needs {self.version}")
        with unattended() as warnings:
            try:
                scenario = self.scenario(changes)
            except RotorpmError as error:
                return _unsolved(error) | {"possible": _is_unfit(error)}
            try:
                solved = Runner(scenario).solve()
            except RotorpmError as error:
                return _unsolved(error)
        row = _row(solved, warnings) | ({"curves": _curves(solved)} if self.curves else {})
        return row | ({"residuals": _residuals(solved)} if self.residuals else {})

    @property
    def fingerprint(self) -> str:
        tables = [hashlib.sha256(content).hexdigest() for _, content in self.document.tables.values()]
        return _digest([self.version, self.document.root, tables, "residuals" if self.residuals else self.curves])


def _row(solved: Solved, warnings: list[str]) -> Row:
    verdict = solved.verdict
    shares = [
        abs(finding.value - finding.limit)
        for finding in verdict.findings
        if finding.status == "failed" and finding.units == "%" and finding.value and finding.limit is not None
    ]
    return {
        "ok": verdict.status != "failed",
        "valid": True,
        "possible": True,
        "holds": verdict.holds,
        "shortfall": min(sum(shares), 10.0),
        "reason": " ".join(verdict.messages("failed")),
        "figures": flattened(solved.figures),
        "criteria": {
            name: [criterion[key] for key in ("ok", "value", "spare", "units")]
            for name, criterion in verdict.criteria.items()
        },
        "warnings": [*verdict.messages("warning"), *warnings],
    }


def _unsolved(error: RotorpmError) -> Row:
    flags = {"ok": False, "valid": False, "possible": True, "holds": False, "shortfall": 0.0}
    return flags | {"reason": str(error), "figures": {}, "criteria": {}, "warnings": []}


def _is_unfit(error: BaseException | None) -> bool:
    """Rings that touch or magnets that overheat are a design that fails. A negative damping is no design at all."""
    return error is not None and (isinstance(error, UnfitError) or _is_unfit(error.__context__))


def _residuals(solved: Solved) -> dict[str, list[float]]:
    measurements = {name: found for name, found in solved.datasets.items() if found.attrs["analysis"] == "measurement"}
    return {name: dataset.residual.values.tolist() for name, dataset in measurements.items()}


def _curves(solved: Solved) -> dict[str, list[Any]]:
    wanted = {name: _CURVES.get(dataset.attrs["analysis"], ("",)) for name, dataset in solved.datasets.items()}
    return {
        name: [plain(solved.datasets[name][side]) for side in pair]
        for name, pair in wanted.items()
        if pair[-1] in solved.datasets[name]
    }


# Takes the problem and numbered changes, and yields numbered rows in any order.
Pool = Callable[[Problem, Iterator[tuple[int, Changes]]], Iterator[tuple[int, Row]]]


def in_process(problem: Problem, tasks: Iterator[tuple[int, Changes]]) -> Iterator[tuple[int, Row]]:
    return ((index, problem.solve(changes)) for index, changes in tasks)


class Journal:
    """Finished cases, a line each, in a file named for the inputs. A line that a crash cut short fails its checksum."""

    def __init__(self, folder: Path | None, problem: Problem) -> None:
        self.path = folder / f".unfinished-{problem.fingerprint}.jsonl" if folder else None
        self._offsets: dict[str, int] = {}
        self.resumed = self.outdated = 0
        if self.path and self.path.is_file():
            with self.path.open("rb") as stream:
                offset = 0
                for line in stream:
                    if line[:24].decode(errors="replace") == _checksum(line[25:].rstrip(b"\n")):
                        self._offsets[line[25:49].decode()] = offset + 50
                    offset += len(line)

    def get(self, changes: Changes) -> Row | None:
        if self.path is None or (offset := self._offsets.get(_digest(changes))) is None:
            return None
        with self.path.open("rb") as stream:
            stream.seek(offset)
            row = json.loads(stream.readline())
        if row.pop("rules", 1) != _RULES:
            self.outdated += 1
            return None
        self.resumed += 1
        return row

    def add(self, changes: Changes, row: Row) -> None:
        if self.path:
            entry = f"{_digest(changes)} {json.dumps(row | {'rules': _RULES})}".encode()
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("ab", buffering=0) as stream:
                stream.write(b"\n" + _checksum(entry).encode() + b" " + entry + b"\n")
                if _digest(changes).startswith("0"):  # now and then, against a power cut
                    os.fsync(stream.fileno())

    def report(self) -> None:
        log = logging.getLogger("rotorpm")
        if self.resumed:
            log.info("Resumed: %s finished cases were kept from an earlier run.", f"{self.resumed:,}")
        if self.outdated:
            log.info("%s cases that an earlier release had finished were judged again.", f"{self.outdated:,}")

    def discard(self) -> None:
        if self.path:
            with suppress(OSError):
                self.path.unlink()


@dataclass(frozen=True, eq=False)
class Bench:
    """Where cases are solved, and where they are kept."""

    problem: Problem
    pool: Pool
    journal: Journal

    def solve(self, changes: Callable[[int], Changes], count: int) -> Iterator[tuple[int, Row]]:
        """In any order."""
        todo = np.ones(count, dtype=bool)
        for index in range(count):
            if (row := self.journal.get(changes(index))) is not None:
                todo[index] = False
                yield index, row
        for index, row in self.pool(
            self.problem, ((int(index), changes(int(index))) for index in np.flatnonzero(todo))
        ):
            self.journal.add(changes(index), row)
            yield index, row


class Rows:
    """The rows of a study as columns, which take little memory and do not depend on the order of arrival."""

    def __init__(self, count: int) -> None:
        self.count = count
        self.ok, self.valid, self.possible = np.zeros((3, count), dtype=bool)
        self.reasons = [""] * count
        self.curves: dict[int, Any] = {}
        self.criterion_units: dict[str, str] = {}
        self._columns: dict[str, np.ndarray] = {}
        self._first_seen: dict[str, tuple[int, int]] = {}
        self._warnings: dict[str, tuple[int, int, str]] = {}

    def add(self, index: int, row: Row) -> None:
        self.ok[index], self.valid[index], self.reasons[index] = row["ok"], row["valid"], row["reason"]
        self.possible[index] = row["possible"]
        figures = dict(row["figures"])
        for name, (met, value, _, units) in row["criteria"].items():
            figures |= {f"criteria.{name}.ok": met, f"criteria.{name}.value": value}
            self.criterion_units[f"criteria.{name}.value"] = units
        for place, (name, value) in enumerate(figures.items()):
            if name not in self._columns:
                self._columns[name] = (
                    np.full(self.count, "", dtype=object) if isinstance(value, str) else np.full(self.count, np.nan)
                )
            self._columns[name][index] = np.nan if value is None else value
            self._first_seen[name] = min(self._first_seen.get(name, (index, place)), (index, place))
        if "curves" in row:
            self.curves[index] = row["curves"]
        for text in row["warnings"]:  # those that differ only in their numbers count as one
            kind = "".join(character for character in text if character.isalpha())
            first, count, example = self._warnings.get(kind, (index, 0, text))
            self._warnings[kind] = min(first, index), count + 1, text if index < first else example

    @property
    def columns(self) -> dict[str, np.ndarray]:
        return {name: self._columns[name] for name in sorted(self._columns, key=self._first_seen.__getitem__)}

    def finish(self) -> None:
        """Pass the warnings on. If no case could even be run, the fault is the scenario's."""
        if not self.valid.any():
            raise RotorpmError(self.reasons[0])
        for first, count, text in sorted(self._warnings.values()):
            warn(text if count >= self.count else f"In {count} of {self.count} cases, as in case {first + 1}: {text}")


def origins_of(places: Iterable[Document]) -> dict[str, str]:
    return {str(place.keys[-1]): place.origins[place.keys] for place in places if place.keys in place.origins}


def _digest(data: Any) -> str:
    return _checksum(json.dumps(data, default=repr).encode())


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:24]
