"""A bearing as the machines see it: a force law with a known range and a stable well."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import xarray as xr
from scipy.interpolate import PPoly

from rotorpm.cache import cached
from rotorpm.errors import OutsideMapError
from rotorpm.magnets import correction, forces, sideways
from rotorpm.magnets.clearance import describe_pose
from rotorpm.magnets.reach import AXIAL_LINE, Reach, reach_covering, walls
from rotorpm.magnets.rings import Magnets
from rotorpm.maps import lookup
from rotorpm.maps.refine import refined_map
from rotorpm.maps.tabulate import description
from rotorpm.maps.well import Well, find_well
from rotorpm.numerics import Array


@dataclass(frozen=True, eq=False)
class BearingMap:
    """Poses are arrays [..., 5] of x, y, z, rx, ry. One outside the table raises OutsideMapError."""

    name: str
    table: xr.Dataset
    lookup: lookup.Lookup
    axial_energy: PPoly
    well: Well
    magnets: Magnets | None
    reach: Reach = AXIAL_LINE

    @property
    def limits(self) -> Array:
        """The largest offset and tilt."""
        return self.lookup.limits[0]

    @property
    def radius(self) -> float:
        return self.magnets.radius if self.magnets else 0.0

    @property
    def on_axis(self) -> "BearingMap":
        """The axial line alone, which reaches closer to contact."""
        return map_of(self.magnets) if self.magnets else self

    def energy(self, poses: Array) -> Array:
        return lookup.evaluate(self.lookup, self._checked(poses))[:, 0].reshape(poses.shape[:-1])

    def gradient(self, poses: Array) -> Array:
        """The link's forces: minus the load on the rotor."""
        return lookup.evaluate(self.lookup, self._checked(poses))[:, 1:].reshape(poses.shape)

    def stiffness(self, poses: Array) -> Array:
        return lookup.hessians(self.lookup, self._checked(poses)).reshape(*poses.shape, 5)

    def covers(self, poses: Array) -> Array:
        x, y, z, rx, ry = (poses[..., index] for index in range(5))
        offset, tilt = self.limits * (1 + 1e-9)
        knots = self.lookup.knots
        return (
            (z >= knots[0] - 1e-12) & (z <= knots[-1] + 1e-12) & (np.hypot(x, y) <= offset) & (np.hypot(rx, ry) <= tilt)
        )

    def widened(self, offset: float, tilt: float) -> "BearingMap | None":
        """Another map of the same rings that reaches past both; None if that is too close to contact."""
        if not self.magnets or not self.limits.any():
            return None
        reach = reach_covering(self.magnets, offset, tilt)
        return map_of(self.magnets, reach) if reach and reach != self.reach else None

    def _checked(self, poses: Array) -> Array:
        flat = np.ascontiguousarray(poses, dtype=float).reshape(-1, 5)
        inside = self.covers(flat)
        if not inside.all():
            low, high, offset, tilt = 1e3 * np.append(self.lookup.knots[[0, -1]], self.limits)
            raise OutsideMapError(
                f"{describe_pose(flat[inside.argmin()])} is outside the map of {self.name}, which covers "
                f"z from {low:.4g} to {high:.4g} mm, {offset:.4g} mm sideways and {tilt:.4g} mrad of tilt"
            )
        return flat


def map_of(magnets: Magnets, reach: Reach = AXIAL_LINE) -> BearingMap:
    """The refined map, from memory, from the cache on disk, or newly computed."""
    forces.announce(magnets)
    found = _map(magnets, reach)
    if forces.is_corrected(magnets):
        correction.announce(magnets, found.table.attrs["correction_error"], found.table.attrs["saturated_share"])
        sideways.announce(magnets, found.table.attrs.get("sideways_error", 0.0))
    return found


@lru_cache(maxsize=32)
def _map(magnets: Magnets, reach: Reach) -> BearingMap:
    table = cached("map", [magnets.physical_in_the_mean(), reach], lambda: refined_map(magnets, reach))
    table = table.assign_attrs(bearing=description(magnets))
    fitted = lookup.fit(table)
    energy = lookup.on_axis(fitted)
    low_wall, high_wall = walls(magnets, reach)
    well = find_well(energy, (bool(fitted.knots[0] == low_wall), bool(fitted.knots[-1] == high_wall)))
    return BearingMap(magnets.name, table, fitted, energy, well, magnets, reach)
