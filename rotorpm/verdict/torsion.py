"""Does the alternating torque stay within the machine's limits, and do the teeth of its gears stay in contact?"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rotorpm.analyses.shared.results import Result
from rotorpm.analyses.shared.states import MeshTorque, Place, State
from rotorpm.verdict.findings import Finding, Limits, Status, visited

CHECK = "torsion"
_NIL = 1e-6  # N m: rounding
_LEAST_REVERSAL = 1e-3  # of the peak torque: a run that starts from none may dip below it by its own error
_NO_LIMITS = "The machine has no `torsion_limits`, so its alternating torque is not judged for fatigue."
_IN_PASSING = ". A moment of a run bars no speed: to learn if this one may be held, run `torsion` over it."


class Use(NamedTuple):
    """How much of its limits a shaft or a link uses, at its worst cut: as a stress in Pa, or a torque in N m."""

    part: str
    member: str
    value: float
    continuous: float
    passing: float
    units: str

    @property
    def share(self) -> float:
        return self.value / self.continuous


def uses(state: State, *, while_passing: bool = False) -> Iterator[Use]:
    """Of each part that has a limit. Which cut is the worst may depend on which of the two limits counts."""
    if not (state.torques and state.torques.members.has_limits):
        return
    members, torque = state.torques.members, state.torques.alternating
    continuous, passing = members.limits(state.place.speed or 0.0)
    for part, cuts in members.limited.items():
        limits = passing if while_passing and np.isfinite(passing[cuts]).all() else continuous
        cut = cuts[(torque[cuts] / limits[cuts]).argmax()]
        scale, units = (
            (1.0, "N m") if np.isnan(members.stress_per_torque[cut]) else (members.stress_per_torque[cut], "Pa")
        )
        value, steady, brief = (float(scale * values[cut]) for values in (torque, continuous, passing))
        yield Use(part, members.names[members.at(cut)], value, steady, brief, units)


def check(result: Result, _limits: Limits) -> Iterator[Finding]:
    states = [state for state in visited(result) if state.torques]
    for state in states:
        yield from (_continuous(state, use) for use in uses(state))
        yield from (_too_much(state, use) for use in uses(state, while_passing=True) if use.value > use.passing)
    torques = [state.torques for state in states if state.torques and not state.torques.members.has_limits]
    if any(seen.alternating.max(initial=0) > _NIL for seen in torques):
        yield Finding(CHECK, "not_checked", _NO_LIMITS)


def _continuous(state: State, use: Use) -> Finding:
    status: Status = "passed"
    message = f"Alternating {_what(use)} in {use.member}, against its limit for continuous running."
    if use.share > 1:
        assert state.torques
        seen = f"At {state.place} the alternating {_what(use)} in {use.member} {_against(use, use.continuous)}"
        if state.torques.lasts and state.role != "passes":
            status, message = "failed", f"{seen} for continuous running, and the machine runs there."
        elif state.torques.lasts and state.torques.members.is_rated(state.place.speed or 0.0):
            status, message = "failed", f"{seen} for continuous running, and that is the rated speed."
        else:
            unjudged = "" if np.isfinite(use.passing) else " With no `passing_factor`, passing through is not judged."
            meaning = ": that speed is barred." if state.torques.lasts else _IN_PASSING
            status, message = "warning", f"{seen} for continuous running{meaning}{unjudged}"
    return Finding(CHECK, status, message, use.part, state.place, use.value, use.continuous, use.units, 1 - use.share)


def _too_much(state: State, use: Use) -> Finding:
    seen = f"At {state.place} the alternating {_what(use)} in {use.member} {_against(use, use.passing)}"
    figures = use.part, state.place, use.value, use.passing, use.units, -use.share
    return Finding(CHECK, "failed", f"{seen} even for passing through.", *figures)


def gears(result: Result, _limits: Limits) -> Iterator[Finding]:
    """In steady running where the mean torque is known, and over every run in time."""
    for state in visited(result):
        if state.torques:
            yield from _hammering(state)
        if state.mesh:
            yield _reversal(state.mesh, state.place)


def figure(name: str, result: Result) -> Iterator[tuple[float, Place, str]]:
    """The largest "torque", "stress" or "share" of a limit in each state where anything twists."""
    for state in visited(result):
        if name == "share":
            yield from ((use.share, state.place, use.member) for use in uses(state))
        elif state.torques and state.torques.alternating.max() > _NIL:
            members = state.torques.members
            sizes = state.torques.alternating * (members.stress_per_torque if name == "stress" else 1)
            if not np.isnan(sizes).all():
                yield float(np.nanmax(sizes)), state.place, members.names[members.at(int(np.nanargmax(sizes)))]


def _hammering(state: State) -> Iterator[Finding]:
    assert state.torques
    members, mean, alternating = state.torques.members, state.torques.mean, state.torques.alternating
    for index, (name, kind) in enumerate(zip(members.names, members.kinds, strict=True)):
        if kind == "gear" and mean is not None and mean[index] > _NIL:
            figures = name, state.place, float(alternating[index]), float(mean[index]), "N m"
            spare = float(1 - alternating[index] / mean[index])
            if spare >= 0:
                yield Finding("gears", "passed", "Alternating torque at the mesh, against the mean.", *figures, spare)
                continue
            message = (
                f"At {state.place} the alternating torque in {name} is {1 - spare:.3g} times the mean, so its teeth "
                "part and hammer. The model has no backlash, and does not hold there."
            )
            yield Finding("gears", "warning", message, *figures, spare)


def _reversal(mesh: MeshTorque, place: Place) -> Finding:
    """The figures are half the range of the torque, against the middle of that range."""
    swing, middle = (mesh.greatest - mesh.least) / 2, abs(mesh.greatest + mesh.least) / 2
    if swing - middle <= max(_LEAST_REVERSAL * (swing + middle), _NIL):
        return Finding("gears", "passed", "The torque at the mesh keeps its sign.", mesh.name, place, spare=1.0)
    message = (
        f"The torque in {mesh.name} reverses in the run, between {mesh.least / 1e3:.4g} and {mesh.greatest / 1e3:.4g} "
        "kN m, so its teeth part and strike again. The model has no backlash, and the true peaks may be higher."
    )
    return Finding("gears", "warning", message, mesh.name, place, swing, middle, "N m", middle / swing - 1)


def _what(use: Use) -> str:
    return "shear stress" if use.units == "Pa" else "torque"


def _against(use: Use, limit: float) -> str:
    scale, units = (1e-6, "MPa") if use.units == "Pa" else (1e-3, "kN m")
    size = f"is {use.value * scale:.4g} {units}, above" if np.isfinite(use.value) else "has no bound, against"
    return f"{size} the {limit * scale:.4g} {units} allowed"
