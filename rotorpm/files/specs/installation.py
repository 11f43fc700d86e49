"""A scenario's `conditions` and `installation`, and the propeller's buoyancy."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field
from scipy.interpolate import CubicSpline

from rotorpm.errors import RotorpmError, unknown
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.reading.tables import Wanted
from rotorpm.files.specs.analyses.base import AnalysisSpec
from rotorpm.files.specs.analyses.equilibrium import AlignmentSpec
from rotorpm.files.specs.histories import Rows
from rotorpm.files.specs.journals import one_or_each
from rotorpm.files.specs.loads import Immersion
from rotorpm.files.specs.schema import Spec, Text, listed
from rotorpm.files.specs.tables import FromTable, read_table
from rotorpm.files.specs.values import Of
from rotorpm.loads.buoyancy import Buoyancy
from rotorpm.loads.forces import Gravity
from rotorpm.loads.hull_motion import under_one_gravity
from rotorpm.loads.signals import Load
from rotorpm.machine.description import Machine
from rotorpm.machine.links import HULL, Link
from rotorpm.progress import warn
from rotorpm.solvers.installation import Adjustment, Condition, Installation

_STEEL = 11.5e-6  # per K
_WARMING = q.Kind("a rise in temperature", "K", "30 K", needs_unit=True, plausible=250)
_EXPANSION = q.Kind("a coefficient of expansion", "1/K", "11.5e-6 / K", least=0, plausible=3e-4)
_HULL = Rows(
    q.LENGTH,
    q.TRAVEL,
    table=FromTable(
        {
            "z": Wanted((q.LENGTH,), ("z", "position", "distance", "station", "x")),
            "deflection": Wanted((q.TRAVEL,), ("deflection", "hull deflection", "y", "offset", "displacement")),
        },
        {"z": "The place along the shaft line.", "deflection": "How far the hull has risen there."},
    ),
)
Names = Annotated[list[Text], BeforeValidator(listed)]
Offset = Annotated[float, Of(q.TRAVEL)]
LoadBuilder = Callable[[str, Any, float | None, Document], Load]  # from its name, spec and any speed of its own


class RiseSpec(Spec):
    """How far a seat rises: by a length, or as its seating grows warmer. A length alone is its `by`."""

    by: Offset | None = None
    """The rise itself, positive up. Required, or else `height` and `warming`."""
    height: Annotated[float, Of(q.Kind("a height", "m", "0.8 m", plausible=30))] | None = None
    """The height of the seating that expands. Required, unless there is `by`."""
    warming: Annotated[float, Of(_WARMING)] | None = None
    """How much warmer the seating is than when it stands as drawn, such as `35 K`. Required with `height`."""
    expansion: Annotated[float, Of(_EXPANSION)] | None = None
    """The seating's coefficient of thermal expansion. Default: that of steel, `11.5e-6 / K`."""

    @classmethod
    def shorthand(cls, data: Any) -> Any:
        return data if isinstance(data, dict) else {"by": data}

    def length(self) -> float:
        if self.model_fields_set == {"by"} and self.by is not None:
            return self.by
        if self.by is not None or self.height is None or self.warming is None:
            raise RotorpmError("give a length, or the seating's `height` and its `warming`")
        return self.height * self.warming * (_STEEL if self.expansion is None else self.expansion)


class ConditionSpec(Spec):
    """Its `loads` are declared with the scenario's, which know every type."""

    speed: Annotated[float, Of(q.SHAFT_SPEED)] | None = None
    """The shaft speed, negative astern. A propeller, and a load with `at_speed`, follow it. Default: the scenario's, at
    time 0."""
    without: Names = Field(default_factory=list)
    """The names of the scenario's loads that do not act."""
    immersion: Immersion | None = None
    """The share of its volume that every `buoyancy` load has under water. Default: each load's own."""
    rise: dict[str, one_or_each(RiseSpec)] = Field(default_factory=dict)  # type: ignore[valid-type]
    """How far the seat of a link rises, by the link's name. A list gives one value for each of its places. The seat of
    a magnetic bearing is its stator."""
    hull_deflection: Annotated[Any, _HULL] = None
    """How far the hull has risen, against z. A cubic spline joins the rows, so three make a parabola. Every link to the
    hull follows its height and slope, and must lie within the rows. Default: a straight hull."""
    loads: dict[str, Any] = Field(default_factory=dict)

    def build(
        self, name: str, working: Condition, machine: Machine, load_of: LoadBuilder, document: Document
    ) -> Condition:
        speed = working.speed if self.speed is None else float(self.speed)
        loads = self._loads(working, speed, machine, load_of, document)
        return Condition(name, loads, speed, self._rises(machine, document), self._hull(machine, document))

    def _loads(
        self, working: Condition, speed: float, machine: Machine, load_of: LoadBuilder, document: Document
    ) -> tuple[Load, ...]:
        loads = {load.name: load for load in working.loads}
        for name in self.without:
            if loads.pop(name, None) is None:
                raise document.at("without").error(unknown("load", name, loads))
        if speed != working.speed:
            with document.at("speed").blamed():
                for name in loads.keys() - self.loads.keys():
                    loads[name] = loads[name].running_at(speed * abs(loads[name].speed_ratio(machine)))
        for name, spec in self.loads.items():
            loads[name] = load_of(name, spec, self.speed, document.at("loads", name))
        if self.immersion is not None:
            afloat = {name: load for name, load in loads.items() if isinstance(load, Buoyancy)}
            if not afloat:
                raise document.at("immersion").error("there is no load of `type: buoyancy` to apply it to")
            loads |= {name: replace(load, immersion=self.immersion) for name, load in afloat.items()}
        return under_one_gravity(tuple(loads.values()))

    def _rises(self, machine: Machine, document: Document) -> dict[str, np.ndarray]:
        rises = {}
        for name, written in self.rise.items():
            with document.at("rise", name).blamed():
                places = len(machine.places(_link(machine, name)))
                if isinstance(written, list) and len(written) != places:
                    raise RotorpmError(f"expected one value, or one for each of the {places} places")
                rises[name] = np.array([rise.length() for rise in listed(written)])
        return rises

    def _hull(self, machine: Machine, document: Document) -> CubicSpline | None:
        if self.hull_deflection is None:
            return None
        place = document.at("hull_deflection")
        with place.blamed():
            if isinstance(self.hull_deflection, list):
                z, heights = np.array(self.hull_deflection, dtype=float).T
            else:
                z, heights = read_table(self.hull_deflection, place).complete("z", "deflection")
            for name in sorted(machine.hull_parts - {HULL}):
                raise RotorpmError(f"it cannot move the grounded structure {name}; give its journals a `seat_offset`")
            for link in (link for link in machine.links if HULL in link.between):
                for point in machine.places(link):
                    if not z[0] - 1e-9 <= point[2] <= z[-1] + 1e-9:
                        raise RotorpmError(
                            f"it covers z from {z[0]:g} to {z[-1]:g} m, and link {link.name} stands on the hull at "
                            f"{point[2]:g} m"
                        )
        return CubicSpline(z, heights)


class InstallationSpec(Spec):
    """How the line is set up in the ship. What it sets holds in every analysis of the scenario."""

    chock: Names = Field(default_factory=list)
    """The mounts, of `type: spring`, that are chocked. Each is moved along every direction in which it is stiff, until
    what it carries stands as drawn and no mount is loaded against another."""
    set: Names = Field(default_factory=list)
    """The magnetic bearings and stops whose fixed part is centred on the shaft, in offset and slope. A bearing's own
    `offset` and `tilt` remain, as the error of that setting."""
    true_in: Text | None = None
    """The condition in which the chocks and settings are true. Default: the only condition; among several, `chock` and
    `set` need it."""
    running_in: Text | None = None
    """The condition whose rise and hull deflection the analyses other than `alignment` take, with the scenario's own
    speed and loads. Default: `true_in`, or else the first."""
    adjust: dict[str, Annotated[list[Offset], Field(min_length=2, max_length=2)]] = Field(default_factory=dict)
    """By journal, the least and the greatest vertical offset that its seat may be given, as `[least, greatest]`. The
    offsets are then found that meet the journals' `limits` and the `air_gap` criterion in every condition, with the
    least change. It needs an `alignment` analysis."""
    margin: Annotated[float, Of(q.Kind("a margin", "", "10 %", least=0.001, plausible=0.9))] = 0.1
    """The share of each limit that `adjust` keeps in hand, if it can."""

    def build(
        self, conditions: Mapping[str, Condition], machine: Machine, air_gap: float | None, document: Document
    ) -> Installation:
        _check_kinds(self.chock, ("spring",), "a mount of `type: spring`", machine, document.at("chock"))
        _check_kinds(self.set, ("magnetic", "stop"), "a magnetic bearing or a stop", machine, document.at("set"))
        _check_kinds(self.adjust, ("journal",), "of `type: journal`", machine, document.at("adjust"))
        for key in ("true_in", "running_in"):
            if (name := getattr(self, key)) is not None and name not in conditions:
                raise document.at(key).error(unknown("condition", name, conditions))
        if (self.chock or self.set) and self.true_in is None and len(conditions) > 1:
            raise document.error(f"say with `true_in` in which condition they are true: {', '.join(conditions)}")
        if self.true_in is not None and not (self.chock or self.set):
            raise document.at("true_in").error("there is nothing to `chock` or to `set`")
        true_in = conditions[self.true_in or next(iter(conditions))]
        return Installation(
            tuple(conditions.values()),
            true_in,
            conditions[self.running_in or true_in.name],
            tuple(self.chock),
            tuple(self.set),
            self._adjustment(air_gap, document),
        )

    def _adjustment(self, air_gap: float | None, document: Document) -> Adjustment | None:
        for name, (low, high) in self.adjust.items():
            if low >= high:
                raise document.at("adjust", name).error("expected the least offset, and then the greatest")
        if "margin" in self.model_fields_set and not self.adjust:
            raise document.at("margin").error("there is nothing to `adjust`")
        ranges = {name: (float(low), float(high)) for name, (low, high) in self.adjust.items()}
        return Adjustment(ranges, self.margin, air_gap) if ranges else None


def read_installation(
    spec: InstallationSpec | None,
    conditions: Mapping[str, Condition],
    machine: Machine,
    air_gap: float | None,
    analyses: Mapping[str, AnalysisSpec],
    document: Document,
) -> Installation:
    """`air_gap` is the least that the criteria allow, and `document` the scenario."""
    plan = (spec or InstallationSpec()).build(conditions, machine, air_gap, document.at("installation"))
    moved = plan.set_true or any(condition.rises or condition.hull for condition in plan.conditions)
    if moved and machine.motion != "spatial":
        raise document.at("installation" if plan.set_true else "conditions").error(
            "a setting, a rise or a hull deflection needs `motion: spatial`"
        )
    alignments = {name: analysis for name, analysis in analyses.items() if isinstance(analysis, AlignmentSpec)}
    for name, analysis in alignments.items():
        if analysis.open and analysis.open.condition not in ("", *conditions):
            cause = unknown("condition", analysis.open.condition, conditions)
            raise document.at("analyses", name, "open", "condition").error(cause)
    if plan.adjustment and not alignments:
        raise document.at("installation", "adjust").error("add an `alignment` analysis, which reports the offsets")
    idle = [condition.name for condition in plan.conditions if condition not in (plan.true_in, plan.running_in)]
    if idle and not alignments:
        warn(f"Without an `alignment` analysis, these conditions are not judged: {', '.join(idle)}.")
    if weightless := [condition.name for condition in plan.conditions if _lacks_weight(condition, bool(alignments))]:
        warn(f"There is no load of `type: gravity`, so the line has no weight in: {', '.join(weightless)}.")
    return plan


def _lacks_weight(condition: Condition, is_aligned: bool) -> bool:
    needs_it = is_aligned or any(isinstance(load, Buoyancy) for load in condition.loads)
    return needs_it and not any(isinstance(load, Gravity) for load in condition.loads)


def _link(machine: Machine, name: str) -> Link:
    links = {link.name: link for link in machine.links}
    if name not in links:
        raise RotorpmError(unknown("link", name, links))
    return links[name]


def _check_kinds(names: Iterable[str], kinds: tuple[str, ...], what: str, machine: Machine, document: Document) -> None:
    for name in names:
        with document.blamed():
            if (link := _link(machine, name)).kind not in kinds or (link.kind == "spring" and not link.stiffness.any()):
                raise RotorpmError(f"link {name} is not {what}")
