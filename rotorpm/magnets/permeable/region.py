"""Elements whose law differs from the coaxial one, and from angle to angle: stretched air, or saturating steel.

A potential is [unknown, pose, wave], where the waves round the axis are 1, cos, sin, cos 2, sin 2 and so on.
"""

import math

import numpy as np

from rotorpm.magnets.permeable.mesh import Patch
from rotorpm.numerics import Array, subroutine, uncounted


def angles_for(harmonics: int) -> int:
    return 2 * harmonics + 2


class Region:
    """Here b exceeds that of the coaxial law by `permeability` [point, 3, 3, pose, angle] times h."""

    def __init__(self, patch: Patch, coaxial_potential: Array, harmonics: int, permeability: Array) -> None:
        self.patch, self.permeability = patch, permeability
        self._coaxial = coaxial_potential
        matrix = patch.gradient
        self._entries = matrix.data.reshape(len(patch.r), 3, -1)
        columns = matrix.indices.reshape(self._entries.shape)[:, 0]
        used = np.bincount(columns.ravel(), minlength=patch.mesh.size) > 0
        self._unknowns, self._columns = np.flatnonzero(used), (np.cumsum(used) - 1)[columns]
        self._waves = _waves(harmonics)

    def _at_angles(self, potential: Array) -> Array:
        """[value or slope round the axis, unknown of the patch, pose and angle]."""
        own = potential[self._unknowns]
        return (own.reshape(-1, own.shape[2]) @ self._waves.mT).reshape(2, len(own), -1)

    def _by_wave(self, at_angles: Array) -> Array:
        angles, waves = self._waves.shape[1:]
        own = (at_angles.reshape(2, -1, angles) @ (self._waves / angles)).sum(axis=0)
        load = np.zeros((self.patch.mesh.size, at_angles.shape[2] // angles, waves))
        load[self._unknowns] = own.reshape(len(self._unknowns), -1, waves)
        return load

    def whole(self, change: Array) -> Array:
        potential = change.copy()
        potential[..., 0] += self._coaxial[:, None]
        return potential

    def field(self, change: Array) -> Array:
        """h [point, pose, angle, 3]."""
        at_angles = self._at_angles(self.whole(change))
        gradient = np.empty((len(self._entries), 3, at_angles.shape[2]))
        _gradients(self._entries, self._columns, at_angles, gradient)
        return np.negative(gradient.mT, order="C").reshape(len(gradient), change.shape[1], -1, 3)

    def times(self, potential: Array) -> Array:
        """The integral of grad(v) . permeability grad(potential)."""
        at_angles = self._at_angles(potential)
        tensors = self.permeability.reshape(len(self._entries), 3, 3, -1)
        load, scratch = np.zeros_like(at_angles), np.empty((2, 3, at_angles.shape[2]))
        _apply(self._entries, self._columns, self.patch.volume, tensors, at_angles, load, *scratch)
        return self._by_wave(load)

    def load_of(self, polarization: Array) -> Array:
        """The integral of grad(v) . polarization [point, pose, angle, 3]."""
        flux = polarization.reshape(len(polarization), -1, 3).mT * self.patch.volume[:, None, None]
        load = np.zeros((2, len(self._unknowns), flux.shape[2]))
        _loads(self._entries, self._columns, np.ascontiguousarray(flux), load)
        return self._by_wave(load)


def _waves(harmonics: int) -> Array:
    """[value or slope, angle, wave]. Each wave has a mean square of 1."""
    order = (np.arange(2 * harmonics + 1) + 1) // 2
    phase = np.outer(np.linspace(0, 2 * np.pi, angles_for(harmonics), endpoint=False), order)
    phase[:, 2::2] -= np.pi / 2
    return np.where(order > 0, math.sqrt(2), 1.0) * np.array([np.cos(phase), -order * np.sin(phase)])


@subroutine
def _gradient(entries: Array, columns: Array, point: int, potential: Array, gradient: Array) -> None:
    for axis in range(3):
        row = gradient[axis]
        for case in range(len(row)):
            row[case] = 0.0
        for function in range(columns.shape[1]):
            entry, values = entries[point, axis, function], potential[axis % 2, columns[point, function]]
            for case in range(len(row)):
                row[case] += entry * values[case]


@subroutine
def _load(entries: Array, columns: Array, point: int, flux: Array, load: Array) -> None:
    for function in range(columns.shape[1]):
        by_r, by_angle, by_z = entries[point, 0, function], entries[point, 1, function], entries[point, 2, function]
        on_value, on_slope = load[0, columns[point, function]], load[1, columns[point, function]]
        for case in range(len(on_value)):
            on_value[case] += by_r * flux[0, case] + by_z * flux[2, case]
        for case in range(len(on_slope)):
            on_slope[case] += by_angle * flux[1, case]


@uncounted
def _gradients(entries: Array, columns: Array, potential: Array, gradients: Array) -> None:
    for point in range(len(entries)):
        _gradient(entries, columns, point, potential, gradients[point])


@uncounted
def _loads(entries: Array, columns: Array, fluxes: Array, load: Array) -> None:
    for point in range(len(entries)):
        _load(entries, columns, point, fluxes[point], load)


@uncounted
def _apply(
    entries: Array,
    columns: Array,
    volume: Array,
    tensors: Array,
    potential: Array,
    load: Array,
    gradient: Array,
    flux: Array,
) -> None:
    """Point by point, so that nothing but the tensors passes through memory."""
    for point in range(len(entries)):
        _gradient(entries, columns, point, potential, gradient)
        for axis in range(3):
            row, weight = tensors[point, axis], volume[point]
            for case in range(flux.shape[1]):
                along = row[0, case] * gradient[0, case] + row[1, case] * gradient[1, case]
                flux[axis, case] = weight * (along + row[2, case] * gradient[2, case])
        _load(entries, columns, point, flux, load)
