"""What a check found."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from rotorpm.analyses.shared.outputs import plain
from rotorpm.analyses.shared.results import Result
from rotorpm.analyses.shared.states import Motion, Place, State

Status = Literal["passed", "warning", "failed", "not_checked"]
Seen = TypeVar("Seen")


@dataclass(frozen=True)
class Limits:
    """Those that a scenario may set."""

    demagnetized_share: float = 0.05
    separation: float = 0.1
    by_seating: bool = False  # noise is judged by the seatings' root sum of squares, and not by their sum


@dataclass(frozen=True)
class Finding:
    """`value` and `limit` are in `units`, where "%" is a share of 1. Of like findings, the least `spare` counts."""

    check: str
    status: Status
    message: str = ""
    part: str = ""
    place: Place | None = None
    value: float | None = None
    limit: float | None = None
    units: str = ""
    spare: float = 0.0
    analysis: str = ""

    def as_summary(self) -> dict[str, Any]:
        return {
            "check": self.check,
            "status": self.status,
            "value": plain(self.value),
            "limit": plain(self.limit),
            "units": self.units,
            "part": self.part,
            "where": "" if self.place is None else str(self.place),
            "analysis": self.analysis,
            "message": self.message,
        }


def worst_of(findings: Iterable[Finding]) -> list[Finding]:
    """One for each check and part: of the gravest, that with least to spare. Remarks on no part all stay."""
    gravity = {"failed": 0, "warning": 1, "passed": 2, "not_checked": 3}
    kept: dict[tuple[str, str, str], Finding] = {}
    for finding in findings:
        key = finding.check, finding.part, "" if finding.part or finding.status == "passed" else finding.message
        rival = kept.get(key, finding)
        is_worse = (gravity[finding.status], finding.spare) < (gravity[rival.status], rival.spare - 1e-12)
        kept[key] = finding if is_worse else rival
    return list(kept.values())


def least_by_part(seen: Iterable[Seen], part: Callable[[Seen], str], spare: Callable[[Seen], float]) -> list[Seen]:
    least: dict[str, tuple[float, Seen]] = {}
    for item in seen:
        name, left = part(item), spare(item)
        if name not in least or left < least[name][0] - 1e-12:
            least[name] = left, item
    return [item for _, item in least.values()]


def bearing_motions(states: Sequence[State]) -> Iterator[tuple[State, Motion]]:
    return ((state, motion) for state in states for motion in state.motions if motion.site.bearing)


def visited(result: Result) -> list[State]:
    return [state for state in result.states if state.is_visited]
