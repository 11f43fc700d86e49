"""A structure: from its matrices, from its modes, or as a frame of beams."""

import hashlib
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from rotorpm.errors import RotorpmError
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.specs.links import DampingRatio, LossFactor
from rotorpm.files.specs.schema import Spec
from rotorpm.files.specs.shafts import MAX_PARTS
from rotorpm.files.specs.structures import checks
from rotorpm.files.specs.structures.frames import USUAL_RANGE, FrameSpec, Inertia, body_of, from_frame
from rotorpm.files.specs.structures.layout import AxesSpec, PointSpec, UnitsSpec
from rotorpm.files.specs.structures.sources import MatrixSpec, Model, ShapesSpec, from_matrices, from_shapes
from rotorpm.files.specs.values import Of, Place, Whole
from rotorpm.machine.parts import Point, carried_to
from rotorpm.machine.structures.matrices import MAX_FREEDOMS
from rotorpm.machine.structures.modal import TRUSTED_SHARE, Modes
from rotorpm.machine.structures.part import Structure
from rotorpm.numerics import Array
from rotorpm.progress import collecting, warn

USUAL_MODES = 100
_MOST_REMEMBERED = 8
_FILES = ("mass_matrix", "stiffness_matrix", "damping_matrix", "modes", "residual", "flexibility")
_OF_A_MODEL = {"units", "axes", "grounded"}
# By the key that gives a structure: the others that only some kinds take, and those of its points.
_KEYS = {
    "stiffness_matrix": ({"mass_matrix", "damping_matrix", *_OF_A_MODEL}, {"node", "row", "freedoms"}),
    "modes": ({"residual", "flexibility", *_OF_A_MODEL}, {"node", "freedoms"}),
    "frame": (set(), {"foot"}),
}


@dataclass(frozen=True, eq=False)
class _Solved:
    modes: Modes
    known: Array  # [point, 6]: the freedoms that the model has
    account: str
    beams: Array | None = None


_REMEMBERED: dict[str, tuple[_Solved, list[str]]] = {}  # since every case of a study reads its machine again


class StructureSpec(Spec):
    """A raft, a housing or a piece of hull that bends. Give it as the matrices of a finite-element model, as a list of
    `modes`, or as a `frame` of beams."""

    mass_matrix: MatrixSpec | None = None
    """The mass matrix of the model. Required with `stiffness_matrix`."""
    stiffness_matrix: MatrixSpec | None = None
    """The stiffness matrix of the model. It may be reduced by Craig and Bampton's method or by Guyan's, or not at all.
    Required, or else `modes` or `frame`."""
    damping_matrix: MatrixSpec | None = None
    """The viscous damping matrix of the model. Its damping of the motion as one body is left out. Default: none."""
    modes: ShapesSpec | None = None
    """The file of its natural frequencies and mode shapes. Required, or else `stiffness_matrix` or `frame`."""
    residual: MatrixSpec | None = None
    """With `modes`, the static flexibility of those that are left out, with a row for each freedom of each point.
    Default: none, with a warning that the structure is too stiff at its points."""
    flexibility: MatrixSpec | None = None
    """With `modes`, the whole static flexibility at the points, in place of `residual`. That of a free structure is
    with inertia relief. Default: none."""
    frame: FrameSpec | None = None
    """Its beams, from which rotorpm makes the model. Required, or else `stiffness_matrix` or `modes`."""
    points: Annotated[dict[str, PointSpec], Field(min_length=1, max_length=MAX_PARTS)]
    """The places at which links and loads can act, by name. One on `raft` must stand within 1 mm of a point; one on
    `raft.seat` stands at that point, or reaches from it by a rigid arm."""
    units: UnitsSpec | None = None
    """The units of the model in the files. Default: those that a Universal File states, or else SI."""
    axes: AxesSpec | None = None
    """How the axes of the model in the files lie in the machine. Default: the machine's own."""
    grounded: bool = False
    """Whether the model is held at its edges and stands for a piece of hull. The links on it are then seatings, and
    neither its weight nor the ship's motion bends it."""
    mass: Annotated[float, Of(q.MASS.above_zero)] | None = None
    """Its whole mass. A model that differs from it by more than 2 % is an error. Default: the model's; but free `modes`
    without the six of 0 Hz need it, with `center` and `inertia`."""
    center: Annotated[Point, Place()] | None = None
    """Where its centre of mass stands. A model that differs by more than 2 % of its radius of gyration is an error.
    Default: the model's."""
    inertia: Inertia | None = None
    """Its moments of inertia. A model that differs by more than 4 % is an error. Default: the model's."""
    damping_ratio: DampingRatio = 0.0
    """The viscous damping of all its modes, as a share of the critical. It adds to any damping in its files."""
    loss_factor: LossFactor = 0.0
    """The hysteretic damping of all its modes. It adds to any damping in its files, and to that of a frame's
    material."""
    valid_to: Annotated[float, Of(q.FREQUENCY.above_zero)] | None = None
    """The frequency up to which you trust it, and for which a frame is meshed. The `accuracy` check warns of whatever
    reaches above. Default: 300 Hz for a frame; half the frequency of the last mode of a list, or of the last
    fixed-interface mode; and for other matrices, that of the mode one third of the way up."""
    modes_kept: Annotated[int, Whole(1, MAX_FREEDOMS)] | None = None
    """How many modes are kept, beside the static shapes that keep its statics exact. Fewer are quicker, and lower the
    valid range. Default: 100, or more if a stated `valid_to` needs them."""

    def build(self, name: str, document: Document) -> tuple[Structure, dict[str, Any]]:
        """The structure, and its entry as it was understood."""
        with document.blamed():
            self._check_keys(document)
            solved, points = self._remembered(name, document), {key: point.at for key, point in self.points.items()}
            loss_factor = self.loss_factor + (self.frame.material.loss_factor if self.frame else 0.0)
            structure = solved.modes.as_structure(name, points, self.damping_ratio, loss_factor)
        lacking = frozenset((list(points)[point], freedom) for point, freedom in np.argwhere(~solved.known).tolist())
        structure = replace(structure, lacking=lacking, beams=solved.beams)
        checks.check_mass(structure, self.mass, self.center, self.inertia, document, is_model=not self.frame)
        return structure, dict(self) | {"found": {"read": solved.account} | checks.echoed(structure)}

    def _check_keys(self, document: Document) -> None:
        self.one_of(*_KEYS)
        self.one_of("residual", "flexibility", required=False)
        source = next(key for key in _KEYS if getattr(self, key))
        if source == "stiffness_matrix" and not self.mass_matrix:
            raise RotorpmError("the key 'mass_matrix' is missing")
        for key in self.model_fields_set & set().union(*(keys for keys, _ in _KEYS.values())) - _KEYS[source][0]:
            raise document.at(key).error(f"does not go with `{source}`")
        for name, point in self.points.items():
            for key in point.model_fields_set - {"at", *_KEYS[source][1]}:
                raise document.at("points", name, key).error(f"does not go with `{source}`")
        for key in self.model_fields_set & {"mass", "center", "inertia"} if self.grounded else ():
            raise document.at(key).error("a grounded structure does not move as a body, so it takes no such key")

    def _remembered(self, name: str, document: Document) -> _Solved:
        digest = hashlib.sha256(repr((name, self.model_copy(update={"damping_ratio": 0, "loss_factor": 0}))).encode())
        for key in filter(lambda key: getattr(self, key), _FILES):
            digest.update(hashlib.sha256(getattr(self, key).content(document.at(key))[1]).digest())
        if (known := _REMEMBERED.get(digest.hexdigest())) is None:
            with collecting() as earlier:
                start, solved = len(earlier), self._solved(name, document)
            known = _REMEMBERED[digest.hexdigest()] = solved, earlier[start:]
            for old in list(_REMEMBERED)[:-_MOST_REMEMBERED]:
                _REMEMBERED.pop(old, None)
        else:
            for text in known[1]:
                warn(text)
        return known[0]

    def _solved(self, name: str, document: Document) -> _Solved:
        if self.frame:
            frame = self.frame.build(document.at("frame"))
            modes, account = from_frame(frame, self.points, self.valid_to or USUAL_RANGE, document)
            beams = np.array([[beam.start, beam.stop] for beam in frame.beams])
            return _Solved(self._reduced(modes), np.ones((len(self.points), 6), dtype=bool), account, beams)
        model = self._model(document)
        given = {
            role: matrix.read(document.at(key), role)
            for key in _FILES
            if isinstance(matrix := getattr(self, key), MatrixSpec) and (role := key.removesuffix("_matrix"))
        }
        if self.modes:
            static = next(iter(given.items()), None)
            modes, rows, account = from_shapes(model, self.modes, document.at("modes"), static, self._stated(name))
            if not (static or self.valid_to):
                warn(
                    f"{name} has no `residual`, so it lacks the flexibility of its higher modes and is too stiff at "
                    "its points. If residual vectors are among its modes, state its `valid_to`."
                )
        else:
            modes, rows, account = from_matrices(model, list(given.values()))
        known = np.zeros((len(self.points), 6), dtype=bool)
        known[rows.point, rows.freedom] = True
        if self.valid_to:
            modes = replace(modes, valid_to=2 * np.pi * self.valid_to, beyond="see its `valid_to`")
        return _Solved(self._reduced(modes), known, account)

    def _model(self, document: Document) -> Model:
        with document.at("units").blamed():
            units = self.units.sizes() if self.units else None
        with document.at("axes").blamed():
            return Model(self.points, units, self.axes.matrix() if self.axes else np.eye(3), self.grounded)

    def _stated(self, name: str) -> Array | None:
        """Its mass [6, 6] about the origin."""
        if not (self.mass and self.center and self.inertia):
            return None
        to_center = carried_to(np.array(self.center))
        return to_center.T @ body_of(name, self.mass, self.center, self.inertia).dry_mass() @ to_center

    def _reduced(self, modes: Modes) -> Modes:
        needed = int((TRUSTED_SHARE * modes.omega <= modes.valid_to).sum()) if self.valid_to else 0
        return modes.reduced(self.modes_kept or max(needed, USUAL_MODES))
