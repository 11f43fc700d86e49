"""Smooth look-up of a map. One function stands for the energy, and every force is its exact gradient.

The energy is a quintic spline in z and a polynomial in x^2 + y^2, rx^2 + ry^2 and x ry - y rx. Those three do not
change when the bearing turns about z and are smooth on the axis, where radius and azimuth are not.
"""

from typing import NamedTuple

import numpy as np
import xarray as xr
from numba import int64
from numpy.typing import ArrayLike
from scipy.interpolate import PPoly, make_interp_spline

from rotorpm.numerics import Array, compiled, embedded


class Lookup(NamedTuple):
    """One or more maps, laid end to end so that compiled code can take any number of them."""

    knots: Array
    coefficients: Array  # [knot, term, power of z from the fifth down]
    limits: Array  # [map, largest offset and tilt]
    layout: Array  # [map, first knot, last knot, degree in offset, degree in tilt]


def from_spline(spline: PPoly, limits: ArrayLike = (0.0, 0.0), degrees: ArrayLike = (0, 0)) -> Lookup:
    """From a piecewise polynomial in z, of degree up to five, for each term."""
    pieces = spline.c.reshape(*spline.c.shape[:2], -1).transpose(1, 2, 0)
    coefficients = np.ascontiguousarray(np.pad(pieces, ((0, 1), (0, 0), (6 - pieces.shape[2], 0))))
    layout = np.array([[0, len(spline.x) - 1, *np.asarray(degrees)]], dtype=np.int64)
    return Lookup(np.array(spline.x), coefficients, np.array([limits], dtype=float), layout)


def join(lookups: list[Lookup]) -> Lookup:
    if not lookups:
        return Lookup(np.zeros(0), np.zeros((0, 1, 6)), np.zeros((0, 2)), np.zeros((0, 4), dtype=np.int64))
    terms = max(lookup.coefficients.shape[1] for lookup in lookups)
    starts = np.cumsum([0, *(len(lookup.knots) for lookup in lookups)])
    return Lookup(
        np.concatenate([lookup.knots for lookup in lookups]),
        np.concatenate(
            [
                np.pad(lookup.coefficients, ((0, 0), (0, terms - lookup.coefficients.shape[1]), (0, 0)))
                for lookup in lookups
            ]
        ),
        np.concatenate([lookup.limits for lookup in lookups]),
        np.concatenate(
            [lookup.layout + np.array([start, start, 0, 0]) for lookup, start in zip(lookups, starts, strict=False)]
        ),
    )


def quintic(z: Array, values: Array) -> PPoly:
    """The interpolating spline through values [z, ...], piece by piece."""
    spline = make_interp_spline(z, values, k=5)
    taylor = [spline(z[:-1], nu=order) / factorial for order, factorial in enumerate((1, 1, 2, 6, 24, 120))]
    return PPoly(np.array(taylor[::-1]), z, extrapolate=False)


def nodes_for(degree: int, limit: float) -> Array:
    """Chebyshev nodes from 0 to the limit: two more than an even polynomial of this degree needs."""
    return limit * np.sin(np.linspace(0, np.pi / 2, degree // 2 + 3)) if degree else np.zeros(1)


def fit(table: xr.Dataset) -> Lookup:
    """Fit a table whose radial and tilt nodes come from `nodes_for`. On the axis it is interpolated exactly."""
    z, radial, tilt, azimuth = (table[dim].values for dim in ("axial", "radial", "tilt", "azimuth"))
    limits = np.array([radial[-1], tilt[-1]])
    degrees = np.array([max(2 * (len(nodes) - 3), 0) for nodes in (radial, tilt)], dtype=np.int64)
    energy = table.energy.values.reshape(len(z), -1)
    terms = energy[:, :1]
    if degrees.any():
        e, t, cos = (
            grid.ravel() for grid in np.meshgrid(radial / limits[0], tilt / limits[1], np.cos(azimuth), indexing="ij")
        )
        basis = np.array([e ** (2 * i + m) * t ** (2 * j + m) * cos**m for m, j, i in _powers(*degrees)[:-1]])
        terms = np.hstack([np.linalg.lstsq(basis.T, (energy - terms).T, rcond=1e-14)[0].T, terms])
    return from_spline(quintic(z, terms), limits, degrees)


def on_axis(lookup: Lookup) -> PPoly:
    return PPoly(lookup.coefficients[:-1, -1].T.copy(), lookup.knots, extrapolate=False)


def _powers(radial: int, tilt: int) -> list[tuple[int, int, int]]:
    """In the order in which `energy_and_gradient` takes them, the constant last."""
    return [
        (m, j, i)
        for m in range(min(radial, tilt), -1, -1)
        for j in range((tilt - m) // 2, -1, -1)
        for i in range((radial - m) // 2, -1, -1)
    ]


@embedded
def knot_below(lookup: Lookup, which: int, z: float, guess: int) -> int:
    """The start of the piece that holds z. In a run in time the last one mostly does, and a search is slow."""
    low, high = lookup.layout[which, 0], lookup.layout[which, 1]
    if low <= guess < high and lookup.knots[guess] <= z < lookup.knots[guess + 1]:
        return guess
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if z >= lookup.knots[middle] else (low, middle)
    return low


@embedded
def energy_and_gradient(
    lookup: Lookup, which: int, knot: int, x: float, y: float, z: float, rx: float, ry: float
) -> tuple[float, float, float, float, float, float]:
    """U and its derivatives in x, y, z, rx, ry. The caller keeps the pose inside the map."""
    coefficients, h = lookup.coefficients, z - lookup.knots[knot]
    radial, tilt, term = lookup.layout[which, 2], lookup.layout[which, 3], int64(0)
    if radial == 0:  # the axial line alone
        value, slope = _piece(coefficients, knot, term, h)
        return value, 0.0, 0.0, slope, 0.0, 0.0
    per_offset, per_tilt = 1 / lookup.limits[which, 0], 1 / lookup.limits[which, 1]
    x, y, rx, ry = x * per_offset, y * per_offset, rx * per_tilt, ry * per_tilt
    s, t, c = x * x + y * y, rx * rx + ry * ry, x * ry - y * rx

    # Horner's rule three deep, carrying the derivatives along.
    u = u_z = u_s = u_t = u_c = 0.0
    for m in range(min(radial, tilt), -1, -1):
        v = v_z = v_s = v_t = 0.0
        for _j in range((tilt - m) // 2 + 1):
            w = w_z = w_s = 0.0
            for _i in range((radial - m) // 2 + 1):
                value, slope = _piece(coefficients, knot, term, h)
                w, w_z, w_s = w * s + value, w_z * s + slope, w_s * s + w
                term += 1
            v, v_z, v_s, v_t = v * t + w, v_z * t + w_z, v_s * t + w_s, v_t * t + v
        u, u_z, u_s, u_t, u_c = u * c + v, u_z * c + v_z, u_s * c + v_s, u_t * c + v_t, u_c * c + u
    return (
        u,
        (2 * x * u_s + ry * u_c) * per_offset,
        (2 * y * u_s - rx * u_c) * per_offset,
        u_z,
        (2 * rx * u_t - y * u_c) * per_tilt,
        (2 * ry * u_t + x * u_c) * per_tilt,
    )


@embedded
def _piece(coefficients: Array, knot: int, term: int, h: float) -> tuple[float, float]:
    value, slope = coefficients[knot, term, 0], 0.0
    for power in range(1, 6):
        value, slope = value * h + coefficients[knot, term, power], slope * h + value
    return value, slope


@compiled
def evaluate(lookup: Lookup, poses: Array) -> Array:
    """[pose, energy then gradient]."""
    result = np.empty((len(poses), 6))
    first = knot = int64(0)  # for a bare 0, the subroutines would be compiled a second time
    for row in range(len(poses)):
        knot = knot_below(lookup, first, poses[row, 2], knot)
        values = energy_and_gradient(
            lookup, first, knot, poses[row, 0], poses[row, 1], poses[row, 2], poses[row, 3], poses[row, 4]
        )
        for column in range(6):
            result[row, column] = values[column]
    return result


def hessians(lookup: Lookup, poses: Array) -> Array:
    """[pose, 5, 5], by central differences of the exact gradient: good to about 1e-9."""
    offset, tilt = np.where(lookup.limits[0] > 0, lookup.limits[0], 1.0)
    steps = 1e-5 * np.array([offset, offset, 10 * np.diff(lookup.knots).min(), tilt, tilt])
    probes = poses[:, None, None, :] + np.array([np.diag(steps), -np.diag(steps)])
    gradients = evaluate(lookup, probes.reshape(-1, 5))[:, 1:].reshape(-1, 2, 5, 5)
    hessian = (gradients[:, 0] - gradients[:, 1]) / (2 * steps[:, None])
    return (hessian + hessian.mT) / 2
