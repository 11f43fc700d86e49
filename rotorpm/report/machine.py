"""The static state of a machine."""

from collections.abc import Iterator

import xarray as xr
from matplotlib.axes import Axes

from rotorpm.report.blocks import Block, Plot, facts, folded, table
from rotorpm.report.numbers import scale_for
from rotorpm.report.style import panels, short, side_legend


def static(dataset: xr.Dataset) -> Iterator[Block]:
    yield facts(dataset, *(["excess_load"] if "excess_load" in dataset and not dataset.excess_load else []))
    if "deflection" not in dataset or not dataset.sizes["link"]:
        return
    along = dataset.sel(axis="z")
    if "rotation" not in dataset:
        yield table(link=along.link, deflection=along.deflection, force=along.force, tangent_stiffness=along.stiffness)
        return
    forces = {f"force_{axis}": dataset.force.sel(axis=axis) for axis in "xyz"}
    deflections = {f"deflection_{axis}": dataset.deflection.sel(axis=axis) for axis in "xyz"}
    tables = [table("The reaction in every link, and its deflection.", link=dataset.link, **forces, **deflections)]
    bodies = dataset.isel(node=dataset.node_is_body.values)
    if bodies.sizes["node"]:
        moves = {
            name: bodies.displacement.sel(axis=axis)
            for name, axis in zip(("sway", "heave", "surge"), "xyz", strict=True)
        }
        turns = {
            name: bodies.rotation.sel(axis=axis) for name, axis in zip(("pitch", "yaw", "roll"), "xyz", strict=True)
        }
        tables.append(table("How the bodies stand.", body=bodies.node_part, **moves, **turns))
    shafts = dataset.isel(node=~dataset.node_is_body.values)
    if shafts.sizes["node"] and abs(shafts.displacement.values[:, :2]).max() > 1e-12:
        figure, (axes,) = panels(height=2.6)
        _deflection_line(axes, shafts)
        yield Plot(figure, "The shaft's deflection line, measured from the hull.")
    yield from folded("Each link and body", tables)


def _deflection_line(axes: Axes, shafts: xr.Dataset) -> None:
    factor, unit = scale_for(shafts.displacement.values[:, :2], "m")
    for name in dict.fromkeys(shafts.node_part.values):
        mine = shafts.isel(node=shafts.node_part.values == name)
        for axis, way in (("y", "up"), ("x", "to port")):
            axes.plot(mine.node_z, factor * mine.displacement.sel(axis=axis), label=f"{short(name)}, {way}")
    axes.set(xlabel="z (m)", ylabel=f"Deflection ({unit})")
    side_legend(axes)
