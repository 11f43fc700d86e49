"""What a run keeps of each step, whichever method took it: its samples, and the extremes between them."""

from typing import NamedTuple

from numba import int64

from rotorpm.numerics import Array, embedded
from rotorpm.solvers.stepping.motion import Found, Interval, Model, Outputs, energy, find_forces, observe, stage_loads
from rotorpm.solvers.stepping.products import add_product

LOOKS = 6  # at the outputs within a step, for their extremes
_NEAR = 0.15  # of an output's range: a step that ends this near an extreme may hold a new one


class Record(NamedTuple):
    """What a run carries from one call to the next, and room to work. Whatever is by state is `padded`."""

    state: Array
    scale: Array  # [state]: weighs its errors, as energy
    clock: Array  # time, step size, largest size of the state so far, steps taken
    cursor: Array  # interval, next sample, next row of the trail
    sample_times: Array
    channels: Array  # [seen, then the energy]: its row of `samples`
    samples: Array  # [channel, sample], so that a channel that is never written takes no memory
    extremes: Array  # [least, greatest, time of the first change, value at the last step's end; seen]
    trail: (
        Array  # [instant, modal state, forces and time]: every other look, for whoever empties it. One row keeps none
    )
    found: Found
    loads: Array  # [term, then speed and acceleration; stage]
    slopes: Array  # [stage, state]
    trial: Array  # [state]
    dense: Array  # [7, state]: the change at the share s of a step h is h s (d0 + (1 - s) (d1 + s (d2 + ...)))
    powers: Array  # [7]: the factors on those rows
    seen: Array


@embedded
def record_step(
    model: Model, outputs: Outputs, span: Interval, index: int, record: Record, time: float, h: float, reached: float
) -> None:
    """From `dense`, store the samples that fall within the step, and keep each output's extremes."""
    trial, found, seen, extremes, powers = record.trial, record.found, record.seen, record.extremes, record.powers
    needs_loads = len(outputs.per_force) > 5 * len(model.rest_forces) or len(model.films.gains) > 0
    sample, look, last_look, count = record.cursor[1], LOOKS, LOOKS, extremes.shape[1]
    while True:
        is_sample = sample < len(record.sample_times) and record.sample_times[sample] <= reached
        if not is_sample and look < last_look:
            break
        s, power = (record.sample_times[sample] - time) / h if is_sample else look / LOOKS, 1.0
        for row in range(7):
            power *= 1 - s if row % 2 else s
            powers[row] = power
        add_product(record.state, h, powers, record.dense, trial)
        if needs_loads:
            stage_loads(model.waves, span, index, time, h, powers[:1], record.loads)
        find_forces(model, record.loads, int64(0), trial, found)  # a bare 0 would compile it a second time
        observe(outputs, len(model.wells), trial, found, seen)
        if record.cursor[2] + 1 < len(record.trail) and (sample == 0 if is_sample else look % 2 == 0):
            _leave_trail(record.trail[record.cursor[2]], trial[: 2 * len(model.rows)], found.forces, time + s * h)
            record.cursor[2] += 1
        for column in range(count):
            now, before = seen[column], extremes[3, column]
            low, high = min(extremes[0, column], now), max(extremes[1, column], now)
            extremes[0, column], extremes[1, column] = low, high
            if now != 0:
                extremes[2, column] = min(extremes[2, column], time + s * h)
            if is_sample:
                record.samples[record.channels[column], sample] = now
            elif look == LOOKS and now != before:
                if min(min(now, before) - low, high - max(now, before)) <= _NEAR * (high - low):
                    last_look = 1
                extremes[3, column] = now
        if is_sample:
            record.samples[-1, sample] = energy(model, outputs.stiffness, trial, found, seen)
        sample, look = (sample + 1, look) if is_sample else (sample, look - 1)
    record.cursor[1] = sample


@embedded
def _leave_trail(row: Array, modal_state: Array, forces: Array, time: float) -> None:
    for column in range(len(row) - 1):
        row[column] = modal_state[column] if column < len(modal_state) else forces[column - len(modal_state)]
    row[-1] = time
