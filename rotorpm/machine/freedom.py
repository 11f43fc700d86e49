"""Motions that no link resists, and static solutions in spite of them."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from rotorpm.errors import AccuracyError, RotorpmError
from rotorpm.machine.system import System
from rotorpm.numerics import Array

_MOST_KEPT = 6
_LOST_IN_ROUNDING = 1e-14  # of a pivot against its column: it then has two digits left


def free_motions(system: System, stiffness: Array) -> Array:
    """[freedom, motion], orthonormal in mass: the rigid motions that strain no site of stiffness [site, 6, 6]."""
    return _unresisted(system, np.concatenate([stiffness, stiffness.mT], axis=1))


def ship_motions(system: System, stiffness: Array, others: Array) -> Array:
    """[freedom, motion]: those that the hull's free modes add to the `others`. All are orthonormal in mass."""
    hull = system.machine.hull
    if not (hull and hull.free[system.hull_modes].any()):
        return others[:, :0]
    modes = system.of_hull_modes(np.eye(hull.size)[hull.free])
    every = _unresisted(system, np.concatenate([stiffness, stiffness.mT], axis=1), modes[modes.any(axis=1)])
    return every @ linalg.null_space(others.T @ (system.mass @ every)) if others.size else every


def _unresisted(system: System, forces: Array, also: Iterable[Array] = ()) -> Array:
    """[freedom, motion], orthonormal in mass: the rigid motions that raise none of the forces [site, force, 6]."""
    rigid = np.reshape([*system.rigid_parts.values(), *also], (-1, system.size)).T
    if not rigid.size:
        return rigid
    rigid = rigid @ np.linalg.inv(np.linalg.cholesky(rigid.T @ (system.mass @ rigid))).T
    strained = (forces @ (system.rows @ rigid)).reshape(-1, rigid.shape[1])
    # Measured against what each row could be, so that rounding is not taken for a support.
    scale = (abs(forces) @ (abs(system.rows) @ abs(rigid))).reshape(strained.shape).max(axis=1, initial=0)
    held = strained[scale > 0] / scale[scale > 0, None]
    free = linalg.null_space(held, rcond=1e-10) if len(held) else np.eye(rigid.shape[1])
    # Turn the basis toward the parts' own freedoms, so that each motion has a plain name.
    return rigid @ free @ linalg.qr(free.T, pivoting=True)[0] if free.size else rigid @ free


def describe_motion(system: System, motion: Array) -> tuple[str, str]:
    """The part and the freedom that take the most of a rigid motion."""
    momentum = system.mass @ motion
    shares = {
        key: abs(rigid @ momentum) ** 2 / (rigid @ (system.mass @ rigid)) for key, rigid in system.rigid_parts.items()
    }
    return max(shares, key=shares.__getitem__)


@dataclass(frozen=True, eq=False)
class Flexibility:
    """The inverse of the machine's stiffness with these site stiffnesses, apart from its free motions.

    Where only journals differ from one that is known, as from speed to speed, it follows by Woodbury's identity.
    The ship is held, as it is under steady loads, unless it is `afloat`.
    """

    system: System
    site_stiffness: Array
    afloat: bool = False

    @cached_property
    def unheld(self) -> Array:
        """The free motions of the machine within the ship."""
        return self._known.unheld if self._known else free_motions(self.system, self.site_stiffness)

    @cached_property
    def free(self) -> Array:
        """Those that are `unheld`, and then those of the `ship`."""
        if self._known:
            return self._known.free
        if not self.afloat:
            return self.unheld
        return np.hstack([self.unheld, ship_motions(self.system, self.site_stiffness, self.unheld)])

    @property
    def ship(self) -> Array:
        """The free motions of the ship, with the machine aboard."""
        return self.free[:, self.unheld.shape[1] :]

    @cached_property
    def _held(self) -> Array | None:
        """[freedom]: a mask, if any is held."""
        hull = self.system.machine.hull
        return self.system.of_hull_modes(hull.held) if hull and not self.afloat else None

    @cached_property
    def _known(self) -> "Flexibility | None":
        system, films = self.system, self.system.films
        if not films.any():
            return None
        held = self.site_stiffness[films].diagonal(axis1=1, axis2=2) > 0
        key = id(system.stiffness), self.site_stiffness[~films].tobytes(), held.tobytes(), self.afloat
        known = system.factorized.setdefault(key, self)
        if len(system.factorized) > _MOST_KEPT:
            del system.factorized[next(iter(system.factorized))]
        return None if known is self else known

    @cached_property
    def _gain(self) -> Array | None:
        """From the known deflections at the journals to the forces that they gain; None if that loses digits."""
        assert self._known
        rows, shapes = self._known._at_films
        blocks = (self.site_stiffness - self._known.site_stiffness)[self.system.films]
        change = (np.eye(len(blocks))[:, None, :, None] * blocks[:, :, None]).reshape(len(rows), -1)
        growth = np.eye(len(rows)) + change @ (rows @ shapes)
        factors = abs(np.linalg.eigvals(growth))
        return np.linalg.solve(growth, change) if factors.min() > 1e-3 and factors.max() < 1e3 else None

    @cached_property
    def _at_films(self) -> tuple[Array, Array]:
        """The journals' rows, and the deflections [freedom, row] under a unit force in each."""
        rows = self.system.rows[self.system.films].reshape(-1, self.system.size)
        return rows, self(rows.T)

    @cached_property
    def _inertia(self) -> Array:
        return self.system.mass @ self.free

    @cached_property
    def stiffness(self) -> sparse.csr_array:
        return self.system.stiffness + self.system.of_sites(self.site_stiffness)

    @cached_property
    def _factors(self) -> Any:
        self._refuse_one_way_coupling()
        matrix = self.stiffness
        pins = np.zeros(self.system.size)
        if self._held is not None:
            loose = sparse.diags_array(1.0 - self._held)
            matrix, pins = loose @ matrix @ loose, pins + self._held
        if self.free.size:  # a balanced load leaves these pins unloaded
            pins[linalg.qr(self.free.T, mode="r", pivoting=True)[1][: self.free.shape[1]]] = max(
                matrix.diagonal().max(), 1.0
            )
        return _factorized(sparse.csc_array(matrix + sparse.diags_array(pins)))

    def _refuse_one_way_coupling(self) -> None:
        """With `xy` alone, y pushes on x and nothing pushes back: neither is held, and neither is free."""
        if np.array_equal(self.site_stiffness, self.site_stiffness.mT):
            return
        for forces in (self.site_stiffness, self.site_stiffness.mT):
            loose = _unresisted(self.system, forces)
            if loose.shape[1] > self.unheld.shape[1]:
                loose = loose - self.unheld @ (self.unheld.T @ (self.system.mass @ loose))
                part, freedom = describe_motion(self.system, loose[:, abs(loose).max(axis=0).argmax()])
                raise RotorpmError(
                    f"{part} is held in {freedom} by cross terms alone, which leave it no position of rest; give it "
                    f"a stiffness in {freedom} too"
                )

    def __call__(self, loads: Array) -> Array:
        """Deflections under loads [freedom, ...]. What would accelerate a free motion is balanced by inertia."""
        if self._known and not loads.any():
            return np.zeros(loads.shape)
        if self._known and self._gain is not None:
            (rows, shapes), deflection = self._known._at_films, self._known(loads)
            return deflection - shapes @ (self._gain @ (rows @ deflection))
        if self._held is not None:
            loads = (loads.T * ~self._held).T
        deflection = self._factors.solve(loads - self._inertia @ (self.free.T @ loads))
        return deflection - self.free @ (self._inertia.T @ deflection)

    def carries(self, load: Array) -> bool:
        return bool((abs(self.free.T @ load) <= 1e-8 * (abs(self.free).max(axis=0) * abs(load).sum())).all())

    def refuse_unsupported(self, load: Array) -> None:
        if not self.carries(load):
            part, freedom = describe_motion(self.system, self.free @ (self.free.T @ load))
            raise RotorpmError(f"{part} is left unsupported in {freedom}: no spring or bearing carries its steady load")


def _factorized(stiffness: sparse.csc_array) -> Any:
    with suppress(RuntimeError):  # a pivot of exactly zero
        factors = splu(stiffness)
        largest = np.maximum.reduceat(abs(stiffness.data), stiffness.indptr[:-1])
        if (abs(factors.U.diagonal())[factors.perm_c] > _LOST_IN_ROUNDING * largest).all():
            return factors
    raise AccuracyError(
        "the stiffness that holds a part is lost in rounding beside a far greater one, or cancels; check the units, "
        "and merge parts that a very stiff link joins"
    )
