"""Permeability and steel for the ripple: the scalar potential of each harmonic, by bilinear finite elements.

Each solves div(mu H + J) = 0 in the meridian plane. The loads are Maxwell stress between two harmonics, averaged over
the air. The mesh is coarse, since only the change from permeability 1 is used, in which most of its error cancels.
"""

import math
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import cho_solve_banded, cholesky_banded

from rotorpm.errors import AccuracyError
from rotorpm.magnets.coulomb.quadrature import gauss
from rotorpm.magnets.rings import MU0, Magnets
from rotorpm.magnets.sectors.pattern import Parts, harmonic, has_order, scattered
from rotorpm.magnets.sectors.series import whirling
from rotorpm.magnets.stacks import Section, Stack
from rotorpm.numerics import Array

_GROWTH = 1.6  # of cells, away from every edge
_FAR = 10.0  # bearing sizes, to where the potential is 0
_LARGEST_BAND = 30_000_000  # numbers


class _Line(NamedTuple):
    """One direction of the mesh: its nodes and Gauss points, and the value and slope there of nodal values."""

    nodes: Array
    points: Array
    weights: Array
    value: sparse.csr_array
    slope: sparse.csr_array


class Elements:
    """The bearing with its rotor at one z. `parts` give the polarization; with `permeable`, `magnets` give the
    permeability too. A field is [column, (r, phi, z), air point], in tesla."""

    def __init__(self, magnets: Magnets, parts: Parts, z: float, *, permeable: bool, fineness: float = 1.0) -> None:
        self._parts, self._shifts = parts, {"stator": 0.0, "rotor": z}
        fixed, moving = (
            np.array([self._placed(section, part) for section in magnets.pieces(part, rings=True).values()])
            for part in ("stator", "rotor")
        )
        r, height = _mesh(fixed, moving, magnets.ring_size, fineness)
        self._radii, self._heights = (grid.ravel() for grid in np.meshgrid(r.points, height.points, indexing="ij"))
        self._volumes = 2 * math.pi * self._radii * np.outer(r.weights, height.weights).ravel()
        gradient, free = _gradient(r, height)
        follows = _share_of_motion(r.nodes, height.nodes, fixed, moving).ravel()
        shear = np.stack([gradient[0] @ follows, 0 * self._radii, gradient[2] @ follows])
        self._air = np.flatnonzero(abs(shear).sum(axis=0) > 1e-9 / magnets.ring_size)
        self._shear = (shear * self._volumes)[:, self._air]
        self._gradient = [rows[:, free] for rows in gradient]
        self._air_gradient = sparse.vstack([rows[self._air] for rows in self._gradient], format="csr")
        weights = sparse.diags_array(self._volumes * (self._permeability(magnets) if permeable else 1))
        across, self._around, along = (rows.T @ (weights @ rows) for rows in self._gradient)
        self._plane = across + along
        self._factors: dict[int, Array] = {}
        self._sources: dict[Section, sparse.csr_array] = {}

    def phasors(self, order: int) -> Array:
        """(Fx, Fy, Fz, Mx, My, Mz) of one shaft order, as in `series.phasors`. Order 0 has its sideways loads only."""
        loads = np.zeros((2, 3), dtype=complex)
        moving = self._field("rotor", order)
        if order:
            loads[:, 2] = 2 * self._stress(self._field("stator", -order), moving)[0, :, 1]
            backward = self._stress(self._field("stator", 1 + order), moving.conj())
            loads[:, :2] += whirling(backward[0, :, 0], -order)
        forward = self._stress(self._field("stator", 1 - order), moving)
        if order < 2:  # an uneven part is also drawn to the other's permeability
            part = "rotor" if order else "stator"
            forward += self._stress(self._field(part, 0), self._field(part, 1))
        loads[:, :2] += whirling(forward[0, :, 0], order)
        return loads.ravel() if order else loads.ravel().real

    def scatter(self, part: str, stack: Stack) -> Array:
        """[ring, (force, moment)] as in `series.scatter`."""
        uneven = np.eye(stack.count)[:, :, None] * scattered(stack, 1)
        even = self._field("stator", 0) + self._field("rotor", 0)
        return np.concatenate([self._stress(even, self._solved(part, 1, [(stack, ring)])) for ring in uneven])[..., 0]

    def _field(self, part: str, order: int) -> Array:
        stacks = [stack for stack in getattr(self._parts, part) if has_order(stack, np.array(order))]
        return self._solved(part, order, [(stack, harmonic(stack, order)) for stack in stacks])

    def _solved(self, part: str, order: int, sources: list[tuple[Stack, Array]]) -> Array:
        """The field of the polarization harmonic exp(-i order phi) in these stacks."""
        if not sources:
            return np.zeros((1, 3, len(self._air)), dtype=complex)
        turning = np.array([1, 1j * order, 1])
        charges = np.sum([self._charges(part, stack) @ (rings * turning).T.ravel() for stack, rings in sources], axis=0)
        potential = cho_solve_banded((self._factorized(abs(order)), True), _pairs(charges), check_finite=False)
        field = (self._air_gradient @ potential).view(complex).reshape(1, 3, -1)
        return -turning.conj()[:, None] * field

    def _charges(self, part: str, stack: Stack) -> sparse.csr_array:
        """[node, (r, phi, z) and ring]: what a unit of each component of polarization in each ring gives."""
        section = self._placed(stack.section, part)
        if section not in self._sources:
            inside = np.flatnonzero(self._inside(section))
            ring = ((self._heights[inside] - section[2]) // stack.ring_length).astype(int)
            rings = sparse.csr_array((self._volumes[inside], (inside, ring)), (len(self._volumes), stack.count))
            self._sources[section] = sparse.hstack([rows.T @ rings for rows in self._gradient], format="csr")
        return self._sources[section]

    def _factorized(self, order: int) -> Array:
        """Cholesky's factor, as a band. Only neighbouring orders are used again."""
        if order not in self._factors:
            self._factors = {kept: band for kept, band in self._factors.items() if kept < 2 or abs(kept - order) < 3}
            matrix = sparse.tril(self._plane + order**2 * self._around, format="coo")
            band = np.zeros(((matrix.row - matrix.col).max() + 1, matrix.shape[0]), order="F")
            band[matrix.row - matrix.col, matrix.col] = matrix.data
            self._factors[order] = cholesky_banded(band, overwrite_ab=True, lower=True, check_finite=False)
        return self._factors[order]

    def _stress(self, first: Array, second: Array) -> Array:
        """[column, (force, moment), (x + i y, z)] on the rotor. Which of the two is meant depends on their orders."""

        def dot(a: Array, b: Array) -> Array:
            return (a * b).sum(axis=-2, keepdims=True)

        traction = (
            first * dot(second, self._shear) + second * dot(first, self._shear) - dot(first, second) * self._shear
        )
        radial, around, axial = np.moveaxis(-traction / MU0, 1, 0)
        r, z, side = self._radii[self._air], self._heights[self._air] - self._shifts["rotor"], radial + 1j * around
        return np.moveaxis(np.array([[side, axial], [1j * (z * side - r * axial), r * around]]).sum(axis=-1), -1, 0)

    def _permeability(self, magnets: Magnets) -> Array:
        permeability = np.ones(len(self._radii))
        for part in ("stator", "rotor"):
            for stack in getattr(magnets, part):
                permeability[self._inside(self._placed(stack.section, part))] = stack.material.recoil_permeability
        for steel in magnets.steel:
            permeability[self._inside(self._placed(steel.section, steel.part))] = steel.permeability
        return permeability

    def _placed(self, section: Section, part: str) -> Section:
        return section[0], section[1], section[2] + self._shifts[part], section[3] + self._shifts[part]

    def _inside(self, section: Section) -> Array:
        inner, outer, low, high = section
        return (self._radii > inner) & (self._radii < outer) & (self._heights > low) & (self._heights < high)


def _pairs(values: Array) -> Array:
    """[n, (real, imaginary)], since the matrices are real."""
    return np.stack([values.real, values.imag], axis=1)


def _gradient(r: _Line, z: _Line) -> tuple[list[sparse.csr_array], Array]:
    """d/dr, 1/r and d/dz as matrices [point, node]; and the nodes whose potential is free, in the order that gives
    the narrowest band. On the axis 1/r itself holds every harmonic but the mean at 0."""
    over_r = sparse.diags_array(1 / r.points) @ r.value
    pairs = (r.slope, z.value), (over_r, z.value), (r.value, z.slope)
    free = np.arange(len(r.nodes) * len(z.nodes)).reshape(len(r.nodes), -1)[:-1, 1:-1]
    return [sparse.kron(*pair, format="csr") for pair in pairs], free.ravel("F" if len(r.nodes) < len(z.nodes) else "C")


def _mesh(fixed: Array, moving: Array, ring_size: float, fineness: float) -> tuple[_Line, _Line]:
    """Lines along r and z through every edge of the sections [piece, 4]."""
    sections = np.vstack([fixed, moving])
    gap = min(_distance(fixed, *section).min() for section in moving)
    finest, growth = min(gap / 4, ring_size / 16) / fineness, _GROWTH ** (1 / fineness)
    far = _FAR * max(sections[:, 1].max(), np.ptp(sections[:, 2:]))
    radii, heights = sections[:, :2].ravel(), sections[:, 2:].ravel()
    r = _line(radii, 0.0, radii.max() + far, finest, growth)
    z = _line(heights, heights.min() - far, heights.max() + far, finest, growth)
    if len(r.nodes) * len(z.nodes) * min(len(r.nodes), len(z.nodes)) > _LARGEST_BAND:
        raise AccuracyError("there are too many rings to find the ripple with permeability; use the method coulomb")
    return r, z


def _line(edges: Array, start: float, end: float, finest: float, growth: float) -> _Line:
    def graded(length: float) -> Array:
        count = max(math.ceil(math.log1p(length * (growth - 1) / finest) / math.log(growth) - 1e-6), 1)
        return length * np.expm1(np.arange(count + 1) * math.log(growth)) / (growth**count - 1)

    edges = np.unique(edges)
    pieces = [edges[0] - graded(edges[0] - start), edges[-1] + graded(end - edges[-1])]
    for low, high in pairwise(edges):
        pieces += [low + graded((high - low) / 2), high - graded((high - low) / 2)]
    nodes = np.sort(np.concatenate(pieces)).clip(start)
    nodes = nodes[np.diff(nodes, prepend=-np.inf) > 1e-4 * finest]
    widths, (shares, weights) = np.diff(nodes), gauss(2)
    before, after = (sparse.eye_array(len(widths), len(nodes), k=step) for step in (0, 1))
    value = sparse.vstack([(1 - share) * before + share * after for share in shares], format="csr")
    slope = sparse.vstack([sparse.diags_array(1 / widths) @ (after - before)] * 2, format="csr")
    return _Line(nodes, value @ nodes, np.outer(weights, widths).ravel(), value, slope)


def _distance(sections: Array, inner: Array, outer: Array, low: Array, high: Array) -> Array:
    """[piece, ...] from each of the sections to rectangles or points."""
    edges = sections.T.reshape(4, -1, *[1] * np.ndim(inner))
    across, along = np.maximum(edges[0] - outer, inner - edges[1]), np.maximum(edges[2] - high, low - edges[3])
    return np.hypot(across.clip(0), along.clip(0))


def _share_of_motion(r: Array, z: Array, fixed: Array, moving: Array) -> Array:
    """[r, z]: 1 on the rotor, falling to 0 on the stator and far away. It is level next to both, where the field of
    a corner is least accurate."""
    r, z = r[:, None], z[None, :]
    to_stator, to_rotor = (
        reduce(np.minimum, (_distance(section[None], r, r, z, z)[0] for section in sections))
        for sections in (fixed, moving)
    )
    reach = np.minimum(to_stator + to_rotor, moving[:, 1].max())
    return np.clip(1.5 - 2 * to_rotor / reach, 0, 1)
