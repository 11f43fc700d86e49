"""What a reader of any result on a machine should know."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from rotorpm.analyses.shared.bores import too_narrow
from rotorpm.analyses.shared.eddy_losses import unseen_whirl
from rotorpm.analyses.shared.load_caveats import speeds_of_another_shaft, unfollowed_histories
from rotorpm.analyses.shared.results import Convergence, Result
from rotorpm.analyses.shared.sectors import ripple_caveats
from rotorpm.loads.forces import Gravity
from rotorpm.loads.hull_motion import Pitching
from rotorpm.machine import beam
from rotorpm.machine.labels import free_motion_names
from rotorpm.machine.system import System
from rotorpm.solvers.case import Case

_MESH_ERROR = 0.01


def caveats(case: Case, highest_frequency: Callable[[], float], duration: float) -> Result:
    """Of a machine in equilibrium. `highest_frequency` gives that of the scenario, in rad/s.

    `duration` is that of its longest run in time, and 0 without any.
    """
    notes = _free_motions(case) + _idle_loads(case) + unseen_whirl(case.system) + too_narrow(case.system)
    notes += unfollowed_histories(case, duration) + speeds_of_another_shaft(case)
    result = Result(xr.Dataset(), notes=notes).joined(ripple_caveats(case))
    if not any(section.elements for piece in case.system.pieces.values() for section in piece.sections):
        return result
    return result.joined(Result(xr.Dataset(), convergence=[_mesh(case.system, highest_frequency())]))


def _free_motions(case: Case) -> list[str]:
    machine = case.system.machine
    spinning = {shaft.name for shaft in machine.shafts} | {body.name for body in machine.bodies if body.spins}
    free = [
        f"{part} in {freedom}"
        for part, freedom in free_motion_names(case.linear)
        if freedom != "rz" or part not in spinning
    ]
    return [f"Nothing holds {', '.join(free)}: each such motion is a mode of 0 Hz."] if free else []


def _idle_loads(case: Case) -> list[str]:
    return [
        f"Load {load.name} has no part along z, so it does nothing in an axial machine."
        for load, forcing in zip(case.loads, case.forcings, strict=True)
        if isinstance(load, Gravity | Pitching) and not (np.any(forcing.steady) or forcing.terms)
    ]


def _mesh(system: System, omega: float) -> Convergence:
    """Of the sections whose `elements` the user has fixed."""
    error = max(
        beam.frequency_error(section, length, omega, axial_only=not system.spatial)
        for piece in system.pieces.values()
        if piece.sections
        for section, length in zip(piece.sections, np.diff(piece.nodes[:, 2]), strict=True)
        if section.elements
    )
    advice = (
        f"With the `elements` given, frequencies near {omega / (2 * np.pi):.3g} Hz may be "
        f"{min(error, 0.5):.0%} too high; leave `elements` out for a converged mesh."
    )
    return Convergence("mesh of the shafts", min(float(error), 0.5), _MESH_ERROR, advice)
