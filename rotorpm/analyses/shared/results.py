"""What an analysis declares, and what it hands over."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import xarray as xr

from rotorpm.analyses.shared.outputs import Summary, figures
from rotorpm.analyses.shared.states import State
from rotorpm.magnets.rings import Magnets
from rotorpm.maps.bearing_map import BearingMap
from rotorpm.solvers.case import Case


@dataclass(frozen=True)
class Convergence:
    """Of a reduction, a mesh or a series: its estimated error, and what to tell the user if that passes the limit."""

    what: str
    error: float
    limit: float
    advice: str


NO_DATA = xr.Dataset()  # for a result that only the verdict reads. It is shared, since making one is slow


@dataclass(frozen=True, eq=False)
class Sweep:
    """The states of steady running over a range of speeds, and a way to find that at any other speed in it."""

    states: Sequence[State]
    state_at: Callable[[float], State]


@dataclass(frozen=True, eq=False)
class Result:
    """The Dataset is for the user, and the rest for the verdict."""

    dataset: xr.Dataset
    states: Sequence[State] = ()
    bearing: Magnets | BearingMap | None = None  # of an analysis that has no machine
    link: str = ""  # which has that bearing, if a machine does
    speed: float = 0.0  # the scenario's highest, at which that bearing turns
    sweep: Sweep | None = None
    convergence: Sequence[Convergence] = ()
    notes: Sequence[str] = ()  # what a reader must know, so as not to misread a figure
    omissions: Sequence[str] = ()  # motions that were not computed
    unheard: Sequence[str] = ()  # what the sectors make, and the machine was not given

    def joined(self, other: "Result") -> "Result":
        """With all that the other hands over, but for its Dataset."""
        return replace(
            self,
            states=[*self.states, *other.states],
            sweep=self.sweep or other.sweep,
            convergence=[*self.convergence, *other.convergence],
            notes=[*self.notes, *other.notes],
            omissions=[*self.omissions, *other.omissions],
            unheard=[*self.unheard, *other.unheard],
        )


def _no_frequency(_case: Case, **_options: Any) -> float:
    return 0.0


def _nothing(_case: Case) -> dict[str, xr.Variable]:
    return {}


@dataclass(frozen=True)
class Analysis:
    """`run` takes what the analysis `needs`, and then the keys of its spec.

    It needs the `rings` of a bearing or their `map`; or a Case: any `machine`, one with an `equilibrium`, or one that
    it takes through `speeds` of its own or through the scenario's `conditions`, for which it is given `installed`.
    Or it needs the `results` of the other analyses, as Datasets by name.
    """

    run: Callable[..., Result]
    needs: Literal["rings", "map", "machine", "equilibrium", "speeds", "conditions", "results"]
    summary: Callable[[xr.Dataset], Summary] = figures
    highest_frequency: Callable[..., float] = _no_frequency  # rad/s, from the case and the keys, for the mesh
    without_equilibrium: Callable[[Case], dict[str, xr.Variable]] = _nothing  # the figures that it has even then
    gives: tuple[str, ...] = ()  # the criteria on levels and separation that it is there for
    in_time: bool = False  # it follows the motion itself, where the others take steady running
    # Bytes, from the case, the keys and `saved`. It is asked before any analysis runs, and refuses what is too large.
    cost: Callable[..., float] | None = None

    @property
    def needs_machine(self) -> bool:
        return self.needs not in ("rings", "map", "results")
