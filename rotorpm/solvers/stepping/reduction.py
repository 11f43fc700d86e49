"""How many modes a run in time needs, and how far its answer depends on them."""

from dataclasses import replace

import numpy as np

from rotorpm.machine.links import Stop
from rotorpm.numerics import Array
from rotorpm.solvers.basis import lowest_modes
from rotorpm.solvers.case import Case
from rotorpm.solvers.stepping import rattle
from rotorpm.solvers.stepping.modal import ModalForm
from rotorpm.solvers.stepping.rotors import RotorForm
from rotorpm.solvers.stepping.shapes import modal_basis, moving_freedoms
from rotorpm.solvers.stepping.simulate import Run, simulate

TOLERANCE = 5e-3
_ALL_MODES = 12  # up to this many moving freedoms, only the modes of very stiff links are left out


def converged_run(
    case: Case, initial: Array, times: Array, rtol: float, modes: int | None
) -> tuple[Run, rattle.Scatter | None]:
    """Over `case.duration`. Unless `modes` fixes their number, they are doubled until the answer stands.

    Of a rattle whose repeats scatter, the worst is returned.
    """
    moving = moving_freedoms(case, initial)
    size = int(moving.sum())
    count = min(modes or enough_modes(case, moving), size)
    first = RotorForm(case, case.system, modal_basis(case, moving, count, initial))

    def form_with(count: int) -> RotorForm:
        return first.with_basis(modal_basis(case, moving, count, initial))

    run = simulate(first, initial, times, rtol, with_sections=True)
    kept = run.form.basis.shape[1]
    error = 0.0 if kept == size else _speed_against_the_rest(run.form, moving, count)
    fewer_times = times[:: 7 if len(times) > 3000 else 1].copy()
    if error <= TOLERANCE:  # no run with other modes follows, which would show a rattle that cannot be repeated
        form = run.form

        def nudged(factor: float, at: Array = fewer_times) -> Run:
            return simulate(replace(form, stops_times=factor), initial, at, rtol, with_sections=True)

        scatter = rattle.scatter_of(run, nudged)
        if scatter and scatter.error > rattle.TOLERANCE and scatter.worst_nudge != 1:
            del run  # to make room
            run = nudged(scatter.worst_nudge, times)
        return replace(run, modes=count if kept < size else 0, reduction_error=error), scatter
    other = form_with(max(count // 2, 1))
    if other.basis.shape[1] >= kept:  # the same shapes would only agree with themselves
        other = form_with(min(2 * kept, size))
    error, torque_error = _differences(run, simulate(other, initial, fewer_times, rtol))
    for _ in range(0 if modes else 3):
        if error <= TOLERANCE:
            break
        count, coarse = min(2 * max(count, kept // 2 + 1), size), run
        run = simulate(form_with(count), initial, times, rtol, with_sections=True)
        kept = run.form.basis.shape[1]
        error, torque_error = _differences(run, coarse) if kept < size else (0.0, 0.0)
    return replace(run, modes=count, reduction_error=error, torque_error=torque_error), None


def is_repeated(case: Case) -> bool:
    """Whether to expect several runs with different numbers of modes, of which two are held at a time."""
    return bool(case.system.machine.shafts) or case.system.size > _ALL_MODES


def enough_modes(case: Case, moving: Array) -> int:
    """For a shaft, twice as many as reach well past the loads, so that the run with half of them is a fair check."""
    size, count = int(moving.sum()), 16
    while True:
        omega = _frequencies(case, lowest_modes(case.linear, count, moving))
        first = omega[omega > 1e-6 * omega.max()].min(initial=omega.max())
        reach = max(2 * case.highest_load_frequency, 8 * first)
        if not case.system.machine.shafts and size <= _ALL_MODES:
            return int((omega <= max(reach, 3000 * first)).sum())
        needed = int((omega <= reach).sum())
        if needed < count or count >= size:
            return max(2 * needed, 4) if case.system.machine.shafts else needed
        count *= 2


def _frequencies(case: Case, shapes: Array) -> Array:
    return np.sqrt(abs(np.einsum("ij,ij->j", shapes, case.linear.stiffness @ shapes)))


def _speed_against_the_rest(form: ModalForm, moving: Array, count: int) -> float:
    """The fastest thing in the run, a blow on a stop included, over the frequency of the first mode left out.

    That mode follows statically, and rings by about this share of its response.
    """
    case, reduced = form.case, form.reduced
    if case.system.machine.shafts or count < len(reduced.squares):
        return np.inf
    fastest = max(np.sqrt(abs(reduced.squares).max()), case.highest_load_frequency)
    for site in case.system.sites:
        if isinstance(site.link, Stop):
            rows = site.rows[:3] @ reduced.shapes
            fastest = max(fastest, np.sqrt(site.link.contact_stiffness * (rows**2).sum(axis=1).max()))
    return float(fastest / _frequencies(case, lowest_modes(case.linear, count + 1, moving))[-1])


def _differences(run: Run, other: Run) -> tuple[float, float]:
    """In the motion, and in the peak torques as a share of the largest."""
    peaks = np.array([either.peak("torque") for either in (run, other)]) if "torque" in run.seen else np.zeros((2, 0))
    twists = peaks.max(initial=0) > 1e-6 * run.peak("force").max(initial=1)
    return _difference(run, other), float(np.ptp(peaks, axis=0).max() / peaks.max()) if twists else 0.0


def _difference(run: Run, other: Run) -> float:
    """In the rms of any deflection or force, and in the peak hull force, as a share of the largest of its kind.

    The other's samples are at some of the same times.
    """
    theirs = np.flatnonzero(other.times <= run.times[-1])
    mine = np.searchsorted(run.times, other.times[theirs])
    shares = [0.0 if run.outcome == other.outcome else 1.0]
    for name in ("deflection", "force", "hull_force"):
        traces, others = run.seen[name][mine].reshape(len(mine), -1), other.seen[name][theirs].reshape(len(mine), -1)
        if largest := np.linalg.norm(traces, axis=0).max(initial=0):
            shares.append(np.linalg.norm(traces - others, axis=0).max() / largest)
    if largest := run.peak("hull_force").max():
        shares.append(abs(run.peak("hull_force") - other.peak("hull_force")).max() / largest)
    return float(max(shares))
