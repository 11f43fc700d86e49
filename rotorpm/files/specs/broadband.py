"""The random force, among the loads of a scenario."""

from typing import Annotated, Any, Literal

import numpy as np

from rotorpm.errors import RotorpmError
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.reading.tables import Wanted
from rotorpm.files.specs.histories import FREQUENCY, Rows
from rotorpm.files.specs.loads import AtSpeed, Axis, PointSpec
from rotorpm.files.specs.tables import FromTable, read_table
from rotorpm.files.specs.values import Whole
from rotorpm.loads.broadband import Broadband
from rotorpm.loads.signals import Load, Schedule
from rotorpm.progress import warn

_DENSITY = q.Kind("a spectral density", "N^2/Hz", "100 N^2/Hz", least=0)


_SPECTRUM = Rows(
    q.FREQUENCY.above_zero,
    _DENSITY,
    table=FromTable(
        {"frequency": FREQUENCY, "density": Wanted((_DENSITY,), ("psd", "density", "spectrum"))},
        {
            "frequency": "The frequency of each row. A row at 0 Hz is skipped.",
            "density": "The one-sided power spectral density of the force.",
        },
    ),
)


class BroadbandSpec(PointSpec):
    """A random force of a given spectrum, such as that of turbulence on the propeller. Several are independent of each
    other."""

    type: Literal["broadband"]
    spectrum: Annotated[Any, _SPECTRUM]
    """The one-sided power spectral density of the force, whose integral is the square of its rms. It is straight on
    logarithmic axes between the rows, and nothing outside them."""
    direction: Axis = "z"
    """The axis along which the force acts."""
    seed: Annotated[int, Whole(0, 2**32)] = 0
    """Chooses the random signal of a transient. The same seed and name give the same signal."""
    at_speed: AtSpeed | None = None
    """The speed of its own shaft at which the spectrum holds. The force then follows the square of the speed, and so
    its density the fourth power. Default: it is the same at every speed."""

    @property
    def needs_speed(self) -> bool:
        return self.at_speed is not None

    def build(self, name: str, document: Document, speed: Schedule) -> Load:
        if isinstance(self.spectrum, list):
            hertz, density = np.array(self.spectrum, dtype=float).T
        else:
            table = read_table(self.spectrum, document.at("spectrum"))
            hertz, density = table.complete("frequency", "density")
            if hertz[0] == 0:
                warn(f"{table.name}: the row at 0 Hz is the mean, and was skipped.")
                hertz, density = hertz[1:], density[1:]
        if len(hertz) < 2 or not density.any():
            raise RotorpmError("a spectrum needs two frequencies above 0, and some density")
        return Broadband(
            frequencies=hertz,
            densities=density,
            seed=self.seed,
            freedom=self.direction,
            at_speed=self.at_speed,
            **self.where(name),
        )
