"""The Radau IIA method of seven stages, for machines with very fast, heavily damped motions (Hairer and Wanner, IV.8).

It takes the steps that the slow motion needs. The equations, the norm of the error and the record are those of the
explicit method, and the Jacobian serves only to make Newton's method converge.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import linalg

from rotorpm.numerics import Array, embedded, inlined, uncounted
from rotorpm.solvers.stepping.integrator import DONE, RUNNING, STALLED
from rotorpm.solvers.stepping.motion import Found, Interval, Model, Outputs, find_forces, rates, stage_loads
from rotorpm.solvers.stepping.products import add_product, multiply
from rotorpm.solvers.stepping.record import Record, record_step

_STAGES = 7
_STALE = -4  # a status: the Jacobian no longer fits
_MOST_FAILURES = 6  # of Newton's method, before the Jacobian is found anew


class Collocation(NamedTuple):
    """For the changes Z [stage] of the state within a step of length 1."""

    times: Array  # [start, then stage]
    slopes: Array  # [start, then stage; stage]: the rate of the polynomial through Z
    poles: Array  # [4]: the eigenvalues of those at the stages; the real one, then one of each complex pair
    into_poles: Array  # [pole, stage]
    from_poles: Array  # [stage, pole], a pair counted twice
    dense: Array  # [7, stage]: the polynomial in the form that `record_step` takes


class Solver(NamedTuple):
    """The Jacobian of the scaled state, as vectors @ triangle @ vectors.H, and room to work."""

    vectors: Array
    triangle: Array
    changes: Array  # [stage, state]
    corrections: Array  # [stage, state]
    work: Array  # [2, state], complex


@cache
def collocation() -> Collocation:
    legendre = np.polynomial.Legendre
    times = np.append(0.0, (legendre.basis(_STAGES, [0, 1]) - legendre.basis(_STAGES - 1, [0, 1])).roots().real)
    times[-1] = 1.0
    apart = times[:, None] - times + np.eye(len(times))
    slopes = apart.prod(axis=1)[:, None] / apart.prod(axis=1) / apart  # of Lagrange's polynomials
    np.fill_diagonal(slopes, 1 - slopes.sum(axis=1))
    values, vectors = np.linalg.eig(slopes[1:, 1:])
    kept = np.argsort(values.imag)[_STAGES // 2 :]
    shares = times[1:, None]
    nested = shares ** (np.arange(_STAGES) // 2 + 1) * (1 - shares) ** ((np.arange(_STAGES) + 1) // 2)
    parts = (
        times,
        slopes[:, 1:],
        values[kept],
        np.linalg.inv(vectors)[kept],
        vectors[:, kept] * [1, 2, 2, 2],
        np.linalg.inv(nested),
    )
    return Collocation(*map(np.ascontiguousarray, parts))


def advance(
    model: Model, outputs: Outputs, span: Interval, record: Record, rtol: float, longest: float, budget: int
) -> int:
    """Take up to `budget` steps toward the end of the span, with the Jacobian of the present state."""
    size = len(record.state)
    triangle, vectors = linalg.schur(_jacobian(model, span, record), output="complex")
    changes, work = np.zeros((_STAGES, size)), np.zeros((2, size), dtype=complex)
    solver = Solver(np.ascontiguousarray(vectors), np.ascontiguousarray(triangle), changes, changes.copy(), work)
    status = _advance(model, outputs, span, collocation(), solver, record, rtol, longest, budget)
    return RUNNING if status == _STALE else status


def _jacobian(model: Model, span: Interval, record: Record) -> Array:
    """By differences. A state on the edge of a map leaves a column of zeros, which only slows Newton's method."""
    scale, nudge = record.scale, 1e-7 * record.clock[2]
    states = record.state + np.vstack([0 * scale, np.diag(nudge / scale)])
    slopes, inside = np.zeros(states.shape), np.zeros(len(states), dtype=bool)
    _loads_now(model.waves, span, record.cursor[0], record.clock[0], np.zeros(1), record.loads)
    for row, state in enumerate(states):
        inside[row] = _rates(model, record.loads, 0, state, record.found, slopes[row]) < 0
    return np.where(inside[0] & inside[1:], (scale * (slopes[1:] - slopes[0])).T / nudge, 0.0)


@uncounted
def _loads_now(waves: Array, span: Interval, index: int, time: float, share: Array, loads: Array) -> None:
    stage_loads(waves, span, index, time, 0.0, share, loads)


@uncounted
def _rates(model: Model, loads: Array, stage: int, state: Array, found: Found, out: Array) -> int:
    outside = find_forces(model, loads, stage, state, found)
    rates(model, loads, stage, state, found, out)
    return outside


@uncounted
def _advance(
    model: Model,
    outputs: Outputs,
    span: Interval,
    rule: Collocation,
    solver: Solver,
    record: Record,
    rtol: float,
    longest: float,
    budget: int,
) -> int:
    time, step, largest, index = record.clock[0], record.clock[1], record.clock[2], record.cursor[0]
    status, failures, last_step = RUNNING, 0, 0.0
    for _ in range(budget):
        if time >= span.start[index + 1]:
            index += 1
            if index == len(span.start) - 1:
                status = DONE
                break
        left = span.start[index + 1] - time
        h = left if left <= 1.05 * step else step
        stage_loads(model.waves, span, index, time, h, rule.times, record.loads)
        _predict(rule.times, record.dense, h, last_step, solver.changes)
        outside, converged = _newton(model, rule, solver, record, h, rtol * largest)
        error, length = _error(rule, solver, record.state, record.slopes[0], record.scale, h)
        length = max(largest, length)
        error /= rtol * length
        if not (converged and error <= 1):
            step = h * (max(0.8 * error**-0.125, 0.2) if converged and math.isfinite(error) else 0.5)
            failures, last_step = failures + (outside < 0 and not converged), last_step if converged else 0.0
            if step < 1e-14 * time + (1e-8 if outside >= 0 else 1e-14) * longest:
                status = outside if outside >= 0 else STALLED
            elif failures >= _MOST_FAILURES:
                status = _STALE
            if status != RUNNING:
                break
            continue

        reached = span.start[index + 1] if h == left else time + h
        for row in range(_STAGES):
            multiply(rule.dense[row], solver.changes, record.dense[row])
            for i in range(len(record.state)):
                record.dense[row, i] /= h
        record_step(model, outputs, span, index, record, time, h, reached)
        for i in range(len(record.state)):
            record.state[i] += solver.changes[-1, i]
        time, largest, last_step = reached, length, h
        grown = h * min(0.8 * error**-0.125, 4.0) if error > 0 else 4 * h
        step = min(max(grown, step) if h < step else grown, longest)
        record.clock[3] += 1
    record.clock[0], record.clock[1], record.clock[2], record.cursor[0] = time, step, largest, index
    return status


@embedded
def _predict(times: Array, dense: Array, h: float, last_step: float, changes: Array) -> None:
    """Carry the last step's polynomial on, unless this step is so much longer that no change is the better guess."""
    carries_on = h < 2 * last_step
    for stage in range(_STAGES):
        s = 1 + h / last_step * times[stage + 1] if carries_on else 1.0
        for i in range(changes.shape[1]):
            change = 0.0
            for row in range(_STAGES - 1, -1, -1):
                change = (change + dense[row, i]) * (1 - s if row % 2 else s)
            changes[stage, i] = last_step * (change - dense[0, i]) if carries_on else 0.0


@inlined
def _newton(
    model: Model, rule: Collocation, solver: Solver, record: Record, h: float, tolerance: float
) -> tuple[int, bool]:
    """Solve for the changes at the stages. Returns a bearing that is out of range, or -1, and whether it converged."""
    state, trial, changes, last = record.state, record.trial, solver.changes, math.inf
    for iteration in range(10):
        for stage in range(0 if iteration == 0 else 1, _STAGES + 1):
            for i in range(len(state)):
                trial[i] = state[i] + (changes[stage - 1, i] if stage else 0.0)
            defect = record.slopes[stage]
            outside = find_forces(model, record.loads, stage, trial, record.found)
            if outside >= 0:
                return outside, False
            rates(model, record.loads, stage, trial, record.found, defect)
            if stage:  # take the polynomial's own rate from that of the equations
                add_product(defect, -1 / h, rule.slopes[stage], changes, defect)
        size = _correct(rule, solver, record.slopes, record.scale, h)
        rate = size / last
        if size <= 0.1 * tolerance or (iteration > 0 and size * rate <= 0.1 * tolerance * (1 - rate)):
            return -1, True
        if not rate < 0.7:
            break
        last = size
    return -1, False


@embedded
def _correct(rule: Collocation, solver: Solver, defects: Array, scale: Array, h: float) -> float:
    """One step of Newton's method, from the defects [start then stage, state]. Returns its largest size."""
    solver.corrections[:] = 0.0
    for pole in range(len(rule.poles)):
        for i in range(len(scale)):
            total = 0j
            for stage in range(_STAGES):
                total += rule.into_poles[pole, stage] * defects[stage + 1, i]
            solver.work[0, i] = total * scale[i]
        _solve(solver, rule.poles[pole] / h)
        for stage in range(_STAGES):
            for i in range(len(scale)):
                solver.corrections[stage, i] += (rule.from_poles[stage, pole] * solver.work[0, i]).real
    largest = 0.0
    for stage in range(_STAGES):
        total = 0.0
        for i in range(len(scale)):
            solver.changes[stage, i] += solver.corrections[stage, i] / scale[i]
            total += solver.corrections[stage, i] ** 2
        largest = total if not total <= largest else largest
    return math.sqrt(largest)


@embedded
def _solve(solver: Solver, shift: complex) -> None:
    """Replace work[0] by (shift - Jacobian)^-1 work[0]."""
    vectors, triangle, work = solver.vectors, solver.triangle, solver.work
    size = len(triangle)
    work[1, :] = 0.0
    for i in range(size):
        for column in range(size):
            work[1, column] += vectors[i, column].conjugate() * work[0, i]
    for row in range(size - 1, -1, -1):
        total = work[1, row]
        for column in range(row + 1, size):
            total += triangle[row, column] * work[1, column]
        pivot = shift - triangle[row, row]
        work[1, row] = total * pivot.conjugate() * (1 / (pivot.real**2 + pivot.imag**2))
    for i in range(size):
        total = 0j
        for column in range(size):
            total += vectors[i, column] * work[1, column]
        work[0, i] = total


@embedded
def _error(
    rule: Collocation, solver: Solver, state: Array, slope: Array, scale: Array, h: float
) -> tuple[float, float]:
    """The response to the polynomial's defect at the step's start, and the size of the new state."""
    add_product(slope, -1 / h, rule.slopes[0], solver.changes, slope)
    for i in range(len(scale)):
        solver.work[0, i] = slope[i] * scale[i]
    _solve(solver, rule.poles[0] / h)
    error = length = 0.0
    for i in range(len(scale)):
        error += solver.work[0, i].real ** 2
        length += ((state[i] + solver.changes[-1, i]) * scale[i]) ** 2
    return math.sqrt(error), math.sqrt(length)
