"""The state of a machine in steady running, with or without its vibration."""

from dataclasses import replace

import numpy as np

from rotorpm.analyses.shared import envelopes, journals, shaft_duty
from rotorpm.analyses.shared.states import Growth, Place, State
from rotorpm.analyses.shared.steady import Vibration
from rotorpm.machine.labels import label
from rotorpm.machine.linear import Linear
from rotorpm.solvers.case import Case
from rotorpm.solvers.equilibrium import Equilibrium
from rotorpm.solvers.roots import Roots, lowest_roots


def place_of(case: Case, *, swept: bool = False) -> Place:
    has_thrust = any(forcing.thrust for forcing in case.forcings)
    return Place(speed=case.speed if swept or case.speed else None, thrust=float(case.thrust) if has_thrust else None)


def moment_of(case: Case, time: float) -> Place:
    """Of a run in time."""
    return Place(time=time, speed=float(case.schedule(time)) if case.schedule.values.any() else None)


def standing(case: Case, place: Place, roots: Roots | None = None) -> State:
    """Under the steady loads alone. `roots`, where they are known already, must hold every one that grows."""
    if not case.stands:
        return State(place, equilibrium=case.equilibrium)
    sites = [site for site in case.system.sites if site.nonlinear]
    motions = tuple(envelopes.along_orbit(site, (site.rows @ case.displacement)[None]) for site in sites)
    growth = growth_of(case.equilibrium, case.linear, case.speed, roots)
    return State(
        place,
        equilibrium=case.equilibrium,
        growth=growth,
        motions=motions,
        journals=journals.steady(case),
        shafts=shaft_duty.under_steady_loads(case),
    )


def vibrating(vibration: Vibration, place: Place, roots: Roots | None = None) -> State:
    """An unstable machine never settles into its vibration, so it has no envelope."""
    case = vibration.case
    if not case.stands:
        return standing(case, place)
    growth = growth_of(case.equilibrium, case.linear, case.speed, roots)
    state = (
        standing(case, place, roots)
        if growth.rate
        else State(place, motions=vibration.motions, journals=vibration.journals, shafts=vibration.shafts)
    )
    torques = None if growth.rate else vibration.twisting
    return replace(state, equilibrium=case.equilibrium, growth=growth, hull=vibration.hull_force, torques=torques)


def growth_of(equilibrium: Equilibrium, linear: Linear, speed: float, roots: Roots | None = None) -> Growth:
    fed = linear.feeds_whirl_below(speed)
    if roots is None or not roots.reach(fed):
        if equilibrium.stable and linear.is_passive and not fed:  # by the theorem of Kelvin and Tait
            return Growth()
        roots = lowest_roots(linear, speed, 12)
    if not roots.growth:
        return Growth(statically_unstable=not (equilibrium.stable or equilibrium.buckles or linear.can_flutter))
    fastest = int(np.argmax(roots.values.real))
    return Growth(roots.growth, label(linear, roots.values[fastest], roots.shapes[:, fastest], speed))


def highest_of_lowest(case: Case, count: int | None) -> float:
    """In rad/s, the highest of the lowest `count` natural frequencies; by default of a usual few."""
    count = count or (12 if case.system.machine.motion == "spatial" else 4)
    return float(abs(lowest_roots(case.linear, case.speed, count).values[:count]).max()) if case.stands else 0.0
