"""The states that every run of a machine has, whichever analyses the scenario names."""

from dataclasses import replace

from rotorpm.analyses.shared import running
from rotorpm.analyses.shared.drive_line import unpulsed
from rotorpm.analyses.shared.follow_up import followed
from rotorpm.analyses.shared.resonances import nearest_modes
from rotorpm.analyses.shared.results import NO_DATA, Result
from rotorpm.analyses.shared.states import Place, State
from rotorpm.analyses.shared.steady import Vibration
from rotorpm.errors import RotorpmError, UnboundedError
from rotorpm.solvers.case import Case


def steady_running(vibration: Vibration) -> Result:
    """At the scenario's own speed and loads, with their vibration."""
    found = measured(vibration, running.place_of(vibration.case))
    return found.joined(followed([(vibration.case, found.states[0])]))


def measured(vibration: Vibration, place: Place) -> Result:
    """One running state. A vibration that cannot be computed is no error here, where nobody asked for it."""
    case, omissions = vibration.case, []
    notes = unpulsed(case) if case.assembled.machine.torsion_limits else []
    try:
        state = running.vibrating(vibration, place) if vibration.is_driven else running.standing(case, place)
    except UnboundedError as error:
        state = replace(running.standing(case, place), unbounded=True)
        notes.append(f"At {place}, {error}.")
    except RotorpmError as error:
        state = running.standing(case, place)
        omissions.append(f"The vibration at {place} is not known: {error}.")
    return Result(NO_DATA, [_running(state, case)], notes=notes, omissions=omissions)


def _running(state: State, case: Case) -> State:
    return replace(state, role="running", resonances=nearest_modes(case) if case.stands else ())
