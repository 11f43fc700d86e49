"""The values that bring the computed curves nearest to the measured ones, and how well the data fix them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import xarray as xr
from scipy import optimize, stats

from rotorpm.analyses.measurement import NO_ROOM_TO_SHIFT
from rotorpm.analyses.shared.outputs import plain, scalar
from rotorpm.errors import RotorpmError
from rotorpm.files.reading.document import Document
from rotorpm.files.reading.overrides import locate, overridden, value_at
from rotorpm.files.specs.schema import parse
from rotorpm.files.specs.settings import numbers_of, with_units
from rotorpm.files.specs.studies import BoundsSpec, FitSpec
from rotorpm.files.writing.csv_out import to_csv
from rotorpm.files.writing.mappings import yaml_files
from rotorpm.labelled import names, variable
from rotorpm.numerics import Array
from rotorpm.progress import stage
from rotorpm.studies.cases import Bench, Changes, Problem, Row, origins_of
from rotorpm.studies.tables import Study
from rotorpm.verdict.studies import of_a_fit

_STEP = 1e-4  # of a range: well above the rounding of the solvers, and short against the bends of a curve
_MOST_STEPS = 100


@dataclass(frozen=True)
class Unknown:
    """In SI. The search takes it from 0 to 1 between its bounds."""

    address: str
    low: float
    high: float
    start: float
    units: str

    def at(self, share: float) -> float:
        return self.low + share * (self.high - self.low)


def prepare(document: Document) -> tuple[Problem, Callable[[Bench], Study]]:
    place = document.at("fit")
    spec = parse(FitSpec, place)
    unknowns = [_unknown(address, bounds, place.at("variables", address)) for address, bounds in spec.variables.items()]
    origins = dict.fromkeys(spec.variables, "fit") | origins_of(place.at("variables", name) for name in spec.variables)
    problem = replace(Problem.of(document, origins), residuals=True)
    analyses = problem.scenario({}).analyses
    if "fit" in map(str.casefold, analyses):
        raise place.error("an analysis is called fit too, so their files would collide; rename it")
    if all(analysis.analysis.needs != "results" for analysis in analyses.values()):
        raise place.error("there is nothing to fit to; add an analysis of `type: measurement`")
    return problem, lambda bench: _run(Misfit(bench, unknowns), place)


def _unknown(address: str, bounds: BoundsSpec, place: Document) -> Unknown:
    """It starts from the value in the file, if that is a plain one within the bounds."""
    with place.blamed():
        locate(place, address)
        (low, high), units = numbers_of([bounds.min, bounds.max], address, place)
        if low >= high:
            raise RotorpmError("min must be below max")
    start = 0.5
    with suppress(RotorpmError):
        share = (numbers_of([value_at(place, address), bounds.max], address, place)[0][0] - low) / (high - low)
        start = share if 0 <= share <= 1 else start
    return Unknown(address, low, high, start, units)


@dataclass(eq=False)
class Misfit:
    """The residuals of all measurements, each over its own scatter, at points [unknown] of the unit box."""

    bench: Bench
    unknowns: list[Unknown]
    scatter: dict[str, float] = field(default_factory=dict)
    solved: int = 0
    blocked: dict[str, str] = field(default_factory=dict)  # by address: why a case beside the last Jacobian's fails

    def changes(self, point: Array) -> Changes:
        pairs = zip(self.unknowns, point.tolist(), strict=True)
        return {unknown.address: with_units(unknown.at(share), unknown.units) for unknown, share in pairs}

    def rows(self, points: Array) -> list[Row]:
        self.solved += len(points)
        solved = dict(self.bench.solve(lambda index: self.changes(points[index]), len(points)))
        return [solved[index] for index in range(len(points))]

    def weighted(self, row: Row) -> Array | None:
        """None where the case cannot be solved."""
        if not row["valid"]:
            return None
        return np.concatenate([np.divide(values, self.scatter[name]) for name, values in row["residuals"].items()])

    def rescale(self, row: Row) -> None:
        self.scatter = {name: np.sqrt(np.mean(np.square(values))) or 1.0 for name, values in row["residuals"].items()}

    def jacobian(self, point: Array) -> Array:
        """By central differences; from a step inside a bound, and by one side beside cases that cannot be solved."""
        steps, point = _STEP * np.eye(len(point)), point.clip(_STEP, 1 - _STEP)
        points = np.vstack([point, point + steps, point - steps]).clip(0, 1)
        rows = self.rows(points)
        residuals, columns, self.blocked = list(map(self.weighted, rows)), [], {}
        for index, unknown in enumerate(self.unknowns):
            ends = 1 + index, 1 + index + len(point)
            if reasons := [rows[end]["reason"] for end in ends if residuals[end] is None]:
                self.blocked[unknown.address] = reasons[0]
            above, below = (end if residuals[end] is not None else 0 for end in ends)
            if not (width := points[above, index] - points[below, index]):
                raise RotorpmError(
                    f"no case can be solved on either side of {unknown.address} = {unknown.at(point[index]):g}: "
                    f"{self.blocked[unknown.address]}"
                )
            columns.append(np.subtract(residuals[above], residuals[below]) / width)  # type: ignore[arg-type]
        return np.column_stack(columns)


def _run(misfit: Misfit, place: Document) -> Study:
    with stage("Fitting"), place.blamed():
        _check_room_to_shift(misfit)
        point, count = _best_start(misfit)
        if count <= len(point):
            raise RotorpmError(f"{len(point)} values need more measured points than these {count}")
        # Measurements in different units are weighed by their own scatter, which only a fit can tell.
        for _ in range(1 if len(misfit.scatter) == 1 else 3):
            solution = _least_squares(misfit, point, count)
            point, (row,) = solution.x, misfit.rows(solution.x[None])
            residual, jacobian = solution.fun, solution.jac
            misfit.rescale(row)
    dataset = _estimates(misfit, point, residual, jacobian)
    shown = misfit.changes(point)
    fitted = yaml_files(overridden(misfit.bench.problem.document, shown), Path("fitted.yaml"))
    columns = [dataset[name].values.tolist() for name in ("unknown", "value", "low", "high", "unit")]
    files = {"fit.csv": to_csv(("address", "value", "low", "high", "unit"), zip(*columns, strict=True))}
    values = {
        address: {"value": value, "low": plain(low), "high": plain(high), "units": unit}
        for address, value, low, high, unit in zip(*columns, strict=True)
    }
    findings = of_a_fit(
        dataset, {name: np.array(values) for name, values in row["residuals"].items()}, solution.success, misfit.blocked
    )
    return Study(
        dataset,
        {"cases": misfit.solved, "points": count, "values": values},
        files | {path.name: content for path, content in fitted.items()},
        f"{len(point)} value{'s were' if len(point) > 1 else ' was'} fitted to {count:,} measured points.",
        findings,
        shown,
    )


def _check_room_to_shift(misfit: Misfit) -> None:
    """One case tells, where the search would first solve many."""
    is_shift = np.array([unknown.address.endswith(".shift") for unknown in misfit.unknowns])
    if is_shift.any():
        start = np.array([unknown.start for unknown in misfit.unknowns])
        (row,) = misfit.rows((start + is_shift * np.where(start < 0.5, _STEP, -_STEP))[None])
        if NO_ROOM_TO_SHIFT in row["reason"]:
            raise RotorpmError(f"a shift cannot be fitted: {row['reason']}")


def _best_start(misfit: Misfit) -> tuple[Array, int]:
    """Of the file's own values and a few spread over the box, against a local minimum; and the count of residuals."""
    size = len(misfit.unknowns)
    spread = stats.qmc.LatinHypercube(size, scramble=False, rng=0).random(4 * size)
    points = np.vstack([[unknown.start for unknown in misfit.unknowns], spread])
    rows = misfit.rows(points)
    solved = [index for index, row in enumerate(rows) if row["valid"]]
    if not solved:
        raise RotorpmError(f"no case within the bounds can be solved. The first: {rows[0]['reason']}")
    misfit.rescale(rows[solved[0]])
    costs = {index: misfit.weighted(rows[index]) for index in solved}
    best = min(solved, key=lambda index: float(np.linalg.norm(costs[index])))  # type: ignore[arg-type]
    return points[best], sum(map(len, rows[best]["residuals"].values()))


def _least_squares(misfit: Misfit, start: Array, count: int) -> optimize.OptimizeResult:
    def residuals(point: Array) -> Array:
        weighted = misfit.weighted(misfit.rows(point[None])[0])
        return np.full(count, np.inf) if weighted is None else weighted  # which shortens the step

    return optimize.least_squares(
        residuals, start, misfit.jacobian, (0, 1), "dogbox", ftol=1e-6, xtol=1e-7, gtol=None, max_nfev=_MOST_STEPS
    )


def _estimates(misfit: Misfit, point: Array, residual: Array, jacobian: Array) -> xr.Dataset:
    """Student's intervals of the linearized fit. A value that the data leave free has an interval without bounds."""
    unknowns, freedom = misfit.unknowns, len(residual) - len(point)
    sizes = np.linalg.norm(jacobian, axis=0)
    felt = sizes > 1e-6 * sizes.max()
    _, singular, directions = np.linalg.svd(jacobian * felt / np.where(felt, sizes, 1), full_matrices=False)
    inverse = (directions.T / singular.clip(1e-5) ** 2) @ directions
    inflation = np.sqrt(inverse.diagonal())
    deviation = np.where(inflation < 1e4, inflation / np.where(felt, sizes, 1), np.inf)
    scatter = max(np.sqrt(residual @ residual / freedom), 1e-300)
    half = stats.t.ppf(0.975, freedom) * scatter * deviation * [unknown.high - unknown.low for unknown in unknowns]
    values = np.array([unknown.at(share) for unknown, share in zip(unknowns, point, strict=True)])
    addresses = [unknown.address for unknown in unknowns]
    variables = {
        "cases": scalar(misfit.solved, "1", "cases"),
        "value": variable("unknown", values, "SI", "fitted value"),
        "low": variable("unknown", values - half, "SI", "lower end of the 95 % confidence interval"),
        "high": variable("unknown", values + half, "SI", "upper end of the 95 % confidence interval"),
        "unit": names("unknown", [unknown.units for unknown in unknowns], "its SI unit"),
        "at_bound": variable("unknown", (point < _STEP) | (point > 1 - _STEP), "1", "it ends on one of its bounds"),
        "correlation": variable("unknown other", inverse / np.outer(inflation, inflation), "1", "correlation"),
    }
    coords = {"unknown": names("unknown", addresses, "address"), "other": names("other", addresses, "address")}
    return xr.Dataset(variables, coords, {"analysis": "fit"})
