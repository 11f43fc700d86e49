"""Dormand and Prince's eighth-order method, compiled, with its own step control and dense output.

Every stage evaluates the magnets at its own pose, so their force never lags. A step with a stage outside a bearing's
well or map is halved, which finds the time of that event without ever extrapolating.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from rotorpm.numerics import Array, embedded, uncounted
from rotorpm.solvers.stepping.motion import Interval, Model, Outputs, find_forces, rates, stage_loads
from rotorpm.solvers.stepping.products import add_product, multiply
from rotorpm.solvers.stepping.record import Record, record_step

RUNNING, DONE, STALLED = -1, -2, -3  # any other status is the bearing that left its range


class Tableau(NamedTuple):
    weights: Array  # [16 stages, 16]: stage 12 is the step's end, and the last three serve the dense output
    times: Array
    errors: Array  # [fifth and third order, 13]
    dense: Array  # [7, 16]: the step's polynomial, in the form that `record_step` takes


@cache
def tableau() -> Tableau:
    from scipy.integrate import DOP853

    weights = np.zeros((16, 16))
    weights[:12, :12], weights[12, :12], weights[13:] = DOP853.A, DOP853.B, DOP853.A_EXTRA
    change, (start, end) = weights[12], np.eye(16)[[0, 12]]
    dense = np.array([change, start - change, 2 * change - start - end, *DOP853.D])
    return Tableau(weights, np.concatenate([DOP853.C, [1], DOP853.C_EXTRA]), np.array([DOP853.E5, DOP853.E3]), dense)


def advance(
    model: Model, outputs: Outputs, span: Interval, record: Record, rtol: float, longest: float, budget: int
) -> int:
    """Take up to `budget` steps toward the end of the span."""
    return _advance(model, outputs, span, tableau(), record, rtol, longest, budget)


@uncounted
def _advance(
    model: Model,
    outputs: Outputs,
    span: Interval,
    rule: Tableau,
    record: Record,
    rtol: float,
    longest: float,
    budget: int,
) -> int:
    state, slopes, trial, dense = record.state, record.slopes, record.trial, record.dense
    time, step, largest, index = record.clock[0], record.clock[1], record.clock[2], record.cursor[0]
    status, first_stage = RUNNING, 0
    for _ in range(budget):
        if time >= span.start[index + 1]:
            index, first_stage = index + 1, 0
            if index == len(span.start) - 1:
                status = DONE
                break
        left = span.start[index + 1] - time
        h = left if left <= 1.05 * step else step
        outside, error, length = -1, 0.0, 0.0
        stage_loads(model.waves, span, index, time, h, rule.times, record.loads)
        for stage in range(first_stage, 16):
            add_product(state, h, rule.weights[stage], slopes[:stage], trial)
            outside = find_forces(model, record.loads, stage, trial, record.found)
            rates(model, record.loads, stage, trial, record.found, slopes[stage])
            if outside < 0 and stage == 12:
                error, length = _error(rule.errors, slopes[:13], trial, record.scale, dense)
                length = max(largest, length)
                error *= h / (rtol * length)
            if outside >= 0 or not error <= 1:
                break
        first_stage = 1
        if outside >= 0 or not error <= 1:
            step = h * (0.5 if outside >= 0 else max(0.8 * error**-0.125, 0.2) if math.isfinite(error) else 0.2)
            if step < 1e-14 * time + (1e-8 if outside >= 0 else 1e-14) * longest:
                status = outside if outside >= 0 else STALLED
                break
            continue

        reached = span.start[index + 1] if h == left else time + h
        for row in range(len(dense)):
            multiply(rule.dense[row], slopes, dense[row])
        record_step(model, outputs, span, index, record, time, h, reached)
        add_product(state, h, rule.weights[12], slopes[:12], state)
        for i in range(len(state)):
            slopes[0, i] = slopes[12, i]
        time, largest = reached, length
        grown = h * min(0.8 * error**-0.125, 4.0) if error > 0 else 4 * h
        step = min(max(grown, step) if h < step else grown, longest)
        record.clock[3] += 1
    record.clock[0], record.clock[1], record.clock[2], record.cursor[0] = time, step, largest, index
    return status


@embedded
def _error(weights: Array, slopes: Array, end: Array, scale: Array, room: Array) -> tuple[float, float]:
    """The error per unit of step, and the size of the state at the step's `end`."""
    multiply(weights[0], slopes, room[0])
    multiply(weights[1], slopes, room[1])
    fifth = third = length = 0.0
    for i in range(len(end)):
        fifth += (room[0, i] * scale[i]) ** 2
        third += (room[1, i] * scale[i]) ** 2
        length += (end[i] * scale[i]) ** 2
    return fifth / math.sqrt(fifth + 0.01 * third) if fifth != 0 else 0.0, math.sqrt(length)
