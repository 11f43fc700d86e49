"""What every load comes down to: steady vectors, and patterns times simple functions of time."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from rotorpm.errors import RotorpmError
from rotorpm.machine.description import Machine
from rotorpm.machine.system import System
from rotorpm.numerics import Array

if TYPE_CHECKING:
    from scipy.interpolate import PPoly

_OVERSAMPLING = 8
_MOST_SAMPLES = 50_000_000


@dataclass(frozen=True, eq=False)
class Schedule:
    """Straight lines between points, level before the first and after the last. A repeated time is a jump."""

    times: Array
    values: Array
    known_until: float = np.inf  # a measured record says nothing past its end

    @classmethod
    def of(cls, times: ArrayLike, values: ArrayLike) -> "Schedule":
        return cls(np.asarray(times, dtype=float), np.asarray(values, dtype=float))

    @classmethod
    def constant(cls, value: float) -> "Schedule":
        return cls.of([0.0], [value])

    @cached_property
    def is_constant(self) -> bool:
        return bool(np.ptp(self.values) == 0)

    @property
    def initial(self) -> float:
        return float(self(0.0))

    @property
    def last_change(self) -> float:
        """The time from which it stays as it is."""
        return float(self.times[1:][np.diff(self.values) != 0].max(initial=0))

    def changes_from(self, time: float) -> bool:
        """Whether it changes after that time, or jumps at it."""
        later = (self.times[1:] > time * (1 + 1e-9)) | (self.times[:-1] >= time)
        return bool(np.diff(self.values)[later].any())

    def __call__(self, time: ArrayLike) -> Array:
        return np.asarray(np.interp(np.asarray(time), self.times, self.values))

    def scaled(self, factor: float) -> "Schedule":
        return Schedule(self.times, factor * self.values, self.known_until)

    def change(self) -> "Schedule":
        """Since time 0."""
        return Schedule(self.times, self.values - self.initial, self.known_until)

    def mean_before(self, times: Array, window: float) -> Array:
        """The mean over the window that ends at each of the times."""
        both = np.array([times - window, times])
        before = (np.searchsorted(self.times, both, side="right") - 1).clip(0)
        integral = self._areas[before] + (both - self.times[before]) * (self.values[before] + self(both)) / 2
        return (integral[1] - integral[0]) / window

    @cached_property
    def _areas(self) -> Array:
        return np.append(0, np.cumsum(np.diff(self.times) * (self.values[:-1] + self.values[1:]) / 2))

    def rate(self) -> "Schedule":
        """Its slope, which jumps at each point."""
        edges = np.unique(np.concatenate([self.times, [self.times[0] - 1, self.times[-1] + 1]]))
        return Schedule.of(np.repeat(edges, 2)[1:-1], np.repeat(self.lines(edges)[1], 2))

    def lines(self, edges: Array) -> tuple[Array, Array]:
        """The value at the start of each interval, and its slope, where no point of the schedule lies inside one."""
        after = np.searchsorted(self.times, edges[:-1], side="right")
        low, high = (after - 1).clip(0), after.clip(max=len(self.times) - 1)
        span = self.times[high] - self.times[low]
        slope = np.divide(self.values[high] - self.values[low], span, out=np.zeros(len(span)), where=span > 0)
        return self.values[low] + slope * (edges[:-1] - self.times[low]), slope


@dataclass(frozen=True, eq=False)
class Across:
    """A load on a bearing's rotor that its stator bears, so that it is part of that site's force."""

    site: int
    freedom: int
    by_travel: "PPoly"

    def share(self, z: ArrayLike) -> Array:
        """Of the term's envelope, with the rotor at z."""
        return self.by_travel(np.clip(z, *self.by_travel.x[[0, -1]]))


@dataclass(frozen=True, eq=False)
class Term:
    """pattern x envelope(t) x speed^power x sin(order x shaft angle + omega t + phase), on top of the steady load."""

    pattern: Array
    envelope: Schedule
    order: float = 0.0
    omega: float = 0.0
    phase: float = np.pi / 2
    power: int = 0
    drag: bool = False  # a damper of rate envelope(t) along the pattern, instead of a force
    ship_motion: bool = False  # it moves the machine, but is neither noise nor a steady load
    across: Across | None = None
    cycle: str = ""  # names the orders whose phases are known against each other

    def geared(self, ratio: float) -> "Term":
        """From the terms of a shaft that turns `ratio` times as fast, to those of the scenario's speed."""
        order, phase = round(self.order * abs(ratio), 10), self.phase
        if ratio < 0 and self.order:
            phase = np.pi - phase
        return replace(self, pattern=self.pattern * ratio**self.power, order=order, phase=phase)

    def frequency(self, speed: float) -> float:
        """In rad/s, and signed."""
        return self.order * speed + self.omega

    def phasor(self, speed: float) -> complex:
        """The factor on the pattern at time 0, for exp(+i |frequency| t)."""
        turning = -1j * np.exp(1j * self.phase) * self.envelope.initial * speed**self.power
        return turning if self.frequency(speed) > 0 else turning.conjugate()

    @property
    def lasts(self) -> bool:
        """Whether it is a wave that goes on for as long as the shaft keeps its speed."""
        return bool(self.order or (self.omega and self.envelope.is_constant))

    @property
    def shifts_steady_load(self) -> bool:
        """Whether it is a step, a ramp or a history, and no wave."""
        return not (self.order or self.omega or self.drag or self.ship_motion)


@dataclass(frozen=True, eq=False)
class Noise:
    """pattern x gain(t) x a random signal with this one-sided spectral density."""

    pattern: Array
    frequencies: Array
    densities: Array
    gain: Schedule
    seed: np.random.SeedSequence

    def density(self, hertz: Array) -> Array:
        """Straight on logarithmic axes between the points, or on linear axes next to a zero; nothing outside them."""
        points, values = self.frequencies, self.densities
        straight = np.interp(hertz, points, values, left=0, right=0)
        sloped = np.exp(np.interp(np.log(hertz), np.log(points), np.log(values.clip(1e-300))))
        return np.where(np.interp(hertz, points, values == 0, left=1, right=1) > 0, straight, sloped)

    def realised(self, duration: float) -> Term:
        """Sines of random phase, one to each line of a Fourier transform that is as long as the run."""
        period = max(duration, 4 / self.frequencies[0], 16 / np.ptp(self.frequencies))
        count = 2 * int(_OVERSAMPLING / 2 * self.frequencies[-1] * period + 1)
        if count > _MOST_SAMPLES:
            raise RotorpmError(
                f"a broadband load over this duration would take {count:,} samples, and may take {_MOST_SAMPLES:,}"
            )
        lines = np.arange(1, int(self.frequencies[-1] * period) + 2)
        power = (
            np.mean([self.density((lines + shift) / period) for shift in (-0.375, -0.125, 0.125, 0.375)], axis=0)
            / period
        )
        # The straight lines between samples weaken each sine by sinc^2, so it is raised by as much.
        amplitudes = np.sqrt(2 * power) / np.sinc(lines / count) ** 2
        phases = np.exp(2j * np.pi * np.random.default_rng(self.seed).random(len(lines)))
        signal = np.fft.irfft(np.append(0, amplitudes * phases), count) * count / 2
        times = np.linspace(0, period, count + 1)
        return Term(self.pattern, Schedule(times, np.append(signal, signal[0]) * self.gain(times)))


@dataclass(frozen=True, eq=False)
class Forcing:
    """What one load does to a machine."""

    steady: Array | float = 0.0  # apart from thrust
    thrust: Schedule | None = None  # its mean
    thrust_pattern: Array | None = None
    torque: float = np.nan
    blades: int | None = None
    terms: list[Term] = field(default_factory=list)
    noises: list[Noise] = field(default_factory=list)
    dampers: dict[tuple[str, int], float] = field(default_factory=dict)  # by link and freedom
    drive: Array | None = None  # where the torque enters that turns the shaft
    speed_ratio: float = 1.0  # of its own shaft

    def held(self, level: Callable[[Schedule], float]) -> "Forcing":
        """In steady running, with each schedule kept at its level, and no pulse."""

        def constant(schedule: Schedule) -> Schedule:
            return Schedule.constant(level(schedule))

        shifts = [level(term.envelope) * term.pattern for term in self.terms if term.shifts_steady_load]
        drag = sum(level(term.envelope) for term in self.terms if term.drag)
        return replace(
            self,
            steady=self.steady if self.thrust else self.steady + sum(shifts),
            thrust=self.thrust and constant(self.thrust),
            terms=[replace(term, envelope=constant(term.envelope)) for term in self.terms if term.lasts],
            noises=[replace(noise, gain=constant(noise.gain)) for noise in self.noises],
            dampers={name: rate + drag for name, rate in self.dampers.items()},
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class Load:
    name: str

    def forcing(self, system: System, speed: Schedule) -> Forcing:
        """`speed` is its own shaft's, in rad/s, and positive ahead. The steady part is what acts just before time 0."""
        raise NotImplementedError

    @property
    def history(self) -> Schedule | None:
        """What it follows in time, apart from the shaft's speed. Only a run in time sees that change."""
        return None

    def speed_ratio(self, machine: Machine) -> float:
        """Of its own shaft, against the scenario's speed."""
        return 1.0

    def geared(self, system: System, speed: Schedule) -> Forcing:
        """Its forcing at the scenario's `speed`, with its orders as multiples of that."""
        ratio = abs(self.speed_ratio(system.machine))
        if ratio == 1:
            return self.forcing(system, speed)
        own = self.forcing(system, speed.scaled(ratio))
        return replace(own, terms=[term.geared(ratio) for term in own.terms], speed_ratio=ratio)

    def running_at(self, speed: float) -> "Load":
        """This load in steady running at another speed of its own shaft."""
        return self


@dataclass(frozen=True, kw_only=True, eq=False)
class Given(Load):
    """A load that has been worked out already, for one machine and speed."""

    given: Forcing

    def forcing(self, system: System, speed: Schedule) -> Forcing:
        return self.given
