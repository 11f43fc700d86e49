"""What permeability and steel add off the axis: from a table where one covers the pose, and solved directly beyond."""

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from rotorpm.errors import AccuracyError
from rotorpm.magnets.clearance import describe_pose
from rotorpm.magnets.correction import axial_force, seeds, span_for
from rotorpm.magnets.reach import REACHES, STANDARD, Reach, extents, walls
from rotorpm.magnets.rings import Magnets
from rotorpm.numerics import Array, one_blas_thread
from rotorpm.progress import stage, warn

if TYPE_CHECKING:
    from rotorpm.magnets.permeable.table import Table

LIMIT = 0.015  # an estimated error above this share of the sideways force or the moment is announced
_WORTH_A_TABLE = 30  # poses


def remainder_at(magnets: Magnets, poses: Array, reach: Reach | None, *, stiffness: bool) -> tuple[Array, Array]:
    """Energy with gradient [pose, 6] and the Hessian [pose, 5, 5], less what they are on the axis.

    A map names its `reach`, so that all of its poses come from one table.
    """
    jets, hessians = np.zeros((len(poses), 6)), np.zeros((len(poses), 5, 5))
    wanted = poses[:, [0, 1, 3, 4]].any(axis=1) | stiffness
    reach = reach or _best_reach(magnets, poses[wanted])
    covered = wanted & _covers(magnets, reach, poses)
    if covered.any():
        table = table_for(magnets, reach, poses[covered, 2])
        jets[covered], hessians[covered] = table.at(poses[covered])
        announce(magnets, table.error)
    beyond = wanted & ~covered
    if beyond.any():
        jets[beyond], hessians[beyond] = _solved(magnets, poses[beyond], stiffness=stiffness)
    return jets, hessians


def announce(magnets: Magnets, error: float) -> None:
    if error > LIMIT:
        warn(advice(magnets, error))


def advice(magnets: Magnets, error: float) -> str:
    return f"The sideways force and the moment of {magnets.name} may be off by {error:.1%}."


def _covers(magnets: Magnets, reach: Reach, poses: Array) -> Array:
    (offset, tilt), (low, high) = np.multiply(extents(magnets, reach), 1 + 1e-9), walls(magnets, reach)
    x, y, z, rx, ry = poses.T
    return (np.hypot(x, y) <= offset) & (np.hypot(rx, ry) <= tilt) & (low - 1e-12 <= z) & (z <= high + 1e-12)


def _best_reach(magnets: Magnets, poses: Array) -> Reach:
    counts = {reach: _covers(magnets, reach, poses).sum() - _WORTH_A_TABLE * (reach != STANDARD) for reach in REACHES}
    return max(REACHES, key=counts.__getitem__)


def table_for(magnets: Magnets, reach: Reach, z: Array) -> "Table":
    return _table(magnets, reach, span_for(magnets, z))


@lru_cache(maxsize=32)
def _table(magnets: Magnets, reach: Reach, span: float) -> "Table":
    import xarray as xr

    from rotorpm.cache import cached
    from rotorpm.magnets.permeable.table import Table, tabulate

    def compute() -> xr.Dataset:
        z = seeds(magnets, span, walls(magnets, reach))
        along_axis = axial_force(magnets, z)
        with stage(f"Solving {magnets.name} off its axis") as advance, one_blas_thread():
            return tabulate(magnets, extents(magnets, reach), z, along_axis, advance).stored()

    return Table.restored(cached("sideways", [magnets.physical_in_the_mean(), reach, span], compute))


def _solved(magnets: Magnets, poses: Array, *, stiffness: bool) -> tuple[Array, Array]:
    from rotorpm.magnets.permeable import direct

    along_axis = axial_force(magnets, poses[:, 2])
    with stage(f"Solving {magnets.name} far off its axis"), one_blas_thread():
        jets, hessians, error = direct.at_poses(magnets, poses, along_axis, stiffness=stiffness)
    announce(magnets, error)
    unsolved = np.isnan(jets[:, 0])
    if unsolved.any():
        problem = (
            f"At {describe_pose(poses[unsolved.argmax()])}, {magnets.name} is too far off its axis or too near to "
            "contact for the finite elements"
        )
        if not magnets.has_two_magnets:
            raise AccuracyError(problem)
        warn(f"{problem}. The loads there leave out the sideways pull of its permeability and of any steel.")
        jets[unsolved], hessians[unsolved] = 0.0, 0.0
    return jets, hessians
