"""The flexible hull of a machine file."""

from itertools import combinations
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from rotorpm.errors import RotorpmError
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.reading.tables import Wanted
from rotorpm.files.specs.histories import FREQUENCY
from rotorpm.files.specs.loads import Axis
from rotorpm.files.specs.schema import Spec, Text, listed
from rotorpm.files.specs.seatings import Seatings
from rotorpm.files.specs.tables import FromTable, read_table
from rotorpm.files.specs.values import ByKey, Key, Of
from rotorpm.machine.fitting.mobility import ModalSum
from rotorpm.machine.fitting.sampled import Sampled
from rotorpm.machine.hull import Hull, Measured, Port
from rotorpm.machine.parts import FREEDOMS
from rotorpm.progress import warn

# By the number of times that each is differentiated in time.
_RESPONSES = tuple(
    q.Kind("a receptance, mobility or accelerance", unit, "1e-7 m/s/N") for unit in ("m/N", "m/s/N", "m/s^2/N")
)
_CARTESIAN = ("real", "imaginary")
_MOBILITY = FromTable(
    {
        "frequency": FREQUENCY,
        "real": Wanted(_RESPONSES, ("real", "re", "real part"), required=False, akin=("realteil", "实部")),
        "imaginary": Wanted(
            _RESPONSES, ("imaginary", "imag", "im", "imaginary part"), required=False, akin=("imaginärteil", "虚部")
        ),
        "phase": Wanted(
            (q.ANGLE,), ("phase", "angle"), required=False, akin=("arg", "phi", "φ", "θ", "相位"), unless=_CARTESIAN
        ),
        "magnitude": Wanted(
            _RESPONSES,
            ("magnitude", "mag", "amplitude", "abs", "mobility", "modulus"),
            required=False,
            akin=("amp", "ampl", "receptance", "compliance", "accelerance", "inertance", "frf", "betrag", "幅值"),
            unless=_CARTESIAN,
        ),
    },
    {
        "frequency": "The frequency of each row.",
        "real": "The real part of the response. Its unit tells receptance, mobility and accelerance apart.",
        "imaginary": "The imaginary part of the response, for exp(+iωt).",
        "phase": "The angle by which the response leads the force. It goes with `magnitude`.",
        "magnitude": "The size of the response, in place of `real` and `imaginary`.",
    },
)


_MOTION = ByKey(
    Key("along", q.NUMBER, "The motion along the mode's `direction`."),
    Key("x y z", q.NUMBER, "The motion along that axis."),
    Key("rx ry rz", q.NUMBER, "The rotation about that axis, in radians per metre of the mode."),
    default="along",
)
_UNRECIPROCAL = 0.2  # rms, of the larger of a transfer's two ways


class ModeSpec(Spec, title="Hull mode"):
    """One mode of the hull without the machine."""

    frequency: Annotated[float, Of(q.FREQUENCY.not_negative)]
    """Its natural frequency. A mode of 0 Hz is the ship as a free mass, which changes no static result."""
    mass: Annotated[float, Of(q.MASS.above_zero)]
    """Its modal mass, for its `shape`, or else for a unit motion of the seatings. For a shape of unit modal mass it is
    1 kg."""
    damping_ratio: Annotated[float, Of(q.Kind("a damping ratio", "", "2 %", least=0, plausible=2))] = 0.0
    """Its viscous damping, as a share of the critical. Required, unless its frequency is 0."""
    direction: Axis = "z"
    """The axis along which it moves the seatings, where its `shape` does not say."""
    shape: Annotated[dict[str, Annotated[dict[str, float], _MOTION]], Field(min_length=1)] | None = None
    """Its motion at each seating, by the name of any link that stands there, or of one place, as in `mounts 2`. A
    seating that nothing names does not flex, and gets a warning. Default: all seatings move as one, by 1."""

    def at_ports(self, seatings: Seatings) -> dict[int, float]:
        """Its shape, for a unit modal mass."""
        if self.frequency and not self.damping_ratio:
            raise RotorpmError("a hull mode needs a `damping_ratio`")
        freedoms = {name: index for index, name in enumerate(FREEDOMS)} | {"along": "xyz".index(self.direction)}
        if self.shape is None:
            return {seatings.port(freedoms["along"]): self.mass**-0.5}
        motions = {name: {freedoms[key]: size for key, size in own.items()} for name, own in self.shape.items()}
        return {port: size * self.mass**-0.5 for port, size in seatings.shape(motions).items()}


class MobilitySpec(Spec, title="Hull mobility"):
    """One table of a matrix of mobilities between seatings. Each seating and direction needs its point mobility. A
    transfer holds both ways: if both are given their mean is taken, and one that is left out is zero."""

    at: Text
    """The seating whose motion was measured, by the name of any link that stands there, or of one place, as in `mounts
    2`."""
    direction: Axis = "z"
    """The axis along which the motion was measured."""
    force_at: Text | None = None
    """The seating on which the force acted. Default: that of `at`."""
    force_direction: Axis | None = None
    """The axis along which the force acted. Default: that of `direction`."""
    table: Annotated[Any, _MOBILITY]
    """The measured receptance, mobility or accelerance, as for the hull's `mobility`."""

    def ports(self, seatings: Seatings) -> tuple[int, int]:
        """Of the motion and of the force. The places of one link move as one."""
        ends = (self.at, self.direction), (self.force_at or self.at, self.force_direction or self.direction)
        motion, force = (seatings.port("xyz".index(axis), frozenset().union(*seatings.named(at))) for at, axis in ends)
        return motion, force


class HullSpec(Spec):
    """A hull that gives way under its seatings. Its modes and mobilities add, so a table may hold what the modes leave
    out. Steady responses refuse a frequency outside a table, and modes and transients take a passive fit to it."""

    modes: Annotated[list[ModeSpec], Field(max_length=1000), BeforeValidator(listed)] = Field(default_factory=list)
    """The hull's modes. Those above 0 Hz deflect under steady loads too."""
    mobility: Annotated[Any, _MOBILITY] = None
    """The point receptance, mobility or accelerance along z of all seatings moving as one. It does not deflect under
    steady loads. Default: none."""
    mobility_x: Annotated[Any, _MOBILITY] = None
    """As `mobility`, but along x. Default: none."""
    mobility_y: Annotated[Any, _MOBILITY] = None
    """As `mobility`, but along y. Default: none."""
    mobilities: Annotated[list[MobilitySpec], Field(max_length=400)] = Field(default_factory=list)
    """The tables of a hammer test between several seatings. The matrix covers the band that all of them do, and has no
    rotations."""

    def build(self, document: Document, seatings: Seatings) -> Hull:
        at_ports = []
        for index, mode in enumerate(self.modes):
            with document.at("modes", index).blamed():
                at_ports.append(mode.at_ports(seatings))
        measured = []
        for axis, key in enumerate(("mobility_x", "mobility_y", "mobility")):
            if entry := getattr(self, key):
                table = _receptance(entry, document.at(key), "xyz"[axis])
                measured.append(Measured(table.name, (seatings.port(axis),), {(0, 0): table}))
        if self.mobilities:
            measured.append(self._matrix(document.at("mobilities"), seatings))
        if not (self.modes or measured):
            raise document.error("give the hull's `modes`, or its `mobility`")
        if names := seatings.left_out():
            warn(str(document.error(f"no shape or mobility names {', '.join(names)}, so the hull does not flex there")))
        shapes = np.array([[shape.get(port, 0.0) for shape in at_ports] for port in range(len(seatings.ports))])
        omega = 2 * np.pi * np.array([mode.frequency for mode in self.modes])
        stated = ModalSum(omega**2, 2 * omega * [mode.damping_ratio for mode in self.modes], shapes)
        return Hull(tuple(seatings.ports), stated[np.flatnonzero(shapes.any(axis=0))], tuple(measured))

    def _matrix(self, document: Document, seatings: Seatings) -> Measured:
        tables: dict[tuple[int, int], Sampled] = {}
        for index, entry in enumerate(self.mobilities):
            with document.at(index).blamed():
                motion, force = entry.ports(seatings)
                if (motion, force) in tables:
                    raise RotorpmError("this mobility is given twice; links on one seating share theirs")
            along = entry.direction if motion == force else None
            tables[motion, force] = _receptance(entry.table, document.at(index, "table"), along)
        ports = tuple(dict.fromkeys(port for pair in tables for port in pair))
        placed = {(ports.index(motion), ports.index(force)): table for (motion, force), table in tables.items()}
        matrix = Measured("the hull's mobilities", ports, placed)
        _check_matrix(matrix, [seatings.ports[port] for port in ports], document)
        return matrix


def _check_matrix(matrix: Measured, ports: list[Port], document: Document) -> None:
    names = [f"{' + '.join(sorted(port.sites))} in {FREEDOMS[port.freedom]}" for port in ports]
    for place, name in enumerate(names):
        if (place, place) not in matrix.tables:
            raise document.error(f"{name} has a transfer mobility, and needs its point mobility too")
    if len(matrix.lines) < 2:
        raise document.error("these tables have no band of frequencies in common")
    lacking = []
    for first, second in combinations(range(len(ports)), 2):
        pair, alike = f"{names[first]} and {names[second]}", ports[first].freedom == ports[second].freedom
        if alike and ports[first].sites & ports[second].sites:
            raise document.error(f"{pair} overlap; give a link as a whole, or each of its places")
        ways = [matrix.tables[key](matrix.lines) for key in ((first, second), (second, first)) if key in matrix.tables]
        if alike and not ways:
            lacking.append(pair)
        elif (
            len(ways) == 2 and np.mean((abs(ways[0] - ways[1]) / np.max(np.abs(ways), axis=0)) ** 2) > _UNRECIPROCAL**2
        ):
            warn(
                str(
                    document.error(f"the two ways between {pair} differ by over {_UNRECIPROCAL:.0%}; the mean is taken")
                )
            )
    if lacking:
        more = f", and {len(lacking) - 1} more pairs" * (len(lacking) > 1)
        warn(str(document.error(f"no transfer mobility joins {lacking[0]}{more}, so neither shakes the other")))


def _receptance(entry: Any, document: Document, direction: str | None) -> Sampled:
    """A point mobility has a `direction`, and a transfer has none."""
    table = read_table(entry, document, direction)
    with document.blamed():
        pair = next(
            (pair for pair in (_CARTESIAN, ("magnitude", "phase")) if set(pair) <= table.columns.keys()),
            None,
        )
        if pair is None or (pair[0] == "real" and table.kinds["real"] != table.kinds["imaginary"]):
            raise RotorpmError(
                f"{table.name} needs `real` and `imaginary` columns of one kind, or `magnitude` and `phase`"
            )
        hertz, first, second = table.complete("frequency", *pair)
        values = first + 1j * second if pair[0] == "real" else first * np.exp(1j * second)
        kept = (hertz > 0) & (values != 0)
        if kept.sum() < 2:
            raise RotorpmError(f"{table.name} needs two frequencies above 0 at which the hull moves")
    if not kept.all():
        table.account.warn(f"skipped {(~kept).sum()} rows at 0 Hz or with no motion.")
    receptance = values[kept] / (2j * np.pi * hertz[kept]) ** _RESPONSES.index(table.kinds[pair[0]])
    if direction and (active := receptance.imag > 0.05 * abs(receptance)).any():
        table.account.warn(
            f"the mobility's real part is negative at {active.sum()} frequencies, from "
            f"{hertz[kept][active][0]:.4g} Hz, as if the hull gave power; check its sign."
        )
    return Sampled(table.name, hertz[kept], receptance)
