"""Thrust from a propeller behind a ship."""

from dataclasses import dataclass, replace

import numpy as np

from rotorpm.errors import RotorpmError
from rotorpm.loads.open_water import Curves, FourQuadrant
from rotorpm.loads.signals import Forcing, Schedule, Term
from rotorpm.loads.thrust import BladeThrust, fine_times
from rotorpm.machine.links import SEA, Water
from rotorpm.machine.system import System
from rotorpm.numerics import Array


@dataclass(frozen=True, kw_only=True, eq=False)
class Propeller(BladeThrust):
    """Quasi-steady. `damping` in N s/m replaces -dT/dVa, and 0 turns it off.

    What twists the shaft is a load of its own, which takes `torque_harmonics` and `torque_damping` from here.
    """

    screw: Curves | FourQuadrant
    ship_speed: Schedule
    speed_curve: Schedule  # the ship's steady speed against the shaft's, in rad/s
    wake_fraction: float = 0.0
    water_density: float = 1025.0
    damping: float | None = None
    torque_harmonics: tuple[tuple[float, float], ...] = ()
    torque_damping: float | None = None

    @property
    def water(self) -> Water:
        """The link that carries the damping."""
        return Water(name=f"{self.name} damping", between=(self.acts_on, SEA), at=(self.at,) if self.at else ())

    @property
    def history(self) -> Schedule:
        return self.ship_speed

    def running_at(self, speed: float) -> "Propeller":
        low, high = self.speed_curve.times[[0, -1]]
        if not low - 1e-9 <= speed <= high + 1e-9:
            raise RotorpmError(f"the speed_curve of {self.name} does not reach {speed * 30 / np.pi:.4g} rpm")
        return replace(self, ship_speed=Schedule.constant(float(self.speed_curve(speed))))

    def inflow(self, speed: Schedule) -> tuple[Array, Array, Array]:
        """Times, and at each the turns per second and the speed of advance."""
        times = fine_times(speed, self.ship_speed)
        return times, speed(times) / (2 * np.pi), self.ship_speed(times) * (1 - self.wake_fraction)

    def forcing(self, system: System, speed: Schedule) -> Forcing:
        times, turns, advance = self.inflow(speed)
        thrust, torque, damping = (self.water_density * values for values in self.screw(turns, advance))
        if system.machine.motion == "torsional":
            return Forcing(torque=float(torque[0]))
        damping = damping if self.damping is None else np.full(len(times), self.damping)
        forcing = self.pulsing(system, Schedule(times, thrust, self.ship_speed.known_until))
        varying = (
            [Term(self.pattern(system, "z"), Schedule(times, damping - damping[0]), drag=True)]
            if np.ptp(damping)
            else []
        )
        return replace(
            forcing,
            terms=forcing.terms + varying,
            dampers={(self.water.name, 2): float(damping[0])},
            torque=float(torque[0]),
        )


def steady_speed_ratio(shaft: Schedule, ship: Schedule) -> float:
    """The ship's speed over the shaft's in steady running: at the start, or else once both histories have ended.

    In between, the ship lags behind its propeller, and may even move against it.
    """
    for time in (0.0, max(shaft.times[-1], ship.times[-1])):
        if shaft(time) * ship(time) > 0:
            return float(ship(time) / shaft(time))
    if shaft.initial:
        return ship.initial / shaft.initial
    fastest = shaft.times[abs(shaft.values).argmax()]
    return max(float(ship(fastest) / shaft(fastest)), 0.0) if shaft.values.any() else 0.0
