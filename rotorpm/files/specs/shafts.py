"""The shafts of a machine file, with their sections, sleeves and disks."""

from dataclasses import replace
from itertools import combinations
from typing import Annotated, Any

from pydantic import Field, ValidationInfo

from rotorpm.errors import RotorpmError
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.specs.links import LossFactor
from rotorpm.files.specs.schema import Spec
from rotorpm.files.specs.values import SCALAR, ByKey, Key, Of, Whole
from rotorpm.machine.beam import MAX_ELEMENTS
from rotorpm.machine.parts import Body, Layer, Section, Shaft, Sleeve
from rotorpm.progress import warn

MAX_PARTS = 200
Inertia = Annotated[float, Of(q.INERTIA.not_negative)]
_STRENGTH = q.Kind("a strength", "Pa", "300 MPa", least=1e5, plausible=1e10)


class Ends(Of):
    """One size, or [aft, forward] for a taper."""

    def read(self, written: Any, info: ValidationInfo) -> Any:
        if not isinstance(written, list):
            return super().read(written, info)
        if len(written) != 2:
            raise RotorpmError(f"a taper is [aft, forward], got {len(written)} values")
        return tuple(self.entry(index, value, info) for index, value in enumerate(written))

    def schema(self) -> dict[str, Any]:
        taper = {
            "type": "array",
            "items": SCALAR,
            "minItems": 2,
            "maxItems": 2,
            "takes": "`[aft, forward]` for a taper",
        }
        return {"anyOf": [super().schema(), taper]}


Diameter = Annotated[Any, Ends(q.PART_DIAMETER)]
Bore = Annotated[Any, Ends(q.DIAMETER.not_negative)]


def _sizes(diameter: float | tuple[float, float], bore: float | tuple[float, float]) -> dict[str, Any]:
    outer, inner = (size if isinstance(size, tuple) else (size, size) for size in (diameter, bore))
    return {"diameter": outer[0], "bore": inner[0], "flare": (outer[1] - outer[0], inner[1] - inner[0])}


_ADDED_MASS = ByKey(
    Key("x y z", q.MASS.not_negative, "The added mass in a motion along that axis."),
    Key("radial", q.MASS.not_negative, "The added mass along both x and y, in place of those keys."),
    default="z",
)


class MassSpec(Spec):
    added_mass: Annotated[dict[str, float], _ADDED_MASS] = Field(default_factory=dict)
    """The mass of the water that moves with it, which has inertia and no weight."""

    def added(self, inertia: tuple[float, ...]) -> tuple[float, ...]:
        mass = self.added_mass
        if "radial" in mass and mass.keys() & {"x", "y"}:
            raise RotorpmError("added_mass takes `radial`, or `x` and `y`, but not both")
        return (
            mass.get("x", mass.get("radial", 0.0)),
            mass.get("y", mass.get("radial", 0.0)),
            mass.get("z", 0.0),
            *inertia,
        )


class DiskSpec(MassSpec):
    """A rigid part that is fixed to a shaft and spins with it, such as a propeller, a flange or a bearing's rotor.
    Links and loads can name it."""

    at: Annotated[float, Of(q.LENGTH)]
    """Where it stands along z, in the machine's axes."""
    mass: Annotated[float, Of(q.MASS.not_negative)] = 0.0
    """Its dry mass, which has weight. Required, unless it has a `polar_inertia` alone."""
    polar_inertia: Inertia = 0.0
    """Its moment of inertia about the shaft's axis, which gives its gyroscopic moment. It is at most twice the
    diametral one, if that is given."""
    diametral_inertia: Inertia = 0.0
    """Its moment of inertia about a diameter. Give it and the mass before you trust the lateral modes."""
    added_polar_inertia: Inertia = 0.0
    """The moment of inertia about the shaft's axis of the water that turns with it."""
    added_diametral_inertia: Inertia = 0.0
    """The moment of inertia about a diameter of the water that tilts with it."""

    def build(self, name: str) -> Body:
        if "mass" not in self.model_fields_set and (self.diametral_inertia or not self.polar_inertia):
            raise RotorpmError("the key 'mass' is missing; only a disk with a polar_inertia alone may leave it out")
        if self.diametral_inertia and self.polar_inertia > 2.002 * self.diametral_inertia:
            raise RotorpmError(
                f"the inertia of {name} is impossible: polar_inertia is at most twice "
                "diametral_inertia, as for a thin disk"
            )
        inertia = (self.diametral_inertia, self.diametral_inertia, self.polar_inertia)
        added = self.added((self.added_diametral_inertia, self.added_diametral_inertia, self.added_polar_inertia))
        return Body(name=name, mass=self.mass, center=(0.0, 0.0, self.at), inertia=inertia, added=added, spins=True)


class ShaftMaterialSpec(Spec, title="Elastic material"):
    """The material of a shaft, a sleeve or a frame of beams."""

    density: Annotated[float, Of(q.DENSITY.above_zero)]
    """Its density."""
    youngs_modulus: Annotated[float, Of(q.MODULUS)]
    """Its Young's modulus, E."""
    shear_modulus: Annotated[float, Of(q.MODULUS)] | None = None
    """Its shear modulus, G. Required, or else `poisson_ratio`."""
    poisson_ratio: Annotated[float, Of(q.Kind("a Poisson ratio", "", "0.3", least=0, plausible=0.5))] | None = None
    """Its Poisson ratio, from which the shear modulus follows. Required, or else `shear_modulus`."""
    loss_factor: LossFactor = 0.0
    """Its hysteretic damping, which is twice the damping ratio at a resonance. In a shaft it acts in the turning
    material, so it drives a forward whirl that is slower than the shaft."""
    yield_strength: Annotated[float, Of(_STRENGTH)] | None = None
    """The von Mises stress above which the `shaft` check fails. A frame takes none. Default: the check warns above 0.1
    % of Young's modulus, and fails above 0.4 %."""

    def properties(self) -> dict[str, Any]:
        self.one_of("shear_modulus", "poisson_ratio")
        shear = self.shear_modulus or self.youngs_modulus / (2 + 2 * (self.poisson_ratio or 0))
        return {
            "density": self.density,
            "youngs_modulus": self.youngs_modulus,
            "shear_modulus": shear,
            "loss_factor": self.loss_factor,
            "yield_strength": self.yield_strength,
        }


class SectionSpec(Spec):
    """A length of shaft that is a cylinder or a cone."""

    length: Annotated[float, Of(q.Kind("a length of shaft", "m", "12 m", least=1e-4, plausible=200))]
    """Its length along z."""
    diameter: Diameter
    """Its outer diameter."""
    bore: Bore = 0.0
    """The diameter of its bore."""
    elements: Annotated[int, Whole(1, MAX_ELEMENTS)] | None = None
    """The number of beam elements in it. Default: enough for an error of 0.05 % at the highest frequency that is asked
    for."""
    material: ShaftMaterialSpec | None = None
    """The material of this section. Default: the shaft's."""


class SleeveSpec(Spec):
    """A liner or a sleeve on a shaft, which may run over any number of its sections."""

    start: Annotated[float, Of(q.LENGTH)]
    """Where its aft end stands along z, in the machine's axes."""
    stop: Annotated[float, Of(q.LENGTH)]
    """Where its forward end stands along z."""
    diameter: Diameter
    """Its outer diameter."""
    bore: Bore | None = None
    """Its inner diameter. Layers that overlap both count, with a warning. Default: the surface of the shaft, or of the
    earlier sleeves under it."""
    material: ShaftMaterialSpec | None = None
    """Its material, if it stretches, bends and twists with the shaft without slip. Its stress is then judged too.
    Required, or else `density`."""
    density: Annotated[float, Of(q.DENSITY.above_zero)] | None = None
    """Its density, if it adds mass and inertia and no stiffness. Required, or else `material`."""

    def build(self, name: str, document: Document) -> Sleeve:
        if (self.material is None) == (self.density is None):
            raise RotorpmError("give its `material` if it stiffens the shaft, or its `density` if it adds mass alone")
        if self.stop <= self.start:
            raise document.at("stop").error("must lie forward of `start`")
        with document.at("material").blamed():
            loose = {"density": self.density, "youngs_modulus": 0.0, "shear_modulus": 0.0}
            properties = self.material.properties() if self.material else loose
        sizes = _sizes(self.diameter, self.bore or 0.0)
        return Sleeve(name=name, span=(self.start, self.stop), shrunk_on=self.bore is None, **sizes, **properties)


class ShaftSpec(Spec):
    """A shaft of Timoshenko beam elements on the z axis, which spins."""

    material: ShaftMaterialSpec | None = None
    """The material of every section that names none. Required, unless each section has its own."""
    start: Annotated[float, Of(q.LENGTH)] = 0.0
    """Where its aft end stands along z."""
    sections: Annotated[list[SectionSpec], Field(min_length=1, max_length=MAX_ELEMENTS)]
    """Its lengths, one after another from `start` toward +z."""
    sleeves: Annotated[dict[str, SleeveSpec], Field(max_length=MAX_PARTS)] = Field(default_factory=dict)
    """The liners and sleeves on it, by name."""
    disks: Annotated[dict[str, DiskSpec], Field(max_length=MAX_PARTS)] = Field(default_factory=dict)
    """The rigid parts on it, by name."""

    def build(self, name: str, document: Document) -> Shaft:
        sections = tuple(self._section(index, document) for index in range(len(self.sections)))
        shaft = Shaft(name=name, sections=sections, start=self.start)
        for sleeve, sleeve_spec in self.sleeves.items():
            with document.at("sleeves", sleeve).blamed():
                for z in (sleeve_spec.start, sleeve_spec.stop):
                    shaft.check_reaches(f"sleeve {sleeve}", z)
                built = sleeve_spec.build(sleeve, document.at("sleeves", sleeve))
            shaft = replace(shaft, sleeves=(*shaft.sleeves, built))
        with document.at("sleeves").blamed():
            _warn_of_overlaps(shaft, document.at("sleeves"))
        for disk, spec in self.disks.items():
            with document.at("disks", disk).blamed():
                shaft.check_reaches(f"disk {disk}", spec.at)
                shaft = replace(shaft, disks=(*shaft.disks, spec.build(disk)))
        return shaft

    def _section(self, index: int, document: Document) -> Section:
        spec, place = self.sections[index], document.at("sections", index)
        if (material := spec.material or self.material) is None:
            raise place.error("no `material`, here or for the whole shaft")
        with (place if spec.material else document).at("material").blamed():
            properties = material.properties()
        with place.blamed():
            keys = _sizes(spec.diameter, spec.bore) | properties
            return Section(length=spec.length, elements=spec.elements, **keys)


def _warn_of_overlaps(shaft: Shaft, document: Document) -> None:
    """Layers may share their room, as in models that keep mass and stiffness apart. It is more often a slip."""
    pairs = (pair for *_, section in shaft.stretches for pair in combinations(section.layers, 2))
    for name in dict.fromkeys(
        later.name for first, later in pairs if isinstance(later, Sleeve) and _overlap(first, later)
    ):
        warn(str(document.at(name).error("it overlaps the shaft or another sleeve, and the material of both counts")))


def _overlap(first: Layer, second: Layer) -> bool:
    diameters, bores = zip(first.sizes(0.5), second.sizes(0.5), strict=True)
    return min(diameters) - max(bores) > 1e-3 * min(diameters)
