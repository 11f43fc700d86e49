"""A few shapes that span how a large model moves. Every basis here is orthonormal in mass."""

from functools import lru_cache

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components

from rotorpm.machine.linear import Linear
from rotorpm.numerics import Array

_DENSE = 200


def lowest_modes(linear: Linear, count: int, among: Array | None = None) -> Array:
    """The lowest undamped modes, free motions included; `among` masks a set of freedoms that is coupled to no other."""
    system, flexibility = linear.system, linear.flexibility
    among = np.ones(system.size, dtype=bool) if among is None else among
    size = int(among.sum())
    count = min(count, size)
    stiffness = flexibility.stiffness
    if size <= max(_DENSE, 4 * count):
        basis = np.zeros((system.size, count))
        dense = (
            matrix.toarray()[among][:, among] if system.size <= _DENSE else matrix[among][:, among].toarray()
            for matrix in (stiffness, system.mass)
        )
        basis[among] = linalg.eigh(*dense, subset_by_index=(0, count - 1) if count < size else None)[1]
        return basis
    # Block iteration, unlike Lanczos, cannot miss one of a pair of equal frequencies.
    basis = np.random.default_rng(0).standard_normal((system.size, count + count // 2 + 8)) * among[:, None]
    for _ in range(4):
        basis = linalg.qr(flexibility(system.mass @ basis) * among[:, None], mode="economic")[0]
        basis = basis @ linalg.eigh(basis.T @ (stiffness @ basis), basis.T @ (system.mass @ basis))[1]
    free = extend(system.mass, basis[:, :0], flexibility.free * among[:, None], 1e-6, normalise=False)
    return extend(system.mass, free, basis[:, : count - free.shape[1]], 1e-6)


def extend(mass: sparse.csr_array, basis: Array, vectors: Array, least: float, *, normalise: bool = True) -> Array:
    """Add the directions of `vectors` that stand out of the basis by more than `least` of their length."""
    if normalise:
        lengths = np.sqrt(np.einsum("ij,ij->j", vectors, mass @ vectors))
        vectors = vectors[:, lengths > 0] / lengths[lengths > 0]
    for threshold in (least, 0.5):  # twice, since once leaves rounding behind
        vectors = vectors - basis @ (basis.T @ (mass @ vectors))
        squares, directions = np.linalg.eigh(vectors.T @ (mass @ vectors))
        kept = squares > max(threshold**2, 1e-14 * squares.max(initial=0))
        vectors = vectors @ (directions[:, kept] / np.sqrt(squares[kept]))
    return np.hstack([basis, vectors])


def static_shapes(linear: Linear, chosen: Array) -> Array:
    """The deflections under a unit force in each direction [site, 6] that is chosen."""
    return linear.flexibility(linear.system.rows[chosen].T)


def coupled_to(linear: Linear, seeds: Array, *, spinning: bool) -> Array:
    """The freedoms that move when those in the mask `seeds` do."""
    group = _groups(linear, spinning)
    return np.isin(group, group[seeds])


@lru_cache(maxsize=2)
def _groups(linear: Linear, spinning: bool) -> Array:
    """[freedom]: a number that those share which any matrix couples, directly or not."""
    system = linear.system
    sites = abs(linear.site_stiffness) + abs(linear.site_damping) + linear.state_pattern
    matrices = [system.mass, system.stiffness, system.loss, system.damping, system.of_sites(sites)]
    if spinning:
        matrices.append(system.gyroscopic)
    _, rows, columns, _ = entries_of(matrices)
    graph = sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=system.mass.shape)
    return connected_components(graph, directed=False)[1]


def entries_of(matrices: list[sparse.csr_array]) -> tuple[Array, Array, Array, Array]:
    """The matrix, row, column and value of all that are not zero. Sparse sums and slices would take far longer."""
    matrices = [matrix.tocsr() for matrix in matrices]
    which = np.repeat(np.arange(len(matrices)), [matrix.indptr[-1] for matrix in matrices])
    rows = np.concatenate([np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr)) for matrix in matrices])
    columns = np.concatenate([matrix.indices for matrix in matrices])
    values = np.concatenate([matrix.data for matrix in matrices])
    used = values != 0
    return which[used], rows[used], columns[used], values[used]
