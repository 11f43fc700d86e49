"""The loads of a scenario."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import Field

from rotorpm.errors import RotorpmError
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.specs.histories import History, schedule_of
from rotorpm.files.specs.schema import Spec, Text
from rotorpm.files.specs.values import ByKey, Key, Of, Place, Whole
from rotorpm.loads.buoyancy import Buoyancy
from rotorpm.loads.forces import STANDARD_GRAVITY, Gravity, Ramp, Sine, Unbalance, Varying
from rotorpm.loads.ripple import Ripple
from rotorpm.loads.signals import Load, Schedule
from rotorpm.loads.thrust import SideLoad, Thrust
from rotorpm.machine.description import Machine
from rotorpm.machine.parts import FREEDOMS, Point
from rotorpm.magnets.sectors.series import MAX_ORDER

Axis = Literal["x", "y", "z"]
Angle = Annotated[float, Of(q.ANGLE)]
Time = Annotated[float, Of(q.TIME.not_negative)]
Blades = Annotated[int, Whole(1, 50)]
AtSpeed = Annotated[float, Of(q.SHAFT_SPEED.above_zero)]
HighestOrder = Annotated[int, Whole(1, MAX_ORDER)]
Immersion = Annotated[float, Of(q.Kind("a share of the volume", "", "50 %", least=0, plausible=1))]
_SIDE_MEAN = ByKey(
    Key("x y z", q.FORCE, "The mean force along that axis."),
    Key("rx ry rz", q.MOMENT, "The mean moment about that axis."),
)
_SIDE_HARMONIC = ByKey(
    Key("x y z", q.FORCE, "The amplitude, zero to peak, of the force along that axis."),
    Key("rx ry rz", q.MOMENT, "The amplitude, zero to peak, of the moment about that axis."),
    Key(" ".join(f"{name}_phase" for name in FREEDOMS), q.ANGLE, "The phase of the sine in that freedom."),
)
Harmonic = Annotated[
    dict[str, float],
    ByKey(
        Key(
            "amplitude",
            replace(q.SHARE, name="a share of the mean", plausible=1),
            "The amplitude, zero to peak, as a share of the mean. Required.",
        ),
        Key("phase", q.ANGLE, "The phase of its sine when the shaft's angle is zero, as it is at time 0."),
        default="amplitude",
    ),
]


def shares_of(harmonics: list[dict[str, float]]) -> tuple[tuple[float, float], ...]:
    """The amplitude and the phase of each."""
    if any("amplitude" not in harmonic for harmonic in harmonics):
        raise RotorpmError("each harmonic needs an `amplitude`")
    return tuple((harmonic["amplitude"], harmonic.get("phase", 0.0)) for harmonic in harmonics)


class LoadSpec(Spec):
    def build(self, name: str, document: Document, speed: Schedule) -> Load:
        raise NotImplementedError

    @property
    def needs_speed(self) -> bool:
        return False


class PointSpec(LoadSpec):
    acts_on: Text
    """The body, disk, shaft or point of a structure on which it acts."""
    at: Annotated[Point, Place()] | None = None
    """Where it acts, in the machine's axes. Default: the centre of that body or disk, or that point; a shaft needs
    it."""

    def where(self, name: str) -> dict[str, Any]:
        return {"name": name, "acts_on": self.acts_on, "at": self.at}


class SizedSpec(PointSpec):
    force: Annotated[float, Of(q.FORCE)] | None = None
    """The full size of the force, positive along `direction`. Required, or else `moment`."""
    moment: Annotated[float, Of(q.MOMENT)] | None = None
    """The full size of the moment, positive about `direction`. Required, or else `force`."""
    direction: Axis = "z"
    """The axis along which the force acts, or about which the moment does."""

    def where(self, name: str) -> dict[str, Any]:
        self.one_of("force", "moment")
        turning = self.moment is not None
        return super().where(name) | {
            "size": self.moment if turning else self.force,
            "freedom": f"r{self.direction}" if turning else self.direction,
        }


class ForceSpec(SizedSpec):
    """A force or a moment that is steady, or follows a history. Its value at time 0 is a steady load, and only a
    transient sees the rest."""

    type: Literal["force"]
    force: Annotated[Any, History(q.FORCE, "force")] = None
    """The force, positive along `direction`. Required, or else `moment`."""
    moment: Annotated[Any, History(q.MOMENT, "moment", "torque")] = None
    """The moment, positive about `direction`. Required, or else `force`."""

    def build(self, name: str, document: Document, speed: Schedule) -> Load:
        keys = self.where(name)
        keys["size"] = schedule_of(keys["size"], document.at("force" if self.moment is None else "moment"))
        return Varying(**keys)


class StepSpec(SizedSpec):
    """A force or a moment that comes on at once and stays. It is never a steady load, so only a transient sees it."""

    type: Literal["step"]
    time: Time = 0.0
    """When it comes on."""

    def build(self, name: str, document: Document, speed: Schedule) -> Load:
        return Ramp(time=self.time, **self.where(name))


class RampSpec(SizedSpec):
    """A force or a moment that rises evenly from nothing and then stays. Only a transient sees it."""

    type: Literal["ramp"]
    time: Time = 0.0
    """When it starts to rise."""
    duration: Annotated[float, Of(q.TIME.above_zero)]
    """How long it takes to reach its full size."""

    def build(self, name: str, document: Document, speed: Schedule) -> Load:
        return Ramp(time=self.time, duration=self.duration, **self.where(name))


class SineSpec(SizedSpec):
    """A force or a moment of one frequency, whatever the shaft's speed: amplitude · sin(2π frequency t + phase)."""

    type: Literal["sine"]
    force: Annotated[float, Of(q.FORCE)] | None = None
    """The amplitude of the force, zero to peak. Required, or else `moment`."""
    moment: Annotated[float, Of(q.MOMENT)] | None = None
    """The amplitude of the moment, zero to peak. Required, or else `force`."""
    frequency: Annotated[float, Of(q.FREQUENCY.above_zero)]
    """Its frequency."""
    phase: Angle = 0.0
    """The phase of its sine at time 0."""

    @classmethod
    def shorthand(cls, data: Any) -> Any:
        if isinstance(data, dict) and "force" not in data:
            return {"force" if key == "amplitude" else key: value for key, value in data.items()}
        return data

    def build(self, name: str, document: Document, speed: Schedule) -> Load:
        return Sine(frequency=self.frequency, phase=self.phase, **self.where(name))


class BladeSpec(PointSpec):
    harmonics: Annotated[list[Harmonic], Field(max_length=50)] = Field(default_factory=list)
    """How it pulses at the blade rate, at twice that, and so on. The whole is mean × (1 + Σ hₙ sin(n × blades × angle +
    phaseₙ)), where the shaft's angle is the integral of its speed."""

    def pulsing(self, name: str, blades: int | None) -> dict[str, Any]:
        if self.harmonics and not blades:
            raise RotorpmError("harmonics need the number of `blades`")
        return self.where(name) | {"blades": blades, "harmonics": shares_of(self.harmonics)}


class ThrustSpec(BladeSpec):
    """The thrust of a propeller along z, as a mean that you state and its pulses at the blade rate. It adds no damping
    of the water."""

    type: Literal["thrust"]
    mean: Annotated[Any, History(q.FORCE, "thrust", "force", "schub", "推力")]
    """The mean thrust, positive ahead (+z)."""
    blades: Blades | None = None
    """The number of the propeller's blades. Required with `harmonics`."""
    at_speed: AtSpeed | None = None
    """The speed of its own shaft at which `mean` holds. The thrust then follows the square of the speed, and reverses
    astern. Default: the thrust is the same at every speed."""

    @property
    def needs_speed(self) -> bool:
        return bool(self.harmonics or self.at_speed)

    def build(self, name: str, document: Document, speed: Schedule) -> Load:
        return Thrust(
            mean=schedule_of(self.mean, document.at("mean")), at_speed=self.at_speed, **self.pulsing(name, self.blades)
        )


class SideLoadSpec(PointSpec):
    """The forces and moments that a propeller makes in an uneven wake, in the ship's axes. It needs a `mean`,
    `harmonics` or both."""

    type: Literal["side_load"]
    blades: Blades | None = None
    """The number of the propeller's blades. Required with `harmonics`."""
    mean: Annotated[dict[str, float], _SIDE_MEAN] = Field(default_factory=dict)
    """The steady forces and moments."""
    harmonics: Annotated[list[Annotated[dict[str, float], _SIDE_HARMONIC]], Field(max_length=50)] = Field(
        default_factory=list
    )
    """The loads at the blade rate, at twice that, and so on, such as `{y: 2 kN, y_phase: 90 deg}`. Each is amplitude ×
    sin(n × blades × angle + phase)."""
    at_speed: AtSpeed | None = None
    """The speed of its own shaft at which these loads hold. They then follow the square of the speed, and keep their
    sign astern. Default: they are the same at every speed."""

    @property
    def needs_speed(self) -> bool:
        return bool(self.harmonics or self.at_speed)

    def build(self, name: str, document: Document, speed: Schedule) -> Load:
        if not (self.mean or self.harmonics) or (self.harmonics and not self.blades):
            raise RotorpmError("give a `mean`, or `harmonics` with the number of `blades`, or both")
        harmonics = []
        for index, harmonic in enumerate(self.harmonics):
            phases = {key.removesuffix("_phase"): value for key, value in harmonic.items() if key.endswith("_phase")}
            for freedom in phases.keys() - harmonic.keys():
                raise document.at("harmonics", index, f"{freedom}_phase").error(
                    f"a phase without an amplitude `{freedom}`"
                )
            harmonics.append(({key: value for key, value in harmonic.items() if key in FREEDOMS}, phases))
        return SideLoad(
            blades=self.blades, mean=self.mean, harmonics=tuple(harmonics), at_speed=self.at_speed, **self.where(name)
        )


class UnbalanceSpec(PointSpec):
    """A mass off the axis, whose force turns with its shaft and grows with the square of the speed. It needs a spatial
    machine."""

    type: Literal["unbalance"]
    amount: Annotated[float, Of(q.UNBALANCE.above_zero)]
    """The mass times its radius."""
    phase: Angle = 0.0
    """The angle at which the mass stands at time 0, from +x toward +y."""

    def build(self, name: str, document: Document, speed: Schedule) -> Load:
        return Unbalance(amount=self.amount, phase=self.phase, **self.where(name))


class RippleSpec(LoadSpec):
    """Switches on the ripple that the sectors of every magnetic bearing make, and their side force once a turn. It
    pushes the rotor one way and the stator the other, and follows the bearing's travel. Without it the sectors only
    lower the mean force."""

    type: Literal["ripple"]
    highest_order: HighestOrder | None = None
    """Keeps every shaft order up to this one, and no other. High orders make a flexible shaft slow to solve. Default:
    order 1 and the strongest others, at most 16, until those left out are 2 % of the rms."""

    @property
    def needs_speed(self) -> bool:
        return True

    def build(self, name: str, document: Document, speed: Schedule) -> Load:
        return Ripple(name=name, highest_order=self.highest_order)


class BuoyancySpec(PointSpec):
    """The lift of the water on a propeller or another part, against the scenario's gravity."""

    type: Literal["buoyancy"]
    density: Annotated[float, Of(replace(q.DENSITY, least=100))] | None = None
    """The density of that disk or body, from which its volume follows with its mass. Required, or else `volume`."""
    volume: Annotated[float, Of(replace(q.VOLUME.above_zero, plausible=100))] | None = None
    """The volume that it displaces when it is wholly under water. Required, or else `density`."""
    water_density: Annotated[float, Of(replace(q.DENSITY, least=500, plausible=2000))] = 1025.0
    """The density of the water."""
    immersion: Immersion = 1.0
    """The share of its volume that is under water."""

    def afloat(self, name: str, machine: Machine) -> Load:
        self.one_of("density", "volume")
        parts = (*machine.bodies, *(disk for shaft in machine.shafts for disk in shaft.disks))
        mass = next((part.mass for part in parts if part.name == self.acts_on), None)
        if self.density and not mass:
            raise RotorpmError(f"{self.acts_on} is no disk or body with a mass, so give the `volume`")
        volume = mass / self.density if mass and self.density else self.volume or 0.0
        return Buoyancy(displaced=self.water_density * volume, immersion=self.immersion, **self.where(name))


class GravitySpec(LoadSpec):
    """The weight of every part, without its added mass. A scenario without this load has no weight."""

    type: Literal["gravity"]
    down: Literal["-y", "-z", "+z"] = "-y"
    """The direction in which weight acts on an even keel. A vertical shaft has `-z` or `+z`."""
    acceleration: Annotated[float, Of(q.ACCELERATION.above_zero)] = STANDARD_GRAVITY
    """The acceleration of free fall."""
    trim: Angle = 0.0
    """The steady angle of trim, positive with the bow up, which puts some weight on the bearing toward -z."""
    heel: Angle = 0.0
    """The steady angle of heel, positive to starboard (-x)."""

    def build(self, name: str, document: Document, speed: Schedule) -> Load:
        down = {"-y": (0.0, -1.0, 0.0), "-z": (0.0, 0.0, -1.0), "+z": (0.0, 0.0, 1.0)}[self.down]
        return Gravity(name=name, down=down, acceleration=self.acceleration, trim=self.trim, heel=self.heel)
