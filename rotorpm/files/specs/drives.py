"""Engines, motors and the propeller's torque, among the loads of a scenario."""

import math
from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationInfo

from rotorpm.errors import RotorpmError, unknown
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.specs.gears import TORSIONAL_DAMPING
from rotorpm.files.specs.histories import History, Rows, schedule_of
from rotorpm.files.specs.loads import Angle, AtSpeed, Blades, BladeSpec, LoadSpec, PointSpec
from rotorpm.files.specs.propellers import PropellerSpec
from rotorpm.files.specs.schema import Spec, Text
from rotorpm.files.specs.values import Of
from rotorpm.loads.drives import Cylinder, Drive, Order
from rotorpm.loads.propeller_torque import StatedTorque
from rotorpm.loads.signals import Load, Schedule
from rotorpm.machine.description import Machine
from rotorpm.machine.drive_line import spins

_MOST_CYLINDERS = 48
Share = Annotated[float, Of(replace(q.SHARE.not_negative, plausible=10))]


class _BySpeed(Rows):
    """One value, or rows of [speed, value]."""

    def read(self, written: Any, info: ValidationInfo) -> Any:
        return super().read(written, info) if isinstance(written, list) else Of.read(self, written, info)

    def schema(self) -> dict[str, Any]:
        return {"anyOf": [Of.schema(self), *super().schema()["anyOf"]]}


class TurningSpec(PointSpec):
    """A load that has a meaning only on a part that spins and can twist."""

    @property
    def turned(self) -> list[str]:
        return [self.acts_on]

    def check(self, machine: Machine) -> None:
        for name in self.turned:
            machine.locate("the load", name, self.at)
            _check_twists(machine, name)
            if machine.speed_ratio(name) != machine.speed_ratio(self.acts_on):
                raise RotorpmError(f"the cylinders {self.acts_on} and {name} turn at different speeds")


def check_turns(load: LoadSpec, machine: Machine) -> None:
    if isinstance(load, TurningSpec):
        load.check(machine)
    elif isinstance(load, PropellerSpec) and (load.torque_harmonics or machine.motion == "torsional"):
        _check_twists(machine, load.acts_on)


def _check_twists(machine: Machine, name: str) -> None:
    if machine.motion == "axial":
        raise RotorpmError("an axial machine does not twist; a torque needs `motion: spatial` or `motion: torsional`")
    if not machine.twists(name):
        raise RotorpmError(f"{name} must turn with the shaft: give that body `spins: true`, and the freedom rz")


class PropellerTorqueSpec(BladeSpec, TurningSpec):
    """The torque of a propeller that has no open-water curves, as a mean that you state and its pulses at the blade
    rate. The engines and motors that turn with it supply the mean."""

    type: Literal["propeller_torque"]
    mean: Annotated[Any, History(q.MOMENT, "torque", "moment", "drehmoment", "扭矩")]
    """The mean torque of the water, positive against running ahead."""
    blades: Blades | None = None
    """The number of the propeller's blades. Required with `harmonics`."""
    at_speed: AtSpeed | None = None
    """The speed of its own shaft at which `mean` holds. The torque then follows the square of the speed, and reverses
    astern. Default: the torque is the same at every speed."""
    damping: Annotated[float, Of(TORSIONAL_DAMPING)] | None = None
    """The damping of the propeller in torsion, to the sea. Default: that of `damping_factor` with `at_speed`, and none
    without."""
    damping_factor: Annotated[float, Of(q.Kind("a damping factor", "", "2.9", least=0, plausible=10))] = 2.0
    """The damping in torsion as this factor × torque / speed, in place of `damping`. It needs `at_speed`."""

    @property
    def needs_speed(self) -> bool:
        return bool(self.harmonics or self.at_speed)

    def build(self, name: str, document: Document, speed: Schedule) -> Load:
        self.one_of("damping", "damping_factor", required=False)
        if "damping_factor" in self.model_fields_set and not self.at_speed:
            raise document.at("damping_factor").error("needs `at_speed`, without which the torque ignores the speed")
        return StatedTorque(
            mean=schedule_of(self.mean, document.at("mean")),
            at_speed=self.at_speed,
            damping=self.damping if self.at_speed else self.damping or 0.0,
            damping_factor=self.damping_factor,
            **self.pulsing(name, self.blades),
        )


class OrderSpec(Spec):
    """One order of an engine's or a motor's torque: amplitude · sin(order · angle + phase), with the angle of its own
    shaft."""

    order: Annotated[float, Of(q.Kind("an order", "", "4.5", least=0, positive=True, plausible=2000))]
    """The number of cycles in one turn of its own shaft. A motor may have any, a four-stroke engine has whole and half
    orders, and a two-stroke engine whole ones."""
    amplitude: Annotated[Any, _BySpeed(q.SHAFT_SPEED.not_negative, q.MOMENT.not_negative)]
    """The amplitude of the torque, zero to peak. Rows give it against the speed of its own shaft, and are never
    extrapolated."""
    phase: Angle | None = None
    """The phase of its sine. If every order has one, their torques add in their true phases; otherwise they are taken
    to peak together. Default: not known, and 0 in a transient."""

    def build(self) -> Order:
        by_speed = isinstance(self.amplitude, list)
        amplitude = Schedule.of(*zip(*self.amplitude, strict=True)) if by_speed else self.amplitude
        return Order(float(self.order), amplitude, self.phase)


class MotorSpec(TurningSpec):
    """A motor, which supplies the propeller's mean torque and that which speeds the line up, and may have orders of its
    own. The part that it acts on must spin and be free to twist."""

    type: Literal["motor"]
    orders: Annotated[list[OrderSpec], Field(max_length=100)] = Field(default_factory=list)
    """Its alternating torques. It needs none to supply the mean."""
    at_speed: AtSpeed | None = None
    """The speed of its own shaft at which the amplitudes that are single values hold. Default: they are the same at
    every speed."""
    exponent: Annotated[float, Of(q.Kind("an exponent", "", "2", least=0, plausible=6))] | None = None
    """The power of the speed that those amplitudes follow. It needs `at_speed`. Default: `2`."""
    frame: Text | None = None
    """The body, such as a raft, that bears the reaction of its torques. Default: none, so the reaction reaches no part
    and no seating."""
    share: Annotated[float, Of(replace(q.SHARE.above_zero, name="a share of the power", plausible=1))] = 1.0
    """Its share of the power, in proportion to those of the other engines and motors that turn with it."""

    @property
    def needs_speed(self) -> bool:
        return bool(self.orders)

    def check(self, machine: Machine) -> None:
        super().check(machine)
        if self.frame is not None:
            frames = [name for name, part in machine.owners.items() if not spins(part)]
            if self.frame not in frames:
                raise RotorpmError(unknown("`frame`, or body that does not spin,", self.frame, frames))

    def firing(self, document: Document) -> tuple[Cylinder, ...]:
        return (Cylinder(self.acts_on),)

    def build(self, name: str, document: Document, speed: Schedule) -> Load:
        numbers = [order.order for order in self.orders]
        for index, order in enumerate(self.orders):
            if order.order in numbers[:index]:
                raise document.at("orders", index, "order").error(f"order {order.order:g} is given twice")
        if self.exponent and not self.at_speed:
            raise document.at("exponent").error("needs `at_speed`, the speed at which the amplitudes hold")
        if self.at_speed and all(isinstance(order.amplitude, list) for order in self.orders):
            raise document.at("at_speed").error("no amplitude is a single value, so nothing would follow it")
        exponent = 2.0 if self.exponent is None else self.exponent
        return Drive(
            cylinders=self.firing(document),
            orders=tuple(order.build() for order in self.orders),
            at_speed=self.at_speed,
            exponent=exponent if self.at_speed else 0.0,
            frame=self.frame,
            share=self.share,
            **self.where(name),
        )


class EngineSpec(MotorSpec):
    """A piston engine, which is a motor that may have cylinders. The amplitudes of its `orders` are then those of one
    cylinder, and otherwise those of the whole engine."""

    type: Literal["engine"]  # type: ignore[assignment]
    acts_on: Text
    """The body, disk or shaft on which the whole engine acts. Required, or else `cylinders`."""
    cylinders: Annotated[list[Text], Field(min_length=1, max_length=_MOST_CYLINDERS)] | None = None
    """The bodies or disks on which the cylinders act, in their firing order. A name may repeat, as in a V engine.
    Required, or else `acts_on`."""
    strokes: Literal[2, 4] | None = None
    """Whether it is a two-stroke or a four-stroke engine. Required with `cylinders`."""
    firing_angles: list[Angle] | None = None
    """The angle of the crankshaft at which each of the `cylinders` fires. Default: even steps over the cycle."""
    strengths: list[Share] | None = None
    """A factor on the torque of each of the `cylinders`. Lower one for a misfire. Default: 1 for each."""

    @classmethod
    def shorthand(cls, data: Any) -> Any:
        if isinstance(data, dict) and "acts_on" not in data and isinstance(data.get("cylinders"), list):
            return {"acts_on": next(iter(data["cylinders"]), "")} | data
        return data

    @property
    def turned(self) -> list[str]:
        return self.cylinders or [self.acts_on]

    def firing(self, document: Document) -> tuple[Cylinder, ...]:
        self._check_cylinders(document)
        count = len(self.turned)
        angles = self.firing_angles or [math.pi * (self.strokes or 0) * place / count for place in range(count)]
        return tuple(map(Cylinder, self.turned, angles, self.strengths or [1.0] * count))

    def _check_cylinders(self, document: Document) -> None:
        if self.cylinders and self.acts_on != self.cylinders[0]:
            raise RotorpmError("give one of acts_on, cylinders, not both")
        if self.cylinders and not self.strokes:
            raise RotorpmError("cylinders need `strokes`: 2 or 4")
        for key in ("firing_angles", "strengths"):
            if (values := getattr(self, key)) is not None and len(values) != len(self.cylinders or ()):
                raise document.at(key).error(f"needs one value for each of the {len(self.cylinders or ())} `cylinders`")
        if self.strengths is not None and not any(self.strengths):
            raise document.at("strengths").error("no cylinder fires")
        for index, order in enumerate(self.orders):
            if order.order * (self.strokes or 4) / 2 % 1:
                kinds = "whole orders" if self.strokes == 2 else "whole and half orders"
                raise document.at("orders", index, "order").error(f"this engine has only {kinds} of its own shaft")
