"""The machine's axial equilibria as a probe load grows, followed across the bearings' wells and no further.

The path is stepped by a bearing's deflection, not by load, so it passes the peak and cannot jump to the next well.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from rotorpm.errors import AccuracyError
from rotorpm.machine import laws
from rotorpm.numerics import Array
from rotorpm.solvers.condensed import Condensed


class Point(NamedTuple):
    y: Array
    load: float
    control: int  # the place in y of the deflection that was prescribed


class Unreachable(AccuracyError):
    """No equilibrium within the wells has that deflection."""


@dataclass(frozen=True, eq=False)
class LoadPath:
    """y = y_fixed + load y_probe - F excess(y) for the axial deflections. The others stay as in `frozen`."""

    condensed: Condensed
    y_fixed: Array
    y_probe: Array
    frozen: Array
    stops: bool

    @cached_property
    def _wells(self) -> dict[int, tuple[float, float]]:
        return {
            row: (site.bearing.well.low - site.offset[2], site.bearing.well.high - site.offset[2])
            for row, site in self.condensed.bearings.items()
            if site.bearing
        }

    @cached_property
    def start(self) -> Point:
        """With the bearing that the probe moves most at rest."""
        y = self.frozen.copy()
        for row, site in self.condensed.bearings.items():
            assert site.bearing
            y[row] = (site.bearing.well.rest or 0.0) - site.offset[2]
        control = self._most_moved(self.y_probe)
        return self._solve(Point(y, 0.0, control), y[control])

    @cached_property
    def points(self) -> list[Point]:
        """In the direction in which the probe pushes, with the least and the greatest load found exactly."""
        sense = float(np.sign(self.y_probe[self.start.control]))
        points = [*self._walk(-sense)[::-1], self.start, *self._walk(sense)]
        for sign in (1, -1):
            index = int(np.argmax([sign * point.load for point in points]))
            if 0 < index < len(points) - 1:
                before, near, after = points[index - 1 : index + 2]
                ends = before.y[near.control], after.y[near.control]
                best = minimize_scalar(
                    lambda z, near=near, sign=sign: -sign * self._solve(near, z).load,
                    bounds=sorted(ends),
                    options={"xatol": 1e-6 * abs(ends[1] - ends[0])},
                )
                past = (best.x - near.y[near.control]) * (ends[1] - ends[0]) > 0
                points.insert(index + past, self._solve(near, best.x))
        return points

    @cached_property
    def _loads(self) -> Array:
        return np.array([point.load for point in self.points])

    @property
    def holds(self) -> bool:
        """False where more deflection means less force from the start: a hill, not a well."""
        return bool(self._loads.argmin() < self._loads.argmax())

    @property
    def limits(self) -> tuple[Point, Point]:
        """At the least and the greatest load."""
        return self.points[self._loads.argmin()], self.points[self._loads.argmax()]

    def at(self, load: float) -> Array | None:
        """The first equilibrium under this load that the machine meets, coming from rest."""
        loads = self._loads
        first, last = sorted((loads.argmin(), loads.argmax()))
        sign = 1 if self.holds else -1
        crossings = [i for i in range(first, last) if sign * loads[i] <= sign * load <= sign * loads[i + 1]]
        if not crossings:
            return None
        home = next(index for index, point in enumerate(self.points) if point is self.start)
        index = min(crossings, key=lambda i: abs(i + 0.5 - home))
        near, far = self.points[index : index + 2]
        for point in (near, far):
            if abs(point.load - load) <= 1e-11 * np.ptp(loads):
                return point.y
        control = self._most_moved(far.y - near.y)

        def between(z: float) -> Point:
            """Newton's method may overshoot from the side on which a stop is still open."""
            try:
                return self._solve(near._replace(control=control), z)
            except Unreachable:
                return self._solve(far._replace(control=control), z)

        return between(brentq(lambda z: between(z).load - load, near.y[control], far.y[control], xtol=1e-15)).y

    def _most_moved(self, change: Array) -> int:
        return max(self._wells, key=lambda row: abs(change[row]) / np.ptp(self._wells[row]))

    def _ahead(self, point: Point, sense: float) -> Array:
        """The deflections still to visit, nearest first: as close together as the map's nodes."""
        site, here = self.condensed.bearings[point.control], point.y[point.control]
        assert site.bearing
        low, high = self._wells[point.control]
        knots = np.unique(np.append(site.bearing.lookup.knots[::2] - site.offset[2], [low, high]).clip(low, high))
        return knots[sense * (knots - here) > 1e-9 * (high - low)][:: int(sense)]

    def _alone(self, z: Array) -> list[Point]:
        """With one bearing and no stop that acts, the load follows from its deflection directly."""
        assert self._without_stops
        ((row, site),), (fixed, probe, compliance) = self.condensed.bearings.items(), self._without_stops
        deflections = np.tile(self.condensed.spread(self.frozen)[self.condensed.site_of[row]], (len(z), 1))
        deflections[:, 2] = z
        excess = laws.nonlinear_force(site, deflections)[:, 2] - self.condensed.stand_in[row] * z
        own = int(self.condensed.axial[:row].sum())
        loads = (z - fixed[own] + compliance[own] * excess) / probe[own]
        points = np.tile(self.frozen, (len(z), 1))
        points[:, self.condensed.axial] = fixed + np.outer(loads, probe) - np.outer(excess, compliance)
        points[:, row] = z
        return [Point(y, float(load), row) for y, load in zip(points, loads, strict=True)]

    @cached_property
    def _without_stops(self) -> tuple[Array, Array, Array] | None:
        """The axial deflections under the fixed loads, the probe and the one bearing's force, with the stops' stand-ins
        taken away. It spares Newton's method at every point of the path. None where that does not decide them."""
        condensed, (fixed, probe, compliance) = self.condensed, self._axial_problem
        of_stops = ~np.isin(np.flatnonzero(condensed.axial), list(condensed.bearings))
        if len(condensed.bearings) > 1 or (self.stops and of_stops.any()):
            return None
        released = np.eye(len(fixed)) - compliance * condensed.stand_in[condensed.axial] * of_stops
        if np.linalg.cond(released) > 1e6:  # a body that only a stop holds
            return None
        own = int(of_stops.argmin())
        fixed, moved, by_bearing = np.linalg.solve(released, np.column_stack([fixed, probe, compliance[:, own]])).T
        return (fixed, moved, by_bearing) if abs(moved[own]) >= 1e-6 * abs(probe[own]) else None

    def _walk(self, sense: float) -> list[Point]:
        points: list[Point] = []
        point = self.start
        if self._without_stops:
            return self._alone(self._ahead(point, sense))
        while len(points) < 2000:
            if not len(ahead := self._ahead(point, sense)):
                break
            here, step = point.y[point.control], ahead[0] - point.y[point.control]
            for share in 0.5 ** np.arange(12):  # another bearing may reach its peak, or its edge, first
                try:
                    reached = self._solve(point, here + share * step)
                    break
                except Unreachable:
                    continue
            else:
                break
            control = self._most_moved(reached.y - point.y)
            sense, point = float(np.sign(reached.y[control] - point.y[control])), reached._replace(control=control)
            points.append(point)
        return points

    @cached_property
    def _axial_problem(self) -> tuple[Array, Array, Array]:
        condensed, axial = self.condensed, self.condensed.axial
        sideways = condensed.excess(self.frozen)[0] * ~axial
        return (
            (self.y_fixed - condensed.compliance @ sideways)[axial],
            self.y_probe[axial],
            condensed.compliance[axial][:, axial],
        )

    def _solve(self, near: Point, z: float) -> Point:
        """Newton's method for the load and the other axial deflections."""
        if self._without_stops:
            return self._alone(np.array([z]))[0]
        axial = self.condensed.axial
        fixed, probe, compliance = self._axial_problem
        y, load, column = near.y.copy(), near.load, int(axial[: near.control].sum())
        y[near.control] = z
        close = 1e-11 * min(np.ptp(well) for well in self._wells.values())
        for _ in range(40):
            if any(not low - close <= y[row] <= high + close for row, (low, high) in self._wells.items()):
                break
            force, slope = self.condensed.excess(y, stops=self.stops)
            jacobian = np.eye(len(fixed)) + compliance @ slope[axial][:, axial]
            jacobian[:, column] = -probe
            try:
                change = np.linalg.solve(jacobian, fixed + load * probe - compliance @ force[axial] - y[axial])
            except np.linalg.LinAlgError:
                break
            load, change[column] = load + change[column], 0.0
            y[axial] += change
            if abs(change).max() <= close:
                return Point(y, float(load), near.control)
        raise Unreachable("the static equilibrium could not be followed through the bearing's well")
