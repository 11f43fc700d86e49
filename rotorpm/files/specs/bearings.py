"""The bearing file."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from rotorpm.errors import ContactError, RotorpmError
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.reading.parameters import Parameters
from rotorpm.files.specs.metals import ConductorSpec, SteelName, SteelSpec
from rotorpm.files.specs.schema import Format, Spec, Text, entry_of, listed, parse
from rotorpm.files.specs.stacks import (
    MaterialSpec,
    Radius,
    Rings,
    Segments,
    Size,
    StackSpec,
)
from rotorpm.files.specs.values import Of
from rotorpm.magnets.layouts import USUAL_STEEL, Layout
from rotorpm.magnets.materials import ROOM
from rotorpm.magnets.rings import Magnets
from rotorpm.magnets.stacks import MAX_RINGS, Stack
from rotorpm.magnets.steel_parts import Steel

MAX_STACKS = 50
Method = Literal["coulomb", "fem", "maxwell", "circuit"]


class BackIronSpec(Spec):
    """One steel sleeve inside the innermost rings and another round the outermost, as long as the stacks. A length
    alone is their `thickness`."""

    thickness: Size
    """The radial thickness of each sleeve."""
    material: SteelName = USUAL_STEEL
    """The steel, which saturates: `1008`, `12L14`, `DC01`, or `X6Cr17` (also `430`)."""

    @classmethod
    def shorthand(cls, data: Any) -> Any:
        return data if isinstance(data, dict) else {"thickness": data}


class LayoutSpec(Spec):
    """Concentric shells of rings, from a pattern and its sizes. The rotor is innermost, and the whole is placed by one
    radius."""

    pattern: Literal["opposed", "opposed_axial", "halbach", "nested"]
    """How the rings are polarized. `opposed` has radial rings that alternate along z, `opposed_axial` has axial ones,
    and `halbach` turns by a quarter from ring to ring. `nested` is a stator shell of radial rings between two rotor
    shells of half the thickness."""
    gap: Size
    """The radial air gap between one shell and the next."""
    thickness: Size
    """The radial thickness of each part's magnets."""
    ring_length: Size
    """The length of one ring along z."""
    rings: Rings
    """The number of rings in each shell."""
    inner_radius: Radius | None = None
    """The radius of the bore, which is that of the back iron if there is any. Required, or else `outer_radius`."""
    outer_radius: Size | None = None
    """The outermost radius, which is that of the back iron if there is any. Required, or else `inner_radius`."""
    segments: Segments | None = None
    """The number of uniformly magnetized sectors in each ring. Default: whole rings."""
    back_iron: BackIronSpec | None = None
    """Steel behind the rings, on which a radial ring pulls about as one twice as thick. Default: none."""

    def build(self) -> tuple[dict[str, list[Stack]], list[Steel]]:
        self.one_of("inner_radius", "outer_radius")
        layout = Layout(self.pattern, self.gap, self.thickness, self.ring_length, self.rings)
        if self.back_iron:
            layout = replace(layout, back_iron=self.back_iron.thickness, steel=str(self.back_iron.material))
        inner_radius = self.outer_radius - layout.width if self.outer_radius else self.inner_radius or 0.0
        return layout.stacks(inner_radius, self.segments), layout.sleeves(inner_radius)


Stacks = Annotated[list[StackSpec], Field(max_length=MAX_STACKS), BeforeValidator(listed)]


class BearingSpec(Spec):
    """A bearing of permanent-magnet rings. Give its `stator` and `rotor` stack by stack, or one `layout`."""

    format: Format = 1
    """The version of the file format."""
    name: Text = "bearing"
    """What the bearing is called in results and reports."""
    parameters: dict[str, Any] = Field(default_factory=dict)
    """Named values that the quantities of this file may use in expressions. A parameter of an outer file replaces one
    of the same name, and one that nothing uses is an error."""
    material: MaterialSpec | None = None
    """The magnet material of every stack that names none. Required, unless each stack has its own."""
    temperature: Annotated[float, Of(q.TEMPERATURE)] | None = None
    """The working temperature of the magnets, which scales their remanence and coercivity linearly from 20 °C. One
    above the material's limit is refused. Default: `20 °C`."""
    volume_charge: bool = True
    """Whether a radially polarized ring has its true magnetic charge inside, -J/r. With `false` it has surface charges
    only, which is the model of some papers for ideal radial rings."""
    method: Method | None = None
    """How the force is solved, for checking the default. `coulomb` (magnetic charges) and `maxwell` (current loops)
    take any pose, with a permeability of 1. `fem` takes permeability and steel, on the axis. `circuit` is Tian's
    formula for coaxial nested radial rings. Default: magnetic charges, corrected by finite elements for any
    permeability and steel."""
    stator: Stacks | None = None
    """The stacks of rings on the fixed part. Required, unless there is a `layout` or the stator is all steel."""
    rotor: Stacks | None = None
    """The stacks of rings on the moving part. Required, unless there is a `layout` or the rotor is all steel."""
    layout: LayoutSpec | None = None
    """A whole bearing from a pattern and a few sizes, in place of `stator` and `rotor`. Default: none."""
    remanence_factors: Annotated[list[Annotated[float, Of(q.NUMBER)]], Field(min_length=1)] | None = None
    """A factor on the remanence of each ring as built, above 0 and at most 2. List the stator's rings and then the
    rotor's, stack by stack and from -z to +z. Default: 1 for every ring."""
    steel: Annotated[list[SteelSpec], Field(max_length=MAX_STACKS), BeforeValidator(listed)] = Field(
        default_factory=list
    )
    """Sleeves, shafts and plates of magnetic steel, on either part."""
    conductors: Annotated[list[ConductorSpec], Field(max_length=MAX_STACKS), BeforeValidator(listed)] = Field(
        default_factory=list
    )
    """Sleeves and plates of metal whose eddy currents damp the motion."""
    conducting_rings: bool = False
    """Whether eddy currents also flow in every whole ring of magnets, each insulated from the next. It needs the
    material's `conductivity`."""

    def parts(self, document: Document) -> dict[str, list[Stack]]:
        if self.layout:
            if self.stator or self.rotor:
                raise RotorpmError("give a `layout`, or `stator` and `rotor`, but not both")
            with document.at("layout").blamed():
                return self.layout.build()[0]
        parts: dict[str, list[Stack]] = {"stator": [], "rotor": []}
        for part, stacks in parts.items():
            if getattr(self, part) is None and not any(steel.part == part for steel in self.steel):
                raise RotorpmError(f"the key '{part}' is missing")
            for index, stack in enumerate(getattr(self, part) or ()):
                with document.at(part, index).blamed():
                    stacks.append(stack.build(document.at(part, index)))
        return parts


def _with_factors(parts: dict[str, list[Stack]], factors: list[float]) -> dict[str, list[Stack]]:
    if len(factors) != (count := sum(stack.count for stacks in parts.values() for stack in stacks)):
        raise RotorpmError(f"expected a factor for each of the {count} rings, the stator's first; got {len(factors)}")
    left = iter(factors)
    return {
        part: [replace(stack, remanence_factors=[float(next(left)) for _ in range(stack.count)]) for stack in stacks]
        for part, stacks in parts.items()
    }


def is_bearing(data: Any) -> bool:
    return isinstance(data, dict) and bool({"stator", "rotor", "material", "layout"} & data.keys())


def read_bearing(document: Document, outer: Parameters | None = None) -> tuple[Magnets, dict[str, Any]]:
    """The rings, and the file as it was understood."""
    parameters = Parameters(document, outer)
    spec = parse(BearingSpec, document, parameters)
    material = spec.material.build(document) if spec.material else None
    temperature = spec.temperature or ROOM
    steel = [piece.build(entry_of(document, "steel", index)) for index, piece in enumerate(spec.steel)]
    with document.blamed():
        parts = spec.parts(document)
        steel += spec.layout.build()[1] if spec.layout else []
        stacks = [*parts["stator"], *parts["rotor"]]
        if sum(stack.count for stack in stacks) > 2 * MAX_RINGS:
            raise RotorpmError(f"a bearing may have {2 * MAX_RINGS} rings in all")
        if spec.remanence_factors:
            with document.at("remanence_factors").blamed():
                parts = _with_factors(parts, spec.remanence_factors)
        with document.at("temperature").blamed():
            for used in filter(None, (stack.material or material for stack in stacks)):
                used.at(temperature)
        try:
            magnets = Magnets(
                **parts,
                material=material,
                steel=steel,
                conductors=[
                    conductor.build(document.at("conductors", index)) for index, conductor in enumerate(spec.conductors)
                ],
                conducting_rings=spec.conducting_rings,
                temperature=temperature,
                volume_charge=spec.volume_charge,
                method=spec.method,
                name=spec.name,
            )
        except ContactError as error:
            # The message starts with the piece at fault: "rotor stack 2", "steel part 1" or "conductors part 1".
            part, _, number = str(error).split()[:3]
            is_back_iron = part == "steel" and int(number) > len(spec.steel)
            place = document.at("layout", "back_iron") if is_back_iron else document.at(part, int(number) - 1)
            raise place.error(str(error)) from None
    return magnets, dict(spec) | {"parameters": parameters.check()}
