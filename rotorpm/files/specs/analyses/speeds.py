"""The analyses over a range of shaft speeds."""

from typing import Annotated, Literal

from pydantic import Field

from rotorpm.errors import RotorpmError
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.specs.analyses.base import AnalysisSpec, Count
from rotorpm.files.specs.values import Of, Spread, Values, Whole
from rotorpm.machine.description import Machine

Speeds = Annotated[Spread, Values(q.SHAFT_SPEED.not_negative, 31, most=5000)]
Orders = Annotated[list[Annotated[float, Of(q.NUMBER.above_zero)]], Field(min_length=1, max_length=50)]


class SweptSpec(AnalysisSpec):
    speeds: Speeds
    """The shaft speeds, of which there must be two or more."""

    def check(self, machine: Machine | None, document: Document) -> None:
        if len(self.speeds.array) < 2:
            raise document.at("speeds").error("give at least two speeds")


class CampbellSpec(SweptSpec):
    """The natural frequencies and damping of each mode against the shaft speed, the critical speeds at which an order
    meets one, and the separation at the running speed."""

    type: Literal["campbell"]
    count: Count | None = None
    """How many of the lowest modes are tracked, at least. Those that an order reaches, and those that grow, are tracked
    too. Default: `12`."""
    orders: Orders | None = None
    """The multiples of the scenario's speed that are drawn, and whose crossings are critical speeds. Default: the rate
    of each shaft, the blade rate and its double, and every order that a load has."""


class UnbalanceResponseSpec(AnalysisSpec):
    """The orbits, forces and air gap that the loads of `type: unbalance` give, against the shaft speed."""

    type: Literal["unbalance_response"]
    speeds: Annotated[Spread, Values(q.SHAFT_SPEED.not_negative, 101, most=5000)]
    """The shaft speeds. A range gains points at the critical speeds, and a list never does."""


class SpeedSweepSpec(SweptSpec):
    """Steady running at each speed, under all the loads: the thrust, deflection, margin to pull-out, frequencies and
    force on the hull. It ranks the resonances that the loads excite, and gives the speeds to avoid and those that a
    limit bars. The vibration is linear."""

    type: Literal["speed_sweep"]
    margin: Annotated[float, Of(q.Kind("a separation margin", "", "10 %", least=0, positive=True, plausible=0.5))] = 0.1
    """The separation, abs(load frequency / natural frequency - 1), within which a speed is to be avoided. It is also
    that of the `resonance` check, unless there is a criterion `separation`."""
    count: Count | None = None
    """How many of the lowest modes are tracked, at least. Those that a load reaches, and those that grow, are tracked
    too. Default: `6`."""
    orders: Orders | None = None
    """The multiples of the scenario's speed whose resonances are listed and avoided. The peaks of a load's other
    orders are still found and judged. Default: every order that a load has."""


class TorsionSpec(SweptSpec):
    """The alternating torque and shear stress of every section and link, by order and speed, against the machine's
    `torsion_limits`. It gives the torsional modes, the critical speeds and the barred speeds."""

    type: Literal["torsion"]
    speeds: Annotated[Spread, Values(q.SHAFT_SPEED.not_negative, 61, most=5000)]
    """The shaft speeds, two or more, from the lowest at which the engine runs. The peaks between those of a list are
    judged too."""
    count: Annotated[int, Whole(1, 50)] | None = None
    """How many torsional modes are listed, at least. Default: `4`."""

    def check(self, machine: Machine | None, document: Document) -> None:
        assert machine
        super().check(machine, document)
        if not any(map(machine.twists, machine.owners)):
            raise RotorpmError(
                "this machine does not twist: it needs `motion: spatial` or `motion: torsional`, and a part that spins"
            )
