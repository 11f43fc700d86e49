"""The bearing: its section, its force curve and slices of its map."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patches import Patch, Rectangle

from rotorpm.report.blocks import Block, Plot, facts, table
from rotorpm.report.limits import Gauge
from rotorpm.report.names import ABOVE, BELOW, LEFT, RIGHT
from rotorpm.report.numbers import scale_for, scaled, written
from rotorpm.report.style import BLUE, GREY, logarithmic, name_at, panels, side_legend, top_legend

_FILL = {"stator": "#cfe0f1", "rotor": "#fbdcbf", "steel": "#c9ccd1", "conductor": "#c8703a"}
_STEEL_COLOURS = LinearSegmentedColormap.from_list(
    "steel", [(0, "#e5e7eb"), (0.4, "#9ca3af"), (0.62, "#facc15"), (0.8, "#ea580c"), (1, "#7f1d1d")]
)


def section(drawing: xr.Dataset) -> Plot:
    r, z, bounds = drawing.r.values * 1e3, drawing.z.values * 1e3, drawing.bounds.values * 1e3
    shaded = "steel_flux_density" in drawing
    height = float(np.clip(7.6 * np.ptp(r) / np.ptp(z) + 0.6, 2.2, 3.6)) + 0.8 * shaded
    figure, (axes,) = panels(height=height, colour_bar=shaded)
    boxes = [Rectangle((z1, r1), z2 - z1, r2 - r1) for r1, r2, z1, z2 in bounds]
    axes.add_collection(
        PatchCollection(
            boxes, facecolors=[_FILL[part] for part in drawing.part.values], edgecolors="#374151", linewidths=0.7
        )
    )
    if shaded:
        _shade_steel(axes, bounds[drawing.part.values == "steel"], drawing.steel_flux_density.values)
    flux = drawing.flux.values
    axes.contour(
        z,
        r,
        flux,
        levels=np.linspace(flux.min(), flux.max(), 18)[1:-1],
        colors=GREY,
        linewidths=0.5,
        linestyles="solid",
    )
    arrows = drawing.direction.values
    arrows = 0.6 * arrows * np.minimum(bounds[:, 1] - bounds[:, 0], bounds[:, 3] - bounds[:, 2])[:, None]
    magnet = arrows.any(axis=1)
    width = float(np.median(abs(arrows[magnet]).sum(axis=1))) / 11
    middle = bounds[magnet, 2:].mean(axis=1), bounds[magnet, :2].mean(axis=1)
    axes.quiver(
        *middle,
        *arrows[magnet].T,
        angles="xy",
        scale_units="xy",
        scale=1,
        units="xy",
        width=width,
        pivot="middle",
        zorder=3,
    )
    axes.set(xlabel="z (mm)", ylabel="Radius (mm)", aspect="equal", xlim=z[[0, -1]], ylim=r[[0, -1]])
    axes.grid(False)
    handles = [
        Patch(facecolor=colour, edgecolor="#374151", label=part)
        for part, colour in _FILL.items()
        if part in drawing.part.values and not (shaded and part == "steel")
    ]
    axes.legend(handles=handles, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
    moved = (
        f", with the rotor at its working point, {written(drawing.attrs['shift'], 'm')} along z"
        if abs(drawing.attrs["shift"]) > 1e-9
        else ""
    )
    caption = f"Half section of the rings{moved}. Arrows show the polarization; the thin lines are the field."
    if shaded:
        caption += " The steel is coloured by its flux density: where that nears 2 T, more iron would add force."
    return Plot(figure, caption)


def _shade_steel(axes: Axes, bounds: np.ndarray, flux_density: np.ndarray) -> None:
    for (inner, outer, low, high), sizes in zip(bounds, flux_density, strict=True):
        image = axes.imshow(
            sizes, extent=(low, high, inner, outer), origin="lower", cmap=_STEEL_COLOURS, vmin=0, vmax=2.2, zorder=1.5
        )
        axes.add_patch(
            Rectangle((low, inner), high - low, outer - inner, fill=False, edgecolor="#374151", lw=0.7, zorder=2)
        )
    axes.figure.colorbar(
        image, ax=axes, label="Flux density in the steel (T)", location="bottom", extend="max", shrink=0.45, aspect=25
    )


def force_curve(curve: xr.Dataset, working_point: float | None = None, link: str = "") -> Plot:
    figure, all_axes = panels(1, 3, 3.0, width_ratios=[1.5, 1, 1])
    # Past the first few per cent of its peak, the long tail of a levitating pair shows nothing.
    strong = np.flatnonzero(abs(curve.force.values) >= 0.02 * abs(curve.force.values).max())
    curve = curve.isel(deflection=slice(max(strong[0] - 8, 0), strong[-1] + 9))
    z = curve.deflection.values * 1e3
    for axes, name, title in zip(
        all_axes, ("force", "stiffness", "energy"), ("Thrust carried", "Stiffness", "Stored energy"), strict=True
    ):
        values, label = scaled(curve[name].values, curve[name].attrs["units"], title)
        axes.axhline(0, color=GREY, linewidth=0.6)
        axes.plot(z, values)
        axes.set(xlabel="Deflection (mm)", ylabel=label)
        if working_point is not None:
            point = working_point * 1e3, np.interp(working_point * 1e3, z, values)
            axes.plot(*point, "o", color="black")
            if name == "force":
                name_at(axes, "working point", point, (LEFT, RIGHT), clearance=4)
    _mark_peak(all_axes[0], curve)
    return Plot(
        figure,
        "The bearing along its axis, across its stable well. Beyond the peak, more deflection carries less thrust.",
        [Gauge(all_axes[0], [f"position of {link}"], 1e3, "x")],
    )


def _mark_peak(axes: Axes, curve: xr.Dataset) -> None:
    factor, _ = scale_for(curve.force.values, "N")
    at = float(curve.peak_at)
    peak = at * 1e3, factor * np.interp(at, curve.deflection.values, curve.force.values)
    axes.plot(*peak, "D", color=BLUE, markersize=5)
    axes.margins(y=0.14)
    name_at(axes, f"peak, {written(float(curve.peak_force), 'N')}", peak, (ABOVE, BELOW), BLUE, clearance=3)


def capacity(curve: xr.Dataset) -> Iterator[Block]:
    yield force_curve(curve)
    yield from figures(curve)


def figures(curve: xr.Dataset) -> Iterator[Block]:
    even = "peak_force_ahead" in curve and np.isclose(curve.peak_force_ahead, curve.peak_force_astern, rtol=1e-4)
    ways = [
        f"{name}_{way}" for name in ("peak_force", "peak_force_left", "largest_step") for way in ("ahead", "astern")
    ]
    yield facts(curve, *(ways if even else ()))
    if "ring" in curve.dims and curve.demagnetized_share > 0:
        worst = curve.isel(ring=np.argsort(-curve.demagnetized_share_by_ring.values, kind="stable")[:8])
        yield table(
            "The rings that come nearest to demagnetizing.",
            ring=worst.ring,
            share_past_coercivity=worst.demagnetized_share_by_ring,
            margin=worst.demagnetization_margin_by_ring,
        )
    yield curve.attrs["method"]


def map_slices(slices: xr.Dataset) -> Plot:
    figure, all_axes = panels(1, 3, 3.0, colour_bar=True)
    for axes, name, title in zip(
        all_axes, ("axial_force", "radial_force", "moment"), ("Axial force", "Sideways force", "Moment"), strict=True
    ):
        values, label = scaled(slices[name].values, slices[name].attrs["units"], title)
        across, limit = slices[name].dims[1], abs(values).max()
        filled = axes.contourf(
            slices.axial * 1e3, slices[across] * 1e3, values.T, levels=14, cmap="RdBu_r", vmin=-limit, vmax=limit
        )
        figure.colorbar(filled, ax=axes, location="top", label=label).ax.locator_params(nbins=5)
        axes.set(xlabel="Axial deflection (mm)", ylabel="Offset (mm)" if across == "radial" else "Tilt (mrad)")
    return Plot(
        figure,
        "Slices of the force map: loads on the rotor. Red sideways force pulls it further off the axis, and "
        "red moment tilts it further.",
    )


def one_dof(dataset: xr.Dataset) -> Iterator[Block]:
    yield "The rotor as one rigid mass on the magnets alone, moving only along the axis or only sideways."
    figure, all_axes = panels(1, 3, 3.0)
    by_position = dataset.sizes["position"] > 1
    along, across = ("position", "eccentricity") if by_position else ("eccentricity", "position")
    for number, index in enumerate(np.unique(np.linspace(0, dataset.sizes[across] - 1, 6).round().astype(int))):
        line = dataset.isel({across: index})
        label = f"{line[across].attrs['long_name']} {written(float(line[across]), 'm')}"
        curves = (line.axial_force * scale_for(dataset.axial_force, "N")[0], line.axial_frequency, line.radial_growth)
        for axes, values in zip(all_axes, curves, strict=True):
            axes.plot(line[along] * 1e3, values, ".-", color=f"C{number}", label=label, markersize=3)
    titles = (scaled(dataset.axial_force, "N", "Axial force")[1], "Axial frequency (Hz)", "Sideways growth rate (1/s)")
    for axes, title in zip(all_axes, titles, strict=True):
        axes.set(xlabel=f"{dataset[along].attrs['long_name'].capitalize()} (mm)", ylabel=title)
    side_legend(all_axes[-1])
    yield Plot(
        figure,
        "Sideways the magnets' stiffness is negative, so the rotor has no frequency there: without journals "
        "it runs away at this rate.",
    )
    yield facts(dataset)


def force(dataset: xr.Dataset) -> Iterator[Block]:
    swept = sorted(
        (str(dim) for dim in dataset.force.dims if dim not in ("solver", "axis")), key=lambda dim: -dataset.sizes[dim]
    )
    held = [
        f"{name} = {written(float(dataset[name]), dataset[name].units)}"
        for name in ("x", "y", "z", "rx", "ry")
        if name not in swept and dataset[name] != 0
    ]
    yield f"{dataset.attrs['bearing']}{', at ' if held else ''}{', '.join(held)}. {dataset.attrs['method']}"
    if swept:
        yield _curves(dataset, swept)
    else:
        yield table(
            method=dataset.solver,
            **{f"{name}_{axis}": dataset[name].sel(axis=axis) for name in ("force", "moment") for axis in "xyz"},
        )
    yield facts(dataset)
    if "seconds" in dataset:
        yield table("Time taken for these poses, with their stiffness.", method=dataset.solver, time=dataset.seconds)


def _curves(dataset: xr.Dataset, swept: list[str]) -> Plot:
    along, titles = (
        dataset[swept[0]],
        {"x": "Offset x", "y": "Offset y", "z": "Axial displacement", "rx": "Tilt rx", "ry": "Tilt ry"},
    )
    shown = {
        f"{name.capitalize()} {axis}": dataset[name].sel(axis=axis)
        for name in ("force", "moment")
        for axis in "zxy"
        if axis != "z" or name == "force"
    }
    shown = {
        title: values
        for title, values in shown.items()
        if abs(values).max() > 1e-7 * abs(dataset.force).max() or title == "Force z"
    }
    shown["Axial stiffness"] = dataset.stiffness.sel(freedom="z")
    if swept[0] != "z" and dataset.stiffness.sel(freedom=swept[0]).notnull().any():
        shown[f"Stiffness {swept[0]}"] = dataset.stiffness.sel(freedom=swept[0]).assign_attrs(
            units="N m/rad" if swept[0][0] == "r" else "N/m"
        )
    columns = 2 if len(shown) in (2, 4) else 3
    rows = -(-len(shown) // columns)
    figure, all_axes = panels(rows, columns, 0.4 + 2.5 * rows)
    x, x_label = scaled(along, along.units, titles[swept[0]])
    for axes, (title, values) in zip(all_axes, shown.items(), strict=False):
        factor, unit = scale_for(values, values.units.replace("SI", "N/m"))
        for style, method in zip(("-", "o", "x", "+", "s"), dataset.solver.values, strict=False):
            family = (
                [values]
                if len(swept) == 1
                else [
                    values.isel({swept[1]: i})
                    for i in np.unique(np.linspace(0, dataset.sizes[swept[1]] - 1, 6).round().astype(int))
                ]
            )
            for member in family:
                label = [method] if dataset.sizes["solver"] > 1 else []
                label += [f"{dim} = {written(float(member[dim]), member[dim].units)}" for dim in swept[1:]]
                axes.plot(
                    x,
                    factor * member.sel(solver=method),
                    style,
                    markersize=4,
                    fillstyle="none",
                    label=", ".join(label) or None,
                )
        axes.set(xlabel=x_label, ylabel=f"{title} ({unit})")
    for axes in all_axes[len(shown) :]:
        axes.set_visible(False)
    top_legend(figure, 4)
    return Plot(figure, "Loads on the rotor, and its stiffness: a positive stiffness restores.")


def field(dataset: xr.Dataset) -> Iterator[Block]:
    yield facts(dataset)
    size, r, z = dataset.magnitude.values, dataset.r.values * 1e3, dataset.z.values * 1e3
    if size.size == 1:
        return
    figure, (axes,) = panels(height=3.6, colour_bar=min(size.shape) > 1)
    if min(size.shape) > 1:
        levels = 10.0 ** np.arange(
            np.floor(np.log10(max(size.min(), 1e-5 * size.max()))), np.log10(size.max()) + 0.5, 0.5
        )
        filled = axes.contourf(z, r, size.clip(levels[0]), levels=levels, norm="log", cmap="viridis")
        figure.colorbar(filled, ax=axes, label="Flux density (T)", format="%.2g").minorticks_off()
        axes.set(xlabel="z (mm)", ylabel="Radius (mm)")
    else:
        axes.plot(r if len(r) > 1 else z, size.ravel().clip(1e-12))
        axes.set(xlabel="Radius (mm)" if len(r) > 1 else "z (mm)", ylabel="Flux density (T)")
        logarithmic(axes, "y")
    yield Plot(figure, "The size of the flux density. The Earth's field is about 0.00005 T.")
