"""The run in time, and how it starts."""

from typing import Annotated, Any, Literal

from pydantic import Field

from rotorpm.errors import RotorpmError, unknown
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.specs.analyses.base import AnalysisSpec
from rotorpm.files.specs.schema import Spec
from rotorpm.files.specs.values import ByKey, Key, Of, Whole
from rotorpm.machine.description import Machine

_DISPLACEMENT = ByKey(
    Key("x y z", q.TRAVEL, "The displacement along that axis."),
    Key("rx ry rz", q.ANGLE, "The rotation about that axis."),
    default="z",
)
_VELOCITY = ByKey(
    Key("x y z", q.VELOCITY, "The velocity along that axis."),
    Key("rx ry rz", q.SHAFT_SPEED, "The angular velocity about that axis, beyond the shaft's own speed."),
    default="z",
)


class InitialSpec(Spec, title="Initial motion"):
    """How a part starts, as one rigid piece and relative to the equilibrium."""

    displacement: Annotated[dict[str, float], _DISPLACEMENT] = Field(default_factory=dict)
    """How far it is moved from the equilibrium at time 0."""
    velocity: Annotated[dict[str, float], _VELOCITY] = Field(default_factory=dict)
    """Its velocity at time 0."""


class TransientSpec(AnalysisSpec):
    """The nonlinear motion in time, from the equilibrium under the loads at time 0. It gives traces, spectra, the
    extremes between the samples, and whether the run ends in pull-out or contact."""

    type: Literal["transient"]
    duration: Annotated[float, Of(q.TIME.above_zero)]
    """How long the run lasts. It may be no longer than a measured history that it uses."""
    sample_rate: Annotated[float, Of(q.FREQUENCY.above_zero)] = 1000.0
    """How often the motion is stored. The solver chooses its own steps, so this changes neither the accuracy nor the
    extremes; but a load above half of it is aliased in the traces."""
    initial: dict[str, InitialSpec] = Field(default_factory=dict)
    """The displacement and the velocity with which a body or a shaft starts, by its name."""
    tolerance: Annotated[float, Of(q.Kind("a tolerance", "", "1e-8", least=1e-12, plausible=1e-3))] | None = None
    """The relative error that the solver allows in each step. Default: `1e-8`."""
    modes: Annotated[int, Whole(2, 2000)] | None = None
    """How many modes are kept, beside the static shapes of the loads and links. The `accuracy` check warns if another
    number gives another answer. Default: they are doubled, up to three times, until two runs agree to 0.5 %."""

    def arguments(self) -> dict[str, Any]:
        return super().arguments() | {
            "initial": {part: (start.displacement, start.velocity) for part, start in self.initial.items()}
        }

    def check(self, machine: Machine | None, document: Document) -> None:
        assert machine
        parts = [part.name for part in machine.parts]
        for name in self.initial.keys() - set(parts):
            raise document.at("initial", name).error(unknown("body or shaft", name, parts))
        if self.duration * self.sample_rate < 4:
            raise RotorpmError("this duration and sample_rate store fewer than four samples")
