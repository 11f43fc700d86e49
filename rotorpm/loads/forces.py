"""Forces and moments at a point, weight, and unbalance."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rotorpm.errors import RotorpmError
from rotorpm.loads.signals import Forcing, Load, Schedule, Term
from rotorpm.machine.description import Machine
from rotorpm.machine.parts import FREEDOMS, ORIGIN, Point
from rotorpm.machine.system import System
from rotorpm.numerics import Array

STANDARD_GRAVITY = 9.80665


@dataclass(frozen=True, kw_only=True, eq=False)
class PointLoad(Load):
    acts_on: str
    at: Point | None = None

    def speed_ratio(self, machine: Machine) -> float:
        return machine.speed_ratio(self.acts_on)

    def pattern(self, system: System, freedom: str) -> Array:
        """The unit force or moment."""
        pattern = system.motion_at(self.acts_on, self.at, f"load {self.name}")[FREEDOMS.index(freedom)]
        if not pattern.any():
            raise RotorpmError(f"load {self.name} acts in {freedom}, in which {self.acts_on} cannot move")
        return pattern


@dataclass(frozen=True, kw_only=True, eq=False)
class Varying(PointLoad):
    """Follows a schedule, whose value at time 0 is its steady part."""

    size: Schedule
    freedom: str = "z"

    @property
    def history(self) -> Schedule:
        return self.size

    def forcing(self, system: System, speed: Schedule) -> Forcing:
        pattern = self.pattern(system, self.freedom)
        return Forcing(
            steady=self.size.initial * pattern,
            terms=[] if self.size.is_constant else [Term(pattern, self.size.change())],
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class Ramp(PointLoad):
    """Rises from nothing at `time`, over `duration`; with no duration it is a step."""

    size: float
    freedom: str = "z"
    time: float = 0.0
    duration: float = 0.0

    @cached_property
    def history(self) -> Schedule:
        return Schedule.of([self.time, self.time + self.duration], [0.0, self.size])

    def forcing(self, system: System, speed: Schedule) -> Forcing:
        return Forcing(terms=[Term(self.pattern(system, self.freedom), self.history)])


@dataclass(frozen=True, kw_only=True, eq=False)
class Sine(PointLoad):
    size: float
    freedom: str = "z"
    frequency: float
    phase: float = 0.0

    def forcing(self, system: System, speed: Schedule) -> Forcing:
        pattern, omega = self.pattern(system, self.freedom), 2 * math.pi * self.frequency
        return Forcing(terms=[Term(pattern, Schedule.constant(self.size), omega=omega, phase=self.phase)])


@dataclass(frozen=True, kw_only=True, eq=False)
class Unbalance(PointLoad):
    """Mass times radius, in kg m, at the angle `phase` from +x at time 0."""

    amount: float
    phase: float = 0.0

    def forcing(self, system: System, speed: Schedule) -> Forcing:
        terms, sense = [], math.copysign(1, self.speed_ratio(system.machine))
        for freedom, lead, sign in (("x", math.pi / 2, 1.0), ("y", 0.0, sense)):
            pattern, phase = sign * self.pattern(system, freedom), sense * self.phase + lead
            terms.append(Term(pattern, Schedule.constant(self.amount), order=1, phase=phase, power=2))
            if not speed.is_constant:  # the tangential reaction, a quarter turn on
                terms.append(Term(-self.amount * pattern, speed.rate(), order=1, phase=phase + math.pi / 2))
        return Forcing(terms=terms)


@dataclass(frozen=True, kw_only=True, eq=False)
class Gravity(Load):
    """Weight. Positive trim lifts the bow, and positive heel lowers the starboard (-x) side."""

    down: Point = (0.0, -1.0, 0.0)
    acceleration: float = STANDARD_GRAVITY
    trim: float = 0.0
    heel: float = 0.0

    @property
    def vector(self) -> Array:
        """The acceleration of free fall [3], in the ship's axes."""
        x, y, z = self.down
        y, z = y * math.cos(self.trim) - z * math.sin(self.trim), y * math.sin(self.trim) + z * math.cos(self.trim)
        x, y = x * math.cos(self.heel) + y * math.sin(self.heel), y * math.cos(self.heel) - x * math.sin(self.heel)
        return self.acceleration * np.array([x, y, z])

    def forcing(self, system: System, speed: Schedule) -> Forcing:
        return Forcing(steady=system.dry_mass @ (system.rigid_motion(ORIGIN)[:, :3] @ self.vector))
