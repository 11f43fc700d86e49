"""The states that an analysis visited, as the verdict sees them. SI, with speeds in rad/s."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from rotorpm.machine.journal_loads import JournalLoad
from rotorpm.machine.members import Members
from rotorpm.machine.stress import Stress
from rotorpm.machine.system import Site
from rotorpm.numerics import Array
from rotorpm.solvers.buckling import Buckling
from rotorpm.solvers.equilibrium import Equilibrium
from rotorpm.solvers.stepping.simulate import Event

RPM = 60 / (2 * np.pi)


@dataclass(frozen=True)
class Place:
    """Where a state lies. `frequency`, in Hz, is that of a force which the analysis itself applies."""

    speed: float | None = None
    thrust: float | None = None
    time: float | None = None
    frequency: float | None = None
    condition: str = ""

    def __str__(self) -> str:
        words = [f"condition {self.condition}"] if self.condition else []
        if self.time is not None:
            words.append(f"{self.time:.4g} s")
        if self.frequency is not None:
            words.append(f"{self.frequency:.4g} Hz")
        if self.speed is not None:
            words.append(f"{self.speed * RPM:{'.4g' if abs(self.speed * RPM) < 9999 else '.0f'}} rpm")
        if self.thrust is not None:
            words.append(f"{round(self.thrust, 6) / 1e3 + 0.0:.4g} kN")
        return ", ".join(words) or "the working point"


@dataclass(frozen=True, eq=False)
class Motion:
    """The envelope of one bearing or stop: its least and greatest axial deflection, and the least air gap."""

    site: Site
    low: float
    high: float
    air_gap: float = np.inf
    is_linear: bool = False  # found without the stops and the softening of the magnets
    struck: bool = False  # a stop closes or opens
    force: float = 0.0  # the most that a struck stop takes, where that is known
    still_growing: bool = False  # at the end of a run


@dataclass(frozen=True)
class Growth:
    """Of the fastest growing root, per second. Spin alone may hold a machine that is `statically_unstable`."""

    rate: float = 0.0
    mode: str = ""
    statically_unstable: bool = False


@dataclass(frozen=True)
class Resonance:
    """The mode nearest to a load's frequency. Without a `load`, an order that the user asked about stands for one."""

    separation: float
    load: str = ""
    mode: str = ""
    margin: float | None = None  # that the user wants kept


@dataclass(frozen=True, eq=False)
class HullForce:
    """Mean squares [line] of the vibration: of the forces summed as vectors, and of each seating's, summed."""

    hertz: Array
    summed: Array
    seatings: Array


@dataclass(frozen=True)
class ShaftDuty:
    """The greatest stresses, and how near the greatest compression is to buckling. A brief one is a run's peak."""

    stresses: tuple[Stress, ...] = ()
    buckling: Buckling | None = None
    is_brief: bool = False


@dataclass(frozen=True, eq=False)
class Torques:
    """The amplitude of the torque at each cut of the members, and its mean where a gear needs that."""

    members: Members
    alternating: Array
    mean: Array | None = None
    lasts: bool = True  # or else it is one moment of a run in time


@dataclass(frozen=True)
class MeshTorque:
    """The least and greatest torque of a gear over a run in time, with their signs."""

    name: str
    least: float
    greatest: float


@dataclass(frozen=True)
class Headroom:
    """In dB, how far the underwater noise stays below a limit, `where` it comes nearest; NaN with none in its range."""

    limit: str
    margin: float = np.nan
    where: str = ""


@dataclass(frozen=True, eq=False)
class State:
    """What is not known of a state is left out, and the checks that need it pass it by.

    The machine is `running` at the scenario's own speed and loads. It `passes` the other states of an analysis, and
    those `on_the_way` from no thrust to its own. States `beyond` lie between there and pull-out.
    """

    place: Place
    role: Literal["running", "passes", "ends", "on_the_way", "beyond"] = "passes"
    equilibrium: Equilibrium | None = None
    growth: Growth | None = None
    motions: tuple[Motion, ...] = ()
    journals: tuple[JournalLoad, ...] = ()
    resonances: tuple[Resonance, ...] = ()
    hull: HullForce | None = None
    underwater: tuple[Headroom, ...] = ()
    torques: Torques | None = None
    mesh: MeshTorque | None = None
    shafts: ShaftDuty | None = None
    event: Event | None = None  # what cut a motion in time short
    unbounded: bool = False  # a load meets a resonance that nothing damps
    unsteady: bool = False  # no periodic motion is stable
    lets_go_at: float | None = None  # the speed at which a sweep first lost its equilibrium

    @property
    def is_visited(self) -> bool:
        return self.role not in ("on_the_way", "beyond")
