"""Journals in a run whose speed changes. The linear machine holds them as they start, and what they gain is a force."""

from typing import NamedTuple

from rotorpm.numerics import Array, embedded


class Films(NamedTuple):
    speeds: Array  # [knot], signed, over the speeds of the run
    gains: Array  # [journal, knot, force, 5 stiffnesses and 5 dampings]: over those at the start


@embedded
def film_forces(films: Films, journal: int, speed: float, pose: Array, velocity: Array, out: Array) -> None:
    """Fill `out` [5] for a journal at the `pose` [5] from its seat."""
    low, high = 0, len(films.speeds) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if films.speeds[middle] <= speed else (low, middle)
    share = min(max((speed - films.speeds[low]) / (films.speeds[high] - films.speeds[low]), 0.0), 1.0)
    below, above = films.gains[journal, low], films.gains[journal, high]
    for force in range(5):
        total = 0.0
        for column in range(10):
            gain = (1 - share) * below[force, column] + share * above[force, column]
            total += gain * (pose[column] if column < 5 else velocity[column - 5])
        out[force] = total
