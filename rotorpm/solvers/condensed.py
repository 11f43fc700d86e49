"""The static problem, reduced exactly to the few deflections y on which magnets and stops act.

Each of them gets a stand-in spring k0, which makes the rest of the machine solvable, and its force takes it away again:
y = y_load - F (g(y) - k0 y).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rotorpm.machine import laws
from rotorpm.machine.freedom import Flexibility
from rotorpm.machine.system import Site, System
from rotorpm.numerics import Array


@dataclass(frozen=True, eq=False)
class Condensed:
    system: System

    @cached_property
    def _typical(self) -> Array:
        return np.array([laws.typical_stiffness(site) for site in self.system.sites]).reshape(-1, 6)

    @cached_property
    def used(self) -> Array:
        """[site, 6]: which deflections make up y."""
        return self._typical > 0

    @cached_property
    def stand_in(self) -> Array:
        return self._typical[self.used]

    @cached_property
    def flexibility(self) -> Flexibility:
        springs = np.array([site.link.stiffness for site in self.system.sites]).reshape(-1, 6, 6)
        return Flexibility(self.system, springs + self._typical[:, :, None] * np.eye(6))

    @cached_property
    def rows(self) -> Array:
        return self.system.rows[self.used]

    @cached_property
    def shapes(self) -> Array:
        """[freedom, row]: under a unit force in each deflection."""
        return self.flexibility(self.rows.T)

    @cached_property
    def compliance(self) -> Array:
        return self.rows @ self.shapes

    @cached_property
    def site_of(self) -> Array:
        return np.nonzero(self.used)[0]

    @cached_property
    def axial(self) -> Array:
        return np.nonzero(self.used)[1] == 2

    @cached_property
    def bearings(self) -> dict[int, Site]:
        """By the place in y of their axial deflection."""
        sites = {int(row): self.system.sites[self.site_of[row]] for row in np.flatnonzero(self.axial)}
        return {row: site for row, site in sites.items() if site.bearing}

    def spread(self, y: Array) -> Array:
        deflections = np.zeros(self.used.shape)
        deflections[self.used] = y
        return deflections

    def outside(self, y: Array) -> Site | None:
        """A bearing that y takes off its map."""
        for site, deflection in zip(self.system.sites, self.spread(y), strict=True):
            if site.bearing and not site.bearing.covers(laws.pose(site, deflection)):
                return site
        return None

    def excess(self, y: Array, *, stops: bool = True) -> tuple[Array, Array]:
        """g(y) - k0 y, and its derivative."""
        force, slope, deflections = -self.stand_in * y, -np.diag(self.stand_in), self.spread(y)
        for index in np.unique(self.site_of):
            site, used, rows = self.system.sites[index], self.used[index], np.flatnonzero(self.site_of == index)
            if stops or site.bearing:
                force[rows] += laws.nonlinear_force(site, deflections[index])[used]
                slope[rows[:, None], rows] += laws.nonlinear_stiffness(site, deflections[index])[used][:, used]
            if not site.bearing:  # so that Newton's method can move a body across an open gap
                slope[rows, rows] += 1e-10 * self.stand_in[rows]
        return force, slope

    def without_stops(self, y_load: Array) -> Array:
        """The forces [row, ...] in the bearings, taken as linear, were every stop taken away."""
        of_stops = np.array([self.system.sites[index].bearing is None for index in self.site_of])
        released = self.stand_in * of_stops * (1 - 1e-9)  # a body that only a stop holds still leans on it
        y = np.linalg.solve(np.eye(len(released)) - self.compliance * released, y_load)
        return (self.stand_in * y.T).T

    def displacement(self, load: Array, y: Array) -> Array:
        return self.flexibility(load) - (self.shapes @ self.excess(y)[0] if len(y) else 0.0)

    def is_stable(self, y: Array) -> bool:
        """Whether the magnets' tangent stiffness leaves the machine's stiffness positive."""
        return not len(y) or bool(
            (np.linalg.eigvals(np.eye(len(y)) + self.compliance @ self.excess(y)[1]).real > 0).all()
        )
