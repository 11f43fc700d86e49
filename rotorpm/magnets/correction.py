"""What permeability, steel or another method changes along the axis, as a correction to the ideal energy:

    U(pose) = scale U_ideal(pose) + extra(z) + sideways(pose)

The last term is zero on the axis, and is that of `sideways.py`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from rotorpm.errors import AccuracyError
from rotorpm.magnets import coulomb
from rotorpm.magnets.clearance import air_gap, closest_approach
from rotorpm.magnets.rings import Magnets
from rotorpm.numerics import Array, in_parallel, one_blas_thread
from rotorpm.progress import stage, warn

if TYPE_CHECKING:
    import xarray as xr

FEM_LIMIT = 3e-3  # an estimated error above this share of the peak force is announced
FEM_ORDER = 3
_FINE_ENOUGH = 1e-3  # of the force at each place that is checked
_FINEST_LEVEL = 2


@dataclass(frozen=True, eq=False)
class Correction:
    scale: float
    extra: Any  # a spline in z
    error: float  # of the finite elements, as a share of the peak force
    saturated_share: float


def spans(magnets: Magnets) -> list[float]:
    """How far either way successive corrections reach. The first holds most wells."""
    # A Halbach stack, with both kinds of ring, has a well twice as wide.
    first = max(
        stack.ring_length * (2.8 if stack.polarizations.any(axis=0).all() else 1.7)
        for stack in (*magnets.rotor, *magnets.stator)
    )
    return [first * 2**level for level in range(14)]


def span_for(magnets: Magnets, z: Array) -> float:
    low, high = closest_approach(magnets)
    span = next((span for span in spans(magnets) if abs(z).max(initial=0) <= span * (1 + 1e-9)), None)
    if span is None or z.min(initial=0) < low - 1e-12 or z.max(initial=0) > high + 1e-12:
        raise AccuracyError(
            f"the rings of {magnets.name} are too close, or too far apart, to correct for "
            "permeability; use the method coulomb"
        )
    return span


def seeds(magnets: Magnets, span: float, walls: tuple[float, float]) -> Array:
    """The first nodes in z of a table. A wider span keeps those of the narrower ones."""
    sides = []
    for wall in (-walls[0], walls[1]):
        ends = np.unique(np.minimum([0, *spans(magnets)], min(span, wall)))
        ends = np.delete(ends, -2) if len(ends) > 2 and ends[-1] < 1.2 * ends[-2] else ends
        steps = [np.linspace(low, high, 4 if low else 7)[1:] for low, high in pairwise(ends)]
        sides.append(np.concatenate(steps))
    return np.concatenate([-sides[0][::-1], [0], sides[1]])


def correction_for(magnets: Magnets, z: Array) -> Correction:
    correction = _correction(magnets, span_for(magnets, z))
    announce(magnets, correction.error, correction.saturated_share)
    return correction


def axial_force(magnets: Magnets, covering: Array) -> Callable[[Array], Array]:
    """The corrected force on the axis, as a function of z within the span of `covering`."""
    correction = _correction(magnets, span_for(magnets, covering))
    return lambda z: correction.scale * _ideal(magnets, z.ravel())[1].reshape(z.shape) - correction.extra(z, 1)


def announce(magnets: Magnets, error: float, saturated_share: float) -> None:
    if saturated_share > 0.05:  # sharp corners always pass the limit, over a small share
        remedies = []
        if any(steel.curve is None for steel in magnets.steel):
            remedies.append(
                "It is modelled as linear, so the forces are too high; make it thicker, or give it a `material`."
            )
        if any(steel.curve and np.isfinite(steel.curve.known_to) for steel in magnets.steel):
            remedies.append("Past the end of its bh_curve the steel is a guess; extend the curve.")
        warn(f"{saturated_share:.0%} of a steel part of {magnets.name} would saturate. {' '.join(remedies)}")
    if error > FEM_LIMIT:
        warn(advice(magnets, error))


def advice(magnets: Magnets, error: float) -> str:
    return f"The finite elements of {magnets.name} may be off by {error:.1%} of the peak force."


@lru_cache(maxsize=32)
def _correction(magnets: Magnets, span: float) -> Correction:
    from scipy.interpolate import make_interp_spline

    from rotorpm.cache import cached

    with one_blas_thread():
        table = cached("correction", [magnets.physical_in_the_mean(), span], lambda: _tabulate(magnets, span))
    # The scale is that of the first span, so that it is one number for the bearing.
    first = spans(magnets)[0]
    scale = table.attrs["scale"] if span == first else _correction(magnets, first).scale
    ideal_energy, _ = _ideal(magnets, np.zeros(1))
    extra = make_interp_spline(table.z.values, scale * table.ideal.values - table.force.values, k=5).antiderivative()
    extra.c += table.attrs["energy"] - scale * ideal_energy[0] - extra(0.0)
    return Correction(scale, extra, table.attrs["error"], table.attrs["saturated_share"])


def _ideal(magnets: Magnets, z: Array) -> tuple[Array, Array]:
    if not magnets.has_two_magnets:
        return np.zeros(len(z)), np.zeros(len(z))
    wrench, _, _ = coulomb.on_grid(magnets.ideal, z, *coulomb.COAXIAL, 1e-8)
    return wrench.energy.ravel(), wrench.force[..., 2].ravel()


def _tabulate(magnets: Magnets, span: float) -> "xr.Dataset":
    import xarray as xr

    z = seeds(magnets, span, closest_approach(magnets))
    with stage(f"Correcting {magnets.name}") as advance:
        force, _, ideal = _solved(magnets, z, 0)
        scale = _scale(magnets, force, ideal)
        peak = float(abs(force).max())
        if magnets.has_two_magnets:
            peak = max(peak, abs(scale) * coulomb.force_scale(magnets.ideal))
        level, error = _mesh_level(magnets, z, force, force - scale * ideal, peak)
        z = _refined(magnets, z, level, scale, peak, advance)
        force, saturated, ideal = _solved(magnets, z, level)
        attributes = {
            "scale": scale,
            "energy": _energy(magnets, level),
            "error": error / peak,
            "saturated_share": float(saturated.max()),
        }
    return xr.Dataset({"force": ("z", force), "ideal": ("z", ideal)}, {"z": z}, attributes)


def _scale(magnets: Magnets, force: Array, ideal: Array) -> float:
    from rotorpm.magnets.permeable.remainder import scale_of

    return scale_of(magnets) if magnets.method in (None, "fem") else float(force @ ideal / (ideal @ ideal))


def _mesh_level(magnets: Magnets, z: Array, force: Array, remainder: Array, peak: float) -> tuple[int, float]:
    """The first level of the mesh that the next one confirms, and its error in newtons."""
    from rotorpm.magnets.permeable.remainder import GAIN_BY_LEVEL

    if magnets.method in ("circuit", "maxwell"):
        return 0, 0.0
    # The place next to the assembled one counts too, since facing rings work far below their peak.
    checked = np.unique([abs(force).argmax(), abs(remainder).argmax(), np.searchsorted(z, 0) + 1])
    sizes = np.maximum(abs(force[checked]), 0.1 * peak)
    for level in range(_FINEST_LEVEL):
        misses = abs(_solved(magnets, z[checked], level + 1)[0] - _solved(magnets, z[checked], level)[0])
        if (misses <= _FINE_ENOUGH * sizes).all() or magnets.method:
            return level, float(misses.max()) * GAIN_BY_LEVEL / (GAIN_BY_LEVEL - 1)
    return _FINEST_LEVEL, float(misses.max()) / (GAIN_BY_LEVEL - 1)


def _refined(
    magnets: Magnets, z: Array, level: int, scale: float, peak: float, advance: Callable[[float], None]
) -> Array:
    """Halve the intervals until a spline of what the scaled ideal force leaves over foretells their middles."""
    from scipy.interpolate import make_interp_spline

    rough = np.ones(len(z) - 1, dtype=bool)
    while rough.any():
        advance(1 - 0.8 * rough.mean())
        middles = (z[1:] + z[:-1])[rough] / 2
        (force, _, ideal), (new_force, _, new_ideal) = _solved(magnets, z, level), _solved(magnets, middles, level)
        miss = abs(make_interp_spline(z, force - scale * ideal, k=5)(middles) - (new_force - scale * new_ideal))
        # The stiffness must hold too, so the miss counts against the change of force across the interval.
        change = (abs(np.diff(force)) + peak * np.diff(z) / abs(z).max())[rough]
        allowed = (2e-3 * change).clip(5e-5 * peak, 8e-4 * peak)
        z = np.union1d(z, middles)
        missed = np.isin(z, middles[miss > allowed])
        # Nothing changes over much less than the air gap, so there a miss is the noise of the meshes.
        gaps = air_gap(magnets, np.outer(z, np.eye(5)[2]))
        rough = (missed[1:] | missed[:-1]) & (np.diff(z) > 0.4 * np.minimum(gaps[1:], gaps[:-1]))
        if len(z) > 600:
            raise AccuracyError(f"the correction of {magnets.name} for permeability and steel does not converge")
    return z


def _solved(magnets: Magnets, z: Array, level: int) -> tuple[Array, Array, Array]:
    """The force by the bearing's method, the saturated share of its steel, and the ideal force."""
    from rotorpm.magnets.permeable.blocks import is_mirrored
    from rotorpm.magnets.permeable.remainder import scale_of

    side = np.sign(z) if is_mirrored(magnets) else np.ones(len(z))
    places, place = np.unique((side * z).round(13), return_inverse=True)
    force, saturated = np.array(in_parallel(lambda at: _by_method(magnets, at, level), places.tolist()))[place].T
    ideal = _ideal(magnets, z)[1]
    return side * force + (0.0 if magnets.method else scale_of(magnets) * ideal), saturated, ideal


@lru_cache(maxsize=2048)
def _by_method(magnets: Magnets, z: float, level: int) -> tuple[float, float]:
    if magnets.method == "circuit":
        from rotorpm.magnets.circuit import circuit_of

        return -circuit_of(magnets).force(z), 0.0
    if magnets.method == "maxwell":
        from rotorpm.magnets import maxwell

        return maxwell.loads(magnets.ideal, np.array([0, 0, z, 0, 0]))[2], 0.0
    if magnets.method == "fem":
        solution = by_elements(magnets, z, FEM_ORDER + level)
        return solution.force, solution.saturated_share
    from rotorpm.magnets.permeable import remainder

    return remainder.on_axis(magnets, z, level)


def by_elements(magnets: Magnets, z: float, order: int) -> Any:
    """The method `fem`: by the vector potential, which checks the default; by the scalar one if the steel saturates."""
    from rotorpm.magnets import fem
    from rotorpm.magnets.permeable import coaxial

    return coaxial.solve(magnets, z, order - 2) if magnets.saturates else fem.solve(magnets, z, order)


def _energy(magnets: Magnets, level: int) -> float:
    """As assembled, counted from rotor and stator far apart."""
    if magnets.method == "circuit":
        from rotorpm.magnets.circuit import circuit_of

        return float(circuit_of(magnets).energy(0.0))
    if magnets.method == "fem":
        return float(by_elements(magnets, 0.0, FEM_ORDER).energy)
    ideal = float(_ideal(magnets, np.zeros(1))[0][0])
    if magnets.method == "maxwell":
        return ideal
    from rotorpm.magnets.permeable import remainder

    return remainder.scale_of(magnets) * ideal + remainder.energy_as_assembled(magnets, level)
