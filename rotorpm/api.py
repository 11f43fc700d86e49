"""The handles that users hold. Everything is in SI, with angles in radians."""

import html
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from rotorpm.errors import RotorpmError, unknown
from rotorpm.magnets import forces
from rotorpm.magnets.conductors import Conductor
from rotorpm.magnets.coulomb import DEFAULT_RTOL, Wrench
from rotorpm.magnets.materials import Material
from rotorpm.magnets.rings import Magnets
from rotorpm.magnets.stacks import Stack
from rotorpm.magnets.steel_parts import Steel
from rotorpm.numerics import Array
from rotorpm.progress import collecting, warn

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

    from rotorpm.files.reading.document import Document
    from rotorpm.machine import description
    from rotorpm.runs.outcome import Outcome

__all__ = [
    "Bearing",
    "Conductor",
    "Machine",
    "Material",
    "Results",
    "Stack",
    "Steel",
    "load_bearing",
    "load_machine",
    "load_results",
    "run",
    "write_yaml",
]
FilePath = str | os.PathLike[str]
Source = FilePath | Mapping[str, Any]


@dataclass(frozen=True, kw_only=True)
class Bearing(Magnets):
    """Stacks of magnet rings on a stator and a rotor.

    A pose moves the rotor's origin by x, y, z and turns it about that origin by the rotation vector (rx, ry, 0).
    Arrays broadcast. `rtol` is relative to the bearing's peak force. `method` is coulomb, fem, maxwell or circuit;
    without it, the Coulombian forces are corrected for permeability and steel.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.too_cold:
            warn(self.too_cold)

    def wrench(
        self,
        x: ArrayLike = 0,
        y: ArrayLike = 0,
        z: ArrayLike = 0,
        rx: ArrayLike = 0,
        ry: ArrayLike = 0,
        *,
        rtol: float = DEFAULT_RTOL,
        method: str | None = None,
    ) -> Wrench:
        """The load on the rotor: `.force[..., 3]`, `.moment[..., 3]` about its origin, and `.energy[...]`."""
        return forces.at_poses(self._by(method), _stacked(x, y, z, rx, ry), rtol)[0]

    def stiffness(
        self,
        x: ArrayLike = 0,
        y: ArrayLike = 0,
        z: ArrayLike = 0,
        rx: ArrayLike = 0,
        ry: ArrayLike = 0,
        *,
        rtol: float = DEFAULT_RTOL,
        method: str | None = None,
    ) -> Array:
        """The Hessian [..., 5, 5] of the energy in x, y, z, rx, ry: positive restores. fem and circuit
        give [2, 2] alone."""
        stiffness = forces.at_poses(self._by(method), _stacked(x, y, z, rx, ry), rtol, stiffness=True)[1]
        assert stiffness is not None
        return stiffness

    def damping(self, z: ArrayLike = 0.0, frequency: ArrayLike = 0.0) -> Array:
        """Of the eddy currents, complex [..., 5, 5] in x, y, z, rx, ry: force = -damping @ velocity.

        The rotor stands on the axis at z, does not spin, and vibrates as exp(+i omega t) at `frequency` in Hz.
        """
        from rotorpm.magnets.eddy import damping

        return damping(self, *np.moveaxis(_stacked(z, frequency), -1, 0))

    def ripple(self, z: ArrayLike = 0.0, *, highest_order: int | None = None) -> "xr.Dataset":
        """What the sectors make: amplitudes `force(order, axis)` and `moment(order, axis)` by shaft order.

        The rotor stands on the axis at z, and a list of z adds that dimension. Turned by a, it feels the sum of
        amplitude cos(order a + phase), with `force_phase` and `moment_phase`. Order 0 is the mean, with its sign.
        The orders run until the ripple has died away, or to `highest_order`.
        """
        from rotorpm.magnets.sectors.ripple import by_order

        return by_order(self, _stacked(z)[..., 0], highest_order)

    def force_map(
        self,
        axial: ArrayLike | None = None,
        radial: ArrayLike | None = None,
        tilt: ArrayLike | None = None,
        azimuth: ArrayLike | None = None,
        *,
        rtol: float = DEFAULT_RTOL,
        stiffness: bool = False,
    ) -> "xr.Dataset":
        """Energy, force, moment and contact over a grid. It always computes.

        A dimension that is left out is 0. With all four left out, the ranges and nodes are chosen as for a machine.
        """
        from rotorpm.maps.ranges import STANDARD
        from rotorpm.maps.refine import refined_map
        from rotorpm.maps.tabulate import tabulate

        grid: list[Any] = [axial, radial, tilt, azimuth]
        if any(nodes is not None for nodes in grid):
            return tabulate(self, *(0 if nodes is None else nodes for nodes in grid), rtol=rtol, stiffness=stiffness)  # type: ignore[misc]
        table = refined_map(self, STANDARD)
        if stiffness or rtol < table.attrs["rtol"]:
            nodes = (table.axial, table.radial, table.tilt, table.azimuth)
            return tabulate(self, *nodes, min(rtol, table.attrs["rtol"]), stiffness=stiffness)
        return table

    def flux_density(
        self,
        points: ArrayLike,
        x: float = 0,
        y: float = 0,
        z: float = 0,
        rx: float = 0,
        ry: float = 0,
        *,
        method: str | None = None,
    ) -> Array:
        """B [..., 3] in tesla at points [..., 3] in stator axes, with the rotor at one pose."""
        from rotorpm.magnets.field import flux_density

        return flux_density(self._by(method), _stacked(points)[..., 0], _stacked(x, y, z, rx, ry).reshape(5))

    def _by(self, method: str | None) -> "Bearing":
        return replace(self, method=method) if method else self

    def plot(self) -> "Figure":
        """A half section of the rings, with their polarization and field."""
        from rotorpm.report import bearing, style
        from rotorpm.runs import drawings

        with style.styled():
            return bearing.section(drawings.section(self)).figure

    def _repr_html_(self) -> str:
        return _shown(self.name, self.plot())


class Machine:
    """A machine that has been read and checked. It may stand for a machine file in a mapping."""

    def __init__(self, described: "description.Machine", document: "Document | None" = None) -> None:
        self._described, self._document = described, document

    @property
    def name(self) -> str:
        return self._described.name

    def plot(self) -> "Figure":
        """A drawing of the parts and their links."""
        from rotorpm.machine.assemble import assemble
        from rotorpm.report import ship, style
        from rotorpm.runs import drawings

        with style.styled():
            return ship.drawing(drawings.layout(assemble(self._described, mapped=False))).figure

    def __repr__(self) -> str:
        described = self._described
        return (
            f"<Machine {self.name!r}: {described.motion}; {', '.join(described.owners)}; {len(described.links)} links>"
        )

    def _repr_html_(self) -> str:
        return _shown(self.name, self.plot())


class Results(Mapping[str, "xr.Dataset"]):
    """The Dataset of each analysis, by its name in the scenario."""

    def __init__(self, outcome: "Outcome") -> None:
        self._outcome = outcome

    def __getitem__(self, name: str) -> "xr.Dataset":
        if name not in self._outcome.datasets:
            raise KeyError(unknown("analysis", str(name), self._outcome.datasets))
        return self._outcome.datasets[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._outcome.datasets)

    def __len__(self) -> int:
        return len(self._outcome.datasets)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Results):
            return NotImplemented
        return (
            self.summary == other.summary
            and list(self) == list(other)
            and all(self[name].identical(other[name]) for name in self)
        )

    @property
    def ok(self) -> bool:
        """Whether the machine holds, and meets its criteria."""
        return bool(self.summary["ok"])

    @property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        return self._outcome.summary

    def save(self, folder: FilePath) -> None:
        """Write the report, the summary, and a netCDF and a CSV file for each analysis.

        Only the files of an earlier run are replaced.
        """
        self._outcome.save(Path(folder))

    def plot(self, name: str | None = None) -> list["Figure"]:
        """The report's figures for one analysis, or for all."""
        from rotorpm.report.blocks import Plot, unfolded
        from rotorpm.report.page import blocks_of

        return [
            block.figure
            for analysis in ([name] if name else self)
            for block in unfolded(blocks_of(self[analysis], analysis, self._outcome.limits()))
            if isinstance(block, Plot)
        ]

    def __repr__(self) -> str:
        return f"<Results of {self.summary['name']!r}: {', '.join(self)}. {self.summary['verdict']}>"

    def _repr_html_(self) -> str:
        return (
            f'<iframe sandbox srcdoc="{html.escape(self._outcome.report())}" '
            'style="width:100%;height:640px;border:0"></iframe>'
        )


def load_bearing(path: Source, *, set: Mapping[str, Any] | None = None) -> Bearing:
    """Read a bearing file, or the same as a mapping. `set` overrides parameters, or values by their path."""
    from rotorpm.files.specs.bearings import read_bearing

    magnets, _ = read_bearing(_read(path, set, "bearing"))
    return Bearing(**{field.name: getattr(magnets, field.name) for field in fields(magnets)})


def load_machine(path: Source, *, set: Mapping[str, Any] | None = None) -> Machine:
    """Read a machine file, or the same as a mapping."""
    from rotorpm.files.specs.machines import read_machine

    document = _read(path, set, "machine")
    return Machine(read_machine(document)[0], document)


def run(
    path: Source,
    output: FilePath | None = None,
    *,
    set: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Results:
    """Run a scenario, from a file or a mapping.

    With `output`, the results are written there, and a study that was cut short resumes.
    A study's cases are solved in this process, on `workers` local Dask workers, or through the Dask `scheduler`.
    """
    from rotorpm.studies.study import run_scenario

    with collecting() as warnings:
        document = _read(path, set, "scenario")
    return Results(run_scenario(document, None if output is None else Path(output), workers, scheduler, warnings))


def load_results(folder: FilePath) -> Results:
    """Read back what a run wrote."""
    from rotorpm.runs.outcome import load_outcome

    return Results(load_outcome(Path(folder)))


def write_yaml(content: Mapping[str, Any] | Bearing | Machine, path: FilePath) -> None:
    """Write a scenario, machine or bearing as one file, with its tables beside it. No other file is replaced."""
    from rotorpm.files.specs.scenarios import kind_of
    from rotorpm.files.writing.mappings import document_of, yaml_files
    from rotorpm.storage import write_new

    kind_of(document := document_of(content))
    write_new(yaml_files(document, Path(path)))


def _read(source: Source, overrides: Mapping[str, Any] | None, kind: str) -> "Document":
    from rotorpm.files.reading.document import read_document
    from rotorpm.files.reading.overrides import overridden
    from rotorpm.files.specs.scenarios import expect
    from rotorpm.files.writing.mappings import as_written, document_of

    document = read_document(Path(source)) if isinstance(source, str | os.PathLike) else document_of(source)
    expect(document, kind)
    return overridden(document, {address: as_written(value, address) for address, value in (overrides or {}).items()})


def _stacked(*coordinates: ArrayLike) -> Array:
    try:
        return np.stack(
            np.broadcast_arrays(*(np.asarray(coordinate, dtype=float) for coordinate in coordinates)), axis=-1
        )
    except (TypeError, ValueError) as error:
        raise RotorpmError(f"expected numbers in SI, or arrays of them that broadcast together: {error}") from None


def _shown(name: str, figure: Any) -> str:
    return f"<strong>{html.escape(name)}</strong><br>{figure._repr_svg_()}"
