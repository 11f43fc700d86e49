"""The analyses of a machine under its steady loads."""

from typing import Annotated, Any, Literal

from rotorpm.errors import RotorpmError
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.specs.analyses.base import AnalysisSpec, Count
from rotorpm.files.specs.analyses.openings import OpeningSpec
from rotorpm.files.specs.values import Spread, Values
from rotorpm.machine.description import Machine


class StaticSpec(AnalysisSpec):
    """The equilibrium under the steady loads at time 0: deflections, reactions, the air gap, the force on each seating,
    and the margin to pull-out."""

    type: Literal["static"]


class AlignmentSpec(AnalysisSpec):
    """The line in each of the scenario's `conditions`: its reactions, bending and air gap, the influence numbers, and
    the offsets, chocks and settings to install. It needs a spatial machine with shafts."""

    type: Literal["alignment"]
    open: OpeningSpec | None = None
    """The couplings to open, for their gap and sag. Default: none."""

    def arguments(self) -> dict[str, Any]:
        return {"opening": self.open.build()} if self.open else {}

    def check(self, machine: Machine | None, document: Document) -> None:
        assert machine
        if machine.motion != "spatial" or not machine.shafts:
            raise RotorpmError("an alignment needs a machine with `shafts`, in `motion: spatial`")
        if self.open:
            self.open.check(machine, document.at("open"))


class ModesSpec(AnalysisSpec):
    """The natural frequencies, damping and shapes about the equilibrium, at the scenario's speed. With a magnetic
    bearing it also gives the stability from no thrust to pull-out, and the least stiffness that the journals need."""

    type: Literal["modes"]
    count: Count | None = None
    """How many of the lowest modes are listed. One that grows is always listed. Default: all those of a machine of
    rigid bodies; with shafts or structures, 20 if it is spatial and otherwise 8."""
    thrusts: Annotated[Spread, Values(q.FORCE, 15, most=500)] | None = None
    """The mean thrusts at which the frequencies and the stability are also worked out. It needs a magnetic link.
    Default: from no thrust to pull-out."""

    def check(self, machine: Machine | None, document: Document) -> None:
        if self.thrusts and machine and not any(link.kind == "magnetic" for link in machine.links):
            raise document.at("thrusts").error("the machine has no magnetic link, so thrust does not change its modes")
