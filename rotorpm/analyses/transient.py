"""The nonlinear motion in time, from rest at the static equilibrium."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from rotorpm.analyses.shared import eddy_losses, load_caveats, passage, run_torques, running
from rotorpm.analyses.shared.outputs import (
    Summary,
    by_link,
    dataset_of,
    figures,
    link_coords,
    point_coords,
    radial_clearances,
    scalar,
    travel,
)
from rotorpm.analyses.shared.results import Analysis, Convergence, Result
from rotorpm.analyses.shared.states import RPM
from rotorpm.errors import RotorpmError
from rotorpm.labelled import variable
from rotorpm.loads.signals import Given
from rotorpm.machine.links import Stop
from rotorpm.numerics import Array
from rotorpm.solvers.case import Case
from rotorpm.solvers.stepping import rattle, reduction
from rotorpm.solvers.stepping.shapes import spin_up
from rotorpm.solvers.stepping.simulate import Run, refuse_fast_loads
from rotorpm.solvers.stepping.twist import Gauges

MAX_VALUES = 400_000_000  # samples times channels
# Measured peaks for each of those values: in one run, and with the copies that saving it or repeating it makes.
_BYTES, _BYTES_WITH_COPIES = 13, 30
_TORQUE_TOLERANCE = 0.02
Initial = Mapping[str, tuple[Mapping[str, float], Mapping[str, float]]]


def run(
    case: Case,
    duration: float,
    sample_rate: float,
    initial: Initial | None = None,
    tolerance: float = 1e-8,
    modes: int | None = None,
) -> Result:
    """`initial` gives a part's displacement from the equilibrium and its velocity, by freedom."""
    times = _sample_times(case, duration, sample_rate)
    loads = case.loads if case.schedule.is_constant else (*case.loads, Given(name="spin-up", given=spin_up(case)))
    moving = replace(case, loads=loads, duration=duration, sibling=case)
    history, scatter = reduction.converged_run(moving, _initial_state(case, initial or {}), times, tolerance, modes)
    visited = passage.states_of(history, case)
    notes = eddy_losses.unfollowed_swings(history) + load_caveats.through_reversal(moving)
    if case.highest_load_frequency > np.pi * sample_rate:
        notes.append(
            "A load is above half the sample_rate, so the stored traces and spectra are aliased. The "
            "largest values are not affected."
        )
    convergence = _convergence(history) + ([_repeatability(scatter)] if scatter else [])
    return Result(_dataset(history, sample_rate), convergence=convergence, notes=notes).joined(visited)


def cost(case: Case, duration: float, sample_rate: float, *, saved: bool, **_: Any) -> float:
    """The most memory that the run takes, in bytes."""
    system, samples = case.system, _sample_count(duration, sample_rate)
    channels = 3 * (len(system.points) + (3 if system.spatial else 2) * len(system.sites) + 2)
    if samples * channels > MAX_VALUES:
        raise RotorpmError(
            f"{samples:,} samples of {channels} channels are more than the {MAX_VALUES:,} values that a transient may "
            "store; lower the sample_rate"
        )
    refuse_fast_loads(case.highest_load_frequency, duration)
    channels += 3 * len(system.sites) + 2 * len(Gauges(case).cuts) if system.spatial else 0  # moments and torques
    return samples * channels * (_BYTES_WITH_COPIES if saved or reduction.is_repeated(case) else _BYTES)


def _sample_count(duration: float, sample_rate: float) -> int:
    return math.floor(duration * sample_rate * (1 + 1e-12)) + 1


def _sample_times(case: Case, duration: float, sample_rate: float) -> Array:
    known = min(schedule.known_until for schedule in (case.schedule, *(term.envelope for term in case.terms)))
    if duration > known * (1 + 1e-9):
        raise RotorpmError(
            f"the duration of {duration:g} s is longer than a measured history, which ends at {known:g} s"
        )
    return (np.arange(_sample_count(duration, sample_rate)) / sample_rate).clip(max=duration)


def _initial_state(case: Case, initial: Initial) -> Array:
    state = np.zeros((2, case.system.size))
    for part, motions in initial.items():
        for row, motion in zip(state, motions, strict=True):
            for freedom, value in motion.items():
                if (part, freedom) not in case.system.rigid_parts:
                    raise RotorpmError(f"{part} cannot start with a motion in {freedom}, in which it does not move")
                row += value * case.system.rigid_parts[part, freedom]
    return state


def _convergence(history: Run) -> list[Convergence]:
    advice = (
        f"The transient has not converged in its modes: with {history.modes} of them it differs by "
        f"{history.reduction_error:.1%} from a run with another number. Raise `modes`, or add damping."
    )
    on_torques = (
        f"The peak torques of the transient differ by {history.torque_error:.1%} from a run with another number of "
        f"modes than {history.modes}. Raise `modes`, or put a sudden torque on a disk and not on a bare shaft."
    )
    return [
        Convergence("modes of the transient", history.reduction_error, reduction.TOLERANCE, advice),
        Convergence("torques of the transient", history.torque_error, _TORQUE_TOLERANCE, on_torques),
    ]


def _repeatability(scatter: rattle.Scatter) -> Convergence:
    least, greatest = (_kilonewtons(force) for force in (scatter.least, scatter.greatest))
    endings = ", and only some of the runs reach their end" if scatter.endings_differ else ""
    advice = (
        "The rattle on the stops cannot be repeated: with stops up to 0.2 % stiffer or softer, their greatest force "
        f"lies between {least} and {greatest}{endings}. The results are "
        "those of the worst run, and a worse one may exist. Damp the stops, or keep the rotor off them."
    )
    return Convergence("blows of the transient", scatter.error, rattle.TOLERANCE, advice)


def _kilonewtons(force: float) -> str:
    return f"{force / 1e3:,.0f} kN" if force >= 1e5 else f"{force / 1e3:.3g} kN"


def _dataset(history: Run, sample_rate: float) -> xr.Dataset:
    """The run's traces become totals in place, since a copy would double the memory."""
    case, system = history.form.case, history.form.system
    blows = _blows(history)
    for name, steady in history.form.steady.items():
        for channel in zip(*steady.nonzero(), strict=True):  # one by one, so that a channel of zeros takes no memory
            history.seen[name][:, *channel] += steady[channel]
    variables = _outcome(history) | _traces(history) | _extremes(history, blows) | _second_half(history, sample_rate)
    variables |= run_torques.variables(history)
    if history.reduction_error:
        variables["modes_kept"] = scalar(history.modes, "1", "modes kept")
        variables["reduction_error"] = scalar(history.reduction_error, "1", "estimated error of the modes left out")
    coords = link_coords(system) | point_coords(system) | {"time": variable("time", history.times, "s", "time")}
    dataset = dataset_of(variables, coords, "speed thrust displacement deflection hull_force air_gap torque")
    if any(term.drag for term in case.terms):  # the force of a damper that changes with the speed is not recorded
        changing = dataset.link.values[dataset.link_type.values == "water"]
        dataset = dataset.drop_sel(member=changing) if "member" in dataset.dims else dataset
        dataset = dataset.isel(link=dataset.link_type.values != "water")
    dataset.attrs["steps"] = history.steps
    return dataset


def _outcome(history: Run) -> dict[str, xr.Variable]:
    variables = {
        "outcome": scalar(history.outcome, "1", "how the run ended"),
        "end_time": scalar(history.end, "s", "time at which the run ended"),
    }
    if history.event:
        variables["event_time"] = scalar(history.end, "s", f"time of {history.outcome.replace('_', '-')}")
    return variables


def _traces(history: Run) -> dict[str, xr.Variable]:
    case, system, seen = history.form.case, history.form.system, history.seen
    variables = {
        "displacement": variable("time point axis", seen["displacement"], "m", "displacement"),
        "deflection": variable("time link axis", seen["deflection"], "m", "deflection"),
        "force": variable("time link axis", seen["force"], "N", "force"),
        "hull_force": variable("time axis", seen["hull_force"], "N", "force into the hull"),
        "energy": variable("time", seen["energy"], "J", "energy of the motion about the equilibrium"),
        "speed": variable("time", case.schedule(history.times) * RPM, "rpm", "shaft speed"),
    }
    if thrusts := [forcing.thrust(history.times) for forcing in case.forcings if forcing.thrust]:
        variables["thrust"] = variable("time", np.sum(thrusts, axis=0), "N", "mean thrust")
    if np.isfinite(history.least["air_gap"]).any():
        variables["air_gap"] = variable("time", seen["air_gap"].min(axis=1), "m", "least air gap")
    if system.spatial:
        offsets = np.reshape([site.offset[:3] for site in system.sites], (-1, 3))
        variables |= {
            "twist": variable("time link axis", seen["twist"], "rad", "angular deflection"),
            "hull_moment": variable("time axis", seen["hull_moment"], "N m", "net moment on the hull"),
            "clearance": variable(
                "link", radial_clearances(system), "m", "radial clearance; NaN where a link has none"
            ),
            "offset": variable("link axis", offsets, "m", "installation offset"),
        }
    return variables


def _extremes(history: Run, blows: Array) -> dict[str, xr.Variable]:
    system, deflection = history.form.system, history.peak("deflection")
    variables = {
        "max_deflection": variable("link axis", deflection, "m", "largest deflection, between the samples too"),
        "max_force": variable("link axis", history.peak("force"), "N", "largest force, between the samples too"),
        "first_contact": variable(
            "link", passage.first_contacts(history), "s", "when a stop is first reached; else NaN"
        ),
        "blows": variable("link", blows, "1", "blows on a stop that the samples show; else NaN"),
        "max_hull_force": scalar(history.peak("hull_force")[2], "N", "largest axial force into the hull"),
        **travel(system, deflection[:, 2]),
    }
    if system.spatial:
        variables["max_hull_moment"] = scalar(
            history.peak("hull_moment").max(), "N m", "largest net moment on the hull"
        )
    if system.bearings:
        margin = 0.0 if history.outcome == "pull_out" else _well_margin(history)
        variables["well_margin"] = scalar(margin, "1", "share of the stable well left unused")
    if np.isfinite(history.least["air_gap"]).any():
        variables["least_air_gap"] = scalar(history.least["air_gap"].min(), "m", "least air gap")
    return variables


def _blows(history: Run) -> Array:
    """[site]: how often each stop closes. A blow between two samples is missed, unless it is the only one."""
    blows, first = np.full(len(history.form.system.sites), np.nan), passage.first_contacts(history)
    for index, site in enumerate(history.form.system.sites):
        if isinstance(site.link, Stop):
            blows[index] = max(rattle.blows_in_samples(history, index), first[index] > 0)
    return blows


def _second_half(history: Run, sample_rate: float) -> dict[str, xr.Variable]:
    case, system = history.form.case, history.form.system
    late = {
        name: history.seen[name][-max(len(history.times) // 2, 1) :] for name in ("hull_force", "deflection", "force")
    }
    hertz, spectrum = _spectrum(np.hstack([late["hull_force"], late["deflection"][..., 2]]), sample_rate)
    variables = {
        "frequency": variable("frequency", hertz, "Hz", "frequency"),
        "hull_force_spectrum": variable(
            "frequency axis", spectrum[:, :3], "N", "amplitude of the hull force, second half of the run"
        ),
        "deflection_spectrum": variable(
            "frequency link", spectrum[:, 3:], "m", "amplitude of the axial deflection, second half of the run"
        ),
    }
    schedules = [case.schedule, *(forcing.thrust for forcing in case.forcings if forcing.thrust)]
    if history.event or not all(schedule.is_constant for schedule in schedules):
        return variables
    axes = range(3) if system.spatial else [2]
    squares = [
        np.var(sum(system.into_hull[site] * late["force"][:, site, axis] for site in seating))
        for seating in system.seatings.values()
        for axis in axes
    ]
    return variables | {
        "hull_force_rms": scalar(late["hull_force"][:, 2].std(), "N", "axial hull vibration, rms of the second half"),
        "seating_force_rms": scalar(np.sqrt(sum(squares)), "N", "root sum of squares over the seatings, second half"),
    }


def _well_margin(history: Run) -> float:
    """1 for a rotor that stays at rest in the middle of its well, and 0 for one that reaches an edge."""
    shares, steady = [], history.form.steady["deflection"]
    for index, site in enumerate(history.form.system.sites):
        if site.bearing:
            well, z = site.bearing.well, steady[index, 2] + site.offset[2]
            rest = well.rest or 0.0
            for edge, extreme in ((well.low, history.least), (well.high, history.greatest)):
                shares.append((z + extreme["deflection"][index, 2] - rest) / (edge - rest) if edge != rest else 0.0)
    return max(1 - max(shares), 0.0)


def _spectrum(traces: Array, sample_rate: float) -> tuple[Array, Array]:
    """Amplitudes under a flat-top window, which reads a tone's height to 0.1 % wherever it falls."""
    cosine = np.cos(2 * np.pi * np.arange(len(traces)) / len(traces))
    window = np.polynomial.chebyshev.chebval(cosine, [0.21557895, -0.41663158, 0.277263158, -0.083578947, 0.006947368])
    moving = np.ptp(traces, axis=0) > 0
    amplitudes, varying = np.zeros((len(traces) // 2 + 1, len(moving))), traces[:, moving].T
    amplitudes[:, moving] = (
        2 * abs(np.fft.rfft((varying - varying.mean(axis=1, keepdims=True)) * window)).T / (0.21557895 * len(traces))
    )
    return np.fft.rfftfreq(len(traces), 1 / sample_rate)[1:], amplitudes[1:]


def highest_frequency(case: Case, **_: Any) -> float:
    return running.highest_of_lowest(case, None)


def without_equilibrium(case: Case) -> dict[str, xr.Variable]:
    margin = case.equilibrium.margin
    return {
        "outcome": scalar("pull_out" if margin and margin.ending != "contact" else "contact", "1", "how the run ended")
    }


def summary(dataset: xr.Dataset) -> Summary:
    return figures(dataset) | {
        "links": by_link(dataset, max_deflection="max", max_force="max", first_contact="min", blows="max")
    }


ANALYSIS = Analysis(
    run,
    "equilibrium",
    summary,
    highest_frequency,
    without_equilibrium,
    in_time=True,
    cost=cost,
)
