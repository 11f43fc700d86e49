"""Time traces, their spectra, and orbits."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from rotorpm.numerics import Array
from rotorpm.report import torsion
from rotorpm.report.blocks import Block, Plot, facts, folded, table
from rotorpm.report.limits import Gauge
from rotorpm.report.names import ABOVE, RIGHT
from rotorpm.report.numbers import scale_for, scaled, written
from rotorpm.report.style import BLUE, GREY, RED, logarithmic, name_at, panels, short, side_legend, thinned

_FLOOR = 1e-4  # of the highest line of a spectrum; below it lies the leakage of the window
_LOBE = 5  # lines to either side, over which the flat-top window spreads a tone
_MOST_TONES = 40


class _Panel(NamedTuple):
    title: str
    units: str
    traces: dict[str, Array]
    figures: Sequence[str] = ()  # whose limits it shows
    sizes: Sequence[str] = ()  # the same, for limits that hold either way


def transient(dataset: xr.Dataset) -> Iterator[Block]:
    yield facts(dataset, *(["end_time"] if "event_time" in dataset else []))
    if dataset.sizes.get("time", 0) < 2:
        return
    yield _traces(dataset)
    yield from _blows(dataset)
    yield from folded("The torque in the line", torsion.traces(dataset))
    if "hull_force_rms" in dataset and dataset.hull_force_spectrum.max() > 1e-6:  # a manoeuvre has no steady spectrum
        yield _last_cycles(dataset)
    yield from folded("The motion and the force in each link", _in_the_links(dataset))


def _blows(dataset: xr.Dataset) -> Iterator[Block]:
    struck = dataset.isel(link=np.isfinite(dataset.first_contact.values))
    if struck.sizes["link"] and "blows" in struck:
        yield table(
            "The stops that are reached. Blows are counted in the samples, which may miss a very short one; the peak "
            "force is found between them too.",
            stop=struck.link,
            first_reached=struck.first_contact,
            blows=struck.blows,
            peak_force=struck.max_force.max("axis", keep_attrs=True),
        )


def _in_the_links(dataset: xr.Dataset) -> Iterator[Block]:
    if "twist" in dataset and abs(np.diff(dataset.deflection.values[..., :2], axis=0)).max(initial=0) > 1e-13:
        paths = dataset.deflection.values[..., :2] + dataset.offset.values[:, :2]
        yield orbits(
            dataset, paths[:: max(len(paths) // 6000, 1)], "Sideways motion in the links, through the whole run."
        )
    if dataset.sizes["link"]:
        axes = "xyz" if "twist" in dataset else "z"
        deflections = {f"deflection_{axis}": dataset.max_deflection.sel(axis=axis) for axis in axes}
        forces = {f"force_{axis}": dataset.max_force.sel(axis=axis) for axis in axes}
        caption = "The largest values in each link, from zero to peak with their steady part, between the samples too."
        yield table(caption, link=dataset.link, **deflections, **forces)


def _chief_links(dataset: xr.Dataset) -> Array:
    """The magnetic links; without any, those that carry the most."""
    magnetic = np.flatnonzero(dataset.link_type.values == "magnetic")
    return magnetic[:4] if len(magnetic) else np.argsort(-dataset.max_force.values[:, 2], kind="stable")[:2]


def _panels(dataset: xr.Dataset) -> Iterator[_Panel]:
    """What drives the run, and then what comes of it."""
    if np.ptp(dataset.speed.values) > 0:
        yield _Panel("Speed", "rpm", {"shaft": dataset.speed.values})
    if "thrust" in dataset and np.ptp(dataset.thrust.values) > 0:
        yield _Panel("Thrust", "N", {"mean": dataset.thrust.values}, ["thrust"])
    yield _movement(dataset)
    if struck := np.flatnonzero(np.isfinite(dataset.first_contact.values))[:4].tolist():
        forces = {dataset.link.values[i]: np.linalg.norm(dataset.force.values[:, i], axis=1) for i in struck}
        yield _Panel("Force on a stop", "N", forces, _of_links(dataset, struck, "max_force_N"))
    if "air_gap" in dataset and np.ptp(dataset.air_gap.values) > 0.005 * dataset.air_gap.max():
        yield _Panel("Air gap", "m", {"least": dataset.air_gap.values}, ["air_gap", ".least_air_gap_m"])
    hull = dataset.hull_force.values
    forces = {f"along {'xyz'[i]}": hull[:, i] for i in (2, 1, 0) if i == 2 or np.ptp(hull[:, i]) > 1e-6}
    if len(forces) > 1:  # the weight would hide the vibration
        yield _Panel("Change of hull force", "N", {name: values - values[0] for name, values in forces.items()})
    else:
        yield _Panel("Hull force", "N", forces, sizes=[".max_hull_force_N"])


def _movement(dataset: xr.Dataset) -> _Panel:
    if not (links := _chief_links(dataset).tolist()):
        points = enumerate(dataset.point.values[:4])
        return _Panel("Displacement", "m", {name: dataset.displacement.values[:, i, 2] for i, name in points})
    traces = {dataset.link.values[i]: dataset.deflection.values[:, i, 2] for i in links}
    sizes = _of_links(dataset, links, "max_deflection_m")
    if "magnetic" in dataset.link_type.values:
        sizes += ["travel", ".travel_m"]
    return _Panel("Deflection", "m", traces, [f"deflection of {name}" for name in traces], sizes)


def _of_links(dataset: xr.Dataset, links: list[int], key: str) -> list[str]:
    return [f".links.{name}.{key}" for name in dataset.link_group.values[links]]


def _traces(dataset: xr.Dataset) -> Plot:
    shown, gauges = list(_panels(dataset)), []
    heights = [{"Speed": 1.0, "Deflection": 2.1}.get(panel.title, 1.5) for panel in shown]
    figure, all_axes = panels(len(shown), 1, 0.6 + sum(heights), sharex=True, height_ratios=heights)
    for axes, (title, units, traces, figures, sizes) in zip(all_axes, shown, strict=True):
        factor, unit = scale_for(list(traces.values()), units)
        gauges += [Gauge(axes, figures, factor), Gauge(axes, sizes, factor, either_way=True)]
        for name, values in traces.items():
            axes.plot(*thinned(dataset.time.values, values * factor), linewidth=0.9, label=short(name))
        if "event_time" in dataset:
            axes.axvline(
                float(dataset.event_time),
                color=RED,
                linestyle=":",
                label=str(dataset.outcome.item()).replace("_", "-") if axes is all_axes[0] else None,
            )
        axes.set_ylabel(f"{title} ({unit})")
        side_legend(axes)
    all_axes[-1].set_xlabel("Time (s)")
    caption = "The nonlinear motion, from rest at the static equilibrium. Deflections are along the shaft."
    return Plot(figure, caption, gauges)


def _last_cycles(dataset: xr.Dataset) -> Plot:
    figure, (near, wide) = panels(1, 2, 2.8)
    axis = int(dataset.hull_force_spectrum.values.max(axis=0).argmax())
    spectrum, hertz, time = dataset.hull_force_spectrum.values[:, axis], dataset.frequency.values, dataset.time.values
    last = time >= max(time[-1] - 6 / hertz[spectrum.argmax()], time[-1] / 2)
    force = dataset.hull_force.values[last, axis]
    values, label = scaled(force - force.mean(), "N", f"Hull force {'xyz'[axis]}, less its mean")
    near.plot(*thinned(time[last], values))
    near.set(xlabel="Time (s)", ylabel=label)
    _spectrum(wide, hertz, spectrum)
    return Plot(
        figure,
        "The force into the hull at the end of the run, and its spectrum over the second half, down to 80 dB below its "
        f"peak. The run is too short to tell tones under {written(_LOBE * hertz[0], 'Hz')}.",
    )


def _spectrum(axes: Axes, hertz: Array, spectrum: Array) -> None:
    """A few tones are drawn as such, since the width of their peaks is only the window's."""
    around = np.lib.stride_tricks.sliding_window_view(np.pad(spectrum, _LOBE), 2 * _LOBE + 1)
    floor = _FLOOR * spectrum.max()
    peaks = np.flatnonzero((around.argmax(axis=1) == _LOBE) & (spectrum > floor))
    peaks = peaks[peaks >= _LOBE]  # the run is too short to tell the frequency of a slower one
    if not 0 < len(peaks) <= _MOST_TONES:
        lines, amplitudes = thinned(hertz, spectrum, 6000)
        axes.plot(lines, np.where(amplitudes > floor, amplitudes, np.nan), linewidth=0.9)
    else:
        off_centre = around[peaks] ** 2 @ np.arange(-_LOBE, _LOBE + 1) / (around[peaks] ** 2).sum(axis=1)
        tones = np.column_stack([hertz[peaks] + off_centre * hertz[0], spectrum[peaks]])
        axes.vlines(tones[:, 0], floor, tones[:, 1], color=BLUE)
        axes.plot(*tones.T, "o", color=BLUE, markersize=4)
        axes.set(xlim=(tones[0, 0] / 2, min(2 * tones[-1, 0], 1.1 * hertz[-1])), ylim=(floor, 5 * spectrum.max()))
        for tone in tones[np.argsort(-tones[:, 1])[:4]]:
            name_at(axes, f"{tone[0]:.3g} Hz: {written(tone[1], 'N')}", tone, (ABOVE, RIGHT), BLUE, clearance=2)
    axes.set(xlabel="Frequency (Hz)", ylabel="Zero to peak (N)")
    logarithmic(axes, "xy")


def orbits(dataset: xr.Dataset, paths: Array, caption: str) -> Plot:
    """Paths are [sample, link, x and y]."""
    clearance, size = dataset.clearance.values, np.ptp(paths, axis=0).max(axis=1)
    chosen = np.lexsort((-size, np.isnan(clearance)))[:3]
    views = [(link, False) for link in chosen]
    if np.isfinite(clearance[chosen[0]]):
        views = (
            [(chosen[0], True), *views[:2]]
            if size[chosen[0]] < 0.3 * clearance[chosen[0]]
            else [(link, np.isfinite(clearance[link])) for link in chosen]
        )
    figure, all_axes = panels(1, len(views), 3.2)
    for axes, (link, with_circle) in zip(all_axes, views, strict=True):
        _orbit(axes, paths[:, link], clearance[link] if with_circle else None)
        axes.set_title(
            short(dataset.link.values[link]) + ("" if with_circle or np.isnan(clearance[link]) else ", enlarged")
        )
    return Plot(figure, caption + (" The dashed circle is the clearance." if np.isfinite(clearance).any() else ""))


def _orbit(axes: Axes, path: Array, clearance: float | None) -> None:
    factor, unit = scale_for(clearance or path, "m")
    axes.plot(*(path * factor).T, linewidth=0.7)
    if clearance is not None:
        circle = clearance * factor * np.exp(2j * np.pi * np.linspace(0, 1, 121))
        axes.plot(circle.real, circle.imag, "--", color=RED)
        axes.plot(0, 0, "+", color=GREY)
    axes.set(xlabel=f"x ({unit})", ylabel=f"y ({unit})")
    axes.set_aspect("equal", adjustable="datalim")
    axes.locator_params(nbins=5)
