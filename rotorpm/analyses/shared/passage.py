"""The states of a run in time: its extremes, the steady loads that it passes through, and where it ends."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rotorpm.analyses.shared import journals, run_torques, running, working_point
from rotorpm.analyses.shared.results import NO_DATA, Convergence, Result
from rotorpm.analyses.shared.running import moment_of
from rotorpm.analyses.shared.states import Motion, ShaftDuty, State
from rotorpm.analyses.shared.steady import Vibration
from rotorpm.errors import RotorpmError
from rotorpm.machine.links import Stop
from rotorpm.machine.stress import greatest_stresses, sizes_of
from rotorpm.numerics import Array
from rotorpm.solvers.case import Case
from rotorpm.solvers.history import History
from rotorpm.solvers.stepping.simulate import Run


def first_contacts(run: Run) -> Array:
    """[site]: when each stop is first reached; NaN for the other links, and for a stop that never is."""
    stops = np.array([isinstance(site.link, Stop) for site in run.form.system.sites], dtype=bool)
    reached = run.first_change["force"].min(axis=1, where=run.peak("force") > 0, initial=np.inf)
    reached[run.form.steady["force"].any(axis=1)] = 0.0
    return np.where(stops & np.isfinite(reached), reached, np.nan)


def states_of(run: Run, case: Case) -> Result:
    """`case` is the run's own, before its broadband loads were drawn as signals."""
    history = History(case, run.end)
    states = [*_bearing_extremes(run, case), *_blows(run, case), *_journal_extremes(run, case), _fastest(run, case)]
    states += [*run_torques.states(run), *run_torques.meshes(run)]
    states.append(State(moment_of(case, run.end), "ends", event=run.event, motions=() if run.event else _last(run)))
    result = Result(NO_DATA, [*states, *_shaft_peaks(run, case)])
    for time, steady in _steady_cases(history):
        result = result.joined(_steady(steady, time, stays=time == run.end and history.is_over and not run.event))
    return result


def _fastest(run: Run, case: Case) -> State:
    times = case.schedule.times.clip(0, run.end)
    return State(moment_of(case, float(times[abs(case.schedule(times)).argmax()])))


def _bearing_extremes(run: Run, case: Case) -> Iterator[State]:
    """Each at the time of the sample that comes nearest to it."""
    sites = run.form.system.sites
    for place, index in enumerate(index for index in run.form.nonlinear if sites[index].bearing):
        steady, trace = run.form.steady["deflection"][index, 2], run.seen["deflection"][:, index, 2]
        for extremes, sample in ((run.least, trace.argmin()), (run.greatest, trace.argmax())):
            z = float(steady + extremes["deflection"][index, 2])
            yield State(moment_of(case, run.times[sample]), motions=(Motion(sites[index], z, z),))
        if np.isfinite(gap := float(run.least["air_gap"][place])):
            time = run.times[run.seen["air_gap"][:, place].argmin()]
            yield State(moment_of(case, time), motions=(Motion(sites[index], steady, steady, gap),))


def _blows(run: Run, case: Case) -> Iterator[State]:
    for site, time, force in zip(run.form.system.sites, first_contacts(run), run.peak("force"), strict=True):
        if np.isfinite(time):
            yield State(moment_of(case, time), motions=(Motion(site, 0.0, 0.0, struck=True, force=float(force.max())),))


def _journal_extremes(run: Run, case: Case) -> Iterator[State]:
    """Each at the time of the sample that relieves it most, with the extremes between the samples too."""
    corners = np.array([run.least["force"], run.greatest["force"]])
    for (sample, load), (_, cornered) in zip(
        journals.moving(case, run.seen["force"]), journals.moving(case, corners), strict=True
    ):
        exact = not load.up.all()  # with a heel, the extremes along x and y need not fall together
        yield State(moment_of(case, run.times[sample]), journals=(cornered if exact else load,))


def _shaft_peaks(run: Run, case: Case) -> Iterator[State]:
    """Each part's greatest stress; and the greatest compressions of the run, as if they all came together."""
    if (peaks := run.sections) is None:
        return
    for stress in greatest_stresses(peaks.shafts, peaks.steady, sizes_of(peaks.loads)):
        end = abs(peaks.shafts.z[stress.element] - stress.z).argmin()
        yield State(moment_of(case, float(peaks.times[stress.element, end])), shafts=ShaftDuty((stress,)))
    if column := case.equilibrium.column:
        time = float(peaks.compression_times[peaks.compression.argmax()])
        yield State(
            moment_of(case, time), shafts=ShaftDuty(buckling=column.pushed_by(peaks.compression), is_brief=True)
        )


def _last(run: Run) -> tuple[Motion, ...]:
    """Where each bearing stands at the end, and whether its motion has been setting new records until then."""
    sites, motions = run.form.system.sites, []
    for place, index in enumerate(index for index in run.form.nonlinear if sites[index].bearing):
        site, trace, gaps = sites[index], run.seen["deflection"][:, index, 2], run.seen["air_gap"][:, place]
        assert site.bearing
        reach = (site.bearing.well.high - site.bearing.well.low) / 2
        growing = _sets_records(trace / reach) or _sets_records(-trace / reach)
        growing = growing or bool(0 < gaps[0] < np.inf and _sets_records(-gaps / gaps[0]))
        z = float(run.last_poses[place, 2] - site.offset[2])
        motions.append(Motion(site, z, z, still_growing=growing))
    return tuple(motions)


def _sets_records(shares: Array) -> bool:
    """Whether the last tenth of a trace, in shares of the room that it has, goes well beyond all before it."""
    split = max(9 * len(shares) // 10, 1)
    return bool(shares[split:].max(initial=-np.inf) > shares[:split].max() + 5e-3 and shares.max() > shares[0] + 0.05)


def _steady_cases(history: History) -> list[tuple[float, Case]]:
    """Only magnets, stops and shafts make the machine depend on its loads, and only spin and journals on its speed."""
    case, ends = history.case, (history.end, history.last)
    if not history.changes:
        return [ends]
    can_grow = case.system.changes_with_speed or not case.linear.is_passive or bool(case.linear.turning)
    matters = can_grow or bool(case.system.machine.shafts) or any(site.nonlinear for site in case.system.sites)
    levels = 9 if case.system.spatial or can_grow else 2
    times = history.turning_points(levels).tolist() if matters else []
    return [(0.0, case.held(0.0)), *((time, history.case_at(time)) for time in times if 0 < time < history.end), ends]


def _steady(case: Case, time: float, *, stays: bool) -> Result:
    """Under the steady loads of that time. Where they stay so, the resonances and levels of steady running count."""
    place = replace(running.place_of(case), time=time)
    if not case.statics.condensed.flexibility.carries(case.statics.load(case.thrust)):
        omission = "The loads accelerate a part that nothing holds, so the steady load on the bearings is not known."
        return Result(NO_DATA, omissions=[omission] if case.assembled.bearings else [])
    try:
        state = running.standing(case, place)
    except RotorpmError as error:
        advice = f"The steady state of the loads at {time:.4g} s is not known: {error}."
        return Result(NO_DATA, convergence=[Convergence("steady state", np.inf, 0.0, advice)])
    if not (stays and case.stands):
        return Result(NO_DATA, [state])
    (settled,) = working_point.measured(Vibration.of(case), place).states
    return Result(NO_DATA, [replace(settled, motions=state.motions, unbounded=False)])
