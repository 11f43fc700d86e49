"""What turning shafts add to a modal form: their softening, the loss that turns, and the loads on their sections."""

from functools import cached_property

import numpy as np

from rotorpm.machine.linear import Linear
from rotorpm.numerics import Array
from rotorpm.solvers.stepping.modal import Equations, ModalForm
from rotorpm.solvers.stepping.sections import section_rows
from rotorpm.solvers.stepping.turning import Stages, cut_by_speed, turning_forces


class RotorForm(ModalForm):
    """For a machine with neither shafts nor couplings, it is the plain form."""

    @cached_property
    def stages(self) -> tuple[Array, Array, list[Linear]]:
        return self._by_speed[:3]

    @cached_property
    def _by_speed(self) -> Stages:
        by_load = ModalForm.stages.func(self)  # type: ignore[attr-defined]  # super() would cache them as our own
        return cut_by_speed(self.case, self.reduced, *by_load)

    @cached_property
    def equations(self) -> list[Equations]:
        staged = []
        for linear, speed in zip(self._by_speed.linears, self._by_speed.speeds, strict=True):
            accelerations, outputs = self._equations(linear)
            staged.append(Equations(accelerations - self._rotor_forces(linear, speed), outputs))
        return staged

    def _rotor_forces(self, linear: Linear, speed: float) -> Array:
        """[mode, state]. The softening stays that of the equilibrium from which the run starts."""
        reduced, softening = self.reduced, self.case.linear.softening
        size, forces = len(reduced.squares), turning_forces(reduced, linear, speed)
        if softening is not None:
            forces[:, :size] += reduced.project(softening)
        forces[: reduced.free, :size] = forces[:, : reduced.free] = 0
        return forces

    def section_rows(self, kind: int) -> Array:
        """[element, end, 6, source]: the loads on the shafts' sections, in a stage of that kind."""
        reduced, linear = self.reduced, self.stages[2][kind]
        size, per_frequency = len(reduced.squares), self._per_frequency(linear)
        forces = self._site_forces(linear, per_frequency)
        motion = self._left_out(forces, per_frequency)
        motion[:, :size] += reduced.shapes
        inner = np.tensordot(reduced.rows, forces[..., 2 * size : 2 * size + self.inner_forces], ((0, 1), (0, 1)))
        pushes = np.array([not term.drag for term in self.case.terms], dtype=bool)
        accelerations = np.hstack([self.equations[kind].accelerations, -inner, self.patterns.T * pushes])
        return section_rows(self.case, motion, reduced.shapes @ accelerations)
