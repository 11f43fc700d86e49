"""Whether the blows on a stop would be the same in a machine that differs by next to nothing.

A rotor that rattles may move chaotically, and then settle into a violent or a quiet motion as the rounding falls. No
tolerance mends that, and each run alone looks converged.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rotorpm.machine.links import Stop
from rotorpm.solvers.stepping.simulate import Run

TOLERANCE = 0.05  # of the greatest force on a stop
_RATTLE = 3  # blows
_NUDGES = (1.001, 0.999, 1.002, 0.998)  # on the stops' stiffness


class Scatter(NamedTuple):
    """Over the run and its repeats. The forces are the greatest on any stop, in N."""

    least: float
    greatest: float
    endings_differ: bool
    worst_nudge: float

    @property
    def error(self) -> float:
        return 1.0 if self.endings_differ else 1 - self.least / self.greatest


def blows_in_samples(run: Run, site: int) -> int:
    """How often a stop closes from one sample to the next, while the run's traces are changes from the equilibrium."""
    size = abs(run.seen["force"][:, site] + run.form.steady["force"][site]).max(axis=1)
    pressed = size > 1e-9 * run.peak("force")[site].max()
    return int((pressed[1:] & ~pressed[:-1]).sum())


def scatter_of(run: Run, repeat: Callable[[float], Run]) -> Scatter | None:
    """None unless it rattles. `repeat` runs it with a factor on the stops' stiffness, and a share of the samples."""
    stops = [index for index, site in enumerate(run.form.system.sites) if isinstance(site.link, Stop)]
    if sum(blows_in_samples(run, stop) for stop in stops if run.peak("force")[stop].any()) < _RATTLE:
        return None
    found = {1.0: (run.event is not None, _greatest(run, stops))}
    for nudge in _NUDGES:
        other = repeat(nudge)
        found[nudge] = other.event is not None, _greatest(other, stops)
        if len(found) == 2 and _follows(other, run, stops):
            break
    endings, forces = zip(*found.values(), strict=True)
    return Scatter(min(forces), max(forces), len(set(endings)) > 1, max(found, key=found.__getitem__))


def _greatest(run: Run, stops: list[int]) -> float:
    return float(run.peak("force")[stops].max())


def _follows(other: Run, run: Run, stops: list[int]) -> bool:
    """Whether the two move alike throughout, so that there is no chaos for more repeats to explore."""
    if other.outcome != run.outcome or other.times[-1] > run.times[-1]:
        return False
    own = run.seen["deflection"][np.searchsorted(run.times, other.times)][:, stops]
    return bool(abs(other.seen["deflection"][:, stops] - own).max() <= 0.02 * np.ptp(own, axis=0).max())
