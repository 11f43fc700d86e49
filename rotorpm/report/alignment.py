"""An alignment as its engineers draw it: the line over its bearings, with the moment, shear and stress under it."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from rotorpm.report.blocks import Block, Plot, Table, facts, folded, table
from rotorpm.report.limits import Gauge
from rotorpm.report.names import ABOVE, BELOW
from rotorpm.report.numbers import in_one_unit, scale_for, written
from rotorpm.report.style import GREY, RED, name_at, panels, short, side_legend

_WITHIN = np.linspace(0, 1, 9)


def alignment(dataset: xr.Dataset) -> Iterator[Block]:
    yield facts(dataset)
    if "deflection" in dataset:
        yield _line(dataset, "")
        if dataset.sizes["journal"]:
            yield _journals(dataset)
    yield from folded("For the yard: the offsets, chocks and settings", _for_the_yard(dataset))
    if "deflection" in dataset:
        if abs(dataset.side_deflection).max() > 0.02 * abs(dataset.deflection).max() + 1e-9:
            yield from folded("The line from above", [_line(dataset, "side_")])
        yield from folded(
            "Each journal in each condition", _journal_tables(dataset) if dataset.sizes["journal"] else ()
        )
        yield from folded("The magnets' rotor in its stator", _bearing_table(dataset))
    if "sag" in dataset:
        yield from folded("Gap and sag, with the couplings open", _opened(dataset))


def _line(dataset: xr.Dataset, side: str) -> Plot:
    figure, (outline, line, moment, shear, *stress) = panels(
        4 if side else 5,
        height=6.6 if side else 7.8,
        sharex=True,
        height_ratios=[1.4, 2.4, 1.5, 1.3, 1.3][: 5 - bool(side)],
    )
    _outline(outline, dataset)
    factor, unit = scale_for(dataset[f"{side}deflection"].values, "m")
    for number, name in enumerate(dataset.condition.values):
        condition, colour = dataset.isel(condition=number), f"C{number}"
        line.plot([], [], color=colour, label=short(name) + ("" if condition.equilibrium else " (no equilibrium)"))
        if condition.equilibrium:
            _deflection(line, condition, side, factor, colour)
    line.axhline(0, color=GREY, linewidth=0.8, linestyle="-.")
    line.set(ylabel=f"Deflection ({unit})")
    side_legend(line)
    _diagram(moment, dataset, f"{side}moment", "Moment")
    _diagram(shear, dataset, f"{side}shear", "Shear")
    for axes in stress:
        factor, unit = scale_for(dataset.stress.values, "Pa")
        axes.plot(dataset.z, factor * dataset.stress)
        axes.set(ylabel=f"Stress ({unit})", ylim=(0, None))
    for axes in (line, moment, shear, *stress):
        for z in dataset.journal_z.values:
            axes.axvline(z, color=GREY, linewidth=0.6, linestyle=":")
    (stress or [shear])[0].set(xlabel="z, forward (m)")
    if side:
        return Plot(figure, "The line from above, with port up.")
    return Plot(
        figure,
        "The line from the side, measured from the drawn axis. Triangles are the journals' seats in each condition, "
        "and the red blocks magnetic bearings. A sagging moment is positive, and the stress is that of bending.",
    )


def _outline(axes: Axes, dataset: xr.Dataset) -> None:
    z, radii = np.repeat(dataset.z.values, 2), np.ravel([dataset.diameter_aft, dataset.diameter], order="F") / 2
    axes.fill_between(z, -radii, radii, facecolor="#d1d5db", edgecolor=GREY, linewidth=0.8)
    size = radii.max()
    for name, at in zip(dataset.journal.values, dataset.journal_z.values, strict=True):
        under = at, -np.interp(at, z, radii)
        axes.plot(*under, marker=6, color="black", markersize=9)
        name_at(axes, short(name, 18), under, [BELOW], clearance=7)
    for name, at in zip(dataset.bearing.values, dataset.bearing_z.values, strict=True):
        axes.plot([at, at], [-1.5 * size, 1.5 * size], color=RED, linewidth=7, solid_capstyle="butt")
        name_at(axes, short(name, 18), (at, 1.5 * size), [ABOVE], RED)
    for at, name in dict(zip(dataset.disk_z.values[::-1], dataset.disk.values[::-1], strict=True)).items():
        if not np.isclose(at, dataset.bearing_z.values).any():
            axes.plot([at, at], [-1.5 * size, 1.5 * size], color=GREY, linewidth=4, solid_capstyle="butt")
            name_at(axes, short(name, 18), (at, 1.5 * size), [ABOVE], GREY)
    axes.set(ylim=(-6 * size, 5.5 * size))
    axes.set_axis_off()


def _deflection(axes: Axes, condition: xr.Dataset, side: str, factor: float, colour: str) -> None:
    from scipy.interpolate import CubicHermiteSpline

    for shaft in condition.shaft.values:
        mine = condition.isel(z=condition.on_shaft.values == shaft)
        curve = CubicHermiteSpline(mine.z, mine[f"{side}deflection"], mine[f"{side}slope"])
        z = (mine.z.values[:-1, None] + np.diff(mine.z)[:, None] * _WITHIN).ravel()
        axes.plot(z, factor * curve(z), color=colour)
    if not side:
        axes.plot(
            condition.journal_z, factor * condition.seat_height, linestyle="", marker=6, color=colour, markersize=8
        )


def _diagram(axes: Axes, dataset: xr.Dataset, name: str, title: str) -> None:
    """With its jumps at the nodes."""
    values = np.stack([dataset[f"{name}_aft"].values, dataset[name].values], axis=1)
    factor, unit = scale_for(values, dataset[name].attrs["units"])
    axes.plot(np.repeat(dataset.z.values, 2), factor * values.reshape(-1, dataset.sizes["condition"]))
    axes.axhline(0, color=GREY, linewidth=0.8)
    axes.set(ylabel=f"{title} ({unit})")


def _journals(dataset: xr.Dataset) -> Plot:
    ordered = dataset.isel(journal=np.argsort(dataset.journal_z.values))
    figures = {
        "load": ("Reaction", "N", ordered.reaction.values),
        "pressure": ("Mean pressure", "Pa", ordered.pressure.values),
        "slope": ("Slope in the seat", "rad", np.hypot(ordered.relative_slope, ordered.side_relative_slope).values),
    }
    figures = {name: entry for name, entry in figures.items() if name == "load" or np.nan_to_num(entry[2]).any()}
    figure, all_axes = panels(len(figures), 1, 0.6 + 1.5 * len(figures), sharex=True)
    places, width, gauges = np.arange(ordered.sizes["journal"]), 0.8 / ordered.sizes["condition"], []
    for axes, (what, (title, units, values)) in zip(all_axes, figures.items(), strict=True):
        factor, unit = scale_for(values, units)
        for number, name in enumerate(ordered.condition.values):
            axes.bar(places - 0.4 + (number + 0.5) * width, factor * values[:, number], width, label=short(name))
        for place, name in enumerate(ordered.journal.values):
            gauges.append(Gauge(axes, [f"{what} of {name}"], factor, span=(place - 0.45, place + 0.45)))
        axes.axhline(0, color="black", linewidth=0.8)
        axes.set(ylabel=f"{title} ({unit})")
        axes.grid(False, axis="x")
    all_axes[-1].set_xticks(places, [short(name, 18) for name in ordered.journal.values])
    side_legend(all_axes[0])
    caption = "Each journal in each condition, with any limits in red. A reaction below zero holds the shaft down."
    return Plot(figure, caption, gauges)


def _journal_tables(dataset: xr.Dataset) -> Iterator[Table]:
    for values, caption in (
        (dataset.seat_height, "The height of each seat above the drawn axis."),
        (dataset.reaction, "Reactions, positive where they carry the shaft."),
        (dataset.pressure, "Mean pressures."),
        (dataset.relative_slope, "The slope of the shaft less that of the seat, rising forward."),
    ):
        if np.nan_to_num(values.values).any():
            yield _matrix(values, values.attrs["units"], caption)
    first = dataset.isel(condition=int(dataset.equilibrium.values.argmax()))
    caption = f"Influence numbers in kN/mm: each reaction per lift of a column's journal ({first.condition.item()})."
    yield _matrix((first.influence / 1e6).round(3), "1", caption)


def _matrix(values: xr.DataArray, units: str, caption: str) -> Table:
    down, across = (values[dim].values.tolist() for dim in values.dims)
    cells = np.reshape(in_one_unit(values.values.ravel().tolist(), units), values.shape).tolist()
    rows = [[name, *row] for name, row in zip(down, cells, strict=True)]
    return Table([str(values.dims[0]).capitalize(), *across], rows, caption)


def _bearing_table(dataset: xr.Dataset) -> Iterator[Table]:
    for name in dataset.bearing.values:
        bearing = dataset.sel(bearing=name)
        up, port = bearing.sel(plane="y"), bearing.sel(plane="x")
        yield table(
            f"The rotor of {name} in its stator.",
            condition=bearing.condition,
            offset_up=up.rotor_offset,
            offset_to_port=port.rotor_offset,
            tilt_up=up.rotor_tilt,
            tilt_to_port=port.rotor_tilt,
            pull_up=up.side_pull,
            air_gap=bearing.air_gap,
        )


def _for_the_yard(dataset: xr.Dataset) -> Iterator[Table]:
    if dataset.seat_offset.any():
        caption = "The offsets to install, from the drawn axis."
        yield table(caption, journal=dataset.journal, position=dataset.journal_z, offset_up=dataset.seat_offset)
    if "chock" in dataset:
        ways = zip(("chock", "moved_to_port", "moved_forward"), "yxz", strict=True)
        moves = {title: dataset.chock.sel(axis=axis) for title, axis in ways}
        yield table("The chocks that bring the mounts true.", mount=dataset.mount, **moves)
    if "setting" in dataset:
        up, port = dataset.sel(plane="y"), dataset.sel(plane="x")
        yield table(
            "Where each stator or stop is set, from its drawn place on what carries it.",
            link=dataset.stator,
            up=up.setting,
            to_port=port.setting,
            slope_up=up.setting_slope,
            slope_to_port=port.setting_slope,
        )


def _opened(dataset: xr.Dataset) -> Iterator[Block]:
    if dataset.sag.notnull().all():
        yield _flanges(dataset)
    yield table(
        "Sag is the forward flange above the aft one. A positive gap is wider at the bottom, or to starboard.",
        coupling=dataset.coupling,
        **{name: dataset[name] for name in ("sag", "gap", "side_sag", "side_gap")},
    )
    yield table("The reactions with the couplings open.", support=dataset.support, reaction=dataset.open_reaction)


def _flanges(dataset: xr.Dataset) -> Plot:
    """A sketch of the sense of each gap and sag."""
    figure, (axes,) = panels(height=1.9)
    flange = np.array(
        [[1.0, 0.3], [0.3, 0.3], [0.3, 0.8], [0.1, 0.8], [0.1, -0.8], [0.3, -0.8], [0.3, -0.3], [1, -0.3]]
    )
    for number, name in enumerate(dataset.coupling.values):
        sag, gap = float(dataset.sag[number]), float(dataset.gap[number])
        for way in (-1, 1):
            outline = (way * flange[:, 0] + 1j * flange[:, 1]) * np.exp(0.08j * way * np.sign(round(gap, 7)))
            outline += 3 * number + 0.12j * way * np.sign(round(sag, 7))
            axes.fill(outline.real, outline.imag, facecolor="#d1d5db", edgecolor=GREY)
        axes.text(3 * number, 1.1, short(name, 20), ha="center")
        axes.text(3 * number, -1.1, f"sag {written(sag, 'm')}\ngap {written(gap, 'm')}", ha="center", va="top")
    axes.set(xlim=(-1.5, 3 * dataset.sizes["coupling"] - 1.5), ylim=(-1.9, 1.5), aspect="equal")
    axes.set_axis_off()
    return Plot(figure, "The opened flanges from the side, with aft on the left; not to scale.")
