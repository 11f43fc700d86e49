"""The scenario file, and telling the three kinds of file apart."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BeforeValidator, Field

from rotorpm.errors import RotorpmError, unknown
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.reading.overrides import bearings_in, overridden
from rotorpm.files.reading.parameters import Parameters
from rotorpm.files.specs import broadband, drives, loads, propellers, ship_motion, studies
from rotorpm.files.specs.analyses import AnyAnalysis
from rotorpm.files.specs.analyses.base import AnalysisSpec
from rotorpm.files.specs.analyses.baselines import read_baselines
from rotorpm.files.specs.analyses.bearing import BearingAnalysisSpec
from rotorpm.files.specs.analyses.measurements import MeasurementSpec
from rotorpm.files.specs.analyses.noise import ComparingSpec
from rotorpm.files.specs.bearings import Method, is_bearing, read_bearing
from rotorpm.files.specs.criteria import read_criteria
from rotorpm.files.specs.histories import History, schedule_of
from rotorpm.files.specs.installation import ConditionSpec, InstallationSpec, read_installation
from rotorpm.files.specs.loads import BuoyancySpec, LoadSpec, PointSpec, RippleSpec, UnbalanceSpec
from rotorpm.files.specs.machines import read_machine
from rotorpm.files.specs.propellers import PropellerSpec
from rotorpm.files.specs.schema import Format, Included, Spec, Text, by_type, parse
from rotorpm.files.specs.water import in_water
from rotorpm.loads.hull_motion import under_one_gravity
from rotorpm.loads.propeller_torque import with_torques
from rotorpm.loads.signals import Load, Schedule
from rotorpm.machine.description import Machine
from rotorpm.machine.links import Magnetic
from rotorpm.magnets.rings import Magnets
from rotorpm.maps.measured import ForceTable
from rotorpm.solvers.installation import WORKING, Condition, Installation
from rotorpm.verdict.criteria import Criterion

MAX_ENTRIES = 100
LOADS: dict[str, type[Spec]] = {
    "thrust": loads.ThrustSpec,
    "propeller": propellers.PropellerSpec,
    "propeller_torque": drives.PropellerTorqueSpec,
    "engine": drives.EngineSpec,
    "motor": drives.MotorSpec,
    "force": loads.ForceSpec,
    "step": loads.StepSpec,
    "ramp": loads.RampSpec,
    "sine": loads.SineSpec,
    "broadband": broadband.BroadbandSpec,
    "side_load": loads.SideLoadSpec,
    "unbalance": loads.UnbalanceSpec,
    "ripple": loads.RippleSpec,
    "gravity": loads.GravitySpec,
    "buoyancy": loads.BuoyancySpec,
    "pitching": ship_motion.PitchingSpec,
    "shock": ship_motion.ShockSpec,
}
if TYPE_CHECKING:
    AnyLoad = Any
else:
    AnyLoad = by_type("load", LOADS)
_FILE_NAME = re.compile(r"\w([\w .+-]{0,58}[\w+])?")
_RESERVED = re.compile(r"sweep|optimize|tolerance|criteria|con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


def _typed_by_name(entries: Any) -> Any:
    if not isinstance(entries, dict):
        return entries
    return {
        name: {"type": name} | (entry or {}) if isinstance(entry, dict | None) else entry
        for name, entry in entries.items()
    }


Loads = Annotated[dict[str, AnyLoad], Field(max_length=MAX_ENTRIES), BeforeValidator(_typed_by_name)]


class LoadedConditionSpec(ConditionSpec, title="Condition"):
    """A state in which the line must be aligned, such as cold, running ahead or in ballast. It starts from the
    scenario's speed and loads."""

    loads: Loads = Field(default_factory=dict)
    """More loads, by name. One with the name of a scenario's load replaces it."""


class ScenarioSpec(Spec):
    """One run: a model, how it is loaded, and what is asked of it. It may have one study."""

    format: Format = 1
    """The version of the file format."""
    name: Text = "scenario"
    """The title of the report."""
    parameters: dict[str, Any] = Field(default_factory=dict)
    """Named values that the quantities of this file may use in expressions. Each replaces one of the same name in the
    model, and one that nothing uses is an error."""
    model: Included
    """The machine; or a bearing, for the analyses that need no machine."""
    method: Method | None = None
    """The force method of every bearing, which replaces their own `method`. Default: each bearing's own."""
    speed: Annotated[Any, History(q.SHAFT_SPEED, "shaft speed", "speed", "n", "rpm", "drehzahl", "转速")] = None
    """The shaft speed, positive ahead, about +z. With gears it is that of the slowest shaft, or of the machine's
    `speed_of`. Rows are joined by straight lines and the last value is held; steady analyses take the value at time 0.
    Default: at rest, and a load that depends on the speed is refused where it needs one."""
    loads: Loads = Field(default_factory=dict)
    """The loads on the machine, by name. An entry has the `type` of its name unless it says another."""
    conditions: Annotated[dict[str, LoadedConditionSpec], Field(max_length=MAX_ENTRIES)] = Field(default_factory=dict)
    """The states in which the line must be aligned, by name. An `alignment` analysis judges each. Default: one, the
    `working point`."""
    installation: InstallationSpec | None = None
    """The chocks, settings and offsets with which the line is installed. Default: everything stands as drawn."""
    analyses: Annotated[
        dict[str, AnyAnalysis], Field(min_length=1, max_length=MAX_ENTRIES), BeforeValidator(_typed_by_name)
    ]
    """What to work out, by name. An entry has the `type` of its name unless it says another, and its name is that of
    its result and its files."""
    sweep: Any = None
    """A study that runs every combination of some values. Default: none."""
    optimize: studies.OptimizeSpec | None = None
    """A study that searches for the best design. Default: none."""
    tolerance: studies.ToleranceSpec | None = None
    """A study that draws scattered inputs, and counts the failures. Default: none."""
    fit: studies.FitSpec | None = None
    """A study that adjusts values until the measurements agree. Default: none."""
    criteria: dict[str, Any] = Field(default_factory=dict)
    """Your own limits, which the verdict holds the run to beside its own checks."""


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    model: Machine | Magnets
    speed: Schedule
    loads: tuple[Load, ...]
    analyses: dict[str, AnalysisSpec]
    bearings: dict[str, Magnets | ForceTable]  # of each analysis that needs no machine
    baselines: dict[str, dict[str, Machine]]  # by analysis, and then by name
    criteria: list[Criterion]
    document: Document
    understood: dict[str, Any]
    installation: Installation | None = None  # of a machine


def kind_of(document: Document) -> str:
    if {"model", "analyses", "loads"} & document.data.keys():
        return "scenario"
    if is_bearing(document.data):
        return "bearing"
    if {"motion", "bodies", "shafts", "links"} & document.data.keys():
        return "machine"
    raise document.error(
        "expected a scenario (model, analyses), a machine (motion, bodies, links) or a bearing (stator, rotor)"
    )


def expect(document: Document, *kinds: str) -> str:
    if (kind := kind_of(document)) not in kinds:
        raise document.error(f"expected a {' or a '.join(kinds)}, and this is a {kind}")
    return kind


def read_model(document: Document, parameters: Parameters | None = None) -> tuple[Machine | Magnets, dict[str, Any]]:
    return (read_bearing if expect(document, "machine", "bearing") == "bearing" else read_machine)(document, parameters)


def read_scenario(document: Document) -> Scenario:
    expect(document, "scenario")
    if "method" in document.data:
        with document.at("method").blamed():
            if not any(True for _ in bearings_in(document.root)):
                raise RotorpmError("no bearing of rings is there to use a method on")
        document = overridden(
            document, {"method": document.data["method"]}, {"method": document.origins.get(("method",), "")}
        )
    parameters = Parameters(document)
    spec = parse(ScenarioSpec, document, parameters)
    model, understood = read_model(document.at("model"), parameters)
    machine = model if isinstance(model, Machine) else None
    speed = schedule_of(0.0 if spec.speed is None else spec.speed, document.at("speed"))
    stated = under_one_gravity(
        tuple(_load(name, load, machine, spec, speed, document.at("loads", name)) for name, load in spec.loads.items())
    )
    loads = with_torques(stated)
    analyses: dict[str, Any] = dict(spec.analyses)
    baselines, bearings = {}, {}
    for name, analysis in spec.analyses.items():
        _check_analysis(name, analysis, machine, spec, document.at("analyses", name))
        if isinstance(analysis, BearingAnalysisSpec):
            bearings[name], read = _bearing_for(analysis, model, document.at("analyses", name), parameters)
            analyses[name] = dict(analysis) | {"bearing": read}
        if isinstance(analysis, ComparingSpec) and (analysis.baseline is not None or analysis.baselines):
            found = read_baselines(document.at("analyses", name), document.at("model"), parameters)
            baselines[name] = {
                title: in_water(other, loads, document.at("analyses", name)) for title, (other, _) in found.items()
            }
            analyses[name] = dict(analysis) | {
                "baseline": None,
                "baselines": {title: read for title, (_, read) in found.items()},
            }
        machines = [machine, *baselines.get(name, {}).values()] if machine else []
        analysis.read_tables(machines, document.at("analyses", name))
    for name, analysis in spec.analyses.items():
        if isinstance(analysis, MeasurementSpec):
            analysis.read_data(spec.analyses, document.at("analyses", name))
    kinds = {name: analysis.analysis for name, analysis in spec.analyses.items()}
    criteria = read_criteria(document.at("criteria"), kinds, parameters) if spec.criteria else []
    implied = {limit.name: limit for analysis in spec.analyses.values() for limit in analysis.criteria()}
    criteria += [limit for name, limit in implied.items() if name not in spec.criteria]
    understood = dict(spec) | {"model": understood, "analyses": analyses, "parameters": parameters.check()}
    installation = _installation(spec, machine, Condition(WORKING, stated, speed.initial), criteria, document)
    model = in_water(machine, _every_load(loads, installation), document.at("loads")) if machine else model
    return Scenario(
        spec.name,
        model,
        speed,
        loads,
        dict(spec.analyses),
        bearings,
        baselines,
        criteria,
        document,
        understood,
        installation,
    )


def _installation(
    spec: ScenarioSpec, machine: Machine | None, working: Condition, criteria: list[Criterion], document: Document
) -> Installation | None:
    """`working` has the loads as they are stated, without the torques that come with them."""
    if machine is None:
        for key in {"conditions", "installation"} & spec.model_fields_set:
            raise document.at(key).error("this needs a machine, and this scenario's model is a bearing")
        return None

    def load_of(name: str, load: LoadSpec, speed: float | None, place: Document) -> Load:
        stated = spec if speed is None else spec.model_copy(update={"speed": speed})
        return _load(name, load, machine, stated, Schedule.constant(working.speed if speed is None else speed), place)

    conditions = {
        name: condition.build(name, working, machine, load_of, document.at("conditions", name))
        for name, condition in spec.conditions.items()
    } or {WORKING: working}
    conditions = {name: replace(stated, loads=with_torques(stated.loads)) for name, stated in conditions.items()}
    air_gap = next((criterion.limit for criterion in criteria if criterion.name == "air_gap"), None)
    return read_installation(spec.installation, conditions, machine, air_gap, spec.analyses, document)


def _every_load(loads: tuple[Load, ...], installation: Installation | None) -> tuple[Load, ...]:
    """With those of the conditions."""
    others = [load for condition in (installation.conditions if installation else ()) for load in condition.loads]
    return (*others, *loads)


def _load(
    name: str, load: LoadSpec, machine: Machine | None, spec: ScenarioSpec, speed: Schedule, document: Document
) -> Load:
    if machine is None:
        raise document.error("loads act on a machine, and this scenario's model is a bearing")
    if isinstance(load, PointSpec):
        with document.at("at" if load.at and load.acts_on in machine.owners else "acts_on").blamed():
            machine.locate(f"load {name}", load.acts_on, load.at)
        speed = speed.scaled(abs(machine.speed_ratio(load.acts_on)))
    with document.blamed():
        drives.check_turns(load, machine)
    if isinstance(load, RippleSpec) and sum(isinstance(other, RippleSpec) for other in spec.loads.values()) > 1:
        raise document.error("one load of type ripple serves every bearing, so a second would count it twice")
    kinds = [analysis.analysis for analysis in spec.analyses.values()]
    at_one_speed = isinstance(load, PropellerSpec) or any(kind.needs not in ("speeds", "results") for kind in kinds)
    turns_in_time = isinstance(load, UnbalanceSpec) and any(kind.in_time for kind in kinds)
    if spec.speed is None and ((load.needs_speed and at_one_speed) or turns_in_time):
        raise document.error("this load depends on the shaft speed, and the scenario gives no `speed`")
    with document.blamed():
        return load.afloat(name, machine) if isinstance(load, BuoyancySpec) else load.build(name, document, speed)


def _bearing_for(
    analysis: BearingAnalysisSpec, model: Machine | Magnets, document: Document, parameters: Parameters
) -> tuple[Magnets | ForceTable, dict[str, Any] | None]:
    """With its file as understood, where the analysis names one of its own."""
    links = (
        {link.name: link.bearing for link in model.links if isinstance(link, Magnetic)}
        if isinstance(model, Machine)
        else {}
    )
    bearing: Magnets | ForceTable
    with document.blamed():
        analysis.one_of("link", "bearing", required=False)
        if analysis.link is not None and analysis.link not in links:
            raise document.at("link").error(unknown("magnetic link", analysis.link, links))
        if analysis.bearing is not None:
            bearing, understood = read_bearing(document.at("bearing"), parameters)
        elif isinstance(model, Magnets) or analysis.link or len(set(links.values())) == 1:
            bearing, understood = (
                model if isinstance(model, Magnets) else links[analysis.link or next(iter(links))],
                None,
            )
        else:
            raise RotorpmError(
                f"say which bearing with `link`: {', '.join(links)}" if links else "the machine has no magnetic link"
            )
        if isinstance(bearing, Magnets):
            return replace(bearing, method=analysis.method or bearing.method), understood
        if analysis.analysis.needs != "map" or analysis.method:
            raise RotorpmError("this needs rings, and the link has a measured table")
        return bearing, None


def check_name(name: str, analyses: Iterable[str], document: Document) -> None:
    with document.blamed():
        if not _FILE_NAME.fullmatch(name) or _RESERVED.fullmatch(name.split(".")[0]):
            raise RotorpmError(
                "an analysis names its files, so its name is letters, digits, spaces and _ . + - "
                "only, and not a reserved word"
            )
        if [other.casefold() for other in analyses].count(name.casefold()) > 1:
            raise RotorpmError("another analysis differs from this name only in case, so their files would collide")


def _check_analysis(
    name: str, analysis: AnalysisSpec, machine: Machine | None, spec: ScenarioSpec, document: Document
) -> None:
    check_name(name, spec.analyses, document)
    with document.blamed():
        if analysis.analysis.needs_machine and machine is None:
            raise RotorpmError(f"{analysis.type} needs a machine, and this scenario's model is a bearing")
        analysis.check(machine, document)
        if isinstance(analysis, MeasurementSpec):
            analysis.check_source(spec.analyses, document)
