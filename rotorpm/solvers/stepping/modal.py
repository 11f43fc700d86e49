"""The equations of a case in its modes, and what a run in time reads from them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from rotorpm.errors import RotorpmError
from rotorpm.loads.signals import Term
from rotorpm.machine import currents
from rotorpm.machine.linear import Linear
from rotorpm.machine.links import Stop
from rotorpm.machine.passive import StateForm
from rotorpm.machine.system import System
from rotorpm.numerics import Array
from rotorpm.solvers.case import Case
from rotorpm.solvers.history import History
from rotorpm.solvers.roots import Reduced, reduce
from rotorpm.solvers.stepping.journals import changing_journals
from rotorpm.solvers.stepping.ports import Ports, no_ports, ports_of
from rotorpm.solvers.stepping.twist import Gauges


class Equations(NamedTuple):
    """The sources are the modal state, the five forces of each nonlinear site, those of the ports, and the terms."""

    accelerations: Array  # [mode, modal state]
    outputs: Array  # [channel, source]


@dataclass(frozen=True, eq=False)
class ModalForm:
    """`system` may have wider maps than the case's own."""

    case: Case
    system: System
    basis: Array
    stops_times: float = 1.0  # a factor on their stiffness in the run; see rattle.py

    def with_basis(self, basis: Array) -> Self:
        """What does not depend on the modes is not worked out again."""
        other = replace(self, basis=basis)
        shared = ("nonlinear", "gauges", "steady", "_point_rows", "_with_the_ship")
        vars(other).update({name: getattr(self, name) for name in shared})
        return other

    @cached_property
    def reduced(self) -> Reduced:
        return reduce(self.case.linear, self.basis)

    @cached_property
    def nonlinear(self) -> list[int]:
        sites = self.system.sites
        bearings = [i for i, site in enumerate(sites) if site.bearing]
        stops = [i for i, site in enumerate(sites) if isinstance(site.link, Stop)]
        return bearings + stops + np.flatnonzero(changing_journals(self.case).any(axis=1)).tolist()

    @cached_property
    def stages(self) -> tuple[Array, Array, list[Linear]]:
        """When each stretch of the run starts, which of the linear machines stands for it, and those machines.

        A loss factor becomes viscous damping at the natural frequencies, which the steady loads change as they press a
        stop or soften a bearing. So it is worked out anew for each stretch of like loading. So are eddy
        currents, which change along a bearing's travel.
        """
        case, history = self.case, History(self.case, self.case.duration)
        lossy = case.system.loss.count_nonzero() or any(site.link.loss_factor for site in case.system.sites)
        if not ((lossy or case.linear.site_states) and self.nonlinear and history.changes):
            return np.zeros(1), np.zeros(1, dtype=int), [case.linear]
        starts, kinds, times = history.stages()
        linears = []
        for time in times:
            try:
                steady = history.case_at(time)
                linears.append(steady.linear if steady.stands else case.linear)
            except RotorpmError:  # with no equilibrium to vibrate about, the damping stays as it began
                linears.append(case.linear)
        return starts, kinds, linears

    @cached_property
    def state_forms(self) -> list[StateForm]:
        """The passive states of each machine of the stages, if it has any. Very quick ones would cost many steps."""
        return [linear.states.state_form(self._shortest_lag) for linear in self.stages[2] if linear.site_states]

    @property
    def _shortest_lag(self) -> float:
        """It keeps their force within 0.25 % at the loads and the lower modes, and 6 % at the highest shape."""
        case, natural = self.case, np.sqrt(abs(self.reduced.squares[self.reduced.free :]))
        highest = natural.max(initial=1 / case.duration)
        spin = abs(case.schedule.values).max() * abs(case.linear.states.turning).max()
        lower = max(min(highest, 8 * natural.min(initial=highest)), case.highest_load_frequency, 1 / case.duration)
        return float(min(0.1 / (lower + spin), 0.5 / (highest + spin)))

    @cached_property
    def ports(self) -> list[Ports]:
        """For each machine of the stages."""
        if not self.state_forms:
            return [no_ports()] * len(self.stages[2])
        first = self.state_forms[self.stages[1][0]]
        return ports_of(self.state_forms, first, self.port_rows, self._ports_at_rest, self.case.speed)

    @property
    def port_rows(self) -> Array:
        """[port, mode]."""
        return self.reduced.rows[list(self.case.linear.site_states)].reshape(-1, len(self.reduced.squares))

    @property
    def _ports_at_rest(self) -> Array:
        poses = currents.poses(self.system, self.system.rows @ self.case.displacement)
        return poses[list(self.case.linear.site_states)].ravel()

    def initial_state(self, initial: Array) -> Array:
        """From the displacement and velocity [2, freedom]. The passive states have settled at that displacement."""
        modal = (self.system.mass @ initial.T).T @ self.reduced.shapes
        if not self.state_forms:
            return modal.ravel()
        form, most = self.state_forms[self.stages[1][0]], max(other.count for other in self.state_forms)
        settled = form.settled(self._ports_at_rest + self.port_rows @ modal[0], self.case.speed)
        return np.concatenate([modal.ravel(), settled, np.zeros(most - form.count)])

    def hand_over(self, state: Array, old: int, new: int) -> None:
        """Put the passive states of one machine of the stages into those of another, in place."""
        if self.state_forms and old != new:
            before, after, first = self.state_forms[old], self.state_forms[new], 2 * len(self.reduced.squares)
            taken = after.taken_over_from(before) @ state[first : first + before.count]
            state[first:] = np.pad(taken, (0, len(state) - first - after.count))

    def _per_frequency(self, linear: Linear) -> Array:
        """[mode, mode]: divides a velocity by the frequency of each mode of that machine."""
        reduced = self.reduced
        if linear is self.case.linear:
            return np.diag(reduced.slowness)
        stiffness = reduced.project(linear.stiffness)
        squares, modes = np.linalg.eigh((stiffness + stiffness.T) / 2)
        slowness = np.divide(1, np.sqrt(abs(squares)), out=0 * squares, where=abs(squares) > 1e-14 * squares.max())
        return (modes * slowness) @ modes.T

    def _site_forces(self, linear: Linear, per_frequency: Array) -> Array:
        """[site, 6, source]: each site's force, from the modal state, the magnets, stops and ports, and the terms."""
        rows, sites = self.reduced.rows, self.system.sites
        springs = np.reshape([site.link.stiffness for site in sites], (-1, 6, 6))
        dampers = self.case.linear.site_damping.copy()
        dampers[[isinstance(site.link, Stop) for site in sites]] = 0
        own = np.zeros((len(sites), 6, self.inner_forces + len(self.case.terms)))
        for place, index in enumerate(self.nonlinear):
            own[index, :5, 5 * place : 5 * place + 5] = np.eye(5)
        for column, term in enumerate(self.case.terms, -len(self.case.terms)):
            if term.across:
                own[term.across.site, term.across.freedom, column] = -1
        for place, index in enumerate(linear.site_states):
            first = 5 * len(self.nonlinear) + 6 * place
            own[index, :, first : first + 6] = np.eye(6)
        forces = np.concatenate([springs @ rows, dampers @ rows + linear.site_loss @ rows @ per_frequency, own], axis=2)
        return forces * self.system.rows.any(axis=2, keepdims=True)

    @property
    def inner_forces(self) -> int:
        """How many the compiled equations work out: those of the magnets and stops, and of the ports."""
        return 5 * len(self.nonlinear) + 6 * len(self.case.linear.site_states)

    def _left_out(self, site_forces: Array, per_frequency: Array) -> Array:
        """[freedom, source]: the motion of the modes that the basis lacks, which follow their loads statically.

        It is tiny, but behind a very stiff link it carries the whole force.
        """
        system, reduced, flexibility = self.system, self.reduced, self.case.linear.flexibility
        size, moving, terms = len(reduced.squares), self.basis.any(axis=1, keepdims=True), self.case.terms
        if size == moving.sum():
            return np.zeros((system.size, site_forces.shape[-1]))
        unbalanced = site_forces.copy()
        unbalanced[..., :size] -= flexibility.site_stiffness @ reduced.rows
        loads = -np.tensordot(system.rows, unbalanced, ((0, 1), (0, 1)))
        loads[:, size : 2 * size] -= system.loss @ reduced.shapes @ per_frequency + system.damping @ reduced.shapes
        for column, term in enumerate(terms, -len(terms)):
            loads[:, column] = 0 if term.drag else self._pattern(term)
        loads *= moving
        elastic = reduced.shapes[:, reduced.free :]
        stiffness = reduced.project(system.stiffness, flexibility.site_stiffness)[reduced.free :, reduced.free :]
        motion = (flexibility(loads) - elastic @ np.linalg.solve(stiffness, elastic.T @ loads)) * moving
        felt = abs(flexibility.site_stiffness @ (system.rows @ motion)).max(axis=(0, 1), initial=0)
        return motion * (felt > 1e-6 * abs(loads).max(axis=0))

    def _equations(self, linear: Linear) -> Equations:
        """With the loss of that machine."""
        system, reduced = self.system, self.reduced
        size, per_frequency = len(reduced.squares), self._per_frequency(linear)
        forces = self._site_forces(linear, per_frequency)
        accelerations = -np.hstack([reduced.project(system.stiffness), reduced.project(system.loss) @ per_frequency])
        accelerations[:, size:] -= reduced.project(system.damping)
        accelerations -= np.tensordot(reduced.rows, forces[..., : 2 * size], ((0, 1), (0, 1)))
        accelerations[: reduced.free, :size] = accelerations[:, : reduced.free] = 0
        if self.case.schedule.is_constant:
            accelerations[:, size:] -= self.case.speed * reduced.gyroscopic
        motion = self._left_out(forces, per_frequency)
        springs = np.reshape([site.link.stiffness for site in system.sites], (-1, 6, 6))
        forces += springs @ (system.rows @ motion) * system.rows.any(axis=2, keepdims=True)
        motion[:, :size] += reduced.shapes
        outputs = self._outputs(motion, forces).values()
        return Equations(accelerations, np.vstack([rows.reshape(-1, motion.shape[1]) for rows in outputs]))

    def _outputs(self, motion: Array, forces: Array) -> dict[str, Array]:
        """By name, from the motion [freedom, ...] and the sites' forces [site, 6, ...]."""
        system = self.system
        deflection = system.rows @ motion
        outputs = {
            "displacement": self._point_rows @ motion,
            "deflection": deflection[:, :3],
            "force": forces[:, :3],
            "hull_force": np.tensordot(system.into_hull, forces[:, :3], 1),
        }
        if system.spatial:
            outputs |= {"twist": deflection[:, 3:], "hull_moment": np.tensordot(system.into_hull_moment, forces, 2)}
            torque = self.gauges.torques(motion, forces)
            swing = self.gauges.swings(motion, forces) if motion.ndim > 1 else 0 * torque
            outputs |= {"moment": forces[:, 3:], "torque": torque, "swing": swing}
        return outputs

    @cached_property
    def _with_the_ship(self) -> Array:
        """[motion, freedom]: how far the ship has gone in each of its free motions, as its hull shows that."""
        ship, hull = self.case.linear.flexibility.ship, self.system.machine.hull
        return np.linalg.pinv(ship * self.system.of_hull_modes(hull.free)[:, None]) if hull and ship.size else ship.T

    @cached_property
    def _point_rows(self) -> Array:
        """As seen from the ship, which may drift without end."""
        rows = self.system.point_rows
        return rows - rows @ self.case.linear.flexibility.ship @ self._with_the_ship

    def _pattern(self, term: Term) -> Array:
        """The ship's resistance takes up the mean thrust as it changes, as it does in the equilibrium."""
        if not (term.shifts_steady_load and any(term.pattern is load.thrust_pattern for load in self.case.forcings)):
            return term.pattern
        return term.pattern - term.pattern @ self.case.linear.flexibility.ship @ self._with_the_ship

    @cached_property
    def gauges(self) -> Gauges:
        return Gauges(self.case)

    @cached_property
    def steady(self) -> dict[str, Array]:
        """The outputs at the equilibrium."""
        return self._outputs(self.case.displacement, replace(self.case.equilibrium, system=self.system).site_forces())

    @cached_property
    def equations(self) -> list[Equations]:
        """For each machine of the stages."""
        return [self._equations(linear) for linear in self.stages[2]]

    @cached_property
    def patterns(self) -> Array:
        """[term, mode]."""
        return (
            np.reshape([self._pattern(term) for term in self.case.terms], (-1, self.system.size)) @ self.reduced.shapes
        )

    @cached_property
    def moves(self) -> Array:
        """[channel]: the outputs that ever change."""
        return np.any([equations.outputs.any(axis=1) for equations in self.equations], axis=0)

    @cached_property
    def channels(self) -> Array:
        """Where each value that the integrator sees stands among all channels. It skips those that never move."""
        return np.flatnonzero(np.append(self.moves, np.ones(3 * len(self.system.bearings) + 1)))

    def unpack(self, channels: Array) -> dict[str, Array]:
        """Views of [..., channel] by name, as changes from the equilibrium."""
        unpacked, start = {}, 0
        for name, steady in self.steady.items():
            unpacked[name] = channels[..., start : start + steady.size].reshape(*channels.shape[:-1], *steady.shape)
            start += steady.size
        rest = {name: channels[..., start + at : -1 : 3] for at, name in enumerate(("air_gap", "offset", "tilt"))}
        return unpacked | rest | {"energy": channels[..., -1]}
