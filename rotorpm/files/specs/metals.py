"""The steel and the conductors of a bearing file."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import AfterValidator

from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.reading.tables import Wanted
from rotorpm.files.specs.histories import Rows
from rotorpm.files.specs.schema import Spec, Text
from rotorpm.files.specs.stacks import (
    CONDUCTIVITY,
    Radius,
    Size,
    refuse_lost_prefix,
)
from rotorpm.files.specs.tables import FromTable, read_table
from rotorpm.files.specs.values import Of
from rotorpm.magnets import steels
from rotorpm.magnets.conductors import Conductor
from rotorpm.magnets.steel_parts import Steel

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
    conductivity: Annotated[float, Of(CONDUCTIVITY)] | None = None
    """Its electrical conductivity, such as `58 MS/m`. Give it for a hot sleeve, since it replaces the material's.
    Required, unless there is a `material`."""
    material: Text | None = None
    """A metal at room temperature: `copper` (58 MS/m), `aluminium` (6061, 24.6 MS/m), `titanium` (1.8 MS/m),
    `stainless` (316, 1.33 MS/m) or `steel` (5.8 MS/m). Required, unless there is a `conductivity`."""

    def build(self, document: Document) -> Conductor:
        refuse_lost_prefix(self.conductivity, document)
        with document.blamed():
            return Conductor(**dict(self))
