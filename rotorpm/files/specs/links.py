"""The links of a machine file."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from rotorpm.errors import RotorpmError
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.reading.parameters import Parameters
from rotorpm.files.reading.tables import Wanted
from rotorpm.files.specs.bearings import read_bearing
from rotorpm.files.specs.directions import Damping, Stiffness, matrix_of
from rotorpm.files.specs.histories import FREQUENCY, Rows
from rotorpm.files.specs.schema import Included, Spec, Text, listed
from rotorpm.files.specs.tables import FromTable, read_table
from rotorpm.files.specs.values import ByKey, Key, Of, Place
from rotorpm.machine.fitting.sampled import Sampled
from rotorpm.machine.links import Link, Magnetic, Stop
from rotorpm.machine.parts import FREEDOMS, Body, Point
from rotorpm.magnets.clearance import refuse_contact
from rotorpm.maps.measured import ForceTable, map_from

LossFactor = Annotated[float, Of(q.Kind("a loss factor", "", "5 %", least=0, plausible=2))]
DampingRatio = Annotated[float, Of(q.Kind("a damping ratio", "", "5 %", least=0, plausible=2))]
_RATIO, _LOSS = (
    q.Kind("a ratio to the static stiffness", "", "1.4", least=0, positive=True, plausible=1000),
    q.Kind("a loss factor", "", "0.08", least=0, plausible=2),
)
_DYNAMIC = Rows(
    q.FREQUENCY.above_zero,
    _RATIO,
    _LOSS,
    table=FromTable(
        {
            "frequency": FREQUENCY,
            "stiffness": Wanted(
                (q.STIFFNESS, _RATIO), ("stiffness", "dynamic stiffness", "k", "ratio", "stiffness ratio")
            ),
            "loss_factor": Wanted((_LOSS,), ("loss factor", "eta", "η", "tan delta")),
        },
        {
            "frequency": "The frequency of each row.",
            "stiffness": "The dynamic stiffness, or its ratio to the static one. A link that is stiff in several "
            "directions needs the ratio.",
            "loss_factor": "The loss factor at that frequency.",
        },
    ),
)
_FORCE_TABLE = FromTable(
    {
        "displacement": Wanted(
            (q.TRAVEL,),
            ("displacement", "deflection", "z", "x", "position", "travel", "offset", "weg", "位移"),
            akin=("stroke", "extension", "disp", "déplacement", "перемещение", "変位"),
            looped=True,
        ),
        "force": Wanted(
            (q.FORCE,), ("force", "axial force", "fz", "f", "load", "thrust", "kraft", "力"), akin=("сила", "荷重")
        ),
    },
    {
        "displacement": "The axial displacement of the rotor. One side alone is mirrored, and a loop of loading and "
        "unloading is averaged.",
        "force": "The axial force at that displacement, in either sign convention.",
        "noise": "The scatter of the measured forces, by which the curve is smoothed. Default: no smoothing.",
        "radial_clearance": "The radial air gap. With it the link gets Earnshaw's sideways pull, but no moments. "
        "Required in a spatial machine, and refused in any other.",
    },
    noise=Of(q.FORCE.above_zero),
    radial_clearance=Of(q.TRAVEL.above_zero),
)
_OFFSET = ByKey(Key("x y z", q.TRAVEL, "The rotor's offset from the stator along that axis."))
_TILT = ByKey(Key("rx ry", q.ANGLE, "The rotor's tilt about that axis, by the right-hand rule."))
_CLEARANCE = ByKey(
    *(
        Key(side, q.TRAVEL.not_negative, f"The free travel of the first part {way}. Default: no stop that way.")
        for side, way in {
            "axial": "each way along z, in place of `ahead` and `astern`",
            "ahead": "toward +z",
            "astern": "toward -z",
            "radial": "from the axis, in any sideways direction",
        }.items()
    ),
    default="axial",
)


@dataclass(frozen=True)
class Built:
    """What one entry of `links` comes to, and what was understood of the files that it names."""

    links: list[Link]
    bodies: list[Body] = field(default_factory=list)
    understood: dict[str, Any] = field(default_factory=dict)


class LinkSpec(Spec):
    between: Annotated[list[Text], Field(min_length=2, max_length=2)]
    """The two things that it joins: bodies, shafts, disks, structures or their points (as in `raft.seat`), `hull` or
    `sea`. Only a force into `hull` counts as transmitted."""
    at: (
        Annotated[list[Annotated[Point, Place()]], Field(min_length=1, max_length=200), BeforeValidator(listed)] | None
    ) = None
    """Where it stands, in the machine's axes. Each entry of a list places one whole link, so a single point is `[[0 m,
    -1 m, 2 m]]`. Default: at its disk, or else at its point of a structure, or at the centre of its first body."""

    def common(self, name: str) -> dict[str, Any]:
        return {"name": name, "between": tuple(self.between), "at": tuple(self.at or ())}

    def build(self, name: str, document: Document, parameters: Parameters) -> Built:
        raise NotImplementedError


class DampedSpec(LinkSpec):
    damping: Damping = Field(default_factory=dict)
    """Its viscous damping, at each of its places."""
    loss_factor: LossFactor = 0.0
    """Its hysteretic damping, as a share of its stiffness. Steady responses take it exactly; modes and transients take
    the viscous damping that gives each mode the same decay."""
    damping_ratio: DampingRatio = 0.0
    """Viscous damping as a share of the critical, in place of `damping`, in each direction in which the link restores.
    It refers to the link's loaded stiffness and the reduced mass of the two parts, so it is a mode's damping ratio only
    for one mass on one link."""

    def common(self, name: str) -> dict[str, Any]:
        self.one_of("damping", "damping_ratio", required=False)
        return super().common(name) | {
            "damping": matrix_of(self.damping),
            "loss_factor": self.loss_factor,
            "damping_ratio": self.damping_ratio,
        }


class SpringSpec(DampedSpec):
    """A linear spring, a damper, or both, such as a mount or a thrust block. It has no length and no mass, and its
    damping does not turn with a shaft."""

    type: Literal["spring", "damper"]
    stiffness: Stiffness = Field(default_factory=dict)
    """Its static stiffness, at each of its places. Required, unless it has only `damping`."""
    dynamic: Annotated[Any, _DYNAMIC] = None
    """How a mount stiffens and loses energy with frequency, in place of `loss_factor`. Steady loads rest on the static
    `stiffness`. Steady responses refuse a frequency outside the rows, and modes and transients take a passive fit to
    them. Default: the same at every frequency."""

    def build(self, name: str, document: Document, parameters: Parameters) -> Built:
        if not self.stiffness and (self.loss_factor or self.damping_ratio or not self.damping):
            raise RotorpmError(
                "needs a `stiffness`" + ("" if self.loss_factor or self.damping_ratio else " or a `damping`")
            )
        dynamic = self._dynamic(name, document.at("dynamic")) if self.dynamic else None
        return Built([Link(stiffness=matrix_of(self.stiffness), dynamic=dynamic, **self.common(name))])

    def _dynamic(self, name: str, document: Document) -> Sampled:
        if not self.stiffness or self.loss_factor:
            raise RotorpmError("`dynamic` needs the static `stiffness`, and holds the loss factor itself")
        if isinstance(self.dynamic, list):
            hertz, ratio, loss = np.array(self.dynamic, dtype=float).T
        else:
            table = read_table(self.dynamic, document)
            table.refuse(table.columns["stiffness"] <= 0, "a stiffness must be positive")
            table.refuse(table.columns["frequency"] == 0, "a dynamic stiffness needs a frequency above 0")
            hertz, ratio, loss = table.complete("frequency", "stiffness", "loss_factor")
            if table.kinds["stiffness"].unit:
                if len(self.stiffness) > 1:
                    raise RotorpmError(
                        "this link is stiff in several directions, so its table must give the "
                        "ratio to the static stiffness"
                    )
                ratio = ratio / next(iter(self.stiffness.values()))
        return Sampled(f"the dynamic stiffness of {name}", hertz, ratio * (1 + 1j * loss))


class MagneticSpec(DampedSpec):
    """A permanent-magnet bearing, with its whole nonlinear force. The first part of `between` carries the rotor, and
    the second the stator. The eddy currents of its conductors add to any damping given here."""

    type: Literal["magnetic"]
    bearing: Included | None = None
    """Its rings. The bearing's origin stands at the link's place. Required, or else `table`."""
    table: Annotated[Any, _FORCE_TABLE] = None
    """A measured curve of axial force against displacement, as the rig wrote it. It must include the assembled
    position, 0. Required, or else `bearing`."""
    offset: Annotated[dict[str, float], _OFFSET] = Field(default_factory=dict)
    """How far the rotor stands from the stator's centre as installed, before any load deflects the link."""
    tilt: Annotated[dict[str, float], _TILT] = Field(default_factory=dict)
    """How the rotor leans in the stator as installed. It needs a spatial machine, as does a sideways offset."""

    def build(self, name: str, document: Document, parameters: Parameters) -> Built:
        self.one_of("bearing", "table")
        offset = tuple(float((self.offset | self.tilt).get(freedom, 0.0)) for freedom in FREEDOMS[:5])
        if self.table:
            table = read_table(self.table, document.at("table"))
            options = {key: self.table[key] for key in _FORCE_TABLE.others if key in self.table}
            measured = ForceTable.as_measured(table.name, *table.complete("displacement", "force"), **options)
            map_from(measured)
            return Built([Magnetic(bearing=measured, offset=offset, **self.common(name))])
        magnets, understood = read_bearing(document.at("bearing"), parameters)
        with document.at("offset" if self.offset else "tilt").blamed():
            refuse_contact(magnets, np.array([offset]))
        return Built(
            [Magnetic(bearing=magnets, offset=offset, **self.common(name))], understood={"bearing": understood}
        )


class StopSpec(LinkSpec):
    """A backup bearing or an end stop. It pushes, and never pulls, once the link's deflection passes a clearance."""

    type: Literal["stop"]
    clearance: Annotated[dict[str, float], _CLEARANCE]
    """How far the first part moves from its drawn place, relative to the second, before it touches."""
    stiffness: Annotated[float, Of(q.STIFFNESS.above_zero)]
    """The stiffness of the contact, once it touches."""
    damping: Annotated[float, Of(q.DAMPING.not_negative)] = 0.0
    """The viscous damping of the contact, while it touches. `nonlinear_response` leaves it out, with a warning."""

    def build(self, name: str, document: Document, parameters: Parameters) -> Built:
        sides = dict(self.clearance)
        if not sides or ("axial" in sides and sides.keys() & {"ahead", "astern"}):
            raise document.at("clearance").error(
                "give `axial`, or `ahead` and `astern` apart; `radial` may stand with either"
            )
        if "axial" in sides:
            sides["ahead"] = sides["astern"] = sides.pop("axial")
        keys: dict[str, Any] = {**self.common(name), **sides}
        return Built([Stop(contact_stiffness=self.stiffness, contact_damping=self.damping, **keys)])
