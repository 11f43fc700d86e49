"""The motions of the ship, among the loads of a scenario."""

import math
from dataclasses import replace
from typing import Annotated, Literal

from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.specs.loads import Axis, LoadSpec, Time
from rotorpm.files.specs.values import Of, Place
from rotorpm.loads.hull_motion import Pitching, Shock
from rotorpm.loads.signals import Load, Schedule
from rotorpm.machine.parts import ORIGIN, Point


class ShockSpec(LoadSpec):
    """One pulse of acceleration of the whole hull, which only a transient sees. Motions in the results are then
    relative to the hull."""

    type: Literal["shock"]
    peak: Annotated[float, Of(q.ACCELERATION)]
    """The peak acceleration of the hull, positive along `direction`. Here `g` is gravity, as in `5 g`."""
    duration: Annotated[float, Of(q.TIME.above_zero)]
    """The length of the whole pulse."""
    time: Time = 0.0
    """When the pulse starts."""
    shape: Literal["half_sine", "full_sine", "rectangle", "triangle", "sawtooth"] = "half_sine"
    """The shape of the acceleration in time. A `full_sine` leaves the hull at rest, a `triangle` peaks at its middle,
    and a `sawtooth` at its end."""
    direction: Axis = "z"
    """The axis along which the hull accelerates."""

    def build(self, name: str, document: Document, speed: Schedule) -> Load:
        return Shock(name=name, **{key: value for key, value in self if key != "type"})


class PitchingSpec(LoadSpec):
    """The ship pitches, so that the bow rises by amplitude · sin(2π t / period). This gives inertia forces, the
    gyroscopic moment of what spins, and the share of weight that turns with the ship; a `gravity` load says which way
    is down. Motions are relative to the hull. It counts for travel and air gap, but not as noise."""

    type: Literal["pitching"]
    amplitude: Annotated[float, Of(replace(q.ANGLE, plausible=math.radians(20)))]
    """The angle of pitch, zero to peak."""
    period: Annotated[float, Of(q.TIME.above_zero)]
    """The period of the pitching."""
    center: Annotated[Point, Place()] = ORIGIN
    """A point on the athwartships axis about which the ship pitches, in the machine's axes."""

    def build(self, name: str, document: Document, speed: Schedule) -> Load:
        return Pitching(name=name, amplitude=self.amplitude, period=self.period, center=self.center)
