"""The comparison with baselines, and levels."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from rotorpm.report.blocks import Block, Plot, Table, facts, folded, table
from rotorpm.report.headlines import ranges
from rotorpm.report.hull import paths
from rotorpm.report.limits import Gauge
from rotorpm.report.numbers import written
from rotorpm.report.style import GREY, RED, logarithmic, panels, short, side_legend

_QUANTITIES = ("hull_force", "seating_force", "hull_acceleration", "hull_velocity", "hull_power")
_DEPTH = 110  # dB under the highest level; what is fainter is of no account, or only rounding


def isolation(dataset: xr.Dataset) -> Iterator[Block]:
    if "machine" not in dataset.dims:
        return
    yield (
        "Insertion loss is how much less force reaches the hull with this machine than with a baseline: 6 dB is "
        "half, and 20 dB a tenth. Below zero, this machine is the louder."
    )
    yield _overall(dataset)
    yield _where_worse(dataset)
    if "speed" in dataset.dims:
        yield _over_speed(dataset)
    yield _spectra(dataset)
    yield from folded("Transmissibility and insertion loss, by frequency", [_over_frequency(dataset)])
    yield from folded("The paths into the hull, and the flow of power", [*seatings(dataset), _flow(dataset)])


def _over_frequency(dataset: xr.Dataset) -> Plot:
    figure, (top, bottom) = panels(2, 1, 4.4, sharex=True)
    by_machine(top, dataset.frequency, dataset.transmissibility, "Transmissibility (N/N)")
    _losses(bottom, dataset.frequency, dataset.insertion_loss)
    logarithmic(top, "xy")
    bottom.set_xlabel("Frequency (Hz)")
    return Plot(
        figure,
        f"For a force along {dataset.attrs['direction']} on {dataset.attrs['force_on']}: the share that reaches the "
        "hull, and the insertion loss against each baseline.",
    )


def _overall(dataset: xr.Dataset) -> Table:
    levels = [dataset[f"{name}_levels"] for name in _QUANTITIES if f"{name}_levels" in dataset]
    header = [
        f"{str(level.name).removesuffix('_levels').replace('_', ' ').capitalize()}, re {level.reference}"
        for level in levels
    ]
    losses = {"Insertion loss": dataset.overall_insertion_losses.values}
    if dataset.sizes.get("seating", 0) > 1:
        losses["The same over the seatings"] = dataset.overall_seating_insertion_losses.values
    columns = [*(level.values for level in levels), *(np.append(np.nan, loss) for loss in losses.values())]
    rows = [
        (name, *(written(float(column[index]), "dB") for column in columns))
        for index, name in enumerate(dataset.machine.values)
    ]
    caption = "Overall rms levels at the working point. Forces that cancel in the hull force add up over the seatings."
    return Table(("Machine", *header, *losses), rows, caption)


def seatings(dataset: xr.Dataset) -> Iterator[Block]:
    """Where there are several. Of a sweep, at the speed at which they carry the most."""
    if dataset.sizes.get("seating", 0) < 2:
        return
    forces, caption = dataset.force_by_seating, "The vibration that each seating puts into the hull, rms"
    if "speed" in forces.dims:
        forces = forces.isel(speed=int(dataset.seating_force.fillna(0).values.argmax()))
        caption += f", at {written(float(forces.speed), 'rpm')}, where together they carry the most"
    columns = {"seating": dataset.seating, "force": forces}
    if "power_by_seating" in dataset:
        columns["power"] = dataset.power_by_seating.sel({"speed": forces.speed} if "speed" in forces.coords else {})
    yield table(f"{caption}.", **columns)
    yield from paths(dataset)


def _where_worse(dataset: xr.Dataset) -> Table:
    columns = [dataset[name] for name in ("worse_frequencies", "worse_speeds") if name in dataset]
    rows = [
        (name, *(ranges(column.sel(baseline=name).dropna(column.dims[1]).values, column.units) for column in columns))
        for name in dataset.baseline.values
    ]
    return Table(
        ("Baseline", "At frequencies", "At shaft speeds")[: 1 + len(columns)],
        rows,
        "Where this machine is worse than the baseline, by more than 0.5 dB.",
    )


def by_machine(axes: Axes, along: xr.DataArray, values: xr.DataArray, title: str, style: str = "-") -> None:
    for index, name in enumerate(values.machine.values):
        axes.plot(
            along,
            values.isel(machine=index),
            style,
            color=f"C{index}",
            linewidth=1.2 if index else 2,
            markersize=6 if index else 4,
            fillstyle="none" if index else "full",  # or one would hide another
            label=short(name, 32),
            zorder=3 - bool(index),
        )
    axes.set_ylabel(title)
    side_legend(axes)


def _losses(axes: Axes, along: xr.DataArray, losses: xr.DataArray) -> None:
    for index, name in enumerate(losses.baseline.values, 1):
        axes.plot(along, losses.isel(baseline=index - 1), color=f"C{index}", label=f"against {short(name, 26)}")
    low, high = axes.get_ylim()
    axes.axhspan(min(low, -3), 0, color=RED, alpha=0.07, linewidth=0, label="this machine is worse")
    axes.set(ylabel="Insertion loss (dB)", ylim=(min(low, -3), high))
    side_legend(axes)


def _over_speed(dataset: xr.Dataset) -> Plot:
    figure, (top, bottom) = panels(2, 1, 5.0, sharex=True)
    by_machine(top, dataset.speed, dataset.hull_force_level_by_speed, "Hull force, rms (dB re 1 µN)")
    _losses(bottom, dataset.speed, dataset.insertion_loss_by_speed)
    bottom.set_xlabel("Shaft speed (rpm)")
    return Plot(
        figure,
        "The overall level over the range of speed. A soft bearing brings resonances down to where a slow "
        "blade rate can meet them.",
        [Gauge(top, ["hull_force_level", ".max_hull_force_level_db"]), Gauge(bottom, [".least_insertion_loss_db"])],
    )


def _spectra(dataset: xr.Dataset) -> Plot:
    figure, (narrow, bands) = panels(2, 1, 4.6, sharex=True)
    spectra(narrow, bands, dataset, "hull_force", "One-third octave (dB re 1 µN)")
    narrow.set_ylabel("Narrow band (dB re 1 µN)")
    bands.set_xlabel("Frequency (Hz)")
    logarithmic(bands, "x")
    return Plot(
        figure,
        "The rms hull force under the scenario's loads. Above, tones as diamonds and broadband in 1 Hz as lines; "
        "below, both summed into bands.",
        _band_gauges(bands, dataset.band.values),
    )


def spectra(narrow: Axes, bands: Axes, dataset: xr.Dataset, name: str, title: str) -> None:
    """Of each machine. Bands are joined by a line only where broadband fills them."""
    has_broadband = "line" in dataset.dims
    by_machine(bands, dataset.band, dataset[f"{name}_band_levels"], title, "o-" if has_broadband else "o")
    for index, tones in enumerate(dataset[f"{name}_tone_levels"].values):
        narrow.plot(
            dataset.tone,
            tones,
            "D",
            color=f"C{index}",
            markersize=8 if index else 5,
            fillstyle="none" if index else "full",
        )
    for index, levels in enumerate(dataset[f"{name}_spectrum_levels"].values if has_broadband else ()):
        narrow.plot(dataset.line, levels, color=f"C{index}", linewidth=1)
    for axes in (narrow, bands):
        if axes.dataLim.height > _DEPTH:
            axes.set_ylim(axes.dataLim.y1 - _DEPTH, axes.dataLim.y1 + 5)


def _band_gauges(axes: Axes, centres: np.ndarray) -> list[Gauge]:
    edges = 10 ** np.array([-0.05, 0.05])
    each = [Gauge(axes, [f"band_levels {centre:g} Hz"], span=tuple(centre * edges)) for centre in centres]
    return [Gauge(axes, ["band_levels"]), *each]


def _flow(dataset: xr.Dataset) -> Plot:
    across = dataset.link_level_difference.dropna("link", how="all")
    flexible = "level_difference" in dataset and bool(dataset.level_difference.notnull().any())
    figure, all_axes = panels(1 + (flexible or across.sizes["link"] > 0), 1, 4.8, sharex=True)
    for name, style in (("input", "-"), ("dissipated", "--"), ("transmitted", "-")):
        power = dataset[f"{name}_power"].isel(machine=0)
        if (power > 0).any():
            all_axes[0].plot(dataset.frequency, power.where(power > 0), style, label=name)
            logarithmic(all_axes[0], "xy")
    all_axes[0].set_ylabel("Power (W/N²)")
    side_legend(all_axes[0])
    if flexible:
        by_machine(all_axes[1], dataset.frequency, dataset.level_difference, "Level difference (dB)")
    elif len(all_axes) > 1:
        for name in across.link.values[:6]:
            all_axes[1].plot(dataset.frequency, across.sel(link=name), label=f"across {short(name)}")
        all_axes[1].set_ylabel("Level difference (dB)")
        side_legend(all_axes[1])
    all_axes[-1].set_xlabel("Frequency (Hz)")
    below = (
        "the vibration level at the force, less that of the hull"
        if flexible
        else "the fall in vibration level across each link; a rigid hull takes no power"
    )
    return Plot(
        figure, f"Where this machine's input power goes, per mean square of force. Level difference is {below}."
    )


def random_response(dataset: xr.Dataset) -> Iterator[Block]:
    yield facts(dataset)
    if "hull_force_density" not in dataset:
        return
    figure, (left, right) = panels(1, 2, 3.2)
    left.plot(dataset.frequency, dataset.load_density.where(dataset.load_density > 0), color=GREY, label="loads")
    hull = dataset.hull_force_density.sum("axis")
    left.plot(dataset.frequency, hull.where(hull > 0), label="into the hull")
    left.set(xlabel="Frequency (Hz)", ylabel="Spectral density (N²/Hz)")
    left.legend()
    logarithmic(left, "xy")
    right.plot(dataset.band, dataset.hull_force_band_level, "o-", markersize=4)
    right.set(xlabel="One-third-octave band (Hz)", ylabel="Hull force, rms (dB re 1 µN)")
    logarithmic(right, "x")
    yield Plot(
        figure,
        "The broadband force and what reaches the hull of it; and the band levels, with the tones included.",
        _band_gauges(right, dataset.band.values),
    )
    axes = "xyz" if np.any(dataset.deflection_rms.values[:, :2]) else "z"
    columns = {f"rms_deflection_{axis}": dataset.deflection_rms.sel(axis=axis) for axis in axes}
    yield from folded("Each seating and link", [*seatings(dataset), table(link=dataset.link, **columns)])
