"""The `journal` link of a machine file."""

import re
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Discriminator, Field, Tag

from rotorpm.errors import RotorpmError
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.reading.parameters import Parameters
from rotorpm.files.reading.tables import Wanted
from rotorpm.files.specs.directions import Damping, Stiffness, matrix_of
from rotorpm.files.specs.links import Built, DampedSpec
from rotorpm.files.specs.schema import Spec, listed
from rotorpm.files.specs.tables import FromTable, TableEntry, read_table
from rotorpm.files.specs.values import ByKey, Key, Of
from rotorpm.machine.journals import Film, Journal, JournalLimits
from rotorpm.numerics import Array
from rotorpm.progress import warn

SLOPE = q.Kind("a slope", "rad", "0.3 mrad", needs_unit=True, plausible=0.1)
_PRESSURE = q.Kind("a pressure", "Pa", "0.8 MPa", needs_unit=True)
_LIKE_A_COEFFICIENT = re.compile(r"^[kcdbm][\W_]?[a-z\d]{1,2}\b|stiff|damp|N.*/", re.IGNORECASE)
_RIGID = 1e15
_SPEED = q.SHAFT_SPEED.not_negative
_DIRECTIONS = {"xx": "x", "xy": "xy", "yx": "yx", "yy": "y", "zz": "z"}
_TABLE = FromTable(
    {"speed": Wanted((_SPEED,), ("speed", "shaft speed", "n", "rpm", "omega", "frequency", "drehzahl", "转速"))}
    | {
        letter + axes: Wanted(
            (kind,),
            tuple(f"{name}{gap}{axes}" for name in names for gap in ("", "_")),
            required=letter + axes == "kxx",
        )
        for letter, kind, names in (("k", q.STIFFNESS, "k"), ("c", q.DAMPING, "cdb"))
        for axes in _DIRECTIONS
    },
    {"speed": "The speed of the journal's own shaft."}
    | {
        letter + axes: f"The {name}: the force along {axes[0]} per {motion} along {axes[1]}."
        + (f" Without it, `{letter}xx` holds both ways." if axes == "yy" else "")
        for letter, name, motion in (("k", "stiffness", "displacement"), ("c", "damping", "velocity"))
        for axes in _DIRECTIONS
    },
)


class RowSpec(Spec, title="Journal at one speed"):
    """The coefficients of a journal at one speed, for a shaft that turns about +z. When it turns the other way, `xy`
    and `yx` change sign."""

    speed: Annotated[float, Of(_SPEED)]
    """The speed of the journal's own shaft. It must increase from row to row."""
    stiffness: Stiffness = Field(default_factory=dict)
    """The stiffness at that speed. Name its directions, as in `{radial: ...}`."""
    damping: Damping = Field(default_factory=dict)
    """The viscous damping at that speed. Name its directions, as in `{radial: ...}`."""


class JournalLimitsSpec(Spec):
    """Your limits on a journal under the steady loads. The `journal_limits` check fails where one is passed, in any
    state of any analysis."""

    least_load: Annotated[float, Of(q.FORCE)] | None = None
    """The least load with which it must carry the shaft's weight. Default: no limit."""
    greatest_load: Annotated[float, Of(q.FORCE.above_zero)] | None = None
    """The greatest radial load that it may carry. Default: no limit."""
    pressure: Annotated[float, Of(_PRESSURE.above_zero)] | None = None
    """The greatest mean pressure, which is the load over `diameter` times `length`. Default: no limit."""
    slope: Annotated[float, Of(SLOPE.above_zero)] | None = None
    """The greatest angle between the shaft and the seat. Default: no limit."""


BySpeed = Annotated[
    Annotated[list[RowSpec], Field(min_length=1, max_length=5000), Tag("<rows>")]
    | Annotated[Any, _TABLE, Tag("<table>")],
    Discriminator(lambda written: "<table>" if isinstance(written, dict) else "<rows>"),
]
_Offset = Annotated[
    dict[str, float], ByKey(Key("x y", q.TRAVEL, "The offset along that axis: x is to port, and y is up."), default="y")
]
_Slope = Annotated[
    dict[str, float], ByKey(Key("x y", SLOPE, "How the seat moves along that axis, going forward."), default="y")
]


def one_or_each(entry: Any) -> Any:
    """One value for all places of a link, or a list with one for each."""
    return Annotated[
        Annotated[entry, Tag("<one>")] | Annotated[list[entry], Field(min_length=1), Tag("<each>")],
        Discriminator(lambda written: "<each>" if isinstance(written, list) else "<one>"),
    ]


class JournalSpec(DampedSpec):
    """A radial bearing that joins a shaft to its seat, on the hull or on a body. At each speed it is a linear spring
    and damper, for the steady load too; where the shaft rides in its clearance is not modelled."""

    type: Literal["journal"]
    stiffness: Stiffness = Field(default_factory=dict)
    """Its stiffness at each of its places, in the directions that do not change with speed. For a rigid support give
    1e14 N/m; more than 1e15 counts as that. Required, unless `by_speed` has one."""
    by_speed: BySpeed | None = None
    """Its stiffness and damping against the speed, with straight lines between the rows. A direction stands either here
    or beside this key. Default: the same at every speed."""
    outside: Literal["refuse", "hold"] | None = None
    """What happens at a speed more than 0.25 % outside the rows of `by_speed`, which includes rest. `refuse` is an
    error, and `hold` keeps the nearest row with a warning. Default: `refuse`."""
    seat_offset: one_or_each(_Offset) = Field(default_factory=dict)  # type: ignore[valid-type]
    """How far the seat stands from the drawn axis. A list gives one value for each place. The journal's deflection in
    results includes it."""
    seat_slope: one_or_each(_Slope) = Field(default_factory=dict)  # type: ignore[valid-type]
    """How the seat rises going forward, as in a slope-bored bearing. A list gives one value for each place."""
    diameter: Annotated[float, Of(q.DIAMETER.above_zero)] | None = None
    """The diameter of the bearing, for its mean pressure. Default: none, and no pressure is given."""
    length: Annotated[float, Of(q.Kind("a length of bearing", "m", "500 mm", plausible=10).above_zero)] | None = None
    """The length of the bearing, for its mean pressure and for the height that a slope comes to across it. It does not
    spread the support. Default: none."""
    limits: JournalLimitsSpec | None = None
    """Your limits on its load, pressure and slope. Default: none."""

    def build(self, name: str, document: Document, parameters: Parameters) -> Built:
        common, film = self.common(name), self._film(document)
        if not film.coefficients[:, 0].any():
            raise RotorpmError("needs a `stiffness`, of its own or in the rows of `by_speed`")
        journal = Journal(
            film=film,
            seats=self._seats(document),
            diameter=self.diameter,
            length=self.length,
            limits=self._limits(document),
            **common,
        )
        return Built([journal.at_speed(0.0)])

    def _film(self, document: Document) -> Film:
        fixed = np.array([matrix_of(self.stiffness), matrix_of(self.damping)])
        if self.by_speed is None:
            if self.outside:
                raise document.at("outside").error("there is no `by_speed` to be outside of")
            return Film(np.zeros(1), _rigid_at_most(fixed[None]), tabled=False)
        place = document.at("by_speed")
        speeds, rows = (
            _of_rows(self.by_speed, place) if isinstance(self.by_speed, list) else _of_table(self.by_speed, place)
        )
        if (rows.any(axis=0) & (fixed != 0)).any():
            raise place.error("a direction is given both here and beside `by_speed`; keep one")
        if rows[..., 5, :].any() or rows[..., 5].any():
            raise place.error("rz cannot change with speed; give it beside `by_speed`")
        if self.damping_ratio:
            raise document.at("damping_ratio").error("with `by_speed`, give the `damping` itself")
        return Film(speeds, _rigid_at_most(rows + fixed), self.outside == "hold")

    def _seats(self, document: Document) -> Array:
        """A slope is a rise along +z: dy/dz = -rx, and dx/dz = ry."""
        seats = np.zeros((len(self.at or [None]), 6))
        for key, freedoms, signs in (("seat_offset", [0, 1], [1, 1]), ("seat_slope", [4, 3], [1, -1])):
            entries = listed(written := getattr(self, key))
            if isinstance(written, list) and len(entries) != len(seats):
                raise document.at(key).error(f"expected one value, or one for each of the {len(seats)} places")
            seats[:, freedoms] = np.array([[entry.get(axis, 0.0) for axis in "xy"] for entry in entries]) * signs
        return seats

    def _limits(self, document: Document) -> JournalLimits:
        limits = JournalLimits(**dict(self.limits or {}))
        if limits.pressure and not (self.diameter and self.length):
            raise document.at("limits", "pressure").error("a pressure needs the journal's `diameter` and `length`")
        if limits.least_load and limits.greatest_load and limits.least_load >= limits.greatest_load:
            raise document.at("limits").error("least_load must be below greatest_load")
        return limits


def _rigid_at_most(coefficients: Array) -> Array:
    """A stiffer journal gives way no less, but its reaction would be lost in the rounding of its seat's offset."""
    capped = coefficients.copy()
    capped[:, 0, range(6), range(6)] = capped[:, 0].diagonal(axis1=1, axis2=2).clip(max=_RIGID)
    return capped


def _of_rows(rows: list[RowSpec], document: Document) -> tuple[Array, Array]:
    coefficients = []
    for index, row in enumerate(rows):
        with document.at(index).blamed():
            if index and row.speed <= rows[index - 1].speed:
                raise RotorpmError("the speed must increase from row to row")
            if any(not isinstance(document.data[index].get(key, {}), dict) for key in ("stiffness", "damping")):
                raise RotorpmError("name the directions, as in {radial: ...} or {x: ..., y: ...}")
            coefficients.append([matrix_of(row.stiffness), matrix_of(row.damping)])
    return np.array([row.speed for row in rows], dtype=float), np.array(coefficients)


def _of_table(entry: TableEntry, document: Document) -> tuple[Array, Array]:
    """As in ROSS, a table without kyy or cyy is the same both ways."""
    table = read_table(entry, document)
    if unused := [name for name in table.account.unused if _LIKE_A_COEFFICIENT.search(name)]:
        warn(
            f"{table.name}: these columns were not read: {', '.join(unused)}. Name any that counts, as in `kxy: NAME`."
        )
    speeds, rows = table.columns["speed"], np.zeros((len(table.lines), 2, 6, 6))
    for which, letter in enumerate("kc"):
        for axes, key in _DIRECTIONS.items():
            role = letter + ("xx" if axes == "yy" and f"{letter}yy" not in table.columns else axes)
            if role in table.columns:
                with document.blamed():
                    known, values = table.complete("speed", role)
                    values = np.interp(speeds, known, values, left=np.nan, right=np.nan)
                    table.refuse(np.isnan(values), f"the first and the last row need a value for {role}")
                    table.refuse((values < 0) & (len(key) == 1), f"{role} cannot be negative")
                rows[:, which] += values[:, None, None] * matrix_of({key: 1.0})
    return speeds, rows
