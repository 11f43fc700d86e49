"""The analyses of a response over frequency."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from rotorpm.errors import RotorpmError
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.specs.analyses.base import AnalysisSpec
from rotorpm.files.specs.loads import Axis
from rotorpm.files.specs.schema import Text
from rotorpm.files.specs.values import Of, Place, Spread, Values
from rotorpm.machine.description import Machine
from rotorpm.machine.parts import Point

Frequencies = Annotated[Spread, Values(q.FREQUENCY.above_zero, 400, "log")]


class ForcedSpec(AnalysisSpec):
    force_on: Text
    """The body, disk, shaft or point of a structure on which the force acts."""
    at: Annotated[Point, Place()] | None = None
    """Where it acts, in the machine's axes. Default: the centre of that body or disk, or that point; a shaft needs
    it."""
    direction: Axis = "z"
    """The axis along which the force acts, and along which the response is read."""
    frequencies: Frequencies
    """The frequencies of the force. A range gains points at the resonances, and a list never does."""

    def check(self, machine: Machine | None, document: Document) -> None:
        assert machine
        with document.at("force_on").blamed():
            machine.locate("the force", self.force_on, self.at)
        if machine.motion == "axial" and self.direction != "z":
            raise document.at("direction").error("an axial machine moves along z only")


class FrequencyResponseSpec(ForcedSpec):
    """The linear response to a unit force or moment, about the equilibrium: the receptance, the transmissibility to the
    hull, and the torque in links and sections."""

    type: Literal["frequency_response"]
    force_on: Text = ""
    """The body, disk, shaft or point of a structure on which the unit force acts. Required, or else `moment_on`."""
    moment_on: Text | None = None
    """The part on which a unit moment about `direction` acts. The receptance is then an angle, and the transmissibility
    is the net moment on the hull. Required, or else `force_on`."""

    def arguments(self) -> dict[str, Any]:
        keys = super().arguments()
        turning = keys.pop("moment_on", None)
        return keys if turning is None else keys | {"force_on": turning, "direction": f"r{self.direction}"}

    def check(self, machine: Machine | None, document: Document) -> None:
        assert machine
        self.one_of("force_on", "moment_on")
        if self.moment_on is None:
            super().check(machine, document)
            return
        with document.at("moment_on").blamed():
            machine.locate("the moment", self.moment_on, self.at)
            if machine.motion == "axial":
                raise RotorpmError("an axial machine moves along z only")


class RandomResponseSpec(AnalysisSpec):
    """The linear response to the loads of `type: broadband`: their spectra, and the rms values and levels, which hold
    the tones too."""

    type: Literal["random_response"]


class NonlinearResponseSpec(ForcedSpec):
    """The steady amplitude under one sine force, with the whole nonlinear force of the magnets and stops, swept up and
    down with its jumps. It cannot follow a rattle against a hard stop: it warns, and gives no amplitude there."""

    type: Literal["nonlinear_response"]
    amplitude: Annotated[float, Of(q.FORCE.above_zero)]
    """The amplitude of the force, zero to peak."""
    frequencies: Annotated[Spread, Values(replace(q.FREQUENCY, least=1e-6, positive=True), 120, most=5000)]
    """The frequencies of the force, two or more. A range gains points at the resonances, and a list never does."""

    def check(self, machine: Machine | None, document: Document) -> None:
        super().check(machine, document)
        if len(self.frequencies.array) < 2:
            raise document.at("frequencies").error("a sweep needs at least two frequencies")
