"""What a ROSS rotor file may say. Each entry is called CLASS_TAG and holds its constructor's arguments, in SI."""

import math
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from rotorpm.errors import RotorpmError
from rotorpm.files.reading.document import Document
from rotorpm.files.reading.quantities import LARGEST, describe
from rotorpm.files.specs.schema import Spec, Text, parse
from rotorpm.numerics import Array

AXES = ("xx", "xy", "yx", "yy", "zz")


def _number(written: Any) -> Any:
    if isinstance(written, bool) or not isinstance(written, int | float) or not abs(written) < LARGEST:
        raise RotorpmError(f"expected a number, got {describe(written)}")
    return written


def _table(written: Any) -> Array:
    """One number, a list, or a list of lists."""
    entries = np.array(written, dtype=object, ndmin=1)
    if not entries.size or entries.ndim > 2:
        raise RotorpmError("expected a number, or a list of numbers")
    return np.array([_number(entry) for entry in entries.flat], dtype=float).reshape(entries.shape)


Number = Annotated[float, BeforeValidator(_number)]
Size = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Node = Annotated[int, BeforeValidator(_number), Field(ge=0)]
Table = Annotated[Any, BeforeValidator(_table)]


class Entry(Spec):
    """The keys that it does not know are kept, so that they can be listed."""

    model_config = ConfigDict(extra="allow")
    of_no_effect: ClassVar[set[str]] = {"color", "scale_factor", "name"}

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            raise RotorpmError(f"expected a table of values, got {describe(data)}")
        return {key: value for key, value in data.items() if value is not None}

    @property
    def unknown_keys(self) -> list[str]:
        return [key for key in self.model_extra or {} if key not in self.of_no_effect]


class Element(Entry):
    n: Node
    tag: Text


class Material(Entry):
    of_no_effect = Entry.of_no_effect | {"specific_heat", "thermal_conductivity"}
    rho: Size
    E: Positive
    G_s: Positive


class ShaftElement(Element):
    L: Positive
    idl: Size
    odl: Positive
    idr: Size | None = None
    odr: Positive | None = None
    material: Material
    axial_force: Number = 0.0
    torque: Number = 0.0
    shear_effects: bool = True
    rotary_inertia: bool = True
    gyroscopic: bool = True
    shear_method_calc: Text = "cowper"
    alpha: Number = 0.0
    beta: Number = 0.0

    @property
    def diameters(self) -> tuple[float, float]:
        return self.odl, self.odr or self.odl

    @property
    def bores(self) -> tuple[float, float]:
        return self.idl, self.idl if self.idr is None else self.idr

    @model_validator(mode="after")
    def _has_a_wall(self) -> "ShaftElement":
        if any(bore >= diameter for bore, diameter in zip(self.bores, self.diameters, strict=True)):
            raise RotorpmError("the inner diameter must be less than the outer")
        return self


class CouplingElement(Element):
    of_no_effect = Entry.of_no_effect | {"o_d"}
    L: Positive = 0.2
    m_l: Size
    m_r: Size
    Ip_l: Size
    Ip_r: Size
    Id_l: Size = 0.0
    Id_r: Size = 0.0
    kt_x: Size = 0.0
    kt_y: Size = 0.0
    kt_z: Size = 0.0
    kr_x: Size = 0.0
    kr_y: Size = 0.0
    kr_z: Size = 0.0
    ct_x: Size = 0.0
    ct_y: Size = 0.0
    ct_z: Size = 0.0
    cr_x: Size = 0.0
    cr_y: Size = 0.0
    cr_z: Size = 0.0

    @property
    def hubs(self) -> list["DiskElement"]:
        """Without a diametral inertia, each is a thin disk."""
        ends = ("aft", 0, self.m_l, self.Id_l, self.Ip_l), ("forward", 1, self.m_r, self.Id_r, self.Ip_r)
        return [
            DiskElement(n=self.n + step, tag=f"{self.tag} {end}", m=mass, Id=diametral or polar / 2, Ip=polar)
            for end, step, mass, diametral, polar in ends
        ]


class DiskElement(Element):
    m: Size
    Id: Size
    Ip: Size


class PointMass(Element):
    m: Size | None = None
    mx: Size | None = None
    my: Size | None = None
    mz: Size | None = None

    @property
    def masses(self) -> Array:
        """Along x, y and z."""
        return np.array([self.m or 0.0] * 3 if self.mx is None else [self.mx, self.my or 0.0, self.mz or 0.0])

    @model_validator(mode="after")
    def _has_a_mass(self) -> "PointMass":
        if not self.masses.any():
            raise RotorpmError("needs a mass: `m`, or `mx`, `my` and `mz`")
        return self


class BearingElement(Element):
    """Every bearing and seal is saved with its coefficients. Version 2 calls the speeds `frequency`."""

    kind: str
    n_link: Node | None = None
    speed: Table = None
    frequency: Table = None
    interpolation: Text = "spline"
    kxx: Table
    kxy: Table = None
    kyx: Table = None
    kyy: Table = None
    kzz: Table = None
    cxx: Table
    cxy: Table = None
    cyx: Table = None
    cyy: Table = None
    czz: Table = None
    mxx: Table = None
    mxy: Table = None
    myx: Table = None
    myy: Table = None
    mzz: Table = None

    @property
    def unknown_keys(self) -> list[str]:
        """The other keys of a special bearing are what its coefficients were computed from."""
        plain = self.kind == "BearingElement"
        return [key for key in super().unknown_keys if plain and key != "radial_clearance"]

    @property
    def speeds(self) -> Array:
        """In rad/s; one for constant coefficients."""
        return next((axis for axis in (self.speed, self.frequency) if axis is not None), np.zeros(1))

    @property
    def has_two_axes(self) -> bool:
        return any(np.ndim(getattr(self, letter + axes)) == 2 for letter in "kcm" for axes in AXES)

    def coefficients(self, letter: str) -> Array:
        """[speed, AXES] of k, c or m. Of a table by speed and frequency, those for a whirl at the speed."""
        columns = []
        for axes in AXES:
            values = getattr(self, letter + axes)
            values = getattr(self, f"{letter}xx") if values is None and axes == "yy" else values
            if np.ndim(values) == 2:
                values = [self._at_whirl(speed, row) for speed, row in zip(self.speeds, values, strict=True)]
            columns.append(np.broadcast_to(0.0 if values is None else values, self.speeds.shape))
        return np.column_stack(columns)

    def _at_whirl(self, whirl: float, row: Array) -> float:
        """As ROSS reads a row by frequency: on a monotone cubic or straight lines, and on their tangents beyond."""
        from scipy.interpolate import PchipInterpolator, make_interp_spline

        if len(row) == 1:
            return float(row[0])
        is_linear, inside = self.interpolation == "linear", np.clip(whirl, *self.frequency[[0, -1]])
        curve = make_interp_spline(self.frequency, row, 1) if is_linear else PchipInterpolator(self.frequency, row)
        return float(curve(inside) + curve(inside, 1) * (whirl - inside))

    @model_validator(mode="after")
    def _tables_fit(self) -> "BearingElement":
        axes = [axis for axis in (self.speed, self.frequency) if axis is not None]
        if any(axis.ndim > 1 or axis[0] < 0 or (np.diff(axis) <= 0).any() for axis in axes):
            raise RotorpmError("its speeds must increase, from 0 or more")
        shapes = {(1,), self.speeds.shape, tuple(map(len, axes))}
        for key in (letter + pair for letter in "kcm" for pair in AXES):
            if (values := getattr(self, key)) is not None and values.shape not in shapes:
                raise RotorpmError(f"{key} has {values.size} values, for {math.prod(map(len, axes))} speeds")
        return self


@dataclass
class Rotor:
    """`others` are the entries that are no element of these kinds, and `places` say where each element stands."""

    document: Document
    version: str
    parameters: dict[str, Any]
    shafts: list[ShaftElement] = field(default_factory=list)
    couplings: list[CouplingElement] = field(default_factory=list)
    disks: list[DiskElement] = field(default_factory=list)
    masses: list[PointMass] = field(default_factory=list)
    bearings: list[BearingElement] = field(default_factory=list)
    others: list[str] = field(default_factory=list)
    places: dict[int, Document] = field(default_factory=dict)

    def error(self, element: Element, cause: str) -> RotorpmError:
        return self.places.get(id(element), self.document).error(cause)


def read_rotor(document: Document) -> Rotor:
    data = dict(document.data)
    version, parameters = str(data.pop("ross_version", "")), data.pop("parameters", None)
    rotor = Rotor(document, version, parameters if isinstance(parameters, dict) else {})
    kinds: dict[str, tuple[type[Element], list[Any]]] = {
        "ShaftElement": (ShaftElement, rotor.shafts),
        "CouplingElement": (CouplingElement, rotor.couplings),
        "DiskElement": (DiskElement, rotor.disks),
        "GearElement": (DiskElement, rotor.disks),
        "GearElementTVMS": (DiskElement, rotor.disks),
        "PointMass": (PointMass, rotor.masses),
    }
    for name, entry in data.items():
        kind, _, tag = name.partition("_")
        given = {"tag": tag or kind}
        if kind.removesuffix("6DoF") in kinds:
            spec, group = kinds[kind.removesuffix("6DoF")]
        elif kind in ("BearingElement", "SealElement") or (isinstance(entry, dict) and "kxx" in entry):
            spec, group, given = BearingElement, rotor.bearings, given | {"kind": kind}
        else:
            rotor.others += [name] if kind else []  # a name that starts with _ is a remark
            continue
        if isinstance(entry, dict):
            entry.update(given)
        group.append(parse(spec, document.at(name)))
        rotor.places[id(group[-1])] = document.at(name)
    if not rotor.shafts:
        raise document.error("there is no ShaftElement; expected a file that Rotor.save() of ROSS 2 or 3 wrote")
    return rotor
