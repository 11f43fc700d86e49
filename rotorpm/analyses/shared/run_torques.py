"""The torques of a run in time: their traces and peaks, and the states in which they swing furthest."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from rotorpm.analyses.shared import running, torques
from rotorpm.analyses.shared.states import MeshTorque, Place, State, Torques
from rotorpm.labelled import variable
from rotorpm.machine.members import Carried, members_of
from rotorpm.numerics import Array
from rotorpm.solvers.stepping.simulate import Run


def variables(run: Run) -> dict[str, xr.Variable]:
    """Once the run's traces are totals. A section's trace is that of its most loaded gauge."""
    system = run.form.case.assembled
    if not torques.has_members(system):
        return {}
    members, cuts, peaks = members_of(system), run.form.gauges.cuts, run.peak("torque")
    owners = np.array([members.at(cut) for cut in cuts])
    shown = [int(np.where(owners == member, peaks, -1).argmax()) for member in range(len(members.names))]
    trace = np.zeros((len(shown), len(run.times)))
    for member in np.flatnonzero(peaks[shown]):  # one by one, so that a trace of zeros takes no memory
        trace[member] = run.seen["torque"][:, shown[member]]
    return torques.peak_variables(system, Carried(_spread(run, peaks), _bending_peaks(run))) | {
        "torque": variable("time member", trace.T, "N m", "torque"),
        "moment": variable("time link axis", run.seen["moment"], "N m", "moment"),
    }


def _spread(run: Run, by_gauge: Array) -> Array:
    """[cut], with nothing where no gauge stands."""
    sizes = np.zeros(len(members_of(run.form.case.assembled).allowed))
    sizes[run.form.gauges.cuts] = by_gauge
    return sizes


def _bending_peaks(run: Run) -> Array:
    """[cut]."""
    in_links = run.peak("moment")[:, :2].max(axis=1, initial=0)
    for site in np.flatnonzero(run.peak("moment")[:, :2].all(axis=1)):
        in_links[site] = max(in_links[site], np.hypot(*run.seen["moment"][:, site, :2].T).max())
    return np.append(in_links, run.sections.moment if run.sections else [])


def states(run: Run) -> Iterator[State]:
    """The furthest swing of each gauge, at the nearest sample; and where each comes nearest to a limit."""
    case = run.form.case
    if not torques.has_members(case.assembled):
        return
    members, cuts, peaks = members_of(case.assembled), run.form.gauges.cuts, run.peak("swing")
    speeds = case.schedule(run.times)
    by_sample: dict[int, Array] = {}
    for gauge in np.flatnonzero(peaks):
        swing = abs(run.seen["swing"][:, gauge])
        by_sample.setdefault(int(swing.argmax()), np.zeros(len(cuts)))[gauge] = peaks[gauge]
        if members.follows_speed[cuts[gauge]]:
            nearest = int((swing / members.speed_factor(speeds)).argmax())
            sizes = by_sample.setdefault(nearest, np.zeros(len(cuts)))
            sizes[gauge] = max(sizes[gauge], swing[nearest])
    for sample, sizes in by_sample.items():
        yield State(_place(run, sample), torques=Torques(members, _spread(run, sizes), lasts=False))


def meshes(run: Run) -> Iterator[State]:
    """Each gear, at the sample in which its torque goes furthest against the sense that it first has."""
    system = run.form.case.assembled
    if not torques.has_members(system):
        return
    members = members_of(system)
    for index, (name, kind) in enumerate(zip(members.names, members.kinds, strict=True)):
        if kind == "gear":  # links come first among the members and the gauges alike
            steady = run.form.steady["torque"][index]
            least, greatest = (float(steady + change["torque"][index]) for change in (run.least, run.greatest))
            trace = steady + run.seen["torque"][:, index]
            first = trace[np.argmax(abs(trace) >= 0.01 * abs(trace).max())]
            yield State(_place(run, int((first * trace).argmin())), mesh=MeshTorque(name, least, greatest))


def _place(run: Run, sample: int) -> Place:
    return running.moment_of(run.form.case, float(run.times[sample]))
