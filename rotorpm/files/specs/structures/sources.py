"""A structure's modes, from the files of its matrices or of its mode shapes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import PurePath
from typing import Annotated, Any

import numpy as np

from rotorpm.errors import RotorpmError
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.reading.models.matrices import read_matrix
from rotorpm.files.reading.models.matrix import Label, Matrix
from rotorpm.files.reading.models.shape_table import read_shapes
from rotorpm.files.reading.models.shapes import Shape
from rotorpm.files.specs.schema import Spec, Text
from rotorpm.files.specs.structures.diagnosis import Misfit, diagnosis
from rotorpm.files.specs.structures.layout import Layout, PointSpec, by_node, chosen_freedoms, in_order, listed
from rotorpm.files.specs.values import Of
from rotorpm.machine.structures import matrices, measured
from rotorpm.machine.structures.matrices import Matrices, NotFreeError, Rows
from rotorpm.machine.structures.modal import TRUSTED_SHARE, Modes
from rotorpm.numerics import Array
from rotorpm.progress import warn


class FileSpec(Spec):
    file: Text
    """The path of the file, relative to this one. Its format is told from its content."""

    @classmethod
    def shorthand(cls, data: Any) -> Any:
        return {"file": data} if isinstance(data, str) else data

    def content(self, document: Document) -> tuple[str, bytes]:
        """With the file's name. `document` stands at the entry."""
        name, content = document.tables.get((*document.keys, "file"), ("", b""))
        if PurePath(name).name != PurePath(self.file.replace("\\", "/")).name:
            raise document.error("the file of a structure cannot be changed by an override")
        return name, content


class MatrixSpec(FileSpec):
    """A matrix in a file: Matrix Market, NumPy, MATLAB, plain text, Nastran OP4 or DMIG, or Abaqus. One triangle stands
    for both. A path alone is its `file`."""

    name: Text | None = None
    """Which of the file's matrices is meant. Default: the only one, or that whose name starts with M for the mass, K
    for the stiffness, and B or C for the damping."""

    def read(self, document: Document, role: str) -> Matrix:
        file, content = self.content(document)
        with document.blamed():
            matrix = read_matrix(file, content, role, self.name)
            values = matrices.symmetric(matrix.values, f"the {role} in {file}")
            matrices.refuse_negative(values, f"the {role} in {file}")
        return replace(matrix, values=values)


class ShapesSpec(FileSpec, title="Mode shapes"):
    """A Universal File with records 55 or 2414, or a table with a row for each mode and point. The table's columns are
    `frequency` in Hz, `point`, any of `x`, `y`, `z`, `rx`, `ry` and `rz`, and optionally `mode`, `modal_mass`,
    `damping_ratio` and `loss_factor`. A path alone is its `file`."""

    sheet: Text | None = None
    """Which sheet of a workbook to read. Default: the one that holds such a table."""
    encoding: Text | None = None
    """The encoding of a text file, such as `cp1252`, where the one that was assumed is wrong. Default: told from the
    file."""
    modal_mass: Annotated[float, Of(q.NUMBER.above_zero)] | None = None
    """The modal mass of every shape, in the model's `units`, for a file that gives none. Default: 1, with a warning."""


@dataclass(frozen=True, eq=False)
class Model:
    """What the user states of a model. `units` are those of length and mass, in SI."""

    points: dict[str, PointSpec]
    units: tuple[float, float] | None
    axes: Array
    grounded: bool

    @property
    def places(self) -> Array:
        return np.array([point.at for point in self.points.values()])

    @property
    def energy(self) -> float:
        length, mass = self.units or (1.0, 1.0)
        return mass * length**2

    def layout(self, entries: Array) -> Layout:
        return Layout(entries[0], entries[1], entries[2], self.units[0] if self.units else 1.0, self.axes)

    def explained(self, error: NotFreeError, misfit: Misfit, layout: Layout, size: int | None) -> RotorpmError:
        advice = diagnosis(misfit, layout, {name: point.at for name, point in self.points.items()}, size)
        return RotorpmError(f"its six free motions do not agree with its points: {error}. {advice}")


def from_matrices(model: Model, given: list[Matrix]) -> tuple[Modes, Rows, str]:
    """Of the mass, the stiffness and perhaps the damping. With the rows of the points, and what was read."""
    labels, values = _aligned(given)
    if not labels and any(point.node for point in model.points.values()):
        raise RotorpmError("these files do not label their rows, so a point takes a `row` and no `node`")
    layout = model.layout(by_node(model.points, labels) if labels else in_order(model.points, len(values[0])))
    mass, stiffness, *damping = (model.energy * matrix for matrix in values)
    idle = np.setdiff1d(np.flatnonzero(mass.diagonal() + stiffness.diagonal() == 0), layout.index)
    stiffness[idle, idle] = 1.0  # a modal coordinate that was set aside and never used
    try:
        modes = matrices.modes_of(
            Matrices(mass, stiffness, *damping), layout.rows, model.places, grounded=model.grounded
        )
    except NotFreeError as error:
        if _misfit_of(mass)(layout, model.places) <= matrices.FITS:
            raise RotorpmError("its mass has the free motions, and its stiffness none: the two are swapped") from None
        raise model.explained(error, _misfit_of(stiffness), layout, None if labels else len(mass)) from None
    return modes, layout.rows, f"{len(mass):,} freedoms, from {' and '.join(sorted({matrix.form for matrix in given}))}"


def _aligned(given: list[Matrix]) -> tuple[list[Label], list[Array]]:
    """On the same rows. A labelled matrix leaves out those in which it has nothing."""
    if all(matrix.labels is None for matrix in given):
        if len(sizes := {len(matrix.values) for matrix in given}) > 1:
            raise RotorpmError(f"its matrices differ in size: {' and '.join(map(str, sorted(sizes)))} rows")
        return [], [matrix.values for matrix in given]
    if any(matrix.labels is None for matrix in given):
        raise RotorpmError("one of its matrices labels its rows by node, and another does not")
    labels = sorted({label for matrix in given for label in matrix.labels or ()})
    return labels, [_on_rows(matrix, labels) for matrix in given]


def _on_rows(matrix: Matrix, labels: Sequence[Label]) -> Array:
    places, values = {label: index for index, label in enumerate(labels)}, np.zeros((len(labels), len(labels)))
    own = [places[label] for label in matrix.labels or ()]
    if len(set(own)) < len(own):
        raise RotorpmError("a matrix has two rows for one freedom of a node")
    values[np.ix_(own, own)] = matrix.values
    return values


def _misfit_of(stiffness: Array) -> Misfit:
    @cache
    def at_rows(index: tuple[int, ...]) -> Array | None:
        try:
            return matrices.condensed(stiffness, np.array(index))[0]
        except NotFreeError:
            return None

    def misfit(layout: Layout, places: Array) -> float:
        condensed = at_rows(tuple(layout.index.tolist()))
        return np.inf if condensed is None else matrices.misfit(condensed, layout.rows.rigid(places - places.mean(0)))

    return misfit


def from_shapes(
    model: Model, spec: ShapesSpec, document: Document, static: tuple[str, Matrix] | None, rigid_mass: Array | None
) -> tuple[Modes, Rows, str]:
    """`static` is the "residual" or the whole "flexibility". `rigid_mass` is as the user states it."""
    file, content = spec.content(document)
    with document.blamed():
        read = read_shapes(file, content, spec.sheet, spec.encoding)
        if read.units and model.units and not np.allclose(read.units, model.units, rtol=1e-4, atol=0):
            raise RotorpmError(f"{file} states other `units`: {read.units[0]:g} m and {read.units[1]:g} kg")
        model, modes = replace(model, units=model.units or read.units), sorted(read.modes, key=_size_of_frequency)
        layout, values = _at_points(model, modes)
        values = values / np.sqrt(model.energy * _modal_masses(file, modes, spec.modal_mass))
    hertz, rows = np.array([_size_of_frequency(mode) for mode in modes]), layout.rows
    free = 0 if model.grounded and hertz[0] > measured.STILL else measured.rigid_count(hertz)
    rigid_mass = _rigid_mass(model, layout, values[:, :free], rigid_mass)
    flexible, omega = modes[free:], 2 * np.pi * hertz[free:]
    if not flexible or any(mode.frequency < 0 for mode in flexible):
        raise document.error(f"{file} must have modes that bend, and none of negative frequency")
    if not all(0 <= mode.damping_ratio < 1 and 0 <= mode.loss_factor < 2 for mode in flexible):
        raise document.error(f"{file} has a damping ratio that is not from 0 to 1; write 2 % as 0.02")
    # At its own resonance, a loss factor is twice a damping ratio.
    damping = np.diag(omega * [2 * mode.damping_ratio + mode.loss_factor for mode in flexible])
    result = Modes(
        omega=omega,
        shapes=rows.at_points(values[:, free:], len(model.points)),
        damping=damping,
        rigid_mass=rigid_mass,
        valid_to=TRUSTED_SHARE * omega[-1],
        beyond="give it more modes",
    )
    if static:
        shapes = _residual(model, layout, *static, modal=(values[:, free:] / omega) @ (values[:, free:] / omega).T)
        result = result.with_static(rows.at_points(shapes, len(model.points)))
    return result, rows, f"{len(flexible)} modes that bend and {free} rigid ones, from {read.form}"


def _size_of_frequency(mode: Shape) -> float:
    """Rounding may leave that of a rigid mode negative."""
    return abs(mode.frequency)


def _at_points(model: Model, modes: list[Shape]) -> tuple[Layout, Array]:
    """With the shapes [row, mode], on the freedoms that every mode has."""
    entries: list[tuple[int, int, int]] = []
    values = []
    for number, (name, point) in enumerate(model.points.items()):
        for mode in (mode for mode in modes if (point.node or name) not in mode.motions):
            raise RotorpmError(
                f"the mode at {mode.frequency:g} Hz has no shape at {point.node or name}; give point {name} a `node` "
                f"among {listed(list(mode.motions))}"
            )
        motions = np.array([mode.motions[point.node or name] for mode in modes]).T
        known = np.isfinite(motions)
        if (known.any(axis=1) != known.all(axis=1)).any() and not point.freedoms:
            raise RotorpmError(f"point {name} has a freedom that some modes give, and others leave empty")
        for freedom in chosen_freedoms(name, point, np.flatnonzero(known.all(axis=1)).tolist()):
            entries.append((len(entries), number, freedom))
            values.append(motions[freedom])
    return model.layout(np.array(entries).T), np.array(values)


def _modal_masses(file: str, modes: list[Shape], stated: float | None) -> Array:
    masses = np.array([mode.mass for mode in modes])
    if stated and masses.any():
        raise RotorpmError(f"{file} has its own modal masses; leave `modal_mass` out")
    if not masses.any():
        if not stated:
            warn(f"{file} gives no modal masses, so they were taken as 1; write `modal_mass: 1` if that is right.")
        return np.full(len(modes), stated or 1.0)
    if not (masses > 0).all():
        raise RotorpmError(f"{file}: the mode at {modes[masses.argmin()].frequency:g} Hz has no positive modal mass")
    return masses


def _rigid_mass(model: Model, layout: Layout, free: Array, stated: Array | None) -> Array | None:
    """From the modes of 0 Hz [row, mode], if the file has them."""
    if model.grounded and free.size:
        raise RotorpmError("it is `grounded`, and yet has modes of 0 Hz; leave them out, or that key")
    if model.grounded or (stated is not None and free.shape[1] < 6):
        return stated
    if free.shape[1] != 6:
        raise RotorpmError(
            f"it has {free.shape[1]} modes of 0 Hz, and not six; state its `mass`, `center` and `inertia`, or write "
            "`grounded: true` if it was held"
        )

    def in_si(other: Layout, places: Array) -> tuple[Array, Array]:
        rows = other.rows
        return free * rows.scale[:, None], rows.rigid(places) * rows.scale[:, None]

    try:
        return measured.rigid_mass(*in_si(layout, model.places))
    except NotFreeError as error:
        raise model.explained(error, lambda *trial: measured.unexplained(*in_si(*trial)), layout, None) from None


def _residual(model: Model, layout: Layout, role: str, matrix: Matrix, modal: Array) -> Array:
    """[row, shape], in the model's units. `modal` is the flexibility of the modes."""
    values = matrix.values
    if matrix.labels:
        index, point, freedom = by_node(model.points, matrix.labels)
        is_same = np.array_equal([point, freedom], [layout.point, layout.freedom])
        values = values[np.ix_(index, index)] if is_same else np.zeros((0, 0))
    if len(values) != len(modal):
        raise RotorpmError(f"its {role} must have the {len(modal)} freedoms that its modes have at the points")
    residual = values / model.energy - (modal if role == "flexibility" else 0)
    return measured.static_shapes(residual, abs(residual.diagonal()) + modal.diagonal())
