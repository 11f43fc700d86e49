"""The propeller with open-water curves, among the loads of a scenario."""

from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, ValidationInfo

from rotorpm.errors import RotorpmError
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.reading.tables import Wanted
from rotorpm.files.specs.gears import TORSIONAL_DAMPING
from rotorpm.files.specs.histories import History, Rows, schedule_of
from rotorpm.files.specs.loads import Blades, BladeSpec, Harmonic, shares_of
from rotorpm.files.specs.schema import Spec
from rotorpm.files.specs.tables import FromTable, read_table
from rotorpm.files.specs.values import Of, Whole
from rotorpm.loads.open_water import Curves, FourQuadrant, wageningen_b
from rotorpm.loads.propeller import Propeller, steady_speed_ratio
from rotorpm.loads.signals import Load, Schedule

_SHIP_SPEED = replace(q.VELOCITY, name="a ship speed", plausible=60)
_OPEN_WATER = FromTable(
    {
        "advance_ratio": Wanted((replace(q.NUMBER, plausible=10),), ("J", "advance ratio", "advance coefficient")),
        "thrust_coefficient": Wanted((replace(q.NUMBER, plausible=3),), ("KT", "thrust coefficient")),
        "torque_coefficient": Wanted((replace(q.NUMBER, plausible=3),), ("KQ", "torque coefficient"), required=False),
    },
    {
        "advance_ratio": "The advance ratio J.",
        "thrust_coefficient": "The thrust coefficient KT.",
        "torque_coefficient": "The torque coefficient KQ. A column headed `10KQ` is divided by ten. Without it, the "
        "propeller has no torque.",
        "blades": "The number of blades. Required.",
        "diameter": "The diameter of the propeller. Required.",
    },
    blades=Whole(1, 50),
    diameter=Of(q.DIAMETER.above_zero),
)


class SeriesSpec(Spec, title="Propeller series"):
    """A propeller of the Wageningen B series."""

    name: Literal["wageningen_b", "wageningen_four_quadrant"]
    """`wageningen_b` holds for running ahead, up to zero thrust. `wageningen_four_quadrant` holds for any direction of
    shaft and ship, but has only 13 screws; its error lists them."""
    blades: Blades
    """The number of blades, from 2 to 7 for `wageningen_b`."""
    diameter: Annotated[float, Of(q.DIAMETER.above_zero)]
    """The diameter of the propeller."""
    pitch_ratio: Annotated[float, Of(q.NUMBER)]
    """The pitch over the diameter, P/D, from 0.5 to 1.4."""
    area_ratio: Annotated[float, Of(q.NUMBER)]
    """The expanded blade area over that of the disc, AE/A0, from 0.3 to 1.05."""


class _Switch(Of):
    """A quantity, or on or off."""

    def read(self, written: Any, info: ValidationInfo) -> Any:
        return (
            {"off": False, "none": False, "on": True}.get(written, written)
            if written in ("off", "none", "on") or isinstance(written, bool)
            else super().read(written, info)
        )

    def schema(self) -> dict[str, Any]:
        return {"anyOf": [super().schema(), {"type": "boolean"}]}


class PropellerSpec(BladeSpec):
    """A propeller whose mean thrust, torque and damping follow from its open-water curves, at the shaft's speed and the
    ship's. It is quasi-steady, and needs the scenario's `speed`."""

    type: Literal["propeller"]
    series: SeriesSpec | None = None
    """A propeller of a published series. Required, or else `open_water`."""
    open_water: Annotated[Any, _OPEN_WATER] = None
    """The propeller's own open-water curves, for running ahead. They are never extrapolated. Required, or else
    `series`."""
    ship_speed: Annotated[
        Any, History(_SHIP_SPEED, "ship speed", "speed", "v", "vs", "stw", "speed through water", "航速")
    ]
    """The ship's speed through the water, positive ahead. It is given, and does not follow from the thrust."""
    speed_curve: Annotated[Any, Rows(q.SHAFT_SPEED, _SHIP_SPEED)] = None
    """The ship's steady speed against that of the propeller's shaft, for analyses over speed and for conditions.
    Default: the two stay in proportion, as they are at the start."""
    wake_fraction: Annotated[float, Of(q.Kind("a wake fraction", "", "0.25", least=-0.2, plausible=0.9))] = 0.0
    """Taylor's wake fraction w: the speed of advance is the ship's times (1 - w)."""
    water_density: Annotated[float, Of(replace(q.DENSITY, least=500, plausible=2000))] = 1025.0
    """The density of the water."""
    damping: Annotated[Any, _Switch(q.DAMPING.not_negative)] = True
    """The axial damping of the propeller to the sea. `true` takes -dT/dVa from the curves, a value replaces that, and
    `false` turns it off, together with the damping in torsion."""
    torque_harmonics: Annotated[list[Harmonic], Field(max_length=50)] = Field(default_factory=list)
    """How the torque pulses at the blade rate, at twice that, and so on, as shares of the mean torque. `harmonics` are
    those of the thrust alone."""
    torque_damping: Annotated[Any, _Switch(TORSIONAL_DAMPING)] = None
    """The damping of the propeller in torsion. `true` takes the slope of its torque against the shaft speed, or zero
    where that is negative; a value replaces that, and `false` turns it off. Default: `true`, unless `damping` is
    `false`."""

    @property
    def needs_speed(self) -> bool:
        return True

    def build(self, name: str, document: Document, speed: Schedule) -> Load:
        self.one_of("series", "open_water")
        with document.at("series" if self.series else "open_water").blamed():
            screw = self._screw(document.at("open_water"))
        if (self.torque_harmonics or self.torque_damping) and not screw.knows_torque:
            raise RotorpmError(
                "the open-water table has no KQ, so the torque is not known; add a propeller_torque load"
            )
        in_torsion = self.damping is not False if self.torque_damping is None else self.torque_damping
        ship = schedule_of(self.ship_speed, document.at("ship_speed"))
        ratio = steady_speed_ratio(speed, ship)
        curve = (
            Schedule.of(*zip(*self.speed_curve, strict=True))
            if self.speed_curve
            else Schedule.of([-1e6, 0, 1e6], [-1e6 * ratio, 0, 1e6 * ratio])
        )
        return Propeller(
            screw=screw,
            ship_speed=ship,
            speed_curve=curve,
            wake_fraction=self.wake_fraction,
            water_density=self.water_density,
            damping=None if self.damping is True else float(self.damping),
            torque_harmonics=shares_of(self.torque_harmonics),
            torque_damping=None if in_torsion is True else float(in_torsion),
            **self.pulsing(name, screw.blades),
        )

    def _screw(self, document: Document) -> Curves | FourQuadrant:
        if self.series:
            sizes = self.series.blades, self.series.diameter, self.series.pitch_ratio, self.series.area_ratio
            return wageningen_b(*sizes) if self.series.name == "wageningen_b" else FourQuadrant(*sizes)
        if not {"blades", "diameter"} <= self.open_water.keys():
            raise RotorpmError("an open-water table needs the propeller's `blades` and `diameter`")
        table = read_table(self.open_water, document)
        advance, thrust, torque = (table.columns.get(role) for role in _OPEN_WATER.wanted)
        assert advance is not None and thrust is not None
        table.complete(*table.columns)
        if torque is not None and np.nanmax(torque) > 0.6 * np.nanmax(thrust):
            raise RotorpmError(
                f"{table.name}: KQ is as large as KT, which no propeller gives; if the column holds "
                "ten times KQ, head it 10KQ"
            )
        return Curves.measured(
            table.name, self.open_water["blades"], self.open_water["diameter"], advance, thrust, torque
        )
