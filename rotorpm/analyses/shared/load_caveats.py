"""Where the speed or a load, as it is analysed, is unlikely to be what the user meant."""

import math
from collections.abc import Iterable

import numpy as np

from rotorpm.analyses.shared.states import RPM
from rotorpm.loads.broadband import Broadband
from rotorpm.loads.drives import Drive
from rotorpm.loads.propeller import Propeller
from rotorpm.loads.propeller_torque import StatedTorque
from rotorpm.loads.signals import Load
from rotorpm.loads.thrust import SideLoad, Thrust
from rotorpm.solvers.case import Case

_SAME_SPEED = 0.005


def unfollowed_histories(case: Case, duration: float) -> list[str]:
    """`duration` is that of the scenario's longest run in time, and 0 without any."""
    loads = [load for load in case.loads if not _has_met_its_extremes(load, case, duration)]
    histories = {"the speed": case.schedule} | {f"load {load.name}": load.history for load in loads if load.history}
    left = {name: history for name, history in histories.items() if history.changes_from(duration)}
    if not left:
        return []
    names, end = " and ".join(left), max(history.last_change for history in left.values())
    if not duration:
        return [
            f"No analysis runs in time, so the changes of {names} are not judged: steady analyses take the start of "
            f"a history, and no step, ramp or shock. Add a `transient` that lasts beyond {end:g} s."
        ]
    return [
        f"No run in time goes beyond {duration:g} s, so the later changes of {names} are not judged. Give the "
        f"`transient` a `duration` beyond {end:g} s."
    ]


def _has_met_its_extremes(load: Load, case: Case, duration: float) -> bool:
    """A ship takes minutes to lose her way, which a run need not follow if the propeller meets no new load in them."""
    if not (duration and isinstance(load, Propeller)):
        return False
    times, turns, advance = load.inflow(case.schedule.scaled(abs(load.speed_ratio(case.assembled.machine))))
    thrust, torque, _ = load.screw(turns, advance)
    known = (thrust, torque) if load.screw.knows_torque else (thrust,)
    return all(np.ptp(values[times <= duration]) == np.ptp(values) for values in known)


def histories_in_conditions(case: Case, loads: Iterable[Load]) -> list[str]:
    """Of the conditions' `loads`. A run in time takes only the scenario's own."""
    own = [load.history for load in case.loads]
    changing = [
        load.name for load in loads if load.history and not load.history.is_constant and load.history not in own
    ]
    return [
        f"A condition is steady, so the changes in time of its load {name} are not judged. Put that load among the "
        "scenario's own, and add a `transient`."
        for name in dict.fromkeys(changing)
    ]


def through_reversal(case: Case) -> list[str]:
    """Of a run in time. A mean that is a history of its own, without `at_speed`, may well be that of the manoeuvre."""
    if not case.speeds_in_run.min() < 0 < case.speeds_in_run.max():
        return []
    notes = []
    for load in case.loads:
        if (
            isinstance(load, Thrust | StatedTorque)
            and load.mean.values.any()
            and (load.at_speed or load.mean.is_constant)
        ):
            law = "follows the square of the speed" if load.at_speed else "keeps its mean"
            notes.append(
                f"The shaft reverses, and load {load.name} {law} throughout. A propeller that turns against the "
                "ship's way does not, and its load may be far greater. Use a `propeller` of the series "
                "`wageningen_four_quadrant`, with the `ship_speed`."
            )
    return notes


def speeds_of_another_shaft(case: Case) -> list[str]:
    """Behind a gear, an `at_speed` that is the scenario's speed or the rated one, and neither of its own shaft's."""
    machine = case.assembled.machine
    stated = [machine.rated_speed or 0.0, abs(case.speed), float(abs(case.schedule.values).max())]
    notes = []
    for load in case.loads:
        if not (isinstance(load, Drive | Thrust | SideLoad | StatedTorque | Broadband) and load.at_speed):
            continue
        ratio = abs(load.speed_ratio(machine))
        if _is_among(load.at_speed, stated) and not _is_among(load.at_speed / ratio, stated):
            rpm = load.at_speed * RPM
            notes.append(
                f"The `at_speed` of load {load.name} is a speed of its own shaft, which turns at {ratio:.4g} times the "
                f"scenario's speed. If its {rpm:.5g} rpm means the scenario's speed, write {rpm * ratio:.5g} rpm."
            )
    return notes


def _is_among(speed: float, speeds: list[float]) -> bool:
    return any(math.isclose(speed, other, rel_tol=_SAME_SPEED) for other in speeds)
