"""The strongest orders of a bearing's ripple, over its whole axial travel."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import xarray as xr
from scipy.interpolate import CubicSpline

from rotorpm.cache import cached
from rotorpm.magnets.clearance import air_gap
from rotorpm.magnets.rings import Magnets
from rotorpm.magnets.sectors import ripple
from rotorpm.maps.bearing_map import BearingMap
from rotorpm.numerics import Array
from rotorpm.progress import stage

LEFT_OUT = 0.02  # of the ripple's root mean square, by the weakest orders
MOST_ORDERS = 16
_ONCE_A_TURN = 0.1  # its weight in that root mean square
_ROUNDING = 1e-9  # of the peak force
_CLOSEST = 5e-4  # of the radius: nearer to contact than this, the ripple is taken to grow no more
_LOADED_TO = np.array([0.05, 0.3, 0.55, 0.75, 0.95])  # shares of the way from the least force to the greatest


@dataclass(frozen=True, eq=False)
class RippleTable:
    """Loads on the rotor as in `sectors.series.phasors`, and by how much they fall short of the whole."""

    orders: list[int]
    phasors: CubicSpline  # of z: [order, (Fx, Fy, Fz, Mx, My, Mz)]
    floor: Array  # [6]: smaller loads are rounding
    typical: Array  # [order from 0, 6]: the amplitudes of all orders, as a root mean square over the bearing's loading
    left_out: float  # the share of the orders that are not kept, in the root mean square
    enough: int  # the highest order with which little would be left out


@lru_cache(maxsize=16)
def ripple_table(bearing: BearingMap, freedoms: tuple[int, ...], highest: int | None = None) -> RippleTable:
    """The orders that matter in these freedoms; or else all of them up to `highest`."""
    magnets = bearing.magnets
    assert magnets
    lever = np.repeat([1, magnets.radius], 3)
    floor, typical = _ROUNDING * bearing.well.peak_force * lever, _typical(bearing, magnets, highest)
    sizes = np.linalg.norm((typical * (typical > floor) / lever)[:, list(freedoms)], axis=1)
    # The mean is no ripple. Once a turn is always kept, and counts for little, since it may dwarf the rest.
    whole = float(np.hypot(_ONCE_A_TURN * sizes[1], np.linalg.norm(sizes[2:])))
    sizes[:2] = 0
    strongest = _strongest(sizes, whole)
    kept = strongest[:MOST_ORDERS] if highest is None else np.flatnonzero(sizes[: highest + 1]).tolist()
    left_out = np.linalg.norm(np.delete(sizes, kept)) / whole if whole else 0.0
    orders = [1, *sorted(kept)]
    z = _clear_of_contact(magnets, bearing.lookup.knots)
    phasors = CubicSpline(z, _phasors(magnets, z, orders)[:, orders])
    return RippleTable(orders, phasors, floor, typical, float(left_out), max(strongest, default=1))


def _typical(bearing: BearingMap, magnets: Magnets, highest: int | None) -> Array:
    well = bearing.well
    z = np.linspace(*((well.least_at, well.greatest_at) if well.stable else (well.low, well.high)), 2001)
    z = _clear_of_contact(magnets, z)
    changed = np.append(0, abs(np.diff(bearing.axial_energy(z, 1))).cumsum())
    z = np.interp(_LOADED_TO * changed[-1], changed, z)
    loads = _phasors(magnets, z)
    if highest is not None and highest >= loads.shape[1]:
        loads = _phasors(magnets, z, list(range(highest + 1)))
    return np.sqrt(np.mean(abs(loads) ** 2, axis=0))


def _strongest(sizes: Array, whole: float) -> list[int]:
    ranked = np.argsort(-sizes, kind="stable")
    from_here_on = np.cumsum(sizes[ranked[::-1]] ** 2)[::-1]
    return ranked[from_here_on > (LEFT_OUT * whole) ** 2].tolist()


def _clear_of_contact(magnets: Magnets, z: Array) -> Array:
    gaps = air_gap(magnets, np.outer(z, [0, 0, 1, 0, 0]))
    return z[gaps >= min(_CLOSEST * magnets.radius, gaps.max() / 2)]


def _phasors(magnets: Magnets, z: Array, orders: list[int] | None = None) -> Array:
    """[z, order from 0, 6], from the cache on disk or newly computed."""

    def compute() -> xr.Dataset:
        with stage("Finding the ripple"):
            loads = ripple.phasors(magnets, z, max(orders) if orders else None, orders)
        present = np.flatnonzero(loads.any(axis=(0, 2)))
        parts = np.stack([loads.real[:, present], loads.imag[:, present]])
        return xr.Dataset(
            {"loads": (("part", "z", "order", "freedom"), parts)}, {"order": present}, {"orders": loads.shape[1]}
        )

    stored = cached("ripple", [magnets.physical(), z.tolist(), orders], compute)
    loads = np.zeros((len(z), int(stored.attrs["orders"]), 6), dtype=complex)
    loads[:, stored.order.values] = stored.loads.values[0] + 1j * stored.loads.values[1]
    return loads
