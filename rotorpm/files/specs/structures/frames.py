"""A raft as a frame of beams, from its sections and its plan."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from pydantic import Field

from rotorpm.errors import RotorpmError, unknown
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.specs.schema import Spec, Text, by_type
from rotorpm.files.specs.shafts import MAX_PARTS, ShaftMaterialSpec
from rotorpm.files.specs.structures.layout import PointSpec
from rotorpm.files.specs.values import ByKey, Key, Of, Place
from rotorpm.machine.parts import Body, Layer, Point, carried_to
from rotorpm.machine.structures import profiles
from rotorpm.machine.structures.frame import Beam, Frame
from rotorpm.machine.structures.matrices import Rows, modes_of
from rotorpm.machine.structures.modal import Modes
from rotorpm.machine.structures.part import AT_A_POINT
from rotorpm.machine.structures.profiles import Geometry, Profile

USUAL_RANGE = 300.0  # Hz
Size = Annotated[float, Of(q.Kind("a size of a section", "m", "300 mm", least=1e-4, plausible=5))]
Area = Annotated[float, Of(replace(q.AREA.above_zero, plausible=25))]
Moment = Annotated[float, Of(q.Kind("a second moment of area", "m^4", "25000 cm^4", positive=True, plausible=50))]
Inertia = Annotated[
    dict[str, float],
    ByKey(
        Key(
            "x y z",
            q.INERTIA.above_zero,
            "The moment of inertia about that axis, through the centre of mass. Required.",
        )
    ),
]


class BoxSpec(Spec):
    """A section of a frame's beam that is a hollow rectangle."""

    type: Literal["box"]
    width: Size
    """Its outer width."""
    height: Size
    """Its outer height, along the beam's `up`."""
    wall: Size
    """The thickness of all four walls."""

    def geometry(self, material: dict[str, Any]) -> Geometry:
        return profiles.box(self.width, self.height, self.wall)


class IBeamSpec(Spec):
    """A section of a frame's beam with two equal flanges on a web."""

    type: Literal["i_beam"]
    width: Size
    """The width of its flanges."""
    height: Size
    """Its whole height, along the beam's `up`."""
    web: Size
    """The thickness of its web."""
    flange: Size
    """The thickness of each flange."""

    def geometry(self, material: dict[str, Any]) -> Geometry:
        return profiles.i_beam(self.width, self.height, self.web, self.flange)


class BarSpec(Spec):
    """A section of a frame's beam that is a solid rectangle."""

    type: Literal["bar"]
    width: Size
    """Its width."""
    height: Size
    """Its height, along the beam's `up`."""

    def geometry(self, material: dict[str, Any]) -> Geometry:
        return profiles.bar(self.width, self.height)


class TubeSpec(Spec):
    """A round section of a frame's beam."""

    type: Literal["tube"]
    diameter: Size
    """Its outer diameter."""
    wall: Size | None = None
    """The thickness of its wall. Default: a solid bar."""

    def geometry(self, material: dict[str, Any]) -> Geometry:
        if self.wall and 2 * self.wall > self.diameter:
            raise RotorpmError("its wall is thicker than its radius")
        tube = Layer(diameter=self.diameter, bore=self.diameter - 2 * self.wall if self.wall else 0.0, **material)
        _, _, area, moment, _, polar = tube.own_inertia(0.0) / tube.density
        shear = tube.own_rigidity(0.0)[0] / tube.shear_modulus
        return Geometry(area, moment, moment, polar, shear, shear)


class GeneralSpec(Spec):
    """Any section of a frame's beam, by its constants."""

    type: Literal["general"]
    area: Area
    """The area of its material."""
    upright_moment: Moment
    """Its second moment of area for bending that deflects it along its height."""
    flat_moment: Moment
    """Its second moment of area for bending that deflects it along its width."""
    torsion_constant: Moment
    """Saint-Venant's torsion constant, J."""
    upright_shear_area: Area
    """The area that carries a shear force along its height."""
    flat_shear_area: Area
    """The area that carries a shear force along its width."""

    def geometry(self, material: dict[str, Any]) -> Geometry:
        moments = self.upright_moment, self.flat_moment, self.torsion_constant
        return Geometry(self.area, *moments, self.flat_shear_area, self.upright_shear_area)


SECTIONS: dict[str, type[Spec]] = {
    "box": BoxSpec,
    "i_beam": IBeamSpec,
    "bar": BarSpec,
    "tube": TubeSpec,
    "general": GeneralSpec,
}
if TYPE_CHECKING:
    AnySection = Any
else:
    AnySection = by_type("section", SECTIONS)


class BeamSpec(Spec):
    """A beam of a frame, which is welded to others wherever their axes meet or cross."""

    section: Text
    """The name of one of the frame's `sections`."""
    through: Annotated[list[Annotated[Point, Place()]], Field(min_length=2, max_length=100)]
    """The places on its axis, in the machine's axes. It runs straight from each to the next."""
    up: Literal["x", "y", "z"] | None = None
    """The axis along which its section's height points. Default: `y`, or `z` for an upright beam."""

    def build(self, name: str, sections: dict[str, Profile]) -> list[Beam]:
        if self.section not in sections:
            raise RotorpmError(unknown("section", self.section, sections))
        beams = []
        for start, stop in pairwise(np.array(self.through)):
            if (length := math.dist(start, stop)) < 10 * AT_A_POINT:
                raise RotorpmError("two of its places are less than 10 mm apart")
            across = np.linalg.norm(np.cross(np.eye(3), (stop - start) / length), axis=1) > 1e-3
            up = "xyz".index(self.up or ("y" if across[1] else "z"))
            if not across[up]:
                raise RotorpmError(f"it runs along {self.up}, so its height cannot point that way")
            beams.append(Beam(name, start, stop, sections[self.section], np.eye(3)[up]))
        return beams


class CarriedSpec(Spec, title="Carried mass"):
    """A rigid mass that a frame carries."""

    mass: Annotated[float, Of(q.MASS.above_zero)]
    """Its mass."""
    center: Annotated[Point, Place()]
    """Where its centre of mass stands, in the machine's axes."""
    inertia: Inertia = Field(default_factory=dict)
    """Its moments of inertia."""
    foot: Annotated[Point, Place()] | None = None
    """The place on a beam's axis from which a rigid post reaches to it. Default: its centre, which must then lie on an
    axis."""


def body_of(name: str, mass: float, center: Point, inertia: dict[str, float]) -> Body:
    if 0 < len(inertia) < 3:
        raise RotorpmError(f"the inertia of {name} needs x, y and z")
    moments = (inertia["x"], inertia["y"], inertia["z"]) if inertia else None
    return Body(name=name, mass=mass, center=center, inertia=moments)


class FrameSpec(Spec):
    """A raft as Timoshenko beams with rigid joints, meshed for an error of 0.5 % in frequency at the structure's
    `valid_to`. It has no plating and no modes of its walls."""

    material: ShaftMaterialSpec
    """The material of all its beams."""
    sections: Annotated[dict[str, AnySection], Field(min_length=1, max_length=MAX_PARTS)]
    """Its cross-sections, by name. Each needs its `type`."""
    beams: Annotated[dict[str, BeamSpec], Field(min_length=1, max_length=MAX_PARTS)]
    """Its beams, by name."""
    masses: Annotated[dict[str, CarriedSpec], Field(max_length=MAX_PARTS)] = Field(default_factory=dict)
    """The rigid masses that it carries, by name."""

    def build(self, document: Document) -> Frame:
        with document.at("material").blamed():
            if (material := self.material.properties())["yield_strength"]:
                raise RotorpmError("the stress in a frame is not worked out, so it takes no `yield_strength`")
        sections, beams, masses = {}, [], []
        for name, section in self.sections.items():
            with document.at("sections", name).blamed():
                constants = (material[key] for key in ("density", "youngs_modulus", "shear_modulus"))
                sections[name] = Profile(section.geometry(material), *constants)
        for name, member in self.beams.items():
            with document.at("beams", name).blamed():
                beams += member.build(name, sections)
        if len(beams) > MAX_PARTS:
            raise document.at("beams").error(f"a frame has at most {MAX_PARTS} straight lengths")
        for name, carried in self.masses.items():
            with document.at("masses", name).blamed():
                Frame(beams, []).refuse_off(f"mass {name}", foot := carried.foot or carried.center)
                masses.append((body_of(name, carried.mass, carried.center, carried.inertia), foot))
        return Frame(beams, masses)


def from_frame(frame: Frame, points: dict[str, PointSpec], hertz: float, document: Document) -> tuple[Modes, str]:
    """Meshed to be sound up to that frequency. `document` stands at the structure."""
    for name, point in points.items():
        with document.at("points", name).blamed():
            frame.refuse_off(f"point {name}", point.foot or point.at)
    model, feet, places = frame.matrices([point.foot or point.at for point in points.values()], 2 * np.pi * hertz)
    nodes, slots = sorted(set(feet)), np.arange(6 * len(set(feet)))
    rows = Rows(6 * np.repeat(nodes, 6) + slots % 6, slots // 6, slots % 6, np.ones(len(slots)))
    modes = modes_of(model, rows, places[nodes], grounded=False)
    shapes = [
        carried_to(point.at - places[foot]) @ modes.shapes[nodes.index(foot)]
        for point, foot in zip(points.values(), feet, strict=True)
    ]
    modes = replace(modes, shapes=np.array(shapes), valid_to=2 * np.pi * hertz, beyond="raise its `valid_to`")
    return modes, f"a frame of {len(frame.beams)} beams, with {len(model.mass):,} freedoms"
