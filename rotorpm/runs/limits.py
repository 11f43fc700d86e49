"""The limits that the report draws: the user's criteria, and those of the machine."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import xarray as xr

from rotorpm.machine.journals import Journal
from rotorpm.machine.links import Stop
from rotorpm.machine.system import Site
from rotorpm.numerics import Array
from rotorpm.report.exhibits import Limit
from rotorpm.report.numbers import units_for, written
from rotorpm.runs.runner import Runner
from rotorpm.solvers.case import Case
from rotorpm.verdict.criteria import Criterion


def limits_of(criteria: Sequence[Criterion], runner: Runner | None, datasets: Iterable[xr.Dataset]) -> list[Limit]:
    limits = []
    for criterion in criteria:
        size = written(criterion.limit, units_for(criterion.name, criterion.units))
        limits.append(Limit(criterion.title, criterion.limit, f"{'at most' if criterion.upper else 'at least'} {size}"))
    if runner and any(spec.analysis.needs_machine for spec in runner.scenario.analyses.values()):
        sites = runner.case.system.sites
        limits += [limit for site in sites for limit in (*_of_a_bearing(site, sites), *_of_a_journal(site))]
        limits += _capacities(runner.case, [dataset.thrust.values for dataset in datasets if "thrust" in dataset])
    return limits


def _capacities(case: Case, thrusts: Sequence[Array]) -> list[Limit]:
    """The thrust that the bearings can hold, and also the other way if any analysis reverses it."""
    if not (capacity := case.equilibrium.pull_out_thrust):
        return []
    capacities: list[float | None] = [capacity]
    if any((values * capacity < 0).any() for values in thrusts if values.dtype.kind == "f"):
        capacities.append(case.statics.per_thrust().solve(-1e-6 * capacity).pull_out_thrust)
    return [Limit("thrust", thrust, f"machine's capacity {written(thrust, 'N')}") for thrust in capacities if thrust]


def _of_a_bearing(site: Site, sites: Sequence[Site]) -> Iterator[Limit]:
    """Its deflection is counted from where it was installed, and its position from the rings' own zero."""
    if site.bearing is None:
        return
    well, offset = site.bearing.well, site.offset[2]
    stops = [
        way * place
        for other in sites
        for way in (1, -1)
        if isinstance(other.link, Stop) and other.parts == site.parts[::way]
        for place in (other.link.ahead, -other.link.astern)
        if np.isfinite(place)
    ]
    for place in stops:
        yield Limit(f"deflection of {site.name}", place, f"stop at {written(place, 'm')}", is_stop=True)
        yield Limit(f"position of {site.name}", place + offset, "stop", is_stop=True)
    for force, place in ((well.greatest_force, well.greatest_at - offset), (-well.least_force, well.least_at - offset)):
        is_behind_a_stop = any(0 < stop * place < place**2 for stop in stops)
        if well.stable and force > 0.01 * well.peak_force and not is_behind_a_stop:
            yield Limit(f"deflection of {site.name}", place, f"peak force at {written(place, 'm')}")


def _of_a_journal(site: Site) -> Iterator[Limit]:
    if isinstance(site.link, Journal):
        given = site.link.limits
        for figure, side, value, units in (
            ("load", "≥", given.least_load, "N"),
            ("load", "≤", given.greatest_load, "N"),
            ("pressure", "≤", given.pressure, "Pa"),
            ("slope", "≤", given.slope, "rad"),
        ):
            if value is not None:
                yield Limit(f"{figure} of {site.name}", value, f"{side} {written(value, units)}")
