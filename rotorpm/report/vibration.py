"""Modes and frequency response."""

import textwrap
from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from rotorpm.report.blocks import Block, Plot, facts, folded, table
from rotorpm.report.limits import Gauge
from rotorpm.report.names import ON
from rotorpm.report.numbers import scale_for, written
from rotorpm.report.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    logarithmic,
    name_at,
    panels,
    short,
    side_legend,
    top_legend,
)
from rotorpm.report.torsion import transfer

_MOST_SHAPES = 12
_FEW_LINES = 6  # on a linear scale, at whose foot more would crowd
_MOTIONS = {"x": "sway", "y": "heave", "z": "surge", "rx": "pitch", "ry": "yaw", "rz": "roll"}


def modes(dataset: xr.Dataset) -> Iterator[Block]:
    yield facts(dataset, "working_thrust")
    if "frequency" not in dataset:
        return
    growth = {"growth_rate": dataset.growth_rate} if "fastest_growth" in dataset else {}
    yield table(
        mode=dataset.mode,
        frequency=dataset.frequency,
        damping_ratio=dataset.damping_ratio,
        **growth,
        what_moves=dataset.label,
    )
    if dataset.sizes.get("thrust", 0) > 1 and dataset.frequency_by_thrust.values.min(axis=0).any():
        yield _against_thrust(dataset)
    if len(moving := np.flatnonzero(dataset.frequency.values > 0)):
        yield from folded("The shapes of the modes", [_shapes(dataset.isel(mode=moving[:_MOST_SHAPES]))])


def _shapes(dataset: xr.Dataset) -> Plot:
    count, parts = dataset.sizes["mode"], dataset.node_part.values
    columns = min(count, 3)
    rows = -(-count // columns)
    lumped = len(set(parts)) == len(parts)
    figure, all_axes = panels(
        rows, columns, rows * (min(1.0 + 0.25 * len(parts), 3) if lumped else 1.6) + 0.4, sharey=True
    )
    for index, axes in enumerate(all_axes):
        if index >= count:
            axes.set_visible(False)
            continue
        mode = dataset.isel(mode=index)
        kind = str(mode.label.item())
        axes.set_title(
            f"{int(mode.mode)}: {written(float(mode.frequency), 'Hz')}"
            + ("" if kind.startswith("axial:") else f", {short(kind, 26)}"),
            fontsize=9,
        )
        (_bars if lumped else _lines)(axes, mode)
        if index + columns >= count:
            axes.set_xlabel("Relative motion (–)" if lumped else "z (m)")
        if not lumped and index % columns == 0:
            axes.set_ylabel("Motion (–)")
    if not all(str(label).startswith("axial:") for label in dataset.label.values):
        top_legend(figure, 6)
    return Plot(
        figure,
        "Mode shapes, scaled to a largest motion of 1."
        + ("" if lumped else " Lines are the shaft; dots are the centres of bodies, and the points of structures."),
    )


def _bars(axes: Axes, mode: xr.Dataset) -> None:
    shape, places = mode["shape"].values, np.arange(mode.sizes["node"])
    shape = shape / max(abs(shape).max(), 1)  # a turn in radians may be the largest
    moving = np.flatnonzero(abs(shape).max(axis=0) > 1e-3)
    for slot, freedom in enumerate(moving):
        name = str(mode.freedom.values[freedom])
        axes.barh(
            places + 0.7 * ((slot + 0.5) / len(moving) - 0.5),
            shape[:, freedom],
            0.7 / len(moving),
            color=f"C{(freedom - 2) % 6}",
            label=_MOTIONS[name],
        )
    axes.set_yticks(places, [short(name, 18) for name in mode.node_part.values])
    axes.set(xlim=(-1.1, 1.1), ylim=(len(places) - 0.5, -0.5))
    axes.axvline(0, color=GREY, linewidth=0.8)


def _lines(axes: Axes, mode: xr.Dataset) -> None:
    # Each direction at its own phase, or one plane of a whirl would show as nothing.
    shape = mode["shape"].values + 1j * mode.shape_quadrature.values
    peak = np.angle(shape[abs(shape).argmax(axis=0), np.arange(6)])
    shape = (shape * np.exp(-1j * ((peak + np.pi / 2) % np.pi - np.pi / 2))).real
    shape /= max(abs(shape[:, [0, 1, 2, 5]]).max(), 1e-12)
    z, of_parts = mode.node_z.values, [mode.node_part.values == part for part in dict.fromkeys(mode.node_part.values)]
    for freedom, colour, style, label in (
        (1, BLUE, "-", "vertical"),
        (0, ORANGE, "--", "sideways"),
        (2, GREEN, "-", "axial"),
        (5, RED, ":", "twist"),
    ):
        moving = [mine for mine in of_parts if abs(shape[mine, freedom]).max() > 0.02]
        if moving:
            axes.plot([], [], style, color=colour, label=label)
        for mine in (mine for mine in moving if mine.sum() > 1):
            axes.plot(z[mine], shape[mine, freedom], style, color=colour)
        if points := [mine.argmax() for mine in moving if mine.sum() == 1]:
            axes.plot(z[points], shape[points, freedom], "o", color=colour, markersize=4)
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.update_datalim([(z.min(), 0), (z.max(), 0)])
    axes.autoscale_view()
    axes.set_ylim(-1.15, 1.15)


def mode_name(number: int, label: str) -> str:
    return f"{number}: {short(label.removeprefix('axial: '), 60)}"


def _against_thrust(dataset: xr.Dataset) -> Plot:
    """The lines are in order of frequency at each thrust, as the modes are at the working point."""
    grows = bool(dataset.growth_by_thrust.any())
    figure, all_axes = panels(1 + grows, 1, 3.6 + 1.4 * grows, sharex=True, height_ratios=[2, 1][: 1 + grows])
    factor, unit = scale_for(np.append(dataset.thrust, dataset.working_thrust), "N")
    thrust, working = factor * dataset.thrust.values, factor * float(dataset.working_thrust)
    frequency = dataset.frequency_by_thrust.values[:, : dataset.sizes["mode"]]
    lines = np.flatnonzero(frequency.min(axis=0) > 0)
    changes = np.flatnonzero(np.ptp(frequency, axis=0)[lines] > 0.01 * frequency.max(axis=0)[lines])
    near = np.clip(working + np.ptp(thrust) * np.array([-1, 1, -2, 2, -3, 3, -4, 4]) / 35, thrust[0], thrust[-1])
    for number, mode in enumerate(lines[: changes.max(initial=0) + 1]):
        name = mode_name(mode + 1, dataset.label.values[mode])
        all_axes[0].plot(thrust, frequency[:, mode], color=f"C{number}", label=textwrap.fill(name, 36))
        on_it = np.column_stack([near, np.interp(near, thrust, frequency[:, mode])])
        name_at(all_axes[0], str(mode + 1), on_it, [ON], f"C{number}")
    all_axes[0].set(ylabel="Natural frequency (Hz)")
    if len(all_axes[0].lines) > _FEW_LINES:
        logarithmic(all_axes[0], "y")
    else:
        all_axes[0].set_ylim(0, 1.08 * all_axes[0].dataLim.y1)
    if grows:
        all_axes[1].plot(thrust, dataset.growth_by_thrust, ".-", color=RED)
        all_axes[1].set_ylabel("Growth rate (1/s)")
    for axes in all_axes:
        axes.axvline(working, color="black", linestyle=":", label="working point")
    all_axes[-1].set_xlabel(f"Thrust ({unit})")
    side_legend(all_axes[0])
    return Plot(
        figure,
        "Thrust changes the bearing's stiffness, and with it these natural frequencies. A line is named for its mode "
        "at the working point; where two lines meet they trade modes, and where a stop is reached they jump.",
        [Gauge(all_axes[0], ["thrust"], factor, "x")],
    )


def frequency_response(dataset: xr.Dataset) -> Iterator[Block]:
    yield facts(dataset)
    if "transmissibility" not in dataset:
        return
    hertz, reaches_hull = dataset.frequency.values, bool(dataset.transmissibility.any())
    figure, all_axes = panels(
        1 + reaches_hull, 1, 2.6 + 2.2 * reaches_hull, sharex=True, height_ratios=[3, 2][: 1 + reaches_hull]
    )
    style, direction = "-" if len(hertz) > 30 else "o-", dataset.attrs["direction"]
    turning = direction.startswith("r")
    if reaches_hull:
        all_axes[0].plot(hertz, dataset.transmissibility, style)
        all_axes[0].axhline(1, color=GREY, linewidth=0.8)
        all_axes[0].set_ylabel("Transmissibility (N m/N m)" if turning else "Transmissibility (N/N)")
    all_axes[-1].plot(hertz, dataset.receptance, style, color=ORANGE)
    all_axes[-1].set(xlabel="Frequency (Hz)", ylabel=f"Receptance ({dataset.receptance.units})")
    lines = [line for line in dataset.excitation.values if hertz[0] <= line <= hertz[-1]]
    for axes in all_axes:
        for number, line in enumerate(lines):
            axes.axvline(line, color="black", linestyle=":", label=None if number else "frequencies of the loads")
        logarithmic(axes, "xy")
    if lines:
        all_axes[0].legend(loc="lower left")
    where = f"{'a moment about' if turning else 'a force along'} {direction[-1]} on {dataset.attrs['force_on']}"
    yield Plot(
        figure,
        f"The response to {where}. Transmissibility is the share that reaches the hull: below 1 the machine isolates.",
        [Gauge(all_axes[0], [".peak_transmissibility"])] if reaches_hull else [],
    )
    yield from transfer(dataset)


def nonlinear_response(dataset: xr.Dataset) -> Iterator[Block]:
    yield facts(dataset)
    if not dataset.sizes.get("branch"):
        return
    figure, (axes,) = panels(height=3.8)
    factor, unit = scale_for(dataset.branch_amplitude, "m")
    hertz, amplitude, stable = (
        dataset.branch_frequency.values.copy(),
        factor * dataset.branch_amplitude.values,
        dataset.branch_stable.values,
    )
    hertz[1:][np.diff(hertz) == 0] = np.nan  # where the branch is broken
    axes.plot(dataset.frequency, factor * dataset.linear_amplitude, color=GREY, linewidth=0.9, label="linear model")
    axes.plot(hertz, np.where(stable, amplitude, np.nan), color=BLUE, linewidth=1.8, label="steady motion")
    if not stable.all():
        axes.plot(
            hertz,
            np.where(np.convolve(~stable, [1, 1, 1], "same"), amplitude, np.nan),
            "--",
            color=RED,
            label="unstable",
        )
    for name, colour, title in (("jump_up", GREEN, "jump, sweeping up"), ("jump_down", ORANGE, "jump, sweeping down")):
        if name in dataset:
            axes.axvline(float(dataset[name]), color=colour, linestyle=":", label=title)
    axes.set(
        xlabel="Frequency (Hz)", ylabel=f"Deflection, zero to peak ({unit})", ylim=(0, 1.25 * amplitude.max() or None)
    )
    side_legend(axes)
    yield Plot(
        figure,
        f"The vibration of {dataset.attrs['link']}. Where the curve leans over there are two steady motions, and a "
        "slow sweep jumps from one to the other.",
        [Gauge(axes, [".peak_amplitude_m"], factor)],
    )
