"""The links of a machine file that pass a torque alone: gears and torsion springs."""

import math
from dataclasses import replace
from typing import Annotated, Any, Literal

from rotorpm.errors import RotorpmError, unknown
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.reading.parameters import Parameters
from rotorpm.files.specs.directions import matrix_of
from rotorpm.files.specs.links import Built, LinkSpec, LossFactor
from rotorpm.files.specs.schema import Text
from rotorpm.files.specs.values import Of
from rotorpm.machine.description import Machine
from rotorpm.machine.drive_line import Gear, TorsionSpring, Twisting, spins
from rotorpm.machine.links import HULL, Link
from rotorpm.machine.parts import Body
from rotorpm.progress import warn

TORSIONAL_STIFFNESS = q.Kind("a torsional stiffness", "N*m/rad", "2 MN*m/rad", least=0, positive=True)
TORSIONAL_DAMPING = q.Kind("a torsional damping", "N*m*s/rad", "5 kN*m*s/rad", least=0)
_RIGID = 1e5  # a rigid mesh is this many times as stiff as the stiffest shaft or spring that it turns with


class TwistingSpec(LinkSpec):
    stiffness: Annotated[float, Of(TORSIONAL_STIFFNESS)] | None = None
    damping: Annotated[float, Of(TORSIONAL_DAMPING)] = 0.0
    """Its viscous damping in torsion."""
    loss_factor: LossFactor = 0.0
    """Its hysteretic damping, as a share of its stiffness."""

    def twisting(self, name: str, stiffness: float | None) -> dict[str, Any]:
        if len(self.at or ()) > 1:
            raise RotorpmError("this link stands in one place")
        if self.loss_factor and not stiffness:
            raise RotorpmError("a loss factor needs a `stiffness`")
        return self.common(name) | {
            "stiffness": matrix_of({"rz": stiffness or 0.0}),
            "damping": matrix_of({"rz": self.damping}),
            "loss_factor": self.loss_factor,
        }


class GearSpec(TwistingSpec):
    """A mesh of gears between two parts that spin, which need not stand at the same z. It passes a torque alone,
    without backlash. Its stiffness, damping and torque are those at the first part."""

    type: Literal["gear"]
    stiffness: Annotated[float, Of(TORSIONAL_STIFFNESS)] | None = None
    """The torsional stiffness of the mesh. Default: rigid, which is 10⁵ times the stiffest shaft or spring that turns
    with it."""
    ratio: Annotated[float, Of(q.Kind("a gear ratio", "", "-4.5", plausible=1000))]
    """The speed of the second part over that of the first. It is negative where that turns the other way, as a pinion
    does."""
    housing: Text = HULL
    """The body that bears the difference of the two torques."""

    def build(self, name: str, document: Document, parameters: Parameters) -> Built:
        if abs(self.ratio) < 1e-3:
            raise document.at("ratio").error("is the speed of the second part over that of the first; at least 0.001")
        if self.damping and not self.stiffness:
            raise RotorpmError("a rigid mesh has no `damping`; give its `stiffness`, or a damper to the hull")
        keys = self.twisting(name, self.stiffness)
        return Built([Gear(ratio=float(self.ratio), housing=self.housing, rigid=not self.stiffness, **keys)])


class TorsionSpringSpec(TwistingSpec):
    """A spring in torsion alone, with no inertia, such as a length of shaft or a coupling in a torsional model. Its two
    parts need not stand at the same z."""

    type: Literal["torsion_spring"]
    stiffness: Annotated[float, Of(TORSIONAL_STIFFNESS)] | None = None
    """Its torsional stiffness. Required, unless it has a `length` or only `damping`."""
    length: Annotated[float, Of(q.Kind("a length of shaft", "m", "12 m", least=1e-4, plausible=200))] | None = None
    """The length of the round shaft that it stands for. The stiffness then follows from this, the `diameter` and the
    `shear_modulus`. Default: none."""
    diameter: Annotated[float, Of(q.DIAMETER.above_zero)] | None = None
    """The outer diameter of that shaft. With one, the spring has a shear stress. Default: none."""
    bore: Annotated[float, Of(q.DIAMETER.not_negative)] = 0.0
    """The diameter of that shaft's bore."""
    shear_modulus: Annotated[float, Of(q.MODULUS)] | None = None
    """The shear modulus of that shaft. Required with a `length`."""

    def build(self, name: str, document: Document, parameters: Parameters) -> Built:
        self.one_of("stiffness", "length", required=not self.damping)
        if self.bore and self.bore >= (self.diameter or 0):
            raise document.at("bore").error("must be less than the `diameter`")
        if bool(self.length) != bool(self.shear_modulus) or (self.length and not self.diameter):
            raise RotorpmError("a stiffness from the size needs all of `length`, `diameter` and `shear_modulus`")
        stiffness = self.stiffness
        if self.length and self.diameter and self.shear_modulus:
            stiffness = self.shear_modulus * math.pi / 32 * (self.diameter**4 - self.bore**4) / self.length
        return Built([TorsionSpring(diameter=self.diameter, bore=self.bore, **self.twisting(name, stiffness))])


def anchored(link: Link, parts: Machine) -> Link:
    if not isinstance(link, Twisting) or link.at:
        return link
    disks = [name for name in link.between if name in parts.centers and not isinstance(parts.owners[name], Body)]
    return replace(link, disks={name: parts.centers[name] for name in disks})


def check_torsional(link: Link, document: Document) -> None:
    """Of a machine that only twists."""
    is_nil = link.kind == "spring" and not (link.stiffness.any() or link.damping.any())  # as a sweep may make it
    if not (is_nil or isinstance(link, Twisting) or link.stiffness[5, 5] or link.damping[5, 5]):
        raise document.error("a torsional machine moves in rz only, in which this link does nothing")


def geared(machine: Machine, document: Document) -> Machine:
    """With its gears checked, and a stiffness for each rigid mesh. `document` is the machine's."""
    gears = [link for link in machine.links if isinstance(link, Gear)]
    if machine.speed_of is not None and not spins(machine.owners.get(machine.speed_of)):
        turning = [name for name, part in machine.owners.items() if spins(part)]
        raise document.at("speed_of").error(unknown("part that spins", machine.speed_of, turning))
    if not gears:
        return machine
    for gear in gears:
        _check_gear(machine, gear, document.at("links", gear.name))
    with document.at("links").blamed():
        ratios = machine.drive_line.speed_ratios
    driven = {reached.part for reached in machine.drive_line.train(machine.speed_of or gears[0].between[0])}
    if apart := [name for name in ratios if name not in driven]:
        warn(
            f"No gear or spring in rz joins {', '.join(apart)} to {gears[0].name}, so the slowest of them is taken to "
            "turn at the scenario's speed."
        )
    return replace(machine, links=tuple(_meshed(machine, link) for link in machine.links))


def _check_gear(machine: Machine, gear: Gear, document: Document) -> None:
    for name in gear.between:
        if not spins(machine.owners.get(name)):
            raise document.at("between").error(f"a gear joins parts that spin, and {name} does not")
        if machine.motion != "axial" and not machine.twists(name):
            raise document.at("between").error(f"{name} needs the freedom rz, to be geared")
    if machine.owners[gear.between[0]] is machine.owners[gear.between[1]]:
        raise document.at("between").error("a gear joins two different shafts")
    housings = [HULL, *(name for name, part in machine.owners.items() if isinstance(part, Body) and not part.spins)]
    if gear.housing not in housings:
        raise document.at("housing").error(unknown("body that does not spin", gear.housing, housings))


def _meshed(machine: Machine, link: Link) -> Link:
    if not (isinstance(link, Gear) and link.rigid):
        return link
    ratios = {reached.part: reached.ratio for reached in machine.drive_line.train(link.between[0])}
    referred = [
        ratios[shaft.name] ** 2 / sum(section.length / section.rigidity(0.5)[5] for section in shaft.sections)
        for shaft in machine.shafts
        if shaft.name in ratios
    ]
    for other in machine.links:
        ends = [machine.owners[name].name for name in other.between if name in machine.owners]
        referred += [ratios[end] ** 2 * other.stiffness[5, 5] for end in ends if end in ratios][:1]
    return replace(link, stiffness=matrix_of({"rz": _RIGID * (max(referred, default=0.0) or 1e9)}))
