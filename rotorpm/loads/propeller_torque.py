"""The water's torque on a propeller: its mean, which a drive balances, its blade rate, and its damping."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from rotorpm.loads.drives import Drive, Supply, supply_of
from rotorpm.loads.forces import PointLoad
from rotorpm.loads.propeller import Propeller
from rotorpm.loads.signals import Forcing, Load, Schedule, Term
from rotorpm.loads.thrust import fine_times
from rotorpm.machine.links import SEA, Water
from rotorpm.machine.system import System
from rotorpm.numerics import Array


@dataclass(frozen=True, kw_only=True, eq=False)
class WaterTorque(PointLoad):
    """mean (1 + sum of share sin(n blades angle + phase)), against the turning. `damping` is in N m s/rad."""

    blades: int | None = None
    harmonics: tuple[tuple[float, float], ...] = ()
    damping: float | None = None
    drives: tuple[Drive, ...] = ()

    @property
    def water(self) -> Water:
        """The link that carries the damping."""
        return Water(name=f"{self.name} damping", between=(self.acts_on, SEA), at=(self.at,) if self.at else ())

    def in_time(self, speed: Schedule) -> tuple[Schedule, Array]:
        """The mean torque, and at each of its times its slope against the speed."""
        raise NotImplementedError

    def supply(self, system: System) -> Supply | None:
        return supply_of(system, self, self.drives)

    def forcing(self, system: System, speed: Schedule) -> Forcing:
        mean, slope = self.in_time(speed)
        # The speed is held, so a slope that would let the whole shaft run away is no instability of this machine.
        damping = slope.clip(min=0) if self.damping is None else np.full(len(slope), self.damping)
        ratio, supply = self.speed_ratio(system.machine), self.supply(system)
        resisting = -np.sign(ratio) * self.pattern(system, "rz")
        balanced = resisting + abs(ratio) * supply.pattern if supply else 0 * resisting
        terms = [
            Term(share * resisting, mean, order=number * (self.blades or 0), phase=phase)
            for number, (share, phase) in enumerate(self.harmonics, 1)
            if share
        ]
        if not mean.is_constant and balanced.any():
            terms.append(Term(balanced, mean.change()))
        if np.ptp(damping):
            terms.append(Term(resisting, Schedule(mean.times, damping - damping[0]), drag=True))
        return Forcing(
            steady=mean.initial * balanced,
            blades=self.blades,
            terms=terms,
            dampers={(self.water.name, 5): float(damping[0])},
            drive=supply.pattern if supply and supply.speeds_up else None,
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class StatedTorque(WaterTorque):
    """With `at_speed`, the mean follows the square of the speed. Its slope is `damping_factor` x mean / speed."""

    mean: Schedule
    at_speed: float | None = None
    damping_factor: float = 2.0

    @property
    def history(self) -> Schedule:
        return self.mean

    def in_time(self, speed: Schedule) -> tuple[Schedule, Array]:
        times = fine_times(speed, self.mean)
        speeds, mean = speed(times), self.mean(times)
        if self.at_speed:
            mean = mean * speeds * abs(speeds) / self.at_speed**2
        slope = self.damping_factor * abs(np.divide(mean, speeds, out=0 * mean, where=speeds != 0))
        return Schedule(times, mean, self.mean.known_until), slope

    def forcing(self, system: System, speed: Schedule) -> Forcing:
        return replace(super().forcing(system, speed), torque=self.in_time(speed)[0].initial)


@dataclass(frozen=True, kw_only=True, eq=False)
class ScrewTorque(WaterTorque):
    """That of a propeller load. Where the shaft's twist is not modelled, it does nothing."""

    propeller: Propeller

    def in_time(self, speed: Schedule) -> tuple[Schedule, Array]:
        propeller = self.propeller
        times, turns, advance = propeller.inflow(speed)
        torque = propeller.water_density * propeller.screw(turns, advance).torque
        slope = propeller.water_density * propeller.screw.torque_slope(turns, advance)
        return Schedule(times, torque, propeller.ship_speed.known_until), slope

    def running_at(self, speed: float) -> "ScrewTorque":
        return replace(self, propeller=self.propeller.running_at(speed))

    def forcing(self, system: System, speed: Schedule) -> Forcing:
        machine = system.machine
        return super().forcing(system, speed) if self.harmonics or machine.twists(self.acts_on) else Forcing()


def with_torques(loads: tuple[Load, ...]) -> tuple[Load, ...]:
    """Each propeller gains its torque, and each such torque the drives that may supply it."""
    drives = tuple(load for load in loads if isinstance(load, Drive))
    every = (*loads, *_screw_torques(loads))
    return tuple(replace(load, drives=drives) if isinstance(load, WaterTorque) else load for load in every)


def _screw_torques(loads: tuple[Load, ...]) -> Iterator[ScrewTorque]:
    for load in loads:
        if isinstance(load, Propeller) and load.screw.knows_torque:
            yield ScrewTorque(
                name=load.name,
                acts_on=load.acts_on,
                at=load.at,
                propeller=load,
                blades=load.blades,
                harmonics=load.torque_harmonics,
                damping=load.torque_damping,
            )
