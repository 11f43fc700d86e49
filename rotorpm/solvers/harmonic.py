"""The exact steady response of the linearised machine to harmonic loads, as exp(+i omega t).

The hull's modes are condensed onto its ports, however many they are. What was measured by frequency is taken as it was
measured, and not from its fit.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import solve_banded
from scipy.sparse.linalg import splu

from rotorpm.errors import UnboundedError
from rotorpm.machine.linear import Linear
from rotorpm.machine.system import System
from rotorpm.machine.turning import TurningLoss
from rotorpm.numerics import Array
from rotorpm.solvers.basis import coupled_to, entries_of

_DENSE = 24
_BANDED = 16  # a shaft alone is narrower than this; a raft joins distant nodes


@dataclass(frozen=True)
class Response:
    """Complex amplitudes; the first axis is frequency and the last is the load."""

    displacement: Array  # [.., freedom, ..]
    deflection: Array  # [.., site, 6, ..]
    force: Array  # [.., site, 6, ..]
    hull_force: Array  # [.., 3, ..]
    hull_motion: Array  # [.., site, 6, ..]: under each link that stands on the hull

    @classmethod
    def of_nothing(cls, system: System) -> "Response":
        """At no frequency."""
        shapes = (system.size,), (len(system.sites), 6), (len(system.sites), 6), (3,), (len(system.sites), 6)
        return cls(*(np.zeros((0, *shape, 1), dtype=complex) for shape in shapes))


@dataclass(frozen=True, eq=False)
class Harmonic:
    """A solver for loads on the freedoms in the mask `loaded`."""

    linear: Linear
    loaded: Array
    spinning: bool

    def __call__(self, omega: Array, speed: Array | float, loads: Array, in_sites: Array | None = None) -> Response:
        """Loads are [freedom, load] or [frequency, freedom, load]; `in_sites` [site, 6, load], which may
        also be by frequency, are forces within links."""
        linear, system, count = self.linear, self.linear.system, loads.shape[-1]
        inner = np.zeros((len(system.sites), 6, count)) if in_sites is None else in_sites
        loads = np.broadcast_to(
            loads - self._rows.T @ inner.reshape(*inner.shape[:-3], -1, count), (len(omega), system.size, count)
        )
        sites = linear.site_stiffness + 1j * linear.site_loss + 1j * omega[:, None, None, None] * linear.site_damping
        weights: list[Any] = [1.0, 1j, 1j * omega, 1j * omega * speed, -(omega**2)]
        for index in self._dynamic:
            weights.append(system.sites[index].link.dynamic(omega / (2 * np.pi)) - 1)  # type: ignore[misc]
            sites[:, index] += weights[-1][:, None, None] * linear.site_stiffness[index]
        if self._of_states.any():
            of_states = linear.state_stiffness(1j * omega, speed) * self._of_states
            weights += list(of_states[:, self._of_states].T)
            sites += of_states
        for loss in self._turning:
            on_loss, on_turned = loss.weights(omega, speed)
            weights += [on_loss, on_turned]
            sites += np.multiply.outer(on_loss, loss.site_loss) + np.multiply.outer(on_turned, loss.site_turned)
        hull, ports = system.machine.hull, self._port_rows
        if hull:  # more loads: those of a unit motion of each port
            shaken = (sites @ ports).reshape(len(omega), -1, ports.shape[-1])
            loads = np.concatenate([loads, -self._rows.T @ shaken], axis=2)
        displacement = np.zeros(loads.shape, dtype=complex)
        if self._moving.any():
            displacement[:, self._moving] = self._solve(
                np.stack(np.broadcast_arrays(*weights), axis=1), loads[:, self._moving]
            )
        deflection = (self._rows @ displacement).reshape(len(omega), -1, 6, loads.shape[-1])
        motion = np.zeros((*deflection.shape[:-1], count), dtype=complex)
        if hull:
            deflection[..., count:] += ports
            forces = sites @ deflection
            forces[..., :count] += inner
            pushes = -ports.reshape(-1, ports.shape[-1]).T @ forces.reshape(len(omega), -1, forces.shape[-1])
            yielding = hull.receptance(omega) @ pushes
            moved = np.linalg.solve(np.eye(len(hull.ports)) - yielding[..., count:], yielding[..., :count])
            displacement, pushes = (part[..., :count] + part[..., count:] @ moved for part in (displacement, pushes))
            displacement[:, system.in_hull] = hull.coordinates(omega, pushes)[:, system.hull_modes]
            deflection = deflection[..., :count] + deflection[..., count:] @ moved[:, None]
            motion += self._under @ moved[:, None]
        if (grounded := system.in_grounded).any():
            motion -= (system.into_hull[:, None, None] * system.rows[..., grounded]) @ displacement[:, None, grounded]
        force = sites @ deflection + inner
        hull_force = np.einsum("s,wsil->wil", system.into_hull, force[:, :, :3])
        return Response(displacement, deflection, force, hull_force, motion)

    @cached_property
    def _under(self) -> Array:
        """[site, 6, port]: the hull's motion there."""
        hull, sites = self.linear.system.machine.hull, self.linear.system.sites
        if hull is None:
            return np.zeros((len(sites), 6, 0))
        return np.array([abs(site.link.hull_side) * hull.under(site.name) for site in sites])

    @cached_property
    def _port_rows(self) -> Array:
        """[site, 6, port]: the deflections that it gives."""
        system = self.linear.system
        if not system.machine.hull:
            return self._under
        sides = np.array([site.link.hull_side for site in system.sites])
        return self._under * (sides[:, None] * system.rows.any(axis=2))[..., None]

    @cached_property
    def _of_states(self) -> Array:
        """[site, 6, 6]: where passive states act that stand for no table."""
        pattern = self.linear.state_pattern.copy()
        pattern[self._dynamic] = False
        return pattern

    @cached_property
    def _rows(self) -> Array:
        return self.linear.system.rows.reshape(-1, self.linear.system.size)

    @cached_property
    def _dynamic(self) -> list[int]:
        return [index for index, site in enumerate(self.linear.system.sites) if site.link.dynamic]

    @cached_property
    def _turning(self) -> list[TurningLoss]:
        return self.linear.turning if self.spinning else []

    @cached_property
    def _moving(self) -> Array:
        system = self.linear.system
        if system.machine.hull or system.size <= 8:
            return ~system.in_hull
        return coupled_to(self.linear, self.loaded, spinning=self.spinning)

    @cached_property
    def _matrices(self) -> tuple[Array, sparse.csc_array | None]:
        """Dense, or as the entries of one sparse pattern."""
        linear, system, moving = self.linear, self.linear.system, self._moving
        matrices = [linear.stiffness, linear.loss, linear.damping, system.gyroscopic, system.mass]
        matrices += [
            system.of_sites(linear.site_stiffness * (np.arange(len(system.sites)) == i)[:, None, None])
            for i in self._dynamic
        ]
        matrices += [
            sparse.csr_array(system.rows[site, row, :, None]) @ sparse.csr_array(system.rows[site, column, None])
            for site, row, column in np.argwhere(self._of_states)
        ]
        matrices += [matrix for loss in self._turning for matrix in (loss.loss, loss.turned)]
        which, rows, columns, values = entries_of(matrices)
        used, size, number = moving[rows] & moving[columns], int(moving.sum()), np.cumsum(moving) - 1
        by_column = number[columns[used]] * size + number[rows[used]]
        places = np.arange(size**2) if size <= _DENSE else np.unique(by_column)
        entries = np.zeros((len(matrices), len(places)), dtype=complex)
        np.add.at(entries, (which[used], np.searchsorted(places, by_column)), values[used])
        if size <= _DENSE:
            return np.ascontiguousarray(entries.reshape(-1, size, size).mT), None
        starts = np.searchsorted(places, size * np.arange(size + 1))
        indices = (places % size).astype(np.int32), starts.astype(np.int32)
        return entries, sparse.csc_array((entries[0].copy(), *indices), shape=(size, size))

    def _solve(self, weights: Array, loads: Array) -> Array:
        """Solve sum(weights[i] matrices) x = loads[i] for each i."""
        entries, pattern = self._matrices
        solutions = np.empty(loads.shape, dtype=complex)
        try:
            if pattern is None:
                for part in (slice(start, start + 1024) for start in range(0, len(weights), 1024)):
                    solutions[part] = np.linalg.solve(np.tensordot(weights[part], entries, 1), loads[part])
                return solutions
            columns = np.repeat(np.arange(pattern.shape[0]), np.diff(pattern.indptr))
            below = pattern.indices - columns
            width = int(abs(below).max())
            bands = np.zeros((2 * width + 1, pattern.shape[0]), dtype=complex) if width <= _BANDED else None
            for index, weight in enumerate(weights):
                if bands is None:
                    pattern.data = weight @ entries
                    solutions[index] = splu(pattern).solve(loads[index].astype(complex))
                else:
                    bands[width + below, columns] = weight @ entries
                    solutions[index] = solve_banded((width, width), bands, loads[index], check_finite=False)
        except (np.linalg.LinAlgError, RuntimeError):
            raise UnboundedError("the response is infinite: a load falls exactly on an undamped resonance") from None
        return solutions


def respond(linear: Linear, omega: Array, speed: Array | float, loads: Array) -> Response:
    """For one solve. The speed may differ at each frequency."""
    loaded = np.asarray(loads.reshape(-1, *loads.shape[-2:]).any(axis=(0, 2)))
    return Harmonic(linear, loaded, bool(np.any(speed)))(omega, speed, loads)
