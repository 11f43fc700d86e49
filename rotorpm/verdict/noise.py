"""Does the machine run on a resonance, and does the summed hull force tell the whole story?"""

from collections.abc import Iterator

import numpy as np

from rotorpm.analyses.shared.results import Result
from rotorpm.verdict.findings import Finding, Limits, visited

_HIDDEN_ABOVE = 2.0  # the seatings' force over the sum: 6 dB
_MOST_NAMED = 5


def resonance(result: Result, limits: Limits) -> Iterator[Finding]:
    """Where the machine stays. The speeds that it only passes through have their speeds to avoid."""
    seen = [(state, near) for state in result.states for near in state.resonances if near.load]
    if not seen:
        return
    state, near = min(seen, key=lambda pair: pair[1].separation)
    figures = "the loads", state.place, near.separation, limits.separation, "%", near.separation
    if near.separation >= limits.separation:
        yield Finding("resonance", "passed", "Least separation of a load from a mode; 50 % stands for more.", *figures)
        return
    message = (
        f"The machine runs near a resonance: {near.load} is within {near.separation:.1%} of the mode "
        f"'{near.mode}'. This is a speed to avoid."
    )
    others = dict.fromkeys(
        f"{other.load}, {other.separation:.1%} from '{other.mode}'"
        for _, other in sorted(seen, key=lambda pair: pair[1].separation)
        if other.separation < limits.separation and other.load != near.load
    )
    if others:
        message += f" Also near: {'; '.join(list(others)[:_MOST_NAMED])}."
    yield Finding("resonance", "warning", message, *figures)


def seatings(result: Result, limits: Limits) -> Iterator[Finding]:
    """At the running speed and at the loudest, since elsewhere the sum may merely pass through a node."""
    heard = [(state, state.hull) for state in visited(result) if state.hull and state.hull.seatings.any()]
    loudest = max(heard, key=lambda pair: pair[1].seatings.sum(), default=None)
    for state, hull in heard:
        if state.role != "running" and (loudest is None or state is not loudest[0]):
            continue
        summed, each = float(np.sqrt(hull.summed.sum())), float(np.sqrt(hull.seatings.sum()))
        figures = "the hull", state.place, each, _HIDDEN_ABOVE * summed, "N", summed / each
        if each <= _HIDDEN_ABOVE * summed:
            yield Finding(
                "seatings", "passed", "Force over the seatings, against twice their sum as vectors.", *figures
            )
            continue
        if limits.by_seating:
            message = "The forces on the seatings cancel, but the criteria judge their root sum of squares."
            yield Finding("seatings", "passed", message, "the hull", state.place, each, None, "N", summed / each)
            continue
        message = (
            f"At {state.place} the forces on the seatings cancel in the summed hull force: it is {summed:.4g} N, and "
            f"their root sum of squares {each:.4g} N. Judge the noise by `seating_force_level`."
        )
        yield Finding("seatings", "warning", message, *figures)
