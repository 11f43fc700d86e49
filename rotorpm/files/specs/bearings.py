"""The bearing file."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from rotorpm.errors import ContactError, RotorpmError
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.reading.numbers import tidy
from rotorpm.files.reading.parameters import Parameters
from rotorpm.files.reading.tables import Wanted
from rotorpm.files.specs.histories import Rows
from rotorpm.files.specs.schema import Format, Of, Spec, Text, Whole, listed, parse
from rotorpm.files.specs.tables import FromTable, read_table
from rotorpm.magnets import steels
from rotorpm.magnets.conductors import MAX_CONDUCTIVITY, Conductor
from rotorpm.magnets.layouts import USUAL_STEEL, Layout
from rotorpm.magnets.materials import ROOM, Material, grade
from rotorpm.magnets.rings import MAX_RINGS, MAX_SCATTER, Magnets, Stack, Steel
from rotorpm.progress import warn

MAX_STACKS = 50


def _direction(written: Any) -> Any:
    text = tidy(written).lower().replace(" ", "") if isinstance(written, str) else written
    return f"+{text}" if text in ("r", "z") else text


Polarization = Annotated[Literal["+z", "-z", "+r", "-r"], BeforeValidator(_direction)]
Method = Literal["coulomb", "fem", "maxwell", "circuit"]
Size = Annotated[float, Of(replace(q.RING_SIZE, least=1e-5))]
Radius = Annotated[float, Of(q.RING_SIZE.not_negative)]
Rings = Annotated[int, Whole(1, MAX_RINGS)]
Segments = Annotated[int, Whole(2, 10_000)]
Coefficient = Annotated[float, Of(q.Kind("a temperature coefficient", "1/K", "-0.12 %/K", plausible=0.02))]

_CONDUCTIVITY = q.Kind("a conductivity", "S/m", "58 MS/m", least=0, plausible=MAX_CONDUCTIVITY)


_FIELD = q.Kind("a field strength", "A/m", "200 A/m", least=0, plausible=1e9)
_FLUX_DENSITY = q.Kind("a flux density", "T", "0.37 T", least=0, plausible=1e3)
_BH_CURVE = Rows(
    _FIELD,
    _FLUX_DENSITY,
    table=FromTable(
        {
            "h": Wanted((_FIELD,), ("H", "field strength", "magnetic field strength", "magnetizing force")),
            "b": Wanted((_FLUX_DENSITY,), ("B", "flux density", "magnetic flux density", "induction")),
        },
        {"h": "The field strength H.", "b": "The flux density B at that field strength."},
    ),
)
SteelName = Annotated[str | int, AfterValidator(steels.steel_name)]


class MaterialSpec(Spec):
    """A magnet material with a straight recoil line: a grade, the values of a datasheet, or a grade with some of its
    values replaced. All values are those at 20 °C."""

    grade: Text | None = None
    """A grade whose values fill in those that you leave out: N35, N38, N40, N42, N45, N48, N50, N52; N35M, N42M, N48M;
    N35H, N38H, N42H, N45H; N35SH, N38SH, N40SH, N48SH; SmCo5-18, Sm2Co17-28, or the ferrite Y30. They are typical
    vendor figures, and no standard. Required, unless there is a `remanence`."""
    remanence: Annotated[float, Of(q.REMANENCE.above_zero)] | None = None
    """The remanent polarization Br. Force goes with its square, so give your supplier's least value: the grades N38
    (1.26 T) and N40 (1.285 T) are at or above the top of most vendors' ranges, 1.22 to 1.25 T and 1.25 to 1.28 T.
    Default: the grade's."""
    recoil_permeability: (
        Annotated[float, Of(q.Kind("a relative permeability", "", "1.05", least=1, plausible=10))] | None
    ) = None
    """The relative permeability of the magnet along its recoil line. Above 1 it lowers the force, and each part is
    drawn sideways to the other. Default: 1.05 with a grade, and 1 without."""
    intrinsic_coercivity: (
        Annotated[float, Of(q.Kind("a coercivity", "A/m", "955 kA/m", least=1e4, plausible=1e7))] | None
    ) = None
    """The reverse field HcJ at which the magnet loses its polarization. Without one, demagnetization is listed as not
    checked. Default: the grade's."""
    remanence_coefficient: Coefficient | None = None
    """The change of the remanence per kelvin, as a share of it, such as `-0.12 %/K`. Any `temperature` but 20 °C needs
    it. Default: the grade's."""
    coercivity_coefficient: Coefficient | None = None
    """The change of the coercivity per kelvin, as a share of it. With a coercivity, any `temperature` but 20 °C needs
    it. Default: the grade's."""
    max_temperature: Annotated[float, Of(q.TEMPERATURE)] | None = None
    """The highest `temperature` that the bearing may be given. Default: the grade's, or else no limit."""
    density: Annotated[float, Of(replace(q.DENSITY, least=1000))] | None = None
    """The density of the magnets, for their mass and their hoop stress. That mass is not added to a machine. Default:
    the grade's, or else 7500 kg/m³."""
    tensile_strength: Annotated[float, Of(q.Kind("a strength", "Pa", "80 MPa", least=1e5, plausible=5e9))] | None = None
    """The strength against which the `retention` check sets the hoop stress of the rings that turn. Default: 80 MPa for
    the NdFeB grades; for any other material the stress is not checked."""
    conductivity: Annotated[float, Of(_CONDUCTIVITY)] | None = None
    """The electrical conductivity of the magnets, for `conducting_rings`. Default: 0.667 MS/m for the NdFeB grades,
    1.16 MS/m for Sm2Co17-28 and 0 for Y30."""

    @classmethod
    def shorthand(cls, data: Any) -> Any:
        return {"grade": data} if isinstance(data, str) else data

    def build(self, document: Document) -> Material:
        given = {key: float(value) for key, value in self if value is not None and key != "grade"}
        _refuse_lost_prefix(self.conductivity, document.at("material"))
        with document.at("material").blamed():
            if not (self.grade or self.remanence):
                raise RotorpmError("give a `remanence`, or a `grade` such as N42")
            return replace(grade(self.grade), **given) if self.grade else Material(**given)


class StackSpec(Spec):
    """A row of equal rings that touch each other, on the z axis."""

    inner_radius: Radius
    """The radius of the rings' bore. It is 0 for solid discs."""
    outer_radius: Size
    """The outer radius of the rings."""
    ring_length: Size
    """The length of one ring along z."""
    polarization: Annotated[list[Polarization], Field(min_length=1, max_length=MAX_RINGS), BeforeValidator(listed)]
    """The direction in which each ring is polarized, from -z to +z. `+r` is outward."""
    rings: Rings | None = None
    """The number of rings. The list of `polarization` repeats until there are so many. Default: the length of that
    list."""
    center: Annotated[float, Of(q.RING_SIZE)] = 0.0
    """Where the middle of the stack stands along z."""
    material: MaterialSpec | None = None
    """The magnet material of this stack. Default: the bearing's."""
    segments: Segments | None = None
    """The number of uniformly magnetized sectors of which each ring is made. They lower the mean force of radial rings,
    and make a ripple as the shaft turns. Default: whole rings."""
    inclination: Annotated[float, Of(q.ANGLE)] | None = None
    """The angle of the polarization from the circumference. Only its sine makes a force. Default: `90 deg`."""
    segment_gap: Annotated[float, Of(q.Kind("a glue gap", "m", "0.2 mm", least=0, plausible=4))] | None = None
    """The width of the glue between two sectors, at the ring's mean radius. It is taken as a wedge, and lowers the mean
    force too. Default: `0`."""
    segment_angle: Annotated[float, Of(q.ANGLE)] | None = None
    """The angle from +x to the middle of the first sector of the first ring. Default: `0`, so that sector faces sector
    at time 0."""
    stagger: Annotated[float, Of(q.ANGLE)] | None = None
    """The angle by which each ring's sectors are turned from those of the ring before. Default: `0`."""
    remanence_scatter: Annotated[float, Of(q.Kind("a share", "", "1 %", least=0, plausible=MAX_SCATTER))] | None = None
    """The standard deviation of the sectors' remanence, as a share of it, with each sector on its own. It gives a side
    force once a turn, which is the rms over many bearings built alike. Default: `0`."""
    segment_factors: Annotated[list[Annotated[float, Of(q.NUMBER)]], Field(min_length=2)] | None = None
    """The measured remanence of each sector, as a share of the material's. List those of one ring, which then serve for
    all, or those of every ring in turn. Default: 1 for every sector."""

    def build(self, document: Document) -> Stack:
        given = {key: value for key, value in self if value is not None and key != "material"}
        stack = Stack(**given, material=self.material.build(document) if self.material else None)
        uneven = self.segment_gap or self.remanence_scatter or self.segment_factors or self.inclination
        if self.segments and not uneven and not any(direction[1] == "r" for direction in stack.directions):
            warn(
                str(
                    document.at("segments").error(
                        "this stack has no radial ring, and segments change nothing in an axial one"
                    )
                )
            )
        return stack


class SteelSpec(Spec):
    """A sleeve, a shaft or a plate of magnetic steel. It may face the gap, where it counts for contact. It saturates as
    its `material` or its `bh_curve` does, or else it is linear. The default method and `fem` see it."""

    part: Literal["rotor", "stator"]
    """Which part of the bearing it is fixed to."""
    inner_radius: Radius
    """The radius of its bore. It is 0 for a solid piece."""
    outer_radius: Size
    """Its outer radius."""
    length: Annotated[float, Of(replace(q.LENGTH, least=1e-5, plausible=20))]
    """Its length along z."""
    center: Annotated[float, Of(q.RING_SIZE)] = 0.0
    """Where its middle stands along z."""
    permeability: Annotated[float, Of(q.Kind("a relative permeability", "", "1000", least=1, plausible=1e6))] = 1000.0
    """The relative permeability of a linear steel, which overstates the force of thin iron."""
    saturation: Annotated[float, Of(replace(q.REMANENCE.above_zero, name="a flux density"))] = 1.6
    """The flux density up to which a linear steel is trusted. It changes no force, but there is a warning if more than
    5 % of the piece passes it."""
    material: SteelName | None = None
    """A steel that saturates: `1008`, `12L14`, `DC01`, or `X6Cr17` (also `430`). For a design, give the supplier's
    `bh_curve` instead. Default: a linear steel."""
    bh_curve: Annotated[Any, _BH_CURVE] = None
    """The curve of first magnetization, as H and B, both rising. The origin is added if it is left out. A curve that
    ends short of saturation is continued by Fröhlich's law toward at most 2.1 T, with a warning if the field goes
    there. Default: a linear steel."""

    def build(self, document: Document) -> Steel:
        given = {key: value for key, value in self if key in self.model_fields_set and value is not None}
        laws = [key for key in ("material", "bh_curve") if key in given]
        linear = [key for key in ("permeability", "saturation") if key in given]
        if laws and len(laws + linear) > 1:
            raise document.at((laws + linear)[1]).error(f"`{laws[0]}` already says how this steel carries flux")
        if self.bh_curve is not None:
            given["bh_curve"] = _bh_rows(self.bh_curve, document.at("bh_curve"))
        with document.blamed():
            return Steel(**given)


def _bh_rows(written: Any, document: Document) -> steels.Rows:
    if isinstance(written, dict):
        written = list(zip(*read_table(written, document).complete("h", "b"), strict=True))  # type: ignore[arg-type]
    with document.blamed():
        return steels.checked_rows(written)


class ConductorSpec(Spec):
    """A sleeve or a plate that carries eddy currents. It takes up air gap, and counts for contact. Those of one part
    that touch are one body."""

    part: Literal["rotor", "stator"]
    """Which part of the bearing it is fixed to. A conductor that stands still only damps; one that spins also drives
    forward whirl."""
    inner_radius: Radius
    """The radius of its bore. It is 0 for a solid piece."""
    outer_radius: Size
    """Its outer radius."""
    length: Annotated[float, Of(replace(q.LENGTH, least=1e-5, plausible=20))]
    """Its length along z."""
    center: Annotated[float, Of(q.RING_SIZE)] = 0.0
    """Where its middle stands along z."""
    conductivity: Annotated[float, Of(_CONDUCTIVITY)] | None = None
    """Its electrical conductivity, such as `58 MS/m`. Give it for a hot sleeve, since it replaces the material's.
    Required, unless there is a `material`."""
    material: Text | None = None
    """A metal at room temperature: `copper` (58 MS/m), `aluminium` (6061, 24.6 MS/m), `titanium` (1.8 MS/m),
    `stainless` (316, 1.33 MS/m) or `steel` (5.8 MS/m). Required, unless there is a `conductivity`."""

    def build(self, document: Document) -> Conductor:
        _refuse_lost_prefix(self.conductivity, document)
        with document.blamed():
            return Conductor(**dict(self))


def _refuse_lost_prefix(conductivity: float | None, document: Document) -> None:
    """Datasheets give MS/m, so a bare 58 would be a million times too little."""
    if conductivity and conductivity < 100:
        raise document.at("conductivity").error(
            f"{conductivity:g} S/m is too little for a metal. A bare number is in S/m; give the unit, as in 58 MS/m"
        )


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
    steel = [piece.build(document.at("steel", index)) for index, piece in enumerate(spec.steel)]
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
