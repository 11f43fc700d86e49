"""Links that bring a mass of their own: the tuned absorber and the hydraulic resonance changer."""

import math
from typing import Annotated, Literal

from rotorpm.errors import RotorpmError
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.reading.parameters import Parameters
from rotorpm.files.specs.directions import matrix_of
from rotorpm.files.specs.links import Built, DampingRatio, LinkSpec, LossFactor
from rotorpm.files.specs.loads import Axis
from rotorpm.files.specs.schema import Spec, Text
from rotorpm.files.specs.values import Of, Place
from rotorpm.machine.description import Machine
from rotorpm.machine.links import SEA, Hydraulic, Link, Oil
from rotorpm.machine.parts import Body, Point

Size = Annotated[float, Of(q.PART_DIAMETER)]
_GUIDE = 2 * math.pi * 20e3  # rad/s: an absorber's mass on its guide, which is then as good as rigid


class AbsorberSpec(Spec):
    """A tuned absorber: a mass of its own, on a spring and a damper."""

    type: Literal["absorber"]
    acts_on: Text
    """The body, disk, shaft or point of a structure that carries it."""
    at: Annotated[Point, Place()] | None = None
    """Where it stands, in the machine's axes. Default: the centre of that body or disk, or that point; a shaft needs
    it."""
    mass: Annotated[float, Of(q.MASS.above_zero)]
    """Its moving mass."""
    frequency: Annotated[float, Of(q.FREQUENCY.above_zero)]
    """Its undamped natural frequency, with its host held still."""
    damping_ratio: DampingRatio = 0.0
    """Its viscous damping as a share of the critical, with its host held still."""
    direction: Axis = "z"
    """The one axis along which its mass swings. Across it, the host carries that mass and its weight."""

    def attach(self, name: str, parts: Machine) -> Built:
        if parts.motion == "axial" and self.direction != "z":
            raise RotorpmError("an axial machine moves along z only")
        point, omega = parts.locate(f"absorber {name}", self.acts_on, self.at), 2 * math.pi * self.frequency
        guide = dict.fromkeys("xyz" if parts.motion == "spatial" else "", self.mass * _GUIDE**2)
        springs = guide | {self.direction: self.mass * omega**2}
        stiffness = matrix_of(springs)
        damping = matrix_of({self.direction: 2 * self.damping_ratio * self.mass * omega})
        link = Link(name=name, between=(name, self.acts_on), at=(point,), stiffness=stiffness, damping=damping)
        return Built([link], [Body(name=name, mass=self.mass, center=point, freedoms=tuple(springs))])


class ResonanceChangerSpec(LinkSpec):
    """A hydraulic resonance changer: a thrust block that rests on a piston, which pushes oil through a pipe into a
    closed reservoir. It acts along z, and stands in one place."""

    type: Literal["resonance_changer"]
    stiffness: Annotated[float, Of(q.STIFFNESS.above_zero)]
    """The axial stiffness of the thrust block, which is in series with the oil."""
    loss_factor: LossFactor = 0.0
    """The hysteretic damping of the thrust block, as a share of its stiffness."""
    piston_diameter: Size
    """The diameter of the piston. For several, give that of one piston of their whole area."""
    pipe_diameter: Size
    """The bore of the pipe, which is no wider than the piston."""
    pipe_length: Annotated[float, Of(q.LENGTH.above_zero)]
    """The length of the pipe, whose oil gives the mass and the damping."""
    reservoir_volume: Annotated[float, Of(q.VOLUME.above_zero)]
    """The volume of the oil in the reservoir, whose compression gives the spring."""
    oil_density: Annotated[float, Of(q.DENSITY.above_zero)] = 860.0
    """The density of the oil."""
    oil_bulk_modulus: Annotated[float, Of(q.MODULUS)] = 1.4e9
    """The bulk modulus of the oil."""
    oil_viscosity: Annotated[float, Of(q.Kind("a dynamic viscosity", "Pa*s", "0.2 Pa*s", least=0, plausible=1000))] = (
        0.2
    )
    """The dynamic viscosity of the oil. The flow in the pipe is taken as laminar."""

    def build(self, name: str, document: Document, parameters: Parameters) -> Built:
        if len(self.at or ()) > 1 or self.pipe_diameter > self.piston_diameter:
            raise RotorpmError("a resonance changer stands in one place, and its pipe is no wider than its piston")
        piston, pipe = (math.pi / 4 * diameter**2 for diameter in (self.piston_diameter, self.pipe_diameter))
        # Seen from the piston: the oil's momentum in the pipe, its laminar friction there, and its compression.
        mass = self.oil_density * self.pipe_length * piston**2 / pipe
        damping = 8 * math.pi * self.oil_viscosity * self.pipe_length * (piston / pipe) ** 2
        stiffness = self.oil_bulk_modulus * piston**2 / self.reservoir_volume
        stroke = Body(name=f"{name} stroke", mass=0.0, added=(0, 0, mass, 0, 0, 0), freedoms=("z",), relative=True)
        block = Hydraulic(
            stiffness=matrix_of({"z": self.stiffness}),
            loss_factor=self.loss_factor,
            stroke=stroke.name,
            **self.common(name),
        )
        oil = Oil(
            name=f"{name} oil",
            between=(stroke.name, SEA),
            stiffness=matrix_of({"z": stiffness}),
            damping=matrix_of({"z": damping}),
        )
        return Built([block, oil], [stroke])
