"""One run of the integrator over a case, fed a window of its load schedules at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import Literal

import numpy as np

from rotorpm.errors import AccuracyError, OutsideMapError, RotorpmError
from rotorpm.machine.system import Site
from rotorpm.magnets.clearance import air_gap
from rotorpm.numerics import Array
from rotorpm.progress import stage
from rotorpm.solvers.stepping import implicit, integrator
from rotorpm.solvers.stepping.modal import ModalForm
from rotorpm.solvers.stepping.models import models_of, outputs_of
from rotorpm.solvers.stepping.motion import Interval, Model, nothing_found
from rotorpm.solvers.stepping.pace import pace_of
from rotorpm.solvers.stepping.products import padded
from rotorpm.solvers.stepping.record import LOOKS, Record
from rotorpm.solvers.stepping.rotors import RotorForm
from rotorpm.solvers.stepping.sections import SectionPeaks

MAX_STEPS = 100_000_000
_TRAIL = 200_000  # instants times elements of shaft, between two looks at their loads
_LOAD_PHASE_PER_STEP = 2.0  # rad, at most
_WINDOW = 20_000  # intervals, or steps, between two looks at progress and Ctrl-C


@dataclass(frozen=True, eq=False)
class Event:
    """What cut a run short: a bearing left its well, or came too close to contact, along the axis or `sideways`."""

    kind: Literal["pull_out", "contact"]
    site: Site
    pose: Array
    air_gap: float
    sideways: bool


@dataclass(frozen=True, eq=False)
class Run:
    """The outputs are by name, as changes from the equilibrium; their extremes hold between the samples too."""

    form: ModalForm
    times: Array
    seen: dict[str, Array]  # [sample, ...]
    least: dict[str, Array]
    greatest: dict[str, Array]
    first_change: dict[str, Array]
    last_poses: Array  # [nonlinear site, 5]
    steps: int
    end: float
    event: Event | None = None
    modes: int = 0  # kept, where some are left out
    reduction_error: float = 0.0
    sections: SectionPeaks | None = None
    torque_error: float = 0.0  # of the peak torques, which may need more modes than the motion does

    @property
    def outcome(self) -> str:
        return self.event.kind if self.event else "completed"

    def peak(self, name: str) -> Array:
        """The largest size of an output, its steady part included."""
        steady = self.form.steady[name]
        return np.maximum(abs(steady + self.least[name]), abs(steady + self.greatest[name]))


def simulate(form: ModalForm, initial: Array, times: Array, rtol: float, *, with_sections: bool = False) -> Run:
    """From the `initial` displacement and velocity [2, freedom], with samples at the `times`.

    Where the rotor leaves a map sideways, the run starts again on a wider one while there is any. A `RotorForm`
    can be run `with_sections`, for the worst loads on its shafts.
    """
    tried = set()
    while True:
        sections = SectionPeaks.at_rest(form.case) if with_sections and form.system.machine.shafts else None
        record, status = _integrate(form, initial, times, rtol, sections)
        run = replace(_unpacked(form, record), sections=sections)
        if status == integrator.DONE:
            return run
        if status == integrator.STALLED:
            raise AccuracyError(
                f"the transient cannot be followed past {run.end:.6g} s, where its motion grows without bound"
            )
        site, pose = form.system.sites[form.nonlinear[status]], run.last_poses[status]
        assert site.bearing
        farthest = [run.greatest["offset"][status], run.greatest["tilt"][status]]
        reached = np.maximum(np.hypot(pose[[0, 3]], pose[[1, 4]]), farthest)
        tried.add((site.name, site.bearing.reach))
        wider = form.system.widened(site, *reached) if (reached > site.bearing.limits).any() else None
        bearing = wider.sites[form.nonlinear[status]].bearing if wider else None
        if wider is None or bearing is None or (site.name, bearing.reach) in tried:
            if not len(run.times):
                raise RotorpmError(
                    f"the initial displacement puts {site.name} outside its well, or too close to contact"
                )
            return replace(run, event=_event(site, pose, float(run.least["air_gap"][status]), run.end))
        form = replace(form, system=wider)


def refuse_fast_loads(omega: float, duration: float) -> None:
    """`omega` is the highest frequency of the loads, in rad/s."""
    if duration * omega / _LOAD_PHASE_PER_STEP > MAX_STEPS:
        raise AccuracyError(
            f"this transient would take more than {MAX_STEPS:,} steps, for a load at {omega / (2 * np.pi):.3g} Hz: "
            "check the loads' frequencies and the speed, or shorten the duration"
        )


def _unpacked(form: ModalForm, record: Record) -> Run:
    extremes = np.zeros((3, len(record.samples)))
    extremes[:, record.channels[:-1]] = record.extremes[:3]
    least, greatest, first = map(form.unpack, extremes)
    count = int(record.cursor[1])
    seen = form.unpack(record.samples[:, :count].T)
    steps, end = int(record.clock[3]), float(record.clock[0])
    poses = record.found.deflections[: 5 * len(form.nonlinear)].reshape(-1, 5)
    return Run(form, record.sample_times[:count], seen, least, greatest, first, poses, steps, end)


def _event(site: Site, pose: Array, gap: float, time: float) -> Event:
    assert site.bearing
    bearing, well, z = site.bearing, site.bearing.well, pose[2]
    sideways = bool(well.low <= z <= well.high)
    if not bearing.magnets and (z < well.least_at == well.low or z > well.greatest_at == well.high):
        raise OutsideMapError(
            f"at {time:.4g} s {site.name} passes the end of its table, at {z * 1e3:.4g} mm, with the force still rising"
        )
    if sideways:
        touches = not bearing.magnets or gap < 0.6 * float(air_gap(bearing.magnets, np.zeros(5)))
    else:
        touches = well.low_is_contact if z < well.low else well.high_is_contact
    if sideways and not touches and np.hypot(*pose[3:]) > bearing.limits[1]:
        raise OutsideMapError(
            f"at {time:.4g} s {site.name} tilts by more than {bearing.limits[1] * 1e3:.3g} mrad, the "
            "most that its map can cover"
        )
    return Event("contact" if touches else "pull_out", site, pose.copy(), gap, sideways)


def _integrate(
    form: ModalForm, initial: Array, times: Array, rtol: float, sections: SectionPeaks | None
) -> tuple[Record, int]:
    duration, (fastest, is_stiff, _) = form.case.duration, pace_of(form)
    if duration * fastest / 6 > MAX_STEPS:
        raise AccuracyError(
            f"this transient would take more than {MAX_STEPS:,} steps, for a motion at {fastest / (2 * np.pi):.3g} Hz: "
            "merge parts that a very stiff link joins, or shorten the duration"
        )
    longest = min(duration, 5 / fastest, _LOAD_PHASE_PER_STEP / max(form.case.highest_load_frequency, 1e-300))
    models, outputs = models_of(form), outputs_of(form, with_terms=sections is not None)
    record, status = _new_record(form, models[0], initial, times, longest / 10, sections), integrator.DONE
    advance, before = implicit.advance if is_stiff else integrator.advance, form.stages[1][0]
    budget = (len(record.trail) - 2) // (LOOKS // 2) if sections else _WINDOW
    section_rows = lru_cache(maxsize=4)(form.section_rows) if isinstance(form, RotorForm) else None
    with stage("Integrating the transient") as progress:
        for kind, span in _spans(form):
            form.hand_over(record.state, before, kind)
            record.cursor[0], status, before = 0, integrator.RUNNING, kind
            while status == integrator.RUNNING:
                status = advance(models[kind], outputs[kind], span, record, rtol, longest, budget)
                if sections and section_rows:
                    trail, record.cursor[2] = record.trail[: record.cursor[2]], 0
                    sections.take(trail[:, -1], trail[:, :-1], section_rows(kind))
                progress(record.clock[0] / duration)
                if record.clock[3] > MAX_STEPS:
                    raise AccuracyError(
                        f"the transient has taken {MAX_STEPS:,} steps to reach {record.clock[0]:.4g} "
                        "s; soften the stops"
                    )
            if status != integrator.DONE:
                break
    return record, status


def _expected_motion(form: ModalForm, model: Model, natural: Array) -> float:
    """Errors count against the largest motion so far; before there is any, against what the loads will cause."""
    case, at_rest = form.case, abs(model.rest_forces[:, 1:]).ravel()
    top_speed = abs(case.schedule.values).max()
    pushes = [0.0 if term.drag else abs(term.envelope.values).max() * top_speed**term.power for term in case.terms]
    driven = np.linalg.norm(np.array(pushes) @ abs(form.patterns) / np.maximum(natural, case.highest_load_frequency))
    held = np.linalg.norm(abs(model.rows[:, : len(at_rest)]) @ at_rest / natural)
    return float(max(1e-2 * driven, 1e-5 * held, 1e-100))


def _new_record(
    form: ModalForm, model: Model, initial: Array, times: Array, step: float, sections: SectionPeaks | None
) -> Record:
    state, seen = padded(form.initial_state(initial)), len(form.channels) - 1
    natural = np.sqrt(abs(form.reduced.squares)).clip(1 / form.case.duration)
    instants = max(_TRAIL // (len(sections.steady) + 20), 64) if sections else 1
    return Record(
        state=state,
        scale=np.append(natural, np.ones(len(state) - len(natural))),
        clock=np.array([0.0, step, _expected_motion(form, model, natural), 0.0]),
        cursor=np.zeros(3, dtype=np.int64),
        sample_times=times,
        channels=form.channels,
        samples=np.zeros((form.channels[-1] + 1, len(times))),
        extremes=np.array([np.inf, -np.inf, np.inf, 0.0])[:, None] * np.ones(seen),
        trail=np.zeros((instants, form.equations[0].outputs.shape[1] + 1)),
        found=nothing_found(model),
        loads=np.zeros((len(form.case.terms) + 2, 16)),
        slopes=padded(np.zeros((16, len(state)))),
        trial=padded(0 * state),
        dense=padded(np.zeros((7, len(state)))),
        powers=np.zeros(7),
        seen=padded(np.zeros(max(seen, len(natural)))),
    )


def _spans(form: ModalForm) -> Iterator[tuple[int, Interval]]:
    """Windows of intervals, each within one stage, with the kind of that stage."""
    case, (stage_starts, kinds, _) = form.case, form.stages
    schedules = [case.schedule, *(term.envelope for term in case.terms)]
    corners = np.concatenate([[case.duration], stage_starts, *(schedule.times for schedule in set(schedules))])
    edges = np.unique(corners.clip(0, case.duration))
    cuts = np.unique([*range(0, len(edges), _WINDOW), *np.searchsorted(edges, stage_starts), len(edges) - 1])
    angle = 0.0
    for first, last in pairwise(cuts):
        start = edges[first : last + 1]
        (speed, acceleration), *envelopes = (schedule.lines(start) for schedule in schedules)
        angles = angle + np.cumsum(np.append(0, np.diff(start) * (speed + acceleration * np.diff(start) / 2)))
        angle = angles[-1]
        lines: Array = np.ascontiguousarray(np.reshape(envelopes, (-1, 2, len(speed))).transpose(2, 0, 1))
        kind = int(kinds[np.searchsorted(stage_starts, start[0], side="right") - 1])
        yield kind, Interval(start, np.stack([angles[:-1], speed, acceleration], axis=1), lines)
