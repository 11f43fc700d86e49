"""How the rows of a model map to the points of its structure, in the user's units and axes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from rotorpm.errors import RotorpmError
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.models.matrix import Label
from rotorpm.files.specs.schema import Spec, Text
from rotorpm.files.specs.values import Of, Place, Whole
from rotorpm.machine.parts import FREEDOMS, Point
from rotorpm.machine.structures.matrices import MAX_FREEDOMS, Rows
from rotorpm.numerics import Array

Direction = Literal["x", "y", "z", "-x", "-y", "-z"]
Freedoms = Annotated[list[Literal["x", "y", "z", "rx", "ry", "rz"]], Field(min_length=1)]


class Unit(Of):
    """A unit by its name, read as its size in SI."""

    def read(self, written: Any, info: Any) -> Any:
        if not isinstance(written, str):
            raise RotorpmError(f"expected a unit, such as {self.kind.example.split()[-1]}")
        return super().read(written if written.strip()[:1].isdigit() else f"1 {written}", info)

    def schema(self) -> dict[str, Any]:
        return {"type": "string", "takes": f"the name of a unit, such as `{self.kind.example.split()[-1]}`"}


class UnitsSpec(Spec, title="Units of a model"):
    """The units of a model in files, such as `{length: mm, mass: t}` or `{length: in, force: lbf}`. Time is in
    seconds."""

    length: Annotated[float, Unit(q.LENGTH.above_zero)]
    """The model's unit of length."""
    mass: Annotated[float, Unit(q.MASS.above_zero)] | None = None
    """The model's unit of mass. Required, or else `force`."""
    force: Annotated[float, Unit(q.FORCE.above_zero)] | None = None
    """The model's unit of force. Required, or else `mass`."""

    def sizes(self) -> tuple[float, float]:
        """Of length and mass. Time is in seconds."""
        if self.mass is None and self.force is None:
            raise RotorpmError("give the unit of `mass`, or of `force`")
        mass = self.mass or (self.force or 0.0) / self.length
        if self.force and abs(self.force / self.length / mass - 1) > 1e-6:
            raise RotorpmError(
                f"these units do not go together: that force and length make the unit of mass "
                f"{self.force / self.length:g} kg"
            )
        return self.length, mass


class AxesSpec(Spec, title="Axes of a model"):
    """For each axis of the machine, the model's axis that points that way. A model with x forward and z up has `{x: y,
    y: z, z: x}`. They must be right-handed."""

    x: Direction
    """The model's axis that points to port."""
    y: Direction
    """The model's axis that points up."""
    z: Direction
    """The model's axis that points forward."""

    def matrix(self) -> Array:
        """[machine's axis, model's axis]."""
        ways = (self.x, self.y, self.z)
        matrix = np.array([np.eye(3)["xyz".index(way[-1])] * (-1 if way[0] == "-" else 1) for way in ways])
        if round(np.linalg.det(matrix)) != 1:
            raise RotorpmError("these axes are not right-handed; name each axis once, and check the signs")
        return matrix


class PointSpec(Spec, title="Point of a structure"):
    """A place on a structure, and how to find it in the model. A point `[x, y, z]` alone is its `at`."""

    at: Annotated[Point, Place()]
    """Where it stands, in the machine's axes."""
    node: Text | None = None
    """Its node, in files that label their rows or shapes by node. Default: for `modes`, the point's own name; for
    matrices with as many nodes as there are points, the nodes in ascending order."""
    row: Annotated[int, Whole(1, MAX_FREEDOMS)] | None = None
    """The number, from 1, of its first row in matrices without labels. Default: the row after those of the point
    before."""
    freedoms: Freedoms | None = None
    """The freedoms of its rows, in their order and in the model's axes. A link that acts in one that the point lacks is
    an error. Default: all that the file has for its node, or else all six."""
    foot: Annotated[Point, Place()] | None = None
    """In a frame, the place on a beam's axis from which a rigid post reaches to the point. Default: the point itself,
    which must then lie on an axis."""

    @classmethod
    def shorthand(cls, data: Any) -> Any:
        return data if isinstance(data, dict) else {"at": data}


@dataclass(frozen=True, eq=False)
class Layout:
    """The arrays are [row], and `freedom` is in the model's axes."""

    index: Array
    point: Array
    freedom: Array
    length: float
    axes: Array  # [machine's axis, model's axis]

    @property
    def rows(self) -> Rows:
        axis, turns = abs(self.axes).argmax(axis=0)[self.freedom % 3], self.freedom >= 3
        sign = self.axes[axis, self.freedom % 3]
        return Rows(self.index, self.point, axis + 3 * turns, sign * np.where(turns, 1.0, self.length))


def in_order(points: dict[str, PointSpec], size: int) -> Array:
    """[3, row]: the index, point and freedom of each, where the rows have no labels."""
    entries, start = [], 0
    for number, (name, point) in enumerate(points.items()):
        start = start if point.row is None else point.row - 1
        freedoms = [FREEDOMS.index(freedom) for freedom in point.freedoms or FREEDOMS]
        if len(set(freedoms)) < len(freedoms):
            raise RotorpmError(f"point {name} has a freedom twice")
        entries += [(start + offset, number, freedom) for offset, freedom in enumerate(freedoms)]
        if (start := start + len(freedoms)) > size:
            raise RotorpmError(f"point {name} needs rows up to {start}, and the matrix has {size}; check `freedoms`")
    return _distinct(entries)


def by_node(points: dict[str, PointSpec], labels: Sequence[Label]) -> Array:
    """As `in_order`. Points without a `node` take the nodes in ascending order, if there are just as many."""
    physical = {label: index for index, label in enumerate(labels) if label[0] > 0 and 1 <= label[1] <= 6}
    nodes = [str(node) for node in sorted({node for node, _ in physical})]
    if any(point.row for point in points.values()):
        raise RotorpmError("this file labels its rows, so its points take a `node` and no `row`")
    is_implied = len(nodes) == len(points) and not any(point.node for point in points.values())
    entries = []
    for number, (name, point) in enumerate(points.items()):
        node = nodes[number] if is_implied else point.node or name
        if node not in nodes:
            raise RotorpmError(f"point {name} needs a `node` of the file, which has {listed(nodes)}")
        has = [freedom for freedom in range(6) if (int(node), freedom + 1) in physical]
        entries += [(physical[int(node), way + 1], number, way) for way in chosen_freedoms(name, point, has)]
    return _distinct(entries)


def chosen_freedoms(name: str, point: PointSpec, has: list[int]) -> list[int]:
    wanted = sorted({FREEDOMS.index(freedom) for freedom in point.freedoms}) if point.freedoms else has
    for freedom in set(wanted or [0]) - set(has):
        raise RotorpmError(f"the file has no {FREEDOMS[freedom]} for point {name}")
    return wanted


def listed(names: Sequence[str]) -> str:
    return ", ".join(names[:10]) + (f" and {len(names) - 10:,} more" if len(names) > 10 else "")


def _distinct(entries: list[tuple[int, int, int]]) -> Array:
    if len({entry[0] for entry in entries}) < len(entries):
        raise RotorpmError("two points have the same rows of the model")
    return np.array(entries).T
