"""A finished run: its Datasets and summary, the files that hold them, and reading those back."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import xarray as xr

from rotorpm import second_core
from rotorpm.errors import RotorpmError
from rotorpm.files.reading.tables import Table
from rotorpm.files.specs.scenarios import Scenario
from rotorpm.files.writing import echo
from rotorpm.files.writing.csv_out import main_table
from rotorpm.progress import stage
from rotorpm.report.exhibits import Exhibits, Limit, report_of
from rotorpm.runs.folder import SUMMARY, write_results
from rotorpm.runs.runner import Runner
from rotorpm.runs.tables import exhibit_of, summary_of, tables_in
from rotorpm.storage import FORMAT, from_netcdf, to_netcdf
from rotorpm.version import __version__

_LIBRARIES = ("numpy", "scipy", "numba", "xarray")
_MOST_SENT = 20e6  # bytes of results: more is not worth holding twice, to draw it in another process


@dataclass(frozen=True, eq=False)
class Outcome:
    datasets: dict[str, xr.Dataset]
    summary: dict[str, Any]
    runner: Runner | None = None  # absent once it has been read back
    input_lines: list[tuple[str, str]] | None = None
    extra_files: dict[str, bytes] | None = None
    sources: frozenset[Path] = frozenset()
    tables: dict[str, Table] = field(default_factory=dict)  # by the address of their entries
    scenario: Scenario | None = None  # of a study that shows no case in full, the nominal one

    def limits(self) -> list[Limit]:
        from rotorpm.runs.limits import limits_of

        return limits_of(self.scenario.criteria if self.scenario else (), self.runner, self.datasets.values())

    def exhibits(self) -> Exhibits:
        from rotorpm.runs.exhibits import exhibits_of, unsolved

        exhibits = exhibits_of(self.runner) if self.runner else unsolved(self.scenario)
        exhibits.inputs, exhibits.limits = self.input_lines or [], self.limits()
        exhibits.tables = [exhibit_of(address, table) for address, table in self.tables.items()]
        return exhibits

    def report(self) -> str:
        with stage("Drawing the report"):
            return self._report_begun()()

    def _report_begun(self) -> Callable[[], str]:
        """A function that gives the report, which a second core may meanwhile draw."""
        if self.extra_files and "report.html" in self.extra_files:
            return self.extra_files["report.html"].decode
        draw = partial(report_of, self.summary, self.datasets, self.exhibits())
        is_small = sum(dataset.nbytes for dataset in self.datasets.values()) < _MOST_SENT
        return second_core.handed_over(draw) if is_small else draw

    def save(self, folder: Path) -> None:
        with stage("Drawing the report"):
            report, files = self._report_begun(), {"report.html": b""}
            for name, dataset in self.datasets.items():
                files |= {f"{name}.nc": to_netcdf(dataset), f"{name}.csv": main_table(dataset)}
            files["report.html"] = report().encode()
        files |= self.extra_files or {}
        summary = self.summary | {"files": list(files)}
        files[SUMMARY] = (json.dumps(summary, indent=1, ensure_ascii=False, allow_nan=False) + "\n").encode()
        write_results(folder, files, self.sources)


def finish(scenario: Scenario, datasets: dict[str, xr.Dataset], summary: dict[str, Any], **more: Any) -> Outcome:
    """Stamp the results with what they were computed from."""
    inputs = echo.resolved(scenario.understood)
    versions = {"rotorpm": __version__} | {name: version(name) for name in _LIBRARIES}
    stamp = {"format": FORMAT, "inputs": json.dumps(inputs, ensure_ascii=False), "versions": json.dumps(versions)}
    stamped = {name: dataset.assign_attrs(stamp) for name, dataset in datasets.items()}
    tables = dict(tables_in(scenario.understood))
    if tables:
        summary = summary | {"tables": {address: summary_of(table) for address, table in tables.items()}}
    return Outcome(
        stamped,
        {"format": FORMAT, "name": scenario.name, **summary, "versions": versions, "inputs": inputs},
        input_lines=list(echo.lines(scenario.understood)),
        sources=scenario.document.sources,
        tables=tables,
        scenario=scenario,
        **more,
    )


def load_outcome(folder: Path) -> Outcome:
    path = folder / SUMMARY
    try:
        summary = json.loads(path.read_bytes())
        if summary["format"] > FORMAT:
            raise RotorpmError(f"{path} has format {summary['format']}, which needs a newer rotorpm")
        datasets, extra = {}, {}
        for name in summary.pop("files"):
            path = folder / Path(name).name
            if path.suffix == ".nc":
                datasets[path.stem] = from_netcdf(path.read_bytes())
            else:
                extra[path.name] = path.read_bytes()
    except RotorpmError:
        raise
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise RotorpmError(
            f"cannot read {path}: {getattr(error, 'strerror', None) or 'it is damaged, or not from rotorpm'}"
        ) from None
    if any(json.loads(dataset.attrs.get("inputs", "null")) != summary["inputs"] for dataset in datasets.values()):
        raise RotorpmError(f"{folder} holds files of two different runs, of which one was cut short; run it again")
    return Outcome(datasets, summary, extra_files=extra)
