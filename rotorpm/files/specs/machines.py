"""The machine file."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field

from rotorpm.errors import RotorpmError
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.reading.parameters import Parameters
from rotorpm.files.specs.couplings import CouplingSpec, refuse_gap
from rotorpm.files.specs.devices import AbsorberSpec, ResonanceChangerSpec
from rotorpm.files.specs.gears import GearSpec, TorsionSpringSpec, anchored, check_torsional, geared
from rotorpm.files.specs.hulls import HullSpec
from rotorpm.files.specs.journals import JournalSpec
from rotorpm.files.specs.links import MagneticSpec, SpringSpec, StopSpec
from rotorpm.files.specs.schema import Format, Spec, Text, by_type, parse
from rotorpm.files.specs.seatings import Seatings
from rotorpm.files.specs.shafts import MAX_PARTS, MassSpec, ShaftSpec
from rotorpm.files.specs.structures.checks import check_link
from rotorpm.files.specs.structures.frames import Inertia
from rotorpm.files.specs.structures.spec import StructureSpec
from rotorpm.files.specs.torsion_limits import TorsionLimitSpec, limited
from rotorpm.files.specs.values import ByKey, Key, Of, Place
from rotorpm.machine.description import Machine
from rotorpm.machine.links import HULL, SEA, Link
from rotorpm.machine.parts import FREEDOMS, ORIGIN, Body, Point
from rotorpm.magnets.forces import why_only_axial
from rotorpm.magnets.rings import Magnets
from rotorpm.maps.measured import ForceTable
from rotorpm.progress import warn

LINKS: dict[str, type[Spec]] = {
    "spring": SpringSpec,
    "damper": SpringSpec,
    "coupling": CouplingSpec,
    "journal": JournalSpec,
    "magnetic": MagneticSpec,
    "stop": StopSpec,
    "gear": GearSpec,
    "torsion_spring": TorsionSpringSpec,
    "absorber": AbsorberSpec,
    "resonance_changer": ResonanceChangerSpec,
}
if TYPE_CHECKING:
    AnyLink = Any
else:
    AnyLink = by_type("link", LINKS)
Freedom = Literal["x", "y", "z", "rx", "ry", "rz"]
_ADDED_INERTIA = ByKey(Key("x y z", q.INERTIA.not_negative, "The added moment of inertia about that axis."))


class BodySpec(MassSpec):
    """A rigid body, such as a raft, a housing or a rigid rotor."""

    mass: Annotated[float, Of(q.MASS.above_zero)] | None = None
    """Its dry mass, which has weight. Required, unless it has a `polar_inertia`."""
    polar_inertia: Annotated[float, Of(q.INERTIA.above_zero)] | None = None
    """Its moment of inertia about z, for a body that spins and moves in no other way, as in a torsional model. It then
    takes no other key but `center`. Default: none."""
    center: Annotated[Point, Place()] = ORIGIN
    """Where its centre of mass stands."""
    inertia: Inertia | None = None
    """Its principal moments of inertia. One that spins needs the same about x and y. Required where it can rotate, and
    so not in an axial machine."""
    added_inertia: Annotated[dict[str, float], _ADDED_INERTIA] = Field(default_factory=dict)
    """The moments of inertia of the water that turns with it."""
    freedoms: Annotated[list[Freedom], Field(min_length=1)] | None = None
    """The motions that it has, such as `[y, z]`. It is held in the others. Default: all that the machine's `motion`
    keeps."""
    spins: bool = False
    """Whether it turns with the shaft about z, as a rigid rotor does. It then has its gyroscopic moment, and can take a
    torque."""

    def build(self, name: str) -> Body:
        if self.polar_inertia:
            return self._turning_only(name, self.polar_inertia)
        if self.mass is None:
            raise RotorpmError("the key 'mass' is missing; only a body with a polar_inertia alone may leave it out")
        if self.inertia is not None and len(self.inertia) < 3:
            raise RotorpmError(f"the inertia of {name} needs x, y and z")
        inertia = (self.inertia["x"], self.inertia["y"], self.inertia["z"]) if self.inertia else None
        if self.spins and inertia and abs(inertia[0] / inertia[1] - 1) > 1e-6:
            raise RotorpmError(f"{name} spins, so its inertia about x and y must be equal")
        added = self.added(tuple(self.added_inertia.get(axis, 0.0) for axis in "xyz"))
        return Body(
            name=name,
            mass=self.mass,
            center=self.center,
            inertia=inertia,
            added=added,
            freedoms=tuple(self.freedoms or FREEDOMS),
            spins=self.spins,
        )

    def _turning_only(self, name: str, polar: float) -> Body:
        if others := sorted(self.model_fields_set - {"polar_inertia", "center"}):
            raise RotorpmError(f"a body with a polar_inertia only spins about z, so it takes no `{others[0]}`")
        inertia = polar / 2, polar / 2, polar
        return Body(name=name, mass=0.0, center=self.center, inertia=inertia, freedoms=("rz",), spins=True)


class MachineSpec(Spec):
    """A machine: its bodies, shafts and structures, and the links between them and to the hull. It needs at least one
    part. The names `hull` and `sea` are taken by the two things that stand still."""

    format: Format = 1
    """The version of the file format."""
    name: Text = "machine"
    """What the machine is called in results and reports."""
    parameters: dict[str, Any] = Field(default_factory=dict)
    """Named values that the quantities of this file may use in expressions. A parameter of an outer file replaces one
    of the same name, and one that nothing uses is an error."""
    motion: Literal["axial", "spatial", "torsional"]
    """Which freedoms are kept. `spatial` gives every node all six, `axial` keeps only the motion along z, and
    `torsional` only the rotation about z. An axial model cannot check sideways stability."""
    speed_of: Text | None = None
    """In a geared machine, the part whose speed is meant by the scenario's `speed`, by every range of `speeds`, by
    `rated_speed` and in results. Default: the slowest shaft."""
    rated_speed: Annotated[float, Of(q.SHAFT_SPEED.above_zero)] | None = None
    """The speed of full power. A torsion limit from a `tensile_strength` depends on it, and no continuous limit may be
    passed there. Default: none."""
    bodies: Annotated[dict[str, BodySpec], Field(max_length=MAX_PARTS)] = Field(default_factory=dict)
    """The rigid bodies, by name."""
    shafts: Annotated[dict[str, ShaftSpec], Field(max_length=MAX_PARTS)] = Field(default_factory=dict)
    """The flexible shafts, by name."""
    structures: Annotated[dict[str, StructureSpec], Field(max_length=20)] = Field(default_factory=dict)
    """The rafts, housings and pieces of hull that bend, by name."""
    links: Annotated[dict[str, AnyLink], Field(max_length=MAX_PARTS)] = Field(default_factory=dict)
    """The bearings, springs, stops and other links, by name. Each needs its `type`."""
    hull: HullSpec | None = None
    """How the hull gives way under its seatings. Default: a rigid hull."""
    torsion_limits: dict[str, TorsionLimitSpec] = Field(default_factory=dict)
    """The limits on torsional vibration, by the name of a shaft or of a link that passes a torque."""
    softening: bool | None = None
    """Whether the axial force in the shafts changes their bending stiffness, in a spatial machine. Write `true` where a
    step would disturb a study. Buckling is judged either way. Default: it counts once the force reaches 1 % of the
    buckling load, below which no frequency moves by more than 0.5 %."""


def read_machine(
    document: Document, outer: Parameters | None = None, *, partial: bool = False
) -> tuple[Machine, dict[str, Any]]:
    """The machine, and the file as it was understood. A `partial` one has lost links, so a parameter may go unused."""
    parameters = Parameters(document, outer)
    spec = parse(MachineSpec, document, parameters)
    _check_names(spec, document)
    bodies = []
    for name, body in spec.bodies.items():
        with document.at("bodies", name).blamed():
            bodies.append(body.build(name))
            if (only := {"axial": "z", "torsional": "rz"}.get(spec.motion)) and only not in bodies[-1].freedoms:
                raise RotorpmError(f"in `motion: {spec.motion}` a body's freedoms must include {only}")
    shafts = [shaft.build(name, document.at("shafts", name)) for name, shaft in spec.shafts.items()]
    structures = {name: part.build(name, document.at("structures", name)) for name, part in spec.structures.items()}
    parts = Machine(
        name=spec.name,
        motion=spec.motion,
        bodies=tuple(bodies),
        shafts=tuple(shafts),
        structures=tuple(structure for structure, _ in structures.values()),
        softening=spec.softening,
    )
    built, understood = {}, {}
    for name, link_spec in spec.links.items():
        with document.at("links", name).blamed():
            device = (
                link_spec.attach(name, parts)
                if isinstance(link_spec, AbsorberSpec | CouplingSpec)
                else link_spec.build(name, document.at("links", name), parameters)
            )
            for taken in {body.name for body in device.bodies} & {*parts.owners, HULL, SEA}:
                raise RotorpmError(f"this link's own mass would be called '{taken}', and that name is taken")
        built[name], understood[name] = device, dict(link_spec) | device.understood
    bodies += [body for device in built.values() for body in device.bodies]
    links = tuple(anchored(link, parts) for device in built.values() for link in device.links)
    machine = replace(parts, bodies=tuple(bodies), links=links)
    for name, device in built.items():
        _check_link(machine, anchored(device.links[0], parts), document.at("links", name))
    if spec.hull:
        if not any(HULL in link.between for link in links):
            raise document.at("hull").error("no link reaches the hull")
        machine = replace(machine, hull=spec.hull.build(document.at("hull"), Seatings(machine, partial=partial)))
    for group, members in (("bodies", parts.bodies), ("shafts", parts.shafts), ("structures", parts.structures)):
        for part in members:
            with document.at(group, part.name).blamed():
                machine.check_part(part)
    machine = geared(replace(machine, speed_of=spec.speed_of, rated_speed=spec.rated_speed), document)
    machine = limited(machine, spec.torsion_limits, document.at("torsion_limits"))
    echoed = {"structures": {name: entry for name, (_, entry) in structures.items()}, "links": understood}
    return machine, dict(spec) | echoed | {"parameters": {} if partial else parameters.check()}


def _check_names(spec: MachineSpec, document: Document) -> None:
    places = [(group, name) for group in ("bodies", "shafts", "structures") for name in getattr(spec, group)]
    if not places:
        raise document.error("a machine needs `bodies` or `shafts`, or `structures`")
    taken = {HULL, SEA}
    for keys in [
        *places,
        *(("shafts", name, "disks", disk) for name, shaft in spec.shafts.items() for disk in shaft.disks),
    ]:
        if keys[-1] in taken:
            raise document.at(*keys).error(
                f"the name '{keys[-1]}' is taken" + (", by a fixed part" if keys[-1] in (HULL, SEA) else "")
            )
        taken.add(keys[-1])
    for name, structure in spec.structures.items():
        for point in (point for point in structure.points if f"{name}.{point}" in taken):
            raise document.at("structures", name, "points", point).error(f"the name '{name}.{point}' is taken")


def _check_link(machine: Machine, link: Link, document: Document) -> None:
    known = all(name in (*machine.owners, HULL, SEA) for name in link.between)
    with document.at("at" if known and link.at else "between").blamed():
        refuse_gap(machine, link)
        machine.places(link)
    check_link(machine, link, document)
    if machine.motion == "torsional":
        check_torsional(link, document)
    if machine.motion == "axial" and any(
        getattr(link, "offset", ())[i : i + 1] not in ((), (0.0,)) for i in (0, 1, 3, 4)
    ):
        raise document.error("a sideways offset or a tilt needs `motion: spatial`")
    if isinstance(table := getattr(link, "bearing", None), ForceTable) and (machine.motion == "spatial") != bool(
        table.radial_clearance
    ):
        raise document.at("table").error(
            "`radial_clearance` is needed in a spatial machine, and only there: it bounds the magnets' sideways pull"
        )
    if machine.motion == "spatial" and isinstance(table, Magnets) and (reason := why_only_axial(table)):
        raise document.at("bearing", "method").error(f"this bearing cannot be used in a spatial machine: {reason}")
    if link.kind == "journal" and machine.motion == "axial" and document.data.keys() & {"seat_offset", "seat_slope"}:
        raise document.error("a seat's offset or slope needs `motion: spatial`")
    single = [key for key in ("stiffness", "damping") if not isinstance(document.data.get(key, {}), dict)]
    only_slides = any(getattr(machine.owners.get(name), "freedoms", ()) == ("z",) for name in link.between)
    if machine.motion == "spatial" and link.kind in ("spring", "journal") and single and not only_slides:
        warn(
            str(
                document.at(single[0]).error("a single value acts along z only; write {z: ...}, or name the directions")
            )
        )
