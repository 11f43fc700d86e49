"""The magnets of a bearing file: their material, and their stacks of rings."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from rotorpm.errors import RotorpmError
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.reading.numbers import tidy
from rotorpm.files.specs.schema import Spec, Text, listed
from rotorpm.files.specs.values import Of, Whole
from rotorpm.magnets.conductors import MAX_CONDUCTIVITY
from rotorpm.magnets.materials import Material, grade
from rotorpm.magnets.stacks import MAX_RINGS, MAX_SCATTER, Stack
from rotorpm.progress import warn


def _direction(written: Any) -> Any:
    text = tidy(written).lower().replace(" ", "") if isinstance(written, str) else written
    return f"+{text}" if text in ("r", "z") else text


Polarization = Annotated[Literal["+z", "-z", "+r", "-r"], BeforeValidator(_direction)]
Size = Annotated[float, Of(replace(q.RING_SIZE, least=1e-5))]
Radius = Annotated[float, Of(q.RING_SIZE.not_negative)]
Rings = Annotated[int, Whole(1, MAX_RINGS)]
Segments = Annotated[int, Whole(2, 10_000)]
Coefficient = Annotated[float, Of(q.Kind("a temperature coefficient", "1/K", "-0.12 %/K", plausible=0.02))]

CONDUCTIVITY = q.Kind("a conductivity", "S/m", "58 MS/m", least=0, plausible=MAX_CONDUCTIVITY)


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
    conductivity: Annotated[float, Of(CONDUCTIVITY)] | None = None
    """The electrical conductivity of the magnets, for `conducting_rings`. Default: 0.667 MS/m for the NdFeB grades,
    1.16 MS/m for Sm2Co17-28 and 0 for Y30."""

    @classmethod
    def shorthand(cls, data: Any) -> Any:
        return {"grade": data} if isinstance(data, str) else data

    def build(self, document: Document) -> Material:
        given = {key: float(value) for key, value in self if value is not None and key != "grade"}
        refuse_lost_prefix(self.conductivity, document.at("material"))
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


def refuse_lost_prefix(conductivity: float | None, document: Document) -> None:
    """Datasheets give MS/m, so a bare 58 would be a million times too little."""
    if conductivity and conductivity < 100:
        raise document.at("conductivity").error(
            f"{conductivity:g} S/m is too little for a metal. A bare number is in S/m; give the unit, as in 58 MS/m"
        )
