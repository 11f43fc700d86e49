"""The best design under constraints: SciPy's differential evolution for one objective, pymoo's NSGA-II for a front."""

import math
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from rotorpm.analyses.shared.outputs import scalar
from rotorpm.errors import AccuracyError, RotorpmError, unknown
from rotorpm.files.reading.document import Document, read_document
from rotorpm.files.reading.overrides import locate
from rotorpm.files.specs.bearings import read_bearing
from rotorpm.files.specs.scenarios import Scenario
from rotorpm.files.specs.schema import parse
from rotorpm.files.specs.settings import Setting, numbers_of, setting_of
from rotorpm.files.specs.studies import OptimizeSpec, VariableSpec
from rotorpm.files.writing.bearing_out import bearing_file
from rotorpm.labelled import variable
from rotorpm.machine.description import Machine
from rotorpm.magnets import forces
from rotorpm.magnets.rings import Magnets
from rotorpm.maps.bearing_map import map_of
from rotorpm.numerics import Array
from rotorpm.progress import Advance, stage
from rotorpm.studies import searches
from rotorpm.studies.cases import Bench, Changes, Problem, Row, Rows, origins_of
from rotorpm.studies.tables import Study, column, csv_of, safe, variables_of
from rotorpm.verdict.studies import of_a_search


@dataclass(frozen=True)
class Variable:
    """Choices are searched by their index."""

    setting: Setting
    low: float
    high: float
    whole: bool

    def value(self, x: float) -> Any:
        if self.setting.values:
            return self.setting.values[int(np.clip(round(x), self.low, self.high))]
        # Five digits are more than can be made, and give files that can be read.
        return float(np.clip(round(x) if self.whole else float(f"{x:.5g}"), self.low, self.high))


def prepare(document: Document) -> tuple[Problem, Callable[[Bench], Study]]:
    place = document.at("optimize" if "optimize" in document.data else "optimise")
    spec = parse(OptimizeSpec, place)
    variables = [_variable(address, given, place.at("variables", address)) for address, given in spec.variables.items()]
    objectives = dict.fromkeys(spec.minimize, 1.0) | dict.fromkeys(spec.maximize, -1.0)
    if not 1 <= len(objectives) <= 4:
        raise place.error("name one to four figures to `minimize` or `maximize`")
    # A constraint is a criterion, and every criterion is a constraint.
    criteria = document.data.get("criteria", {})
    for name in spec.constraints.keys() & criteria:
        raise place.at("constraints", name).error("this is also a criterion; keep one of the two")
    origins = document.origins | {
        ("criteria", name): origin
        for name, origin in origins_of(place.at("constraints", name) for name in spec.constraints).items()
    }
    merged = {"criteria": criteria | spec.constraints} if isinstance(criteria, dict) and spec.constraints else {}
    document = replace(document, root=document.root | merged, origins=origins)
    problem = Problem.of(
        document,
        dict.fromkeys(spec.variables, "optimize") | origins_of(place.at("variables", name) for name in spec.variables),
    )
    return problem, lambda bench: _run(spec, Search(bench, variables, objectives, spec.evaluations), place)


def _variable(address: str, spec: VariableSpec, place: Document) -> Variable:
    with place.blamed():
        locate(place, address)
        if spec.choices and spec.model_fields_set == {"choices"}:
            return Variable(setting_of(address, spec.choices), 0, len(spec.choices) - 1, whole=True)
        if spec.choices or spec.min is None or spec.max is None:
            raise RotorpmError("give `min` and `max`, or a list of `choices`")
        (low, high), units = numbers_of([spec.min, spec.max], address)
        if low >= high or (spec.whole and (units or low != int(low) or high != int(high))):
            raise RotorpmError("min must be below max, and both be plain whole numbers for `whole: true`")
        return Variable(Setting(address, [], units), low, high, spec.whole)


@dataclass(eq=False)
class Search:
    """The designs tried so far, in an order that does not depend on who solved them."""

    bench: Bench
    variables: list[Variable]
    objectives: dict[str, float]
    budget: int
    advance: Advance = lambda _share: None
    designs: list[list[Any]] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    _known: dict[str, int] = field(default_factory=dict)

    def changes(self, design: list[Any]) -> Changes:
        return {
            searched.setting.address: searched.setting.override(value)
            for searched, value in zip(self.variables, design, strict=True)
        }

    def design(self, index: int) -> dict[str, Any]:
        addresses = [searched.setting.address for searched in self.variables]
        return dict(zip(addresses, self.designs[index], strict=True))

    def figures(self, index: int) -> dict[str, float]:
        return {name: self.rows[index]["figures"][name] for name in self.objectives}

    def __call__(self, points: Array) -> tuple[Array, Array]:
        """For points [n, variable]: the objectives [n, objective] to be made small, and the constraints'
        violation [n]."""
        designs = [[searched.value(x) for searched, x in zip(self.variables, point, strict=True)] for point in points]
        new = list({repr(design): design for design in designs if repr(design) not in self._known}.values())
        for _, (design, row) in sorted(
            (index, (new[index], row)) for index, row in self.bench.solve(lambda i: self.changes(new[i]), len(new))
        ):
            self._known[repr(design)] = len(self.rows)
            self.designs.append(design)
            self.rows.append(row)
        self.advance(min(len(self.rows) / self.budget, 1))
        scores = [self.score(self.rows[self._known[repr(design)]]) for design in designs]
        return np.array([score[0] for score in scores]).reshape(len(designs), -1), np.array(
            [score[1] for score in scores]
        )

    def score(self, row: Row) -> tuple[list[float], float]:
        """A violation of zero or less is feasible."""
        values = [row["figures"].get(name) for name in self.objectives]
        for name in self.objectives if row["holds"] else ():
            if name not in row["figures"] or isinstance(row["figures"][name], str):
                raise RotorpmError(
                    unknown(
                        "figure", name, [key for key, value in row["figures"].items() if not isinstance(value, str)]
                    )
                )
        spares = [checked[2] for checked in row["criteria"].values()]
        violation = sum(-spare for spare in spares if spare < 0) or -min(spares, default=1.0)
        if None in values or not row["holds"]:
            return [1e30] * len(values), max(violation, 0) + row["shortfall"] + (100 if row["valid"] else 1000)
        return [sign * value for sign, value in zip(self.objectives.values(), values, strict=True)], violation


def _run(spec: OptimizeSpec, search: Search, place: Document) -> Study:
    start = _explore(spec, search, place)
    scores, violations = (np.array(part) for part in zip(*map(search.score, search.rows), strict=True))
    feasible = violations <= 0
    front = searches.undominated(scores, feasible)
    dataset, table = _designs_tried(search, front)
    count, files = len(search.rows), {"optimize.csv": table}
    summary: dict[str, Any] = {"cases": count, "feasible_cases": int(feasible.sum())}
    if not feasible.any():
        nearest = int(violations.argmin())
        findings = of_a_search(count, f"{search.changes(search.designs[nearest])}: {dataset.reason.values[nearest]}")
        return Study(dataset, summary, files, "No design was found.", findings)

    dataset.attrs["winner"] = winner = _most_balanced(scores, front)
    summary |= {"best": search.design(winner), "objectives": search.figures(winner)}
    verdict = f"The best of {count} designs meets every constraint."
    if len(search.objectives) > 1:
        summary["front"] = [search.design(index) | search.figures(index) for index in np.flatnonzero(front).tolist()]
        dataset["designs_on_front"] = scalar(int(front.sum()), "1", "designs on the Pareto front")
        verdict = f"{front.sum()} of {count} designs are on the Pareto front; the most balanced is shown in full."
    else:
        summary |= _against_the_start(search, start, float(scores[winner, 0]), dataset)
    shown = search.changes(search.designs[winner])
    for number, magnets in enumerate(_bearings(search.bench.problem.scenario(shown)), 1):
        name = "best_bearing.yaml" if number == 1 else f"best_bearing_{number}.yaml"
        files[name], summary.setdefault("checked", {})[name] = _checked_file(magnets)
    return Study(dataset, summary, files, verdict, shown=shown)


def _explore(spec: OptimizeSpec, search: Search, place: Document) -> Row:
    """Fills the search with designs, and returns the row of the one in the file."""
    bounds = np.array([(searched.low, searched.high) for searched in search.variables], dtype=float)
    whole = np.array([searched.whole for searched in search.variables])
    with stage("Optimizing") as search.advance, place.blamed():
        ((_, start),) = search.bench.solve(lambda _: {}, 1)
        search.score(start)  # refuses an objective that no analysis gives, before the work
        method = searches.best if len(search.objectives) == 1 else searches.front
        method(search, bounds, whole, len(search.objectives), spec.evaluations, spec.seed)
    return start


def _designs_tried(search: Search, front: Array) -> tuple[xr.Dataset, bytes]:
    """As a Dataset and as a CSV file."""
    rows = Rows(len(search.rows))
    for index, row in enumerate(search.rows):
        rows.add(index, row | {"warnings": []})
    rows.finish()
    settings = [searched.setting for searched in search.variables]
    inputs = {setting.address: [design[i] for design in search.designs] for i, setting in enumerate(settings)}
    variables = variables_of(rows, "case", (rows.count,))
    variables["on_front"] = variable("case", front, "1", "no feasible design tried is better in every objective")
    coords = {
        safe(setting.address): column("case", inputs[setting.address], setting.units, setting.address)
        for setting in settings
    }
    attributes = {
        "analysis": "optimize",
        "objectives": "\n".join(map(safe, search.objectives)),
        "senses": "\n".join("least" if sign > 0 else "greatest" for sign in search.objectives.values()),
    }
    return xr.Dataset(variables, coords, attributes), csv_of(inputs | {"on_front": front}, rows)


def _most_balanced(scores: Array, front: Array) -> int:
    """The design on the front that is nearest to the best of every objective."""
    spread = np.ptp(scores[front], axis=0)
    distance = np.linalg.norm((scores[front] - scores[front].min(axis=0)) / np.where(spread > 0, spread, 1), axis=1)
    return int(np.flatnonzero(front)[distance.argmin()])


def _against_the_start(search: Search, start: Row, best: float, dataset: xr.Dataset) -> dict[str, Any]:
    """The summary's entries on the design in the file. The Dataset gains them too."""
    ((name, sign),), ((first,), violation) = search.objectives.items(), search.score(start)
    if not (start["holds"] and 0 < abs(first) < 1e30):
        return {}
    dataset.attrs["start"] = start["figures"][name]
    summary = {"start": {name: start["figures"][name]}, "start_is_feasible": violation <= 0}
    if name.endswith("_db"):
        return summary
    improvement = (first - best) / abs(first)
    dataset["improvement"] = scalar(improvement, "1", f"{'saving' if sign > 0 else 'gain'} on the design in the file")
    return summary | {"improvement": improvement}


def _bearings(scenario: Scenario) -> list[Magnets]:
    model = scenario.model
    found = [getattr(link, "bearing", None) for link in model.links] if isinstance(model, Machine) else [model]
    return list(dict.fromkeys(bearing for bearing in found if isinstance(bearing, Magnets)))


def _checked_file(magnets: Magnets) -> tuple[bytes, dict[str, float]]:
    """The bearing's file. It is read back, and its peak force solved again at full accuracy, with no map."""
    text = bearing_file(replace(magnets, name=f"{magnets.name}, optimized")).encode()
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "best.yaml")).write_bytes(text)
        reread, _ = read_bearing(read_document(path))
    well = map_of(magnets).well
    at = well.greatest_at if well.greatest_force == well.peak_force else well.least_at
    peak = abs(float(forces.at_poses(reread, np.array([0, 0, at, 0, 0]), 1e-10)[0].force[2]))
    if not math.isclose(peak, well.peak_force, rel_tol=1e-3 if forces.is_corrected(magnets) else 1e-5):
        raise AccuracyError(
            f"the best design does not hold up at full accuracy: its peak force is {peak:.6g} N, "
            f"not {well.peak_force:.6g} N"
        )
    return text, {"peak_force_N": peak, "change_from_search": peak / well.peak_force - 1}
