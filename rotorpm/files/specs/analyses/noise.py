"""The analyses of noise, which compare a machine with others."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PrivateAttr

from rotorpm.errors import RotorpmError
from rotorpm.files.reading.document import Document
from rotorpm.files.specs.analyses.base import AnalysisSpec
from rotorpm.files.specs.analyses.forced import ForcedSpec, Frequencies
from rotorpm.files.specs.analyses.speeds import Speeds
from rotorpm.files.specs.analyses.underwater import LimitSpec, PathSpec, Transfers, transfers_of
from rotorpm.files.specs.schema import Included, Text, entry_of, listed
from rotorpm.files.specs.values import Spread
from rotorpm.machine.description import Machine
from rotorpm.verdict.criteria import Criterion

Baselines = Annotated[dict[str, Any], Field(min_length=1, max_length=7)]


class ComparingSpec(AnalysisSpec):
    baseline: Included | None = None
    """One other machine to compare with, under the same loads. Default: none."""
    baselines: Baselines | None = None
    """Several other machines, by name, in place of `baseline`. Default: none."""
    speeds: Speeds | None = None
    """The shaft speeds over which the levels are also given and judged. Default: the scenario's speed alone."""


class IsolationSpec(ComparingSpec, ForcedSpec):
    """How much quieter this machine is than others, such as the same line on a thrust block. It gives the insertion
    loss, which is positive where this machine is the quieter, the transmissibility and the power flow; and the rms
    levels under the scenario's loads. It needs a `baseline` or `baselines`."""

    type: Literal["isolation"]
    baseline: Included | None = None
    """One other machine to compare with, under the same loads. Required, or else `baselines`."""
    baselines: Baselines | None = None
    """Several other machines, by name. Required, or else `baseline`."""
    force_on: Text = ""
    """The body, disk, shaft or point of a structure on which the unit force of the comparison acts. Default: where the
    thrust acts, or else the first load at a point."""
    frequencies: Frequencies = Spread(start=1.0, stop=200.0, points=400, spacing="log")

    def check(self, machine: Machine | None, document: Document) -> None:
        self.one_of("baseline", "baselines")
        if self.force_on:
            super().check(machine, document)


class UnderwaterNoiseSpec(ComparingSpec):
    """The source level in the water that the forces on the seatings give, and its margin to limit curves. It is the
    shaft line's share alone, without the propeller's own noise. All levels are rms."""

    type: Literal["underwater_noise"]
    transfer: Transfers = None
    """Your hull's transfer function: the source level, in dB re 1 µPa at 1 m, that a force of 1 N on a seating gives.
    It holds for every seating and direction, is straight over log frequency between the rows, and is never
    extrapolated. Required."""
    paths: Annotated[list[PathSpec], Field(max_length=200), BeforeValidator(listed)] = Field(default_factory=list)
    """Other transfer functions, for particular links or directions."""
    limits: Annotated[list[LimitSpec], Field(max_length=12), BeforeValidator(listed)] = Field(default_factory=list)
    """The curves that the source level must stay below. They set the criterion `underwater_margin` to 0 dB, unless the
    scenario states another."""
    narrow_band: bool = True
    """Whether a limit per hertz holds for each tone. With `false`, it holds only for the mean over each one-third
    octave."""
    _read: dict[str, Any] = PrivateAttr(default_factory=dict)

    def check(self, machine: Machine | None, document: Document) -> None:
        self.one_of("baseline", "baselines", required=False)
        if self.transfer is None:
            raise RotorpmError(
                "give the `transfer` function of your hull, from the force on a seating to the source level; without "
                "one, nothing can be predicted"
            )
        if len({limit.name for limit in self.limits}) < len(self.limits):
            raise document.at("limits").error("two limits have the same name")

    def read_tables(self, machines: list[Machine], document: Document) -> None:
        self._read["transfers"] = transfers_of(self.transfer, self.paths, machines, document)
        self._read["limits"] = [limit.build(entry_of(document, "limits", i)) for i, limit in enumerate(self.limits)]

    def arguments(self) -> dict[str, Any]:
        given = super().arguments()
        return {key: given[key] for key in given.keys() - {"transfer", "paths"}} | self._read

    def criteria(self) -> list[Criterion]:
        return [Criterion("underwater_margin", 0.0, False, "dB")] if self.limits else []
