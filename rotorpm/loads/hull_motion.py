"""Motion of the hull, as the inertia forces that a machine feels aboard. Results are then relative to the hull."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import j1

from rotorpm.errors import RotorpmError
from rotorpm.loads.buoyancy import Buoyancy
from rotorpm.loads.forces import STANDARD_GRAVITY, Gravity
from rotorpm.loads.signals import Forcing, Load, Schedule, Term
from rotorpm.machine.parts import ORIGIN, Point
from rotorpm.machine.system import System

# Corners of each pulse, as (share of its duration, share of its peak).
PULSES = {
    "half_sine": ((0, 0), (0, 1), (1, 1), (1, 0)),
    "full_sine": ((0, 0), (0, 1), (1, 1), (1, 0)),
    "rectangle": ((0, 0), (0, 1), (1, 1), (1, 0)),
    "triangle": ((0, 0), (0.5, 1), (1, 0)),
    "sawtooth": ((0, 0), (1, 1), (1, 0)),
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Shock(Load):
    """One pulse of hull acceleration."""

    peak: float
    duration: float
    time: float = 0.0
    shape: str = "half_sine"
    direction: str = "z"

    @cached_property
    def history(self) -> Schedule:
        shares, levels = np.transpose(PULSES[self.shape])
        return Schedule.of(self.time + shares * self.duration, self.peak * levels)

    def forcing(self, system: System, speed: Schedule) -> Forcing:
        pattern = -system.mass @ system.rigid_motion(ORIGIN)[:, "xyz".index(self.direction)]
        if not pattern.any():
            raise RotorpmError(f"load {self.name} acts in {self.direction}, in which the machine cannot move")
        omega = {"half_sine": math.pi, "full_sine": 2 * math.pi}.get(self.shape, 0.0) / self.duration
        phase = -omega * self.time if omega else math.pi / 2
        return Forcing(terms=[Term(pattern, self.history, omega=omega, phase=phase, ship_motion=True)])


@dataclass(frozen=True, kw_only=True, eq=False)
class Pitching(Load):
    """The bow rises by amplitude sin(2 pi t / period), about an athwartships axis through `center`."""

    amplitude: float
    period: float
    center: Point = ORIGIN
    gravity: Point = (0.0, -STANDARD_GRAVITY, 0.0)  # in the ship's axes, on an even keel

    def forcing(self, system: System, speed: Schedule) -> Forcing:
        omega, rigid = 2 * math.pi / self.period, system.rigid_motion(self.center)
        bow_up = -rigid[:, 3]
        inertia = omega**2 * self.amplitude * (system.mass @ bow_up)
        # Gravity turns the other way in the ship's axes. 2 J1(a) is the first harmonic of sin(a sin).
        turned = 2 * j1(self.amplitude) * np.cross([1.0, 0.0, 0.0], self.gravity)
        weight = system.dry_mass @ (rigid[:, :3] @ turned)
        gyroscopic = -omega * self.amplitude * (system.gyroscopic @ bow_up)
        unit = Schedule.constant(1.0)
        terms = [
            Term(inertia + weight, unit, omega=omega, phase=0.0, ship_motion=True),
            Term(gyroscopic, unit, omega=omega, phase=math.pi / 2, power=1, ship_motion=True),
        ]
        return Forcing(terms=[term for term in terms if term.pattern.any()])


def under_one_gravity(loads: tuple[Load, ...]) -> tuple[Load, ...]:
    """Pitching turns the weight that the other loads state, and buoyancy opposes it."""
    weights = [load.vector for load in loads if isinstance(load, Gravity)]
    if not weights:
        return loads
    x, y, z = np.sum(weights, axis=0)
    return tuple(replace(load, gravity=(x, y, z)) if isinstance(load, Pitching | Buoyancy) else load for load in loads)
