"""The roots of (s^2 M + s (C + speed G) + K) x = 0, on a basis that grows until they have converged.

The passive states of the links add to K, and have roots of their own. Those are no modes, unless they grow.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import linalg

from rotorpm.errors import AccuracyError
from rotorpm.machine.linear import Linear
from rotorpm.machine.passive import StateForm
from rotorpm.numerics import Array
from rotorpm.solvers.basis import extend, lowest_modes, static_shapes
from rotorpm.solvers.turning import Slower, change_for

_SMALL = 40  # up to this many freedoms, a reduced basis saves nothing
_FLUTTER_MODES = 400
SHORTEST_LAG = 1e-6  # s: quicker passive states would only add rounding to the other roots


@dataclass(frozen=True, eq=False)
class Roots:
    """One root for each mode, by ascending size, with its shape [freedom, mode] of unit length in mass."""

    values: Array
    shapes: Array

    @property
    def frequency(self) -> Array:
        return abs(self.values) / (2 * np.pi)

    @property
    def damping_ratio(self) -> Array:
        return (
            np.divide(-self.values.real, abs(self.values), out=np.zeros(len(self.values)), where=self.values != 0) + 0.0
        )

    @property
    def growth(self) -> float:
        """Of the fastest growing motion, per second; 0 for a stable machine."""
        return float(self.values.real.max(initial=0))

    def __getitem__(self, chosen: Array | slice) -> "Roots":
        return Roots(self.values[chosen], self.shapes[:, chosen])

    def reach(self, omega: float) -> bool:
        """Whether any is as fast as this, in rad/s."""
        return bool(self.values.imag.max(initial=0) >= omega)

    def lowest(self, count: int) -> Array:
        """A mask of the lowest modes, and of every mode that grows."""
        return (np.arange(len(self.values)) < count) | (self.values.real > 0)


@dataclass(frozen=True, eq=False)
class Reduced:
    """The machine in the undamped modes that a basis holds; free motions come first."""

    linear: Linear
    shapes: Array
    squares: Array  # of the undamped frequencies: negative where the machine diverges
    free: int
    lossy: bool = True
    origin: "Reduced | None" = None  # whose modes these are, where the links have changed since

    def project(self, matrix: Array, blocks: Array | None = None) -> Array:
        return self.shapes.T @ (matrix @ self.shapes) + (0 if blocks is None else self.of_sites(blocks))

    def of_sites(self, blocks: Array) -> Array:
        flat = self.rows.reshape(-1, self.rows.shape[-1])
        return flat.T @ (blocks @ self.rows).reshape(flat.shape)

    @cached_property
    def rows(self) -> Array:
        return self.origin.rows if self.origin else self.linear.system.rows @ self.shapes

    @cached_property
    def slowness(self) -> Array:
        """1 / frequency, which turns a loss factor into the viscous damping that gives each mode the same decay."""
        return np.concatenate([np.zeros(self.free), abs(self.squares[self.free :]).clip(1e-200) ** -0.5])

    @cached_property
    def loss(self) -> Array:
        return self.origin.loss if self.origin else self.project(self.linear.system.loss, self.linear.site_loss)

    @cached_property
    def gyroscopic(self) -> Array:
        return self.origin.gyroscopic if self.origin else self.project(self.linear.system.gyroscopic)

    def suits(self, linear: Linear) -> bool:
        """Whether that machine differs in its links' coefficients alone, and has no loss, which needs its own modes."""
        mine = self.linear
        same = linear.softened.stiffness is mine.softened.stiffness and linear.flexibility.free is mine.flexibility.free
        return same and not (self.loss.any() or linear.site_loss.any())

    @cached_property
    def _state_matrix(self) -> Array:
        """For (frequency times displacement, velocity): nearly skew, so its roots are well conditioned."""
        sites, size, free = self.linear.site_stiffness, len(self.squares), self.free
        in_modes = (self.origin or self).linear.site_stiffness
        stiffness = np.diag(self.squares) + self.of_sites(sites - (in_modes + in_modes.mT) / 2)
        matrix = np.zeros((2 * size - free, 2 * size - free))
        matrix[: size - free, size:] = np.diag(1 / self.slowness[free:])
        matrix[size - free :, : size - free] = -(stiffness * self.slowness)[:, free:]
        hysteretic = self.loss * np.sqrt(np.outer(self.slowness, self.slowness)) if self.lossy else 0.0
        matrix[size - free :, size - free :] = (
            -self.project(self.linear.system.damping, self.linear.site_damping) - hysteretic
        )
        return matrix

    def state_matrix(self, speed: float) -> Array:
        """The passive states, if there are any, stand between the displacements and the velocities."""
        matrix = self._with_loss_at_rest(speed)
        if self.linear.feeds_whirl_below(speed):
            self._let_the_loss_turn(matrix, speed, *np.linalg.eig(matrix))
        return matrix

    def _with_loss_at_rest(self, speed: float) -> Array:
        size, matrix = len(self.squares), self._state_matrix.copy()
        matrix[-size:, -size:] -= speed * self.gyroscopic
        return self._with_states(matrix, speed) if self.linear.site_states else matrix

    def _let_the_loss_turn(self, matrix: Array, speed: float, values: Array, vectors: Array) -> bool:
        """Change the matrix, whose roots and vectors these are. Returns whether any root was slow enough for that."""
        if not self.loss.any():
            return False
        states = np.zeros((len(self.squares), len(matrix) - len(self._state_matrix)))
        slower = [
            Slower(abs(ratio * speed), np.hstack([np.sign(ratio * speed) * turned[:, self.free :], states, viscous]))
            for ratio, viscous, turned in (self._turning if self.lossy and speed else [])
        ]
        change = change_for(values, vectors, slower)
        if change is not None:
            matrix[-len(change) :] += change
        return change is not None

    @cached_property
    def _turning(self) -> list[tuple[float, Array, Array]]:
        """Each shaft's speed ratio, its loss as viscous damping, and its turned loss per scaled displacement."""
        per_frequency = np.sqrt(np.outer(self.slowness, self.slowness))
        return [
            (loss.ratio, self.project(loss.loss) * per_frequency, self.project(loss.turned) * self.slowness)
            for loss in self.linear.turning
        ]

    def turning(self, speed: float) -> Array:
        """[2, mode, mode]: what the stiffness and the damping gain because the loss turns with the shafts."""
        size, free, gains = len(self.squares), self.free, np.zeros((2, *self.loss.shape))
        if self.linear.feeds_whirl_below(speed):
            change = (self._with_loss_at_rest(speed) - self.state_matrix(speed))[-size:]
            gains[0, :, free:], gains[1] = change[:, : size - free] / self.slowness[free:], change[:, -size:]
        return gains

    @cached_property
    def _state_form(self) -> StateForm:
        return self.linear.states.state_form(SHORTEST_LAG)

    def _with_states(self, matrix: Array, speed: float) -> Array:
        size, free, count = len(self.squares), self.free, self._state_form.count
        rates = self._state_form.in_coordinates(self.rows[list(self.linear.site_states)].reshape(-1, size), speed)
        rates = np.hstack(
            [(rates[:, :size] * self.slowness)[:, free:], rates[:, 2 * size :], rates[:, size : 2 * size]]
        )
        between = [size - free] * count
        matrix = np.insert(np.insert(matrix, between, 0, axis=0), between, 0, axis=1)
        matrix[size - free :] += np.vstack([rates[size:], -rates[:size]])
        return matrix

    def roots(self, speed: float) -> Roots:
        size, matrix = len(self.squares), self._with_loss_at_rest(speed)
        values, whole = np.linalg.eig(matrix)
        if self._let_the_loss_turn(matrix, speed, values, whole):
            values, whole = np.linalg.eig(matrix)
        rates = slice(size - self.free, None)  # the passive states and the velocities
        values, vectors = values.astype(complex), whole[rates] / np.linalg.norm(whole[-size:], axis=0).clip(1e-300)
        noise = 1e-12 * abs(values).max()
        values.real[abs(values.real) <= 1e-10 * abs(values) + noise] = 0
        # A mode that does not oscillate has two real roots: keep the slower decay, or the growth.
        slower = (2 * values - np.einsum("ij,ij->j", vectors.conj(), matrix[rates, rates] @ vectors)).real > 0
        kept = (abs(values) > noise) & ((values.imag > 0) | ((values.imag == 0) & (slower | (values.real > 0))))
        if self.linear.site_states:
            kept &= ~self._of_the_states(values, whole, kept)
        still = min(max(size - int(kept.sum()), 0), self.free)
        values = np.concatenate([np.zeros(still), values[kept]])
        if len(values) < size:
            self._refuse_locked(abs(matrix.diagonal()[-size:]))
        shapes = np.hstack([np.eye(size, still), vectors[-size:, kept]])
        order = np.lexsort((-values.real, abs(values)))
        order = order[~self._drifts(values, shapes)[order]]
        return Roots(values[order], self.shapes @ shapes[:, order])

    def _drifts(self, values: Array, shapes: Array) -> Array:
        """The ship's own drift is no mode of the machine. Nor can it be judged, without the ship's resistance."""
        of_ship = shapes[self.linear.flexibility.unheld.shape[1] : self.free]
        return (values.imag == 0) & (np.linalg.norm(of_ship, axis=0) > 0.999)

    def _refuse_locked(self, decay_rates: Array) -> None:
        """Beside the quick decay of such a damper, every mode is as small as the rounding."""
        if decay_rates.max() > 1e5 * np.sqrt(abs(self.squares).max()) > 0:
            shares = np.einsum("sim,sij,sjm->s", self.rows, self.linear.site_damping, self.rows)
            raise AccuracyError(
                f"the damping of {self.linear.system.sites[shares.argmax()].name} is so heavy beside the masses and "
                "springs that the modes are lost in rounding; check its unit, or lock the link with a stiff spring"
            )

    def _of_the_states(self, values: Array, vectors: Array, candidates: Array) -> Array:
        """The candidates beyond the number of modes: those with the most energy in the states, against the kinetic."""
        size, energy = len(self.squares), abs(vectors) ** 2
        excess = energy[size - self.free : -size].sum(axis=0) - energy[-size:].sum(axis=0)
        excess = np.where(values.real > 0, -1.0, excess)
        rank = np.argsort(np.argsort(np.where(candidates, excess, np.inf), kind="stable"))
        return (rank >= np.where(excess > 0, size - self.free, size)) & (values.real <= 0)

    def corrections(self, roots: Roots, speed: float, tolerance: float) -> Array:
        """For the roots whose error is above the tolerance, the shapes that the basis lacks."""
        if self.loss.any():  # its viscous stand-in exists only within the basis, so the basis is judged without it
            bare = replace(self, lossy=False).roots(speed)
            roots = bare[(abs(bare.values) <= 1.01 * abs(roots.values).max(initial=0)) | (bare.values.real > 0)]
        linear, system, roots = self.linear, self.linear.system, roots[roots.values != 0]
        s, x = roots.values, roots.shapes
        residual = (
            s**2 * (system.mass @ x) + s * (linear.damping @ x + speed * (system.gyroscopic @ x)) + linear.stiffness @ x
        )
        if linear.site_states:
            residual += np.einsum(
                "sif,msij,sjm->fm", system.rows, linear.state_stiffness(s, speed), system.rows @ x, optimize=True
            )
        residual -= system.mass @ (self.shapes @ (self.shapes.T @ residual))
        parts = np.hstack([residual.real, residual.imag]) / np.tile(abs(s), 2)
        shapes = linear.flexibility(parts)
        errors = np.einsum("ij,ij->j", parts, shapes)  # the missing strain energy, which is twice the root's error
        return shapes[:, errors > tolerance]


def reduce(linear: Linear, basis: Array) -> Reduced:
    system = linear.system
    overlap = basis.T @ (system.mass @ linear.flexibility.free)
    turn, held, _ = np.linalg.svd(overlap) if overlap.size else (np.eye(basis.shape[1]), np.zeros(0), None)
    free = int((held > 0.999).sum())
    elastic = basis @ turn[:, free:]
    rows = system.rows @ elastic
    stiffness = elastic.T @ (linear.softened.stiffness @ elastic)
    stiffness += np.tensordot(rows, linear.site_stiffness @ rows, ((0, 1), (0, 1)))
    squares, vectors = linalg.eigh((stiffness + stiffness.T) / 2) if elastic.size else (np.zeros(0), np.zeros((0, 0)))
    still = linear.flexibility.free if free == overlap.shape[1] else basis @ turn[:, :free]
    return Reduced(linear, np.hstack([still, elastic @ vectors]), np.concatenate([np.zeros(free), squares]), free)


def starting_basis(linears: Sequence[Linear], count: int, among: Array | None = None) -> Array:
    """The lowest modes, and the static shapes of whatever can bring a root down from above them.

    `among` masks a set of freedoms that is coupled to no other.
    """
    linear, mass = linears[0], linears[0].system.mass
    if linear.system.size <= _SMALL:
        return np.linalg.inv(np.linalg.cholesky(mass.toarray())).T
    basis = _modes_past(linear, count + 6, 4 * max(other.flutters_below for other in linears), among)
    softened = [abs(other.site_stiffness - linear.flexibility.site_stiffness).sum(axis=2) > 0 for other in linears]
    chosen = np.any(softened, axis=0) | (abs(linear.site_damping) + linear.site_loss + linear.state_pattern).any(axis=2)
    free = [linear.flexibility.free, linears[-1].flexibility.free]
    shapes = np.hstack([*free, static_shapes(linear, chosen)])
    return extend(mass, basis, shapes if among is None else shapes * among[:, None], 1e-5)


def _modes_past(linear: Linear, count: int, omega: float, among: Array | None) -> Array:
    """The lowest modes, with more until they reach `omega`, in rad/s."""
    most = min(_FLUTTER_MODES, _size_of(linear, among))
    basis = lowest_modes(linear, max(count, most) if np.isinf(omega) else count, among)
    while omega and basis.shape[1] < most and basis[:, -1] @ (linear.stiffness @ basis[:, -1]) < omega**2:
        basis = lowest_modes(linear, min(2 * basis.shape[1], most), among)
    return basis


def _size_of(linear: Linear, among: Array | None) -> int:
    return linear.system.size if among is None or linear.system.size <= _SMALL else int(among.sum())


def converge(
    points: Sequence[tuple[Linear, float]], basis: Array, wanted: Callable[[list[Roots]], list[Roots]], tolerance: float
) -> tuple[Array, list[Roots]]:
    """Grow the basis until the roots that `wanted` picks hold at every (machine, speed). Returns both."""
    for _ in range(12):
        first, *others = dict.fromkeys(linear for linear, _ in points)
        reduced = {first: (origin := reduce(first, basis))}
        for linear in others:
            suited = origin.suits(linear)
            reduced[linear] = replace(origin, linear=linear, origin=origin) if suited else reduce(linear, basis)
        found = wanted([reduced[linear].roots(speed) for linear, speed in points])
        if basis.shape[0] == basis.shape[1]:
            return basis, found
        checked = np.unique(np.linspace(0, len(points) - 1, 5).astype(int))
        missing = np.hstack([reduced[points[i][0]].corrections(found[i], points[i][1], tolerance) for i in checked])
        if not missing.size:
            return basis, found
        basis = extend(points[0][0].system.mass, basis, missing, 0.02)
    raise AccuracyError("the natural frequencies did not converge; ask for fewer modes")


def lowest_roots(linear: Linear, speed: float, count: int, among: Array | None = None) -> Roots:
    """The lowest `count` modes, and any above them that grow."""
    # A few more are converged, since one that is still too high may belong among the lowest.
    wanted = count + 2
    roots = _converged_roots(linear, speed, wanted, among)
    while wanted < _size_of(linear, among) and not roots.reach(linear.feeds_whirl_below(speed)):
        wanted *= 2
        roots = _converged_roots(linear, speed, wanted, among)
    return roots[roots.lowest(count)]


def _converged_roots(linear: Linear, speed: float, count: int, among: Array | None) -> Roots:
    basis = starting_basis([linear], count, among)
    return converge([(linear, speed)], basis, lambda every: [every[0][every[0].lowest(count)]], 1e-8)[1][0]


def roots_up_to(linear: Linear, speed: float, frequency: float, among: Array | None = None) -> Roots:
    """The modes up to that frequency in Hz, and any above it that grow. Those outside `among` may be left out."""
    size = _size_of(linear, among)
    count = max(24 * size // linear.system.size, 4)
    roots = lowest_roots(linear, speed, count, among)
    while roots.frequency[:count].max() <= frequency and count < size:
        count *= 2
        roots = lowest_roots(linear, speed, count, among)
    return roots[(roots.frequency <= frequency) | (roots.values.real > 0)]
