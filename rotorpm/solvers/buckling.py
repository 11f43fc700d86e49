"""The shafts as columns: how much more compression they would take."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

from rotorpm.errors import AccuracyError
from rotorpm.machine.section_loads import NO_STRAIN, shaft_elements
from rotorpm.numerics import Array
from rotorpm.solvers.condensed import Condensed

SLIGHT_ABOVE = 100.0  # a buckling factor, above which the axial forces change no frequency by more than 0.5 %
_NO_SHARE = 1e-4  # of an axial force


@dataclass(frozen=True)
class Buckling:
    """`factor` times the compression would buckle the `shaft`, whose greatest `compression` is in N."""

    factor: float
    shaft: str
    compression: float

    @property
    def margin(self) -> float:
        return 1 - 1 / self.factor


@dataclass(frozen=True, eq=False)
class Column:
    """A machine that stands at the deflections `y`, with these axial `forces` [element] in its shafts."""

    condensed: Condensed
    y: Array
    forces: Array

    @cached_property
    def buckling(self) -> Buckling | None:
        return self._under(self.forces)

    @property
    def buckles(self) -> bool:
        return self.buckling is not None and self.buckling.factor <= 1

    @cached_property
    def softening(self) -> sparse.csr_array | None:
        """What the axial forces add to the shafts' stiffness, where that counts."""
        system = self.condensed.system
        counts = system.machine.softening
        if counts is None:
            as_pushed = self._under(-abs(self.forces)) if (self.forces > 0).any() else self.buckling
            counts = as_pushed is not None and as_pushed.factor < SLIGHT_ABOVE
        return (
            shaft_elements(system).geometric_stiffness(self.forces)
            if counts and self.forces.any() and not self.is_loose
            else None
        )

    @property
    def adds_to_bows(self) -> bool:
        """A shaft that buckles has no bow to stand in, and is given that of the first order."""
        return self.softening is not None and not self.buckles

    @cached_property
    def is_loose(self) -> bool:
        """Whether a shaft with an axial force can tilt with nothing to hold it. It is then no column."""
        shafts = shaft_elements(self.condensed.system)
        ends = abs(shafts.through(shafts.ends, self.condensed.flexibility.free.T))  # [motion, element, end, 6]
        tilts = ends[..., 3:5].max(axis=(2, 3)) > 1e-6 * ends.max(axis=(1, 2, 3))[:, None]
        return bool((tilts & (self.forces != 0)).any())

    def pushed_by(self, compression: Array) -> Buckling | None:
        """With that much more [element]."""
        slight = _NO_SHARE * abs(self.forces) + NO_STRAIN * shaft_elements(self.condensed.system).rigidity[:, 2]
        matters = (compression > slight).any()
        return self._under(self.forces - compression) if matters else self.buckling

    def _under(self, forces: Array) -> Buckling | None:
        """Tension stays as it is, and the magnets pull as they do at `y`."""
        shafts, compression = shaft_elements(self.condensed.system), np.maximum(-forces, 0)
        if not compression.any() or self.is_loose:
            return None
        system, leaning = self.condensed.system, shafts.geometric_stiffness(compression)
        if (forces > 0).any():
            pulled = system.stiffened(shafts.geometric_stiffness(np.maximum(forces, 0)))
            flexibility = _tangent_flexibility(Condensed(pulled), self._slope)
        else:
            flexibility = self._flexibility
        inverse, shape = _dominant(lambda motion: flexibility(leaning @ motion), system.size)
        if inverse <= 0:
            return None
        # Cubic elements are too stiff by (k h)^4 / 720, where k^2 = P / EI. For one alone, that is a fifth.
        error = float(np.max(compression / inverse * np.diff(shafts.z)[:, 0] ** 2 / shafts.rigidity[:, 3]) ** 2 / 720)
        shaft = shafts.shafts[np.argmax(compression * shafts.squared_slopes(shape))]
        return Buckling(1 / inverse / (1 + error), str(shaft), float(compression[shafts.shafts == shaft].max()))

    @cached_property
    def _flexibility(self) -> Callable[[Array], Array]:
        return _tangent_flexibility(self.condensed, self._slope)

    @cached_property
    def _slope(self) -> Array:
        return self.condensed.excess(self.y)[1]


def _tangent_flexibility(condensed: Condensed, slope: Array) -> Callable[[Array], Array]:
    """With the magnets and stops in the place of their stand-in springs, by Woodbury's identity."""
    gain = np.linalg.solve(np.eye(len(slope)) + slope @ condensed.compliance, slope)
    relief = condensed.shapes @ gain

    def deflection(load: Array) -> Array:
        on_stand_ins = condensed.flexibility(load)
        return on_stand_ins - relief @ (condensed.rows @ on_stand_ins)

    return deflection


def _dominant(operator: Callable[[Array], Array], size: int) -> tuple[float, Array]:
    """The eigenvalue of greatest size, and its vector. Cross-coupled journals make it complex, and its size counts."""
    start = operator(np.random.default_rng(0).standard_normal(size))
    if not start.any():
        return 0.0, start
    try:
        (value,), vectors = eigs(LinearOperator((size, size), operator, dtype=float), 1, v0=start, ncv=8, tol=1e-5)
    except ArpackError:
        raise AccuracyError("the buckling load of the shafts did not converge") from None
    return float(np.copysign(abs(value), value.real)), vectors[:, 0]
