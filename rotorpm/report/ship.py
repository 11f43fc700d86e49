"""The one picture of a machine: from the side where it has a shape, and else as masses and springs."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from matplotlib.transforms import offset_copy

from rotorpm.numerics import Array
from rotorpm.report.blocks import Plot
from rotorpm.report.names import ABOVE, BELOW, ON, RIGHT
from rotorpm.report.style import BLUE, GREEN, GREY, ORANGE, RED, name_at, panels, picture_of, short

_LINKS = {
    "spring": (BLUE, "^"),
    "journal": (BLUE, "^"),
    "water": (BLUE, "o"),
    "magnetic": (RED, "s"),
    "stop": (ORANGE, "|"),
}
_COLOURS = "Magnets are red, stops orange, springs, dampers and journals blue, and other links green."
_STEEL = "#d1d5db"


def drawing(layout: xr.Dataset) -> Plot:
    return _side_view(layout) if layout.attrs["motion"] == "spatial" and layout.sizes["section"] else _network(layout)


def _look(kind: str) -> tuple[str, str]:
    return _LINKS.get(kind, (GREEN, "o"))


def _structures(layout: xr.Dataset) -> list[str]:
    return [name for name in dict.fromkeys(layout.structure.values) if name] if "structure" in layout else []


def _network(layout: xr.Dataset) -> Plot:
    """Each part is a column, and each link joins two of them in a lane that is free."""
    links = layout.isel(link=np.sort(np.unique(layout.link_group.values, return_index=True)[1]))
    ends = set(links.ends.values.ravel())
    parts = [*dict.fromkeys(layout.section_shaft.values), *layout.point.values[layout.is_body.values]]
    columns = [*(["sea"] if "sea" in ends else []), *parts, *_structures(layout), *(["hull"] if "hull" in ends else [])]
    spans = [sorted(columns.index(end) for end in pair) for pair in links.ends.values]
    lanes = _lanes(spans)
    count, is_long = max(lanes, default=0) + 1, len(columns) > 6
    figure, (axes,) = panels(height=min(0.42 * (count + 2.2 + is_long), 9))
    half = 0.07 if is_long else 0.03 * len(columns)
    for place, name in enumerate(columns):
        fill, hatch = ("white", "////") if name in ("sea", "hull") else (_STEEL, "")
        axes.add_patch(Rectangle((place - half, 0.4 - count), 2 * half, count + 0.2, fc=fill, ec=GREY, hatch=hatch))
        name_at(axes, short(name, 22), (place, 0.6), [ABOVE])
    for name, kind, (first, last), lane in zip(
        links.link_group.values, links.link_type.values, spans, lanes, strict=True
    ):
        _link(axes, kind, first + half, last - half, -lane)
        is_above = not is_long or count > 1  # or there is more room under the parts than between them
        anchor, side = ((first + 0.5, 0.14 - lane), ABOVE) if is_above else ((first + 0.5, -0.6), BELOW)
        name_at(axes, short(name, 24), anchor, [side], _look(kind)[0])
    axes.set(xlim=(-0.5, len(columns) - 0.5), ylim=(0.1 - count - is_long, 1.8))
    axes.set_axis_off()
    return Plot(figure, f"What is joined to what; hatched parts are fixed. {_COLOURS}")


def _lanes(spans: list[list[int]]) -> list[int]:
    """For each link, the first lane in which no earlier one crosses the same gap."""
    taken: set[tuple[int, int]] = set()
    lanes = []
    for first, last in spans:
        gaps = range(first, max(last, first + 1))
        lanes.append(next(lane for lane in range(len(spans)) if all((lane, gap) not in taken for gap in gaps)))
        taken |= {(lanes[-1], gap) for gap in gaps}
    return lanes


def _link(axes: Axes, kind: str, start: float, end: float, height: float) -> None:
    """A spring's zigzag, a stop's gap, or the mark of its kind."""
    (colour, marker), middle = _look(kind), np.floor(start) + 0.5
    if kind in ("spring", "journal"):
        x, y = np.linspace(-0.14, 0.14, 13), 0.11 * np.sin(np.pi / 2 * np.arange(13))
    elif kind == "stop":
        x, y = 0.025 * np.array([-1, -1, -1, 0, 1, 1, 1]), 0.13 * np.array([0, 1, -1, np.nan, -1, 1, 0])
    else:
        x, y = np.zeros(1), np.zeros(1)
        axes.plot(middle, height, marker, color=colour, markersize=8)
    axes.plot([start, *(middle + x), end], height + np.array([0, *y, 0]), color=colour, zorder=0.9)  # behind the parts
    axes.plot([start, end], [height, height], "o", color=colour, markersize=3)


def _side_view(layout: xr.Dataset) -> Plot:
    figure, (axes,) = panels(height=2.1)
    sections = layout.sections.values
    for start, stop, *sizes, is_sleeve in sections:
        outer, inner = np.reshape(sizes, (2, 2)).T / 2
        for edges in ((inner, outer), (-outer, -inner)) if inner.any() else ((-outer, outer),):
            axes.fill_between([start, stop], *edges, facecolor="#e7c9a0" if is_sleeve else _STEEL, edgecolor=GREY)
    size = max(sections[sections[:, -1] == 0, 2].max(), np.ptp(sections[:, :2]) / 40)
    axes.plot([sections[:, 0].min(), sections[:, 1].max()], [0, 0], "-.", color=GREY, linewidth=0.5)
    _links_in_place(axes, layout.isel(link=~np.isin(layout.ends.values, "sea").any(axis=1)))
    _bodies_in_place(axes, layout, size)
    axes.set(xlabel="z, forward (m)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.05, 0.3)
    axes.yaxis.set_visible(False)
    axes.spines["left"].set_visible(False)
    axes.grid(False)
    caption = f"From the side; what has a black foot stands on the hull. {_COLOURS}"
    if layout.has_no_place.any():
        caption += " Inertias that were given no place are lined up ahead of the shafts."
    return Plot(figure, caption)


def _links_in_place(axes: Axes, layout: xr.Dataset) -> None:
    for name in dict.fromkeys(layout.link_group.values):
        mine = layout.link_group.values == name
        (colour, marker), points = _look(layout.link_type.values[mine][0]), layout.place.values[mine][:, [2, 1]]
        size, layer = {"|": (22, 2.5), "s": (9, 4)}.get(marker, (8, 3))
        axes.plot(*points.T, marker, color=colour, markersize=size, markeredgewidth=size / 8, zorder=layer)
        if marker == "^" and "hull" in layout.ends.values[mine]:
            under = offset_copy(axes.transData, picture_of(axes), 0, -5.5, "points")
            axes.plot(*points.T, "_", color="black", markersize=13, markeredgewidth=2.5, transform=under)
        if not points[:, 1].any():  # on the shaft
            sides = [BELOW, ABOVE] if marker == "^" else [ABOVE, BELOW]
        else:
            sides = [ABOVE if points[:, 1].mean() > 0 else BELOW]
        places = np.unique(points.round(2), axis=0)
        for anchors in places if len(places) <= 2 else [places]:
            name_at(axes, short(name), anchors, sides, colour, clearance=max(size / 2, 6))


def _bodies_in_place(axes: Axes, layout: xr.Dataset, size: float) -> None:
    """A disk at which a link stands goes by the link's name."""
    places, named_links = layout.place.values[:, [2, 1]], ~np.isin(layout.ends.values, "sea").any(axis=1)
    for name in _structures(layout):
        points = layout.center.values[layout.structure.values == name][:, [2, 1]]
        _outline(axes, name, points, size)
    solid = layout.isel(point=layout.structure.values == "") if "structure" in layout else layout
    for name, (_, y, z), is_body in zip(solid.point.values, solid.center.values, solid.is_body.values, strict=True):
        if name in layout.link_group.values:  # the mass of an absorber, which its link stands for
            continue
        if is_body:
            _outline(axes, name, np.vstack([places[(layout.ends.values == name).any(axis=1)], [z, y]]), size)
            axes.plot(z, y, "+", color="black")
        else:
            axes.add_patch(Rectangle((z - size / 8, -size), size / 4, 2 * size, facecolor="#9ca3af", edgecolor=GREY))
            if not np.isclose(places[named_links, 0], z).any():
                name_at(axes, short(name), (z, size), [ABOVE])


def _outline(axes: Axes, name: str, points: Array, size: float) -> None:
    """Round the points [point, (z, y)] of a body or a structure, since the file gives it no shape."""
    low, high = points.min(axis=0) - size / 2, points.max(axis=0) + size / 2
    axes.add_patch(Rectangle(low, *(high - low), facecolor="#eef2f7", edgecolor=GREY, linestyle="--", zorder=0.6))
    name_at(axes, short(name), [((low[0] + high[0]) / 2, low[1]), (high[0], low[1])], (BELOW, RIGHT, ON))
