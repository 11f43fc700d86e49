"""Does every journal carry the shaft, within its limits and its table?"""

from collections.abc import Iterator

import numpy as np

from rotorpm.analyses.shared.results import Result
from rotorpm.analyses.shared.states import RPM, State
from rotorpm.machine.journal_loads import JournalLoad
from rotorpm.machine.journals import Journal
from rotorpm.verdict.findings import Finding, Limits, visited, worst_of

CHECK, OF_LIMITS = "journals", "journal_limits"
_SHOWN = {"N": (1e-3, "kN"), "Pa": (1e-6, "MPa"), "rad": (1e3, "mrad")}


def check(result: Result, _limits: Limits) -> Iterator[Finding]:
    states = visited(result)
    yield from _past_their_tables(states)
    weighed = [(state, load) for state in states for load in state.journals if load.up.any()]
    for state, load in weighed:
        if load.carried - load.relief <= load.light:
            yield _unloaded(state, load)
    if weighed and all(load.carried - load.relief > load.light for _, load in weighed):
        state, load = min(weighed, key=lambda pair: pair[1].carried - pair[1].relief)
        least = load.carried - load.relief
        figures = load.site.name, state.place, least, load.light, "N", least
        yield Finding(CHECK, "passed", "Least load on a journal.", *figures)
    elif not weighed and any(state.journals for state in states):
        yield Finding(CHECK, "not_checked", "No weight lies across the shaft, so an unloaded journal would go unseen.")


def _unloaded(state: State, load: JournalLoad) -> Finding:
    """A steady fault is told before one that a vibration causes."""
    name, least = load.site.name, load.carried - load.relief
    if load.carried < -load.light:
        cause = f"it holds the shaft down with {-load.carried / 1e3:.4g} kN, and the shaft lifts in its clearance"
    elif load.carried <= load.light:
        cause = f"it carries only {load.carried / 1e3:.3g} kN"
    else:
        cause = f"the motion takes up to {load.relief / 1e3:.4g} kN off its {load.carried / 1e3:.4g} kN"
    steady = load.carried <= load.light
    value = load.carried if steady else least
    message = f"At {state.place}, journal {name} is unloaded: {cause}."
    return Finding(CHECK, "warning", message, name, state.place, value, load.light, "N", value - 1e12 * steady)


def _past_their_tables(states: list[State]) -> Iterator[Finding]:
    sites = next((state.equilibrium.system.sites for state in states if state.equilibrium), ())
    for link in {site.link.name: site.link for site in sites if isinstance(site.link, Journal)}.values():
        speeds = [state.place.speed or 0.0 for state in states if state.equilibrium]
        if outside := [speed * link.film.ratio * RPM + 0.0 for speed in speeds if not link.film.covers(speed)]:
            span = " to ".join(dict.fromkeys(f"{speed:.4g}" for speed in (min(outside), max(outside))))
            message = f"Journal {link.name} is known from {link.film.span}, and keeps its nearest row at {span} rpm."
            yield Finding(CHECK, "warning", message)


def limits(result: Result, _limits: Limits) -> list[Finding]:
    """The user's, on the steady load and slope."""
    return worst_of(
        finding for state in visited(result) for load in state.journals for finding in _against_limits(state, load)
    )


def _against_limits(state: State, load: JournalLoad) -> Iterator[Finding]:
    name, limits = load.site.name, load.limits
    for what, value, limit, units, sign in (
        ("least load", load.carried if load.up.any() else float(load.force[1]), limits.least_load, "N", -1),
        ("greatest load", load.load, limits.greatest_load, "N", 1),
        ("pressure", load.load / load.area, limits.pressure, "Pa", 1),
        ("slope", float(np.hypot(*load.slope)), limits.slope, "rad", 1),
    ):
        if limit is None:
            continue
        spare, (factor, unit) = sign * (limit - value), _SHOWN[units]
        figures = f"{name}, {what}", state.place, value, limit, units, spare
        if spare >= 0:
            yield Finding(OF_LIMITS, "passed", f"{what.capitalize()}, under the steady loads.", *figures)
        else:
            message = (
                f"At {state.place}, the {what.split()[-1]} of journal {name} is {value * factor:.4g} {unit}, "
                f"{'above' if sign > 0 else 'below'} its limit of {limit * factor:.4g} {unit}."
            )
            if sign < 0 and not load.up.any():
                message += " No weight lies across the shaft: is the load `gravity` missing?"
            yield Finding(OF_LIMITS, "failed", message, *figures)
