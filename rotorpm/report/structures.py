"""The flexible structures of a machine: what was found of each, and where its points stand."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from rotorpm.report.blocks import Block, Facts, Plot, folded
from rotorpm.report.numbers import written
from rotorpm.report.style import BLUE, GREY, name_at, panels, short

_MOST_NAMED = 24


def blocks(structure: xr.Dataset) -> Iterator[Block]:
    rows = []
    if "mass" in structure:
        rows = [
            ("Mass", written(structure.mass.item(), "kg")),
            (
                "Centre of mass, x, y and z",
                ", ".join(f"{round(value, 3) + 0.0:g} m" for value in structure.center.values),
            ),
            ("Inertia about it", ", ".join(written(value, "kg m^2") for value in structure.inertia.values.tolist())),
        ]
    else:
        yield "It is a piece of the hull, so the links that stand on it are seatings."
    lowest = ", ".join(written(value, "Hz") for value in structure.frequency.values[:6].tolist())
    rows += [
        ("Its first modes, with nothing attached", lowest),
        ("Modes and static shapes kept", str(structure.sizes["mode"])),
        ("Valid up to", written(structure.valid_to.item(), "Hz")),
    ]
    yield Facts(rows)
    yield from folded("Where its points stand", [_views(structure)])


def _views(structure: xr.Dataset) -> Plot:
    figure, views = panels(1, 2, height=3.0)
    places = structure.place.values
    for axes, across, label in zip(views, (0, 1), ("x, to port (m)", "y, up (m)"), strict=True):
        for ends in structure.beams.values if "beams" in structure else ():
            axes.plot(ends[:, 2], ends[:, across], color=GREY, linewidth=2)
        axes.plot(places[:, 2], places[:, across], "o", color=BLUE, markersize=4)
        if "center" in structure:
            axes.plot(*structure.center.values[[2, across]], "+", color="black", markersize=9)
        axes.set(xlabel="z, forward (m)", ylabel=label)
        axes.set_aspect("equal", adjustable="datalim")
        axes.margins(0.15)
    _, apart = np.unique(places[:, [2, 0]].round(2), axis=0, return_index=True)
    for point in apart[:_MOST_NAMED]:
        name_at(views[0], short(str(structure.point.values[point]), 20), places[point, [2, 0]], clearance=2)
    return Plot(figure, "Its points from above and from the side, with a cross at its centre of mass.")
