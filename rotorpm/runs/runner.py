"""Run the analyses of one scenario, and have them judged."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import xarray as xr

from rotorpm.analyses.shared import running, thrust_range, working_point
from rotorpm.analyses.shared.caveats import caveats
from rotorpm.analyses.shared.fits import focused, with_fits
from rotorpm.analyses.shared.outputs import Summary, dataset_of, scalar
from rotorpm.analyses.shared.results import Analysis, Result
from rotorpm.analyses.shared.steady import Vibration
from rotorpm.analyses.shared.structures import within_their_modes
from rotorpm.errors import FileError, RotorpmError
from rotorpm.files.specs.analyses.base import AnalysisSpec
from rotorpm.files.specs.scenarios import Scenario
from rotorpm.loads.forces import PointLoad
from rotorpm.machine.assemble import assemble, bearing_map
from rotorpm.machine.description import Machine
from rotorpm.machine.links import Magnetic
from rotorpm.machine.parts import Point
from rotorpm.machine.system import System
from rotorpm.magnets.rings import Magnets
from rotorpm.maps.measured import ForceTable
from rotorpm.memory import require_memory
from rotorpm.numerics import one_blas_thread
from rotorpm.progress import stage
from rotorpm.solvers.case import Case
from rotorpm.solvers.installation import Installed
from rotorpm.solvers.offsets import install
from rotorpm.verdict import capacity, stability
from rotorpm.verdict.barred import with_barred_speeds
from rotorpm.verdict.findings import Finding
from rotorpm.verdict.judge import Verdict, judge, messages


@dataclass(frozen=True, eq=False)
class Solved:
    """A scenario's Datasets, the figures of their summaries, and the verdict."""

    runner: "Runner"
    datasets: dict[str, xr.Dataset]
    figures: Summary
    verdict: Verdict


@dataclass(frozen=True, eq=False)
class Runner:
    """Holds what the analyses of a scenario share."""

    scenario: Scenario
    _installations: dict[Machine, Installed] = field(default_factory=dict)

    def solve(self, *, to_be_saved: bool = False) -> Solved:
        scenario = self.scenario
        results: dict[str, Result] = {}
        with one_blas_thread():
            self._refuse_too_much(to_be_saved)
            for name, spec in sorted(scenario.analyses.items(), key=lambda entry: entry[1].analysis.needs == "results"):
                with stage(name), scenario.document.at("analyses", name).blamed():
                    results[name] = with_barred_speeds(self._analyse(name, spec, results), scenario.criteria)
            figures = {name: spec.analysis.summary(results[name].dataset) for name, spec in scenario.analyses.items()}
            with stage("Judging"):
                results = self._surveyed(results)
                with scenario.document.at("criteria").blamed():
                    verdict = judge(results, figures, scenario.criteria)
        datasets = {
            name: _for_storage(results[name].dataset, spec.type, verdict.by_analysis[name])
            for name, spec in scenario.analyses.items()
        }
        return Solved(self, datasets, figures, verdict)

    @cached_property
    def case(self) -> Case:
        assert isinstance(self.scenario.model, Machine)
        return self.case_for(self.scenario.model)

    def case_for(self, machine: Machine) -> Case:
        """On a mesh that resolves the highest frequency that any analysis asks about."""
        case = self._loaded(machine, 0.0)
        if all(section.elements for shaft in machine.shafts for section in shaft.sections):
            return focused(case)
        return focused(self._loaded(machine, self._highest_frequency(case)))

    def _loaded(self, machine: Machine, omega: float) -> Case:
        scenario = self.scenario
        with scenario.document.at("model").blamed():
            case = Case(assemble(machine, omega, loaded=self._loaded_points), scenario.loads, scenario.speed)
        for load in scenario.loads:
            with scenario.document.at("loads", load.name).blamed():
                load.geared(case.assembled, case.schedule)
        kinds = [spec.analysis for spec in scenario.analyses.values() if spec.analysis.needs_machine]
        case = replace(case, nominal=not any(_has_working_point(kind, case) or kind.in_time for kind in kinds))
        if scenario.installation:
            case = replace(case, assembled=self._installed(case.assembled).system_in(scenario.installation.running_in))
        with scenario.document.at("model").blamed():
            _ = case.equilibrium
        return case

    def _installed(self, drawn: System) -> Installed:
        """The statics are the same on any mesh, so each machine is installed once, and kept on its last mesh."""
        assert self.scenario.installation
        if (known := self._installations.get(drawn.machine)) is None:
            with self.scenario.document.at("installation").blamed():
                known = install(self.scenario.installation, drawn)
        self._installations[drawn.machine] = replace(known, drawn=drawn)
        return self._installations[drawn.machine]

    @property
    def _loaded_points(self) -> list[tuple[str, Point]]:
        conditions = self.scenario.installation.conditions if self.scenario.installation else ()
        loads = [*self.scenario.loads, *(load for condition in conditions for load in condition.loads)]
        points = [(load.acts_on, load.at) for load in loads if isinstance(load, PointLoad)]
        keys = [spec.arguments() for spec in self.scenario.analyses.values()]
        points += [(given["force_on"], given.get("at")) for given in keys if "force_on" in given]
        points += [point for given in keys if "opening" in given for point in given["opening"].points]
        return [(part, point) for part, point in points if point]

    def _highest_frequency(self, case: Case) -> float:
        specs = self.scenario.analyses.values()
        needs = [spec.analysis.highest_frequency(case, **spec.arguments()) for spec in specs]
        return max(2 * case.highest_load_frequency, *needs)

    def _reached_by(self, spec: AnalysisSpec) -> float:
        """In rad/s. A run in time reaches as far as its loads do."""
        own = 0.0 if spec.analysis.in_time else spec.analysis.highest_frequency(self.case, **spec.arguments())
        return max(own, self.case.highest_load_frequency)

    def _refuse_too_much(self, saved: bool) -> None:
        """The results of all analyses are held at once."""
        needed = 0.0
        for name, spec in self.scenario.analyses.items():
            if spec.analysis.cost is None:
                continue
            with stage(name), self.scenario.document.at("analyses", name).blamed():
                what = "with those before it, this analysis" if needed else "this analysis"
                needed += spec.analysis.cost(self.case, saved=saved, **spec.arguments()) if self.case.stands else 0
                require_memory(needed, what, "store fewer samples")

    def _analyse(self, name: str, spec: AnalysisSpec, earlier: dict[str, Result]) -> Result:
        analysis, options = spec.analysis, spec.arguments()
        if analysis.needs == "results":
            return analysis.run({other: result.dataset for other, result in earlier.items()}, **options)
        if not analysis.needs_machine:
            bearing = self.scenario.bearings[name]
            result = analysis.run(bearing_map(bearing) if analysis.needs == "map" else bearing, **options)
            link = self._link_with(bearing)
            top_speed = abs(self.scenario.speed.values).max() * (abs(self._speed_ratio(link)) if link else 1)
            return replace(result, link=link.name if link else "", speed=float(top_speed))
        case = self.case
        if analysis.needs == "equilibrium" and not case.stands:
            variables = {"equilibrium": scalar(False, "1", "an equilibrium exists")} | analysis.without_equilibrium(
                case
            )
            return Result(dataset_of(variables, {})).joined(self._working_point)
        if name in self.scenario.baselines:
            options["baselines"] = {
                title: self._baseline(title, other) for title, other in self.scenario.baselines[name].items()
            }
        if analysis.needs == "conditions":
            options["installed"] = self._installations[case.assembled.machine]
        if analysis.in_time:
            case = focused(case, in_time=True)
        result = with_fits(analysis.run(case, **options), case, in_time=analysis.in_time)
        if _has_working_point(analysis, case):
            result = replace(self._working_point.joined(result), dataset=result.dataset)
        if not case.stands:
            return result
        result = result.joined(within_their_modes(case.system.machine, lambda: self._reached_by(spec)))
        return result.joined(self._caveats)

    def _link_with(self, bearing: Magnets | ForceTable) -> Magnetic | None:
        links = self.scenario.model.links if isinstance(self.scenario.model, Machine) else ()
        return next((link for link in links if isinstance(link, Magnetic) and link.bearing == bearing), None)

    def _speed_ratio(self, link: Magnetic) -> float:
        assert isinstance(self.scenario.model, Machine)
        return self.scenario.model.speed_ratio(*link.between)

    def _baseline(self, title: str, machine: Machine) -> Case:
        try:
            case = self.case_for(machine)
        except FileError as error:  # blamed on the scenario's own model, which is sound
            raise RotorpmError(f"in the baseline '{title}', {error.__context__ or error}") from None
        growth = running.standing(case, running.place_of(case)).growth
        if growth is None or stability.is_unstable(growth):
            problem = stability.why_unstable(growth) if growth else capacity.why_none(case.equilibrium)
            raise RotorpmError(f"the baseline '{title}' does not work, so there is nothing to compare with. {problem}")
        return case

    @cached_property
    def _working_point(self) -> Result:
        return working_point.steady_running(Vibration.of(self.case))

    @cached_property
    def _caveats(self) -> Result:
        durations = [spec.arguments()["duration"] for spec in self.scenario.analyses.values() if spec.analysis.in_time]
        return caveats(self.case, lambda: self._highest_frequency(self.case), max(durations, default=0.0))

    def _surveyed(self, results: dict[str, Result]) -> dict[str, Result]:
        """With the states from no thrust to pull-out, which the first analysis of the machine is given if none has."""
        first = next((name for name, result in results.items() if result.states), None)
        if first is None or any(not state.is_visited for result in results.values() for state in result.states):
            return results
        with self.scenario.document.at("analyses", first).blamed():
            return results | {first: results[first].joined(Result(xr.Dataset(), thrust_range.survey(self.case)))}


def _has_working_point(analysis: Analysis, case: Case) -> bool:
    """One that sets its own speeds has it only if the scenario states a speed, or a load has none."""
    if analysis.in_time or analysis.needs == "conditions":
        return False
    return bool(analysis.needs != "speeds" or case.speed or case.tones)


def _for_storage(dataset: xr.Dataset, kind: str, findings: list[Finding]) -> xr.Dataset:
    """So that a netCDF file which travels alone still says what is wrong."""
    said = {"failure": " ".join(messages(findings, "failed")), "notes": "\n".join(messages(findings, "warning"))}
    return dataset.assign_attrs({"analysis": kind} | {key: text for key, text in said.items() if text})
