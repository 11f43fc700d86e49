"""Sweeps, optimizations and tolerance studies."""

import re
from collections.abc import Iterator
from typing import Any, Literal

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from rotorpm.report.blocks import Block, Plot, Table, folded, table
from rotorpm.report.limits import Gauge
from rotorpm.report.numbers import scale_for, scaled, units_of, written
from rotorpm.report.style import BLUE, GREY, ORANGE, RED, Picture, logarithmic, panels, short, side_legend, top_legend

# The figures that are drawn, if they vary, in this order.
_FIRST = (
    ".value",
    "ripple.largest_axial_force",
    "ripple.largest_side_force",
    "ripple.largest_torque",
    "peak_force_N",
    "centred_stiffness",
    "escape_energy",
    "peak_at_m",
    "magnet_mass",
    "pull_out_margin",
    "travel_m",
    "least_air_gap",
    "insertion_loss_db",
    "max_hull_force",
    "hull_force_rms",
    "frequency_hz[0]",
    "frequency_hz[1]",
    "peak_transmissibility",
    "largest_axial_force",
)
_SUFFIXES = (
    "_N_s_per_m",
    "_N_per_m",
    "_per_s",
    "_N_m",
    "_N",
    "_m",
    "_J",
    "_hz",
    "_db",
    "_kg",
    "_rpm",
    "_s",
    "_T",
    ".value",
)
_MOST_ROWS, _FEW_ROWS = 40, 14


def _title(name: Any, limit: int = 34) -> str:
    """A path, as short as it can be and still be told from the others."""
    stem, bracket, index = str(name).removeprefix("criteria.").removeprefix("model.").partition("[")
    stem = next((stem.removesuffix(suffix) for suffix in _SUFFIXES if stem.endswith(suffix)), stem) + bracket + index
    while len(stem) > limit and "." in stem:
        stem = stem.partition(".")[2]
    return stem if len(stem) <= limit else "…" + stem[-limit + 1 :]


def _chief(dataset: xr.Dataset, dims: tuple[Any, ...], most: int = 6) -> list[xr.DataArray]:
    numeric = [
        values
        for values in dataset.data_vars.values()
        if values.dims == dims and values.dtype.kind == "f" and values.notnull().any()
    ]
    varying = [values for values in numeric if _varies(values)] or numeric
    ranked = [values for word in _FIRST for values in varying if word in str(values.name)] or varying
    distinct: list[xr.DataArray] = []
    for values in ranked:
        if not any(np.allclose(values, other, rtol=1e-9, atol=0, equal_nan=True) for other in distinct):
            distinct.append(values)
    return distinct[:most]


def _varies(values: xr.DataArray) -> bool:
    """A change that is lost in the figure's own accuracy would fill a panel like any other. A criterion's counts."""
    least = 1e-6 if str(values.name).startswith("criteria.") else 2e-3
    return float(values.max() - values.min()) > least * float(abs(values).max())


def _shown(values: xr.DataArray, limit: int = 34) -> tuple[Any, str]:
    if values.dtype.kind != "f":
        return [short(value, 14) for value in values.values], _title(values.name, limit)
    factor, shift, unit = _scale(values)
    return values.values * factor + shift, f"{_title(values.name, limit)} ({unit or '–'})"


def _scale(values: xr.DataArray) -> tuple[float, float, str]:
    """The factor and the shift from SI to the unit that is shown."""
    units = units_of(values).replace("*", " ")
    factor, unit = scale_for(values, units)
    return {"%": (100, 0, "%"), "rad/s": (30 / np.pi, 0, "rpm"), "K": (1, -273.15, "°C")}.get(units, (factor, 0, unit))


def _gauge(axes: Axes, values: xr.DataArray, along: Literal["x", "y"] = "y") -> Gauge:
    factor, shift, _ = _scale(values)
    name = str(values.name).removeprefix("criteria.").removesuffix(".value").removesuffix(" (max)")
    return Gauge(axes, [name], lambda limit: limit * factor + shift, along)


def _grid(count: int) -> tuple[Picture, list[Axes]]:
    columns = min(count, 2 if count == 4 else 3)
    figure, all_axes = panels(-(-count // columns), columns, 0.5 + 2.6 * -(-count // columns))
    for axes in all_axes[count:]:
        axes.set_visible(False)
    return figure, all_axes[:count]


def _inputs(dataset: xr.Dataset, dims: tuple[Any, ...]) -> list[xr.DataArray]:
    return [values for values in dataset.coords.values() if values.ndim == 1 and values.dims[0] in dims]


def _label(case: xr.Dataset, inputs: list[xr.DataArray]) -> str:
    return ", ".join(
        f"{_title(swept.name, 22)} {short(written(case[swept.name].item(), units_of(swept)), 14)}"
        for swept in inputs[:3]
    )


def _listing(dataset: xr.Dataset, columns: list[xr.DataArray], chosen: Any, caption: str) -> Table:
    flat = [
        column.broadcast_like(dataset.ok).transpose(*dataset.ok.dims).values.ravel()[chosen[:_MOST_ROWS]].tolist()
        for column in columns
    ]
    cells = [
        [written(value, units_of(column).replace("*", " ")) for value in values]
        for column, values in zip(columns, flat, strict=True)
    ]
    if len(chosen) > _MOST_ROWS:
        caption += f" The first {_MOST_ROWS} of {len(chosen):,}; the CSV has all."
    return Table(
        ["holds" if column.name == "ok" else re.sub("[_.]", " ", _title(column.name, 60)) for column in columns],
        list(zip(*cells, strict=True)),
        caption,
    )


def _failures(dataset: xr.Dataset) -> Iterator[Block]:
    if len(failed := np.flatnonzero(~dataset.ok.values.ravel())):
        cases = _listing(dataset, [*_inputs(dataset, dataset.ok.dims)[:4], dataset.reason], failed, "")
        yield from folded("The cases that fail, and why", [cases])


def sweep(dataset: xr.Dataset) -> Iterator[Block]:
    dims = dataset.ok.dims
    inputs, figures = _inputs(dataset, dims), _chief(dataset, dims)
    longest = max(dims, key=lambda dim: dataset.sizes[dim])
    x = next(swept for swept in inputs if swept.dims == (longest,))
    if figures:
        yield _over_the_sweep(dataset, x, inputs, figures)
    yield from (_fit(values, x) for values in dataset.data_vars.values() if "fit_decay" in values.attrs)
    for name in map(str, dataset.data_vars):
        if name.endswith(".curve_y"):
            yield _curves(dataset, name.removesuffix(".curve_y"), inputs)
    cases = _listing(dataset, [*inputs[:4], *figures, dataset.ok], np.arange(dataset.ok.size), "The cases.")
    yield from [cases] if dataset.ok.size <= _FEW_ROWS else folded("Each case", [cases])
    yield from _failures(dataset)


def _over_the_sweep(
    dataset: xr.Dataset, x: xr.DataArray, inputs: list[xr.DataArray], figures: list[xr.DataArray]
) -> Plot:
    """Each figure against `x`, with a curve for some values of the other inputs."""
    others = sorted((dim for dim in dataset.ok.dims if dim not in x.dims), key=lambda dim: -dataset.sizes[dim])
    families = [dict(zip(others, place, strict=True)) for place in np.ndindex(*(dataset.sizes[dim] for dim in others))]
    shown = [families[i] for i in np.unique(np.linspace(0, len(families) - 1, 8).round().astype(int))]
    figure, all_axes = _grid(len(figures))
    places, x_label = _shown(x)
    order = np.argsort(x.values, kind="stable") if x.dtype.kind == "f" else np.arange(len(x))
    for axes, values in zip(all_axes, figures, strict=True):
        heights, y_label = _shown(values)
        for family in shown:
            label = _label(dataset.isel(family), [swept for swept in inputs if swept.dims != x.dims])
            curve = values.copy(data=heights).isel(family).values[order]
            axes.plot(np.array(places)[order], curve, "o-" if len(x) <= 40 else "-", markersize=4, label=label or None)
            if (fails := ~dataset.ok.isel(family).values[order]).any():
                axes.plot(np.array(places)[order][fails], curve[fails], "x", color=RED, zorder=3, label="fails")
        if "fit_decay" in values.attrs:
            fit = values.fit_amplitude * np.exp(-values.fit_decay * x.values[order]) * scale_for(values, "N")[0]
            axes.plot(places[order], fit, "--", color=GREY, label="exponential fit")
        axes.set(xlabel=x_label, ylabel=y_label)
        if x.dtype.kind == "f" and x.units == "1" and not (x.values % 1).any():
            axes.locator_params("x", integer=True)
    top_legend(figure, 3)
    caption = "The chief figures that change over the sweep."
    if len(shown) < len(families):
        caption += f" {len(shown)} of its {len(families)} curves are drawn."
    return Plot(figure, caption, list(map(_gauge, all_axes, figures)))


def _fit(values: xr.DataArray, x: xr.DataArray) -> str:
    factor, unit = scale_for(x, x.units)
    return (
        f"Exponential fit: {_title(values.name)} = {written(values.fit_amplitude, 'N')} × "
        f"exp({-values.fit_decay / factor:.4g} × {_title(x.name)}"
        f"{f' / {unit}' if unit else ''}), within {written(values.fit_largest_deviation, '%')} of every case."
    )


def _curves(dataset: xr.Dataset, name: str, inputs: list[xr.DataArray]) -> Plot:
    figure, (axes,) = panels(height=3.6)
    (x, x_label), (y, y_label) = (
        scaled(curve, curve.units, curve.long_name.capitalize())
        for curve in (dataset[f"{name}.curve_{side}"] for side in "xy")
    )
    for number, place in enumerate(np.ndindex(dataset.ok.shape)):
        axes.plot(
            x[place],
            y[place],
            "-" if number < 8 else "--",
            label=_label(dataset.isel(dict(zip(dataset.ok.dims, place, strict=True))), inputs),
        )
    axes.set(xlabel=x_label, ylabel=y_label)
    if "Hz" in x_label:
        logarithmic(axes, "xy")
    side_legend(axes)
    return Plot(figure, f"The curve of {name} in each case.")


def optimize(dataset: xr.Dataset) -> Iterator[Block]:
    objectives, feasible = (
        [dataset[name] for name in dataset.attrs["objectives"].split("\n") if name in dataset],
        dataset.ok.values,
    )
    inputs = _inputs(dataset, ("case",))
    if not feasible.any():
        yield from _failures(dataset)
        return
    winner, front = dataset.attrs["winner"], np.flatnonzero(dataset.on_front.values)
    aims = " and ".join(
        f"the {sense} {_title(objective.name, 60)}"
        for sense, objective in zip(dataset.attrs["senses"].split("\n"), objectives, strict=True)
    )
    start = (
        f" The design in the file has {written(dataset.attrs['start'], objectives[0].units)}."
        if "start" in dataset.attrs
        else ""
    )
    yield (
        f"The search was for {aims}.{start} A seeded search finds a good design, and cannot prove that none is "
        "better. The rest of this report is of the design chosen."
    )
    yield _listing(
        dataset,
        [*inputs, *objectives],
        front[np.argsort(objectives[0].values[front])],
        "The best design." if len(objectives) == 1 else "The Pareto front.",
    )
    figure, (axes,) = panels(height=3.4)
    x, x_label = (
        _shown(objectives[1], 60) if len(objectives) > 1 else (np.arange(1.0, len(feasible) + 1), "Design tried (–)")
    )
    y, y_label = _shown(objectives[0], 40)
    axes.plot(x[~feasible], y[~feasible], "x", color="#c4c8cf", markersize=4, label="misses a constraint")
    axes.plot(x[feasible], y[feasible], ".", color=BLUE, label="feasible")
    if len(objectives) > 1:
        axes.plot(x[front], y[front], "o", color=ORANGE, markersize=5, label="Pareto front")
    axes.plot(x[winner], y[winner], "*", color=RED, markersize=13, label="chosen")
    axes.set(xlabel=x_label, ylabel=y_label)
    side_legend(axes)
    gauges = [_gauge(axes, objectives[0]), *(_gauge(axes, second, "x") for second in objectives[1:2])]
    yield Plot(figure, "Every design that was tried.", gauges)


def tolerance(dataset: xr.Dataset) -> Iterator[Block]:
    yield table(
        "The chance of missing each criterion, with its 95 % confidence interval. A sample that fails "
        "outright misses them all.",
        criterion=dataset.criterion,
        chance=dataset.miss_share,
        at_least=dataset.miss_share_low,
        at_most=dataset.miss_share_high,
    )
    if figures := [values for values in _chief(dataset, ("case",)) if values.name in dataset.figure.values]:
        yield _percentiles(dataset, figures)
        yield _histograms(figures)
        yield from _variance_shares(dataset, figures)
    yield from _failures(dataset)
    yield "The rest of this report is of the nominal design."


def _percentiles(dataset: xr.Dataset, figures: list[xr.DataArray]) -> Table:
    rows = []
    for values in figures:
        percentiles = dataset.percentiles.sel(figure=values.name).values
        rows.append((_title(values.name, 60), *(written(value, units_of(values)) for value in percentiles)))
    heading = ("Percentile", *(f"{value} %" for value in dataset.percentile.values))
    return Table(heading, rows, "Over the samples that have the figure; the summary has every figure.")


def _histograms(figures: list[xr.DataArray]) -> Plot:
    figure, all_axes = _grid(len(figures))
    for axes, values in zip(all_axes, figures, strict=True):
        heights, label = _shown(values)
        axes.hist(heights[np.isfinite(heights)], bins=min(int(np.sqrt(len(heights))) + 4, 40))
        axes.set(xlabel=label, ylabel="Samples (–)")
        axes.margins(y=0.15)
    gauges = [_gauge(axes, values, "x") for axes, values in zip(all_axes, figures, strict=True)]
    return Plot(figure, "How the chief figures scatter.", gauges)


def _variance_shares(dataset: xr.Dataset, figures: list[xr.DataArray]) -> Iterator[Plot]:
    shares = 100 * dataset.variance_share.sel(figure=[values.name for values in figures]).fillna(0).values
    if not shares.any():
        return
    figure, (axes,) = panels(height=1.0 + 0.4 * max(len(figures), min(dataset.sizes["input"], 8) * 0.6))
    bars, left = np.arange(len(figures)), np.zeros(len(figures))
    for index in np.argsort(-shares.sum(axis=0), kind="stable")[:8]:
        axes.barh(bars, shares[:, index], left=left, label=short(_title(dataset.input.values[index], 30), 31))
        left += shares[:, index]
    axes.set(xlabel="Share of the variance (%)", xlim=(0, 100))
    axes.set_yticks(bars, [_title(values.name, 44) for values in figures])
    axes.invert_yaxis()
    side_legend(axes)
    yield Plot(figure, "Which inputs matter most. What is left to 100 % comes from inputs acting together.")
