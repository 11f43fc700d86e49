"""The torques that a run in time records: in the links, and at the places of each shaft where one may be greatest."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from rotorpm.loads.forces import PointLoad
from rotorpm.machine.parts import Shaft
from rotorpm.machine.section_loads import shaft_elements
from rotorpm.numerics import Array
from rotorpm.solvers.case import Case


@dataclass(frozen=True, eq=False)
class Gauges:
    """One in each link. A shaft has one on either side of every place where its torque jumps, and one between."""

    case: Case

    @cached_property
    def _ends(self) -> Array:
        """Of the shafts' elements, counted as 2 x element + end."""
        elements, ends = shaft_elements(self.case.assembled), set()
        for shaft in self.case.assembled.machine.shafts:
            own = np.flatnonzero(elements.shafts == shaft.name)
            nodes = np.append(elements.z[own, 0], elements.z[own[-1], 1])
            for aft, forward in pairwise(np.unique([abs(nodes - z).argmin() for z in self._jumps(shaft)])):
                ends |= {2 * own[aft], 2 * own[(aft + forward) // 2], 2 * own[forward - 1] + 1}
        return np.array(sorted(ends), dtype=int)

    def _jumps(self, shaft: Shaft) -> list[float]:
        system, loads = self.case.assembled, (self.case.sibling or self.case).loads
        twisting = [site for site in system.sites if site.link.stiffness[5].any() or site.link.damping[5].any()]
        points = [site.link.anchor(shaft.name, site.point) for site in twisting if shaft.name in site.link.between]
        points += [load.at for load in loads if isinstance(load, PointLoad) and load.at and load.acts_on == shaft.name]
        points += [disk.center for disk in shaft.disks]
        return [*(z for stretch in shaft.stretches for z in stretch[:2]), *(point[2] for point in points)]

    @cached_property
    def cuts(self) -> Array:
        """[gauge]: where they stand among the cuts of machine/members.py."""
        sites = len(self.case.assembled.sites)
        return np.concatenate([np.arange(sites), sites + self._ends])

    def torques(self, motion: Array, forces: Array) -> Array:
        """[gauge, ...], from the motion [freedom, ...] and the sites' forces [site, 6, ...]."""
        return np.concatenate([forces[:, 5], self._in_shafts @ motion])

    @cached_property
    def _in_shafts(self) -> sparse.csr_array:
        return shaft_elements(self.case.assembled).stiffness[6 * self._ends + 5]

    def swings(self, motion: Array, forces: Array) -> Array:
        """[gauge, source]: less what the loads that are no waves would give at rest. The terms are the last sources."""
        swings, terms = self.torques(motion, forces), self.case.terms
        if swings.any() and terms:
            linear = self.case.linear
            settled = linear.flexibility(np.array([term.pattern * term.shifts_steady_load for term in terms]).T)
            swings[:, -len(terms) :] -= self.torques(settled, linear.site_stiffness @ (linear.system.rows @ settled))
        return swings
