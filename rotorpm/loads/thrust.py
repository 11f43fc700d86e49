"""Thrust and side loads that pulse at the blade rate."""

from dataclasses import dataclass, field

import numpy as np

from rotorpm.loads.forces import PointLoad
from rotorpm.loads.signals import Forcing, Schedule, Term
from rotorpm.machine.system import System
from rotorpm.numerics import Array

POINTS_PER_LEG = 200  # straight lines this short follow a smooth law to about 1e-5


@dataclass(frozen=True, kw_only=True, eq=False)
class BladeThrust(PointLoad):
    """mean (1 + sum of share sin(n blades angle + phase)), with (share, phase) for n = 1, 2, ... in `harmonics`."""

    blades: int | None = None
    harmonics: tuple[tuple[float, float], ...] = ()

    def pulsing(self, system: System, mean: Schedule) -> Forcing:
        pattern = self.pattern(system, "z")
        terms = [
            Term(share * pattern, mean, order=number * (self.blades or 0), phase=phase)
            for number, (share, phase) in enumerate(self.harmonics, 1)
            if share
        ]
        if not mean.is_constant:
            terms.append(Term(pattern, mean.change()))
        return Forcing(thrust=mean, thrust_pattern=pattern, terms=terms, blades=self.blades)


@dataclass(frozen=True, kw_only=True, eq=False)
class Thrust(BladeThrust):
    """With `at_speed`, the mean is the thrust at that speed and follows the square of the speed."""

    mean: Schedule
    at_speed: float | None = None

    @property
    def history(self) -> Schedule:
        return self.mean

    def forcing(self, system: System, speed: Schedule) -> Forcing:
        if self.at_speed is None:
            return self.pulsing(system, self.mean)
        times = fine_times(speed, self.mean)
        ratio = speed(times) / self.at_speed
        return self.pulsing(system, Schedule(times, self.mean(times) * ratio * abs(ratio), self.mean.known_until))


@dataclass(frozen=True, kw_only=True, eq=False)
class SideLoad(PointLoad):
    """Forces and moments by freedom: a mean, and for each blade harmonic its amplitudes and a phase."""

    blades: int | None = None
    mean: dict[str, float] = field(default_factory=dict)
    harmonics: tuple[tuple[dict[str, float], dict[str, float]], ...] = ()
    at_speed: float | None = None

    def forcing(self, system: System, speed: Schedule) -> Forcing:
        scale, power = (self.at_speed**-2, 2) if self.at_speed else (1.0, 0)
        mean = sum((size * self.pattern(system, freedom) for freedom, size in self.mean.items()), np.zeros(system.size))
        terms = [
            Term(
                self.pattern(system, freedom),
                Schedule.constant(scale * size),
                number * (self.blades or 0),
                0.0,
                phases.get(freedom, 0.0),
                power,
            )
            for number, (sizes, phases) in enumerate(self.harmonics, 1)
            for freedom, size in sizes.items()
        ]
        if power and not speed.is_constant:
            times = fine_times(speed)
            terms.append(Term(mean, Schedule(times, scale * (speed(times) ** 2 - speed.initial**2))))
        return Forcing(steady=mean * scale * speed.initial**power, terms=terms, blades=self.blades)


def fine_times(*schedules: Schedule) -> Array:
    """Times close enough together to follow a smooth function of these schedules with straight lines."""
    knots = np.unique(np.concatenate([[0.0], *(schedule.times for schedule in schedules)]))
    pieces = max(POINTS_PER_LEG * 20 // max(len(knots), 20), 1)
    return np.interp(np.arange((len(knots) - 1) * pieces + 1) / pieces, np.arange(len(knots)), knots)
