"""Results against shaft speed."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from rotorpm.report.blocks import Block, Plot, facts, folded, table
from rotorpm.report.headlines import ranges
from rotorpm.report.isolation import seatings
from rotorpm.report.limits import Gauge
from rotorpm.report.motion import orbits
from rotorpm.report.names import ON
from rotorpm.report.numbers import scale_for, scaled, written
from rotorpm.report.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    logarithmic,
    name_at,
    name_beside,
    panels,
    short,
    side_legend,
    top_legend,
)
from rotorpm.report.torsion import barred, over_speed, shade_barred
from rotorpm.report.vibration import mode_name

_MOST_CRITICALS = 10  # before the rest are folded away
_MOST_MODES = 20  # on a linear scale, at whose foot more would crowd
_FAMILIES = (
    ("forward", BLUE, "-"),
    ("backward", BLUE, "--"),
    ("lateral", BLUE, ":"),
    ("axial", GREEN, "-"),
    ("torsional", "#8e5ea2", "-"),
    ("hull moving", "#a6761d", "-"),
)


def campbell(dataset: xr.Dataset) -> Iterator[Block]:
    yield facts(dataset)
    if "frequency" in dataset:
        yield from crossings(dataset)


def crossings(dataset: xr.Dataset) -> Iterator[Block]:
    yield _diagram(dataset)
    if not dataset.sizes["critical"]:
        excited = " that a load can excite" if "avoid" in dataset else ""
        yield f"No critical speed{excited} lies in this range."
    elif "critical_rank" in dataset:
        ranked = dataset.isel(critical=np.argsort(dataset.critical_rank.values))
        yield _ranked(ranked.isel(critical=slice(_MOST_CRITICALS)))
        if weaker := max(dataset.sizes["critical"] - _MOST_CRITICALS, 0):
            yield from folded(
                f"The {weaker} weaker critical speeds", [_ranked(ranked.isel(critical=slice(_MOST_CRITICALS, None)))]
            )
    else:
        columns = {name: dataset[f"critical_{name}"] for name in ("speed", "order", "frequency", "damping_ratio")}
        separation = {"running_speed_off_by": dataset.separation} if "separation" in dataset else {}
        listed = table("Critical speeds.", **columns, **separation, what_moves=dataset.critical_label)
        count = dataset.sizes["critical"]
        yield from [listed] if count <= _MOST_CRITICALS else folded(f"The {count} critical speeds", [listed])


def _modes(axes: Axes, dataset: xr.Dataset, top: float) -> None:
    """Those with the strongest critical speeds are named first, in case there is no room for all."""
    speed, frequency = dataset.speed.values, dataset.frequency.values
    by_strength = np.argsort(dataset.get("critical_rank", dataset.critical_speed).values)
    for mode in dict.fromkeys([*dataset.critical_mode.values[by_strength] - 1, *range(frequency.shape[1])]):
        label, curve = dataset.label.values[mode], frequency[:, mode]
        _, colour, style = next((family for family in _FAMILIES if family[0] in label), ("", ORANGE, "-"))
        if curve.any() and len(shown := np.flatnonzero(curve <= top)):
            axes.plot(speed, curve, style, color=colour, linewidth=1.2)
            name_beside(axes, mode_name(mode + 1, label), (speed[shown[-1]], curve[shown[-1]]), colour)


def _diagram(dataset: xr.Dataset) -> Plot:
    speed, frequency = dataset.speed.values, dataset.frequency.values
    reach = dataset.order.values.max() * speed[-1] / 60
    lowest = frequency[:, frequency.any(axis=0)][:, :2].max(initial=0)
    highest = max(frequency[frequency <= 1.15 * reach].max(initial=0), lowest)
    top = 1.08 * max(highest, min(reach, 2 * highest)) or reach
    count = (frequency.min(axis=0) < top).sum()
    figure, (axes,) = panels(height=float(np.clip(1 + 0.15 * count, 4.0, 7)))
    _modes(axes, dataset, top)
    along = np.linspace(speed[0], speed[-1])
    for order in dataset.order.values:
        end = min(speed[-1], 0.96 * top * 60 / order)
        axes.plot(along, order * along / 60, color=GREY, linewidth=0.8)
        if end > speed[0]:
            places = np.linspace(end, speed[0], 24)[1:16]
            name_at(axes, f"{order:g}×", np.column_stack([places, order * places / 60]), [ON], GREY)
    if dataset.sizes["critical"]:
        axes.plot(
            dataset.critical_speed, dataset.critical_frequency, "o", color=RED, markersize=4.5, label="critical speed"
        )
    if "running_speed" in dataset:
        axes.axvline(float(dataset.running_speed), color="black", linestyle=":", label="running speed")
    for number, (low, high) in enumerate(dataset.avoid.values if "avoid" in dataset else ()):
        axes.axvspan(low, high, color=RED, alpha=0.09, linewidth=0, label=None if number else "speeds to avoid")
    axes.set(
        xlabel="Shaft speed (rpm)",
        ylabel="Frequency (Hz)",
        xlim=(speed[0], speed[-1]) if len(speed) > 1 else None,
        ylim=(0, top),
    )
    if count > _MOST_MODES and (frequency > 0).any():
        axes.set_ylim(bottom=max(0.6 * frequency[frequency > 0].min(), 1e-3 * top))
        logarithmic(axes, "y")
    top_legend(figure, 4)
    return Plot(
        figure,
        "Campbell diagram. The grey lines are multiples of the shaft speed; where one meets a natural frequency, a "
        "load of that order resonates if it can move that mode. The modes are numbered at the lowest speed.",
    )


def _ranked(dataset: xr.Dataset) -> Block:
    keys = ["rank", "speed", "order", "frequency", "damping_ratio", "response_share", "seating_force", "barred"]
    if "critical_torque" in dataset and dataset.critical_torque.max() > 1e-4:
        keys.insert(-1, "torque")
    columns = {key: dataset[f"critical_{key}"] for key in keys if f"critical_{key}" in dataset}
    caption = (
        "The critical speeds that a load can excite, the strongest first. "
        "The response is that of the crossing's own order, as a share of the "
        "largest in the sweep: the force over the seatings (rms), or for a torsional mode the torque (zero to peak)."
    )
    separation = {"running_speed_off_by": dataset.separation} if "separation" in dataset else {}
    return table(caption, **columns, **separation, what_moves=dataset.critical_label)


def unbalance_response(dataset: xr.Dataset) -> Iterator[Block]:
    yield facts(dataset)
    if "orbit_radius" not in dataset:
        return
    moving = dataset.isel(speed=dataset.speed.values > 0)
    if not moving.sizes["speed"]:
        return
    figure, (top, bottom) = panels(2, 1, 4.8, sharex=True)
    chosen = np.lexsort((-moving.link_orbit_radius.values.max(axis=0), np.isnan(dataset.clearance.values)))[:3]
    curves = {short(name): moving.orbit_radius.values[:, i] for i, name in enumerate(dataset.point.values[:3])}
    curves |= {f"in {short(dataset.link.values[i])}": moving.link_orbit_radius.values[:, i] for i in chosen}
    factor, unit = scale_for(list(curves.values()), "m")
    for name, values in curves.items():
        top.plot(moving.speed, np.where(values > 1e-16, factor * values, np.nan), label=name)
    top.set_ylabel(f"Orbit radius ({unit})")
    logarithmic(top, "y")
    for axis in "xy":
        bottom.plot(moving.speed, moving.hull_force.sel(axis=axis), label=f"along {axis}")
    bottom.set(xlabel="Shaft speed (rpm)", ylabel="Hull force, zero to peak (N)")
    if moving.hull_force.any():
        logarithmic(bottom, "y")
    side_legend(top)
    side_legend(bottom)
    caption = "The steady whirl that the unbalance drives, and the force that it puts into the hull."
    yield Plot(figure, caption, [Gauge(top, [".peak_amplitude_m"], factor)])
    yield from _eddy_heat(moving)
    if len(chosen):
        worst = moving.isel(speed=int(moving.link_orbit_radius.values[:, chosen[0]].argmax()))
        turn = np.linspace(0, 2 * np.pi, 91)[:, None, None]
        paths = worst.link_centre.values + worst.link_amplitude.values * np.cos(turn + worst.link_phase.values)
        yield orbits(
            dataset,
            paths[..., :2],
            f"Orbits at {written(float(worst.speed), 'rpm')}, where the first of these is largest.",
        )


def _eddy_heat(dataset: xr.Dataset) -> Iterator[Block]:
    if "eddy_heat" not in dataset or not dataset.eddy_heat.max() > 0:
        return
    figure, (axes,) = panels(height=2.6)
    heat, label = scaled(dataset.eddy_heat, "W", "Heat")
    axes.plot(dataset.speed, heat)
    axes.set(xlabel="Shaft speed (rpm)", ylabel=label)
    yield Plot(
        figure,
        "The heat of the bearings' eddy currents, from the vibration and from conductors that spin off centre. The "
        "temperature that it causes is not computed.",
    )


def speed_sweep(dataset: xr.Dataset) -> Iterator[Block]:
    yield facts(dataset, "margin", "paths_ranked_at", "highest_barred", "barred_share")
    if "frequency" not in dataset:
        return
    yield from barred(dataset)
    yield (
        f"Speeds to avoid, where a load is within {written(float(dataset.margin), '%')} of a natural frequency that "
        f"it excites: {ranges(dataset.avoid.values, 'rpm')}."
    )
    yield _running(dataset)
    yield from crossings(dataset.isel(speed=dataset.equilibrium.values))
    yield from _eddy_heat(dataset)
    yield from folded("The alternating torque and stress", over_speed(dataset))
    yield from folded("The paths into the hull", seatings(dataset))


def _running(dataset: xr.Dataset) -> Plot:
    magnetic = np.flatnonzero(dataset.link_type.values == "magnetic")[:4]
    figure, all_axes = panels(2, 2, 4.6, sharex=True) if len(magnetic) else panels(1, 2, 2.8)
    factor, unit = scale_for(dataset.thrust, "N")
    all_axes[0].plot(dataset.speed, factor * dataset.thrust)
    all_axes[0].set_ylabel(f"Thrust ({unit})")
    gauges = [Gauge(all_axes[0], ["thrust"], factor), *_hull_force(all_axes[1], dataset)]
    if len(magnetic):
        gauges += _bearings(all_axes[2], all_axes[3], dataset.isel(link=magnetic))
    for axes in all_axes:
        for low, high in dataset.avoid.values:
            axes.axvspan(low, high, color=RED, alpha=0.09, linewidth=0)
        shade_barred(axes, dataset)
    for axes in all_axes[-2:]:
        axes.set_xlabel("Shaft speed (rpm)")
    return Plot(
        figure,
        "Steady running at each speed. Shaded speeds are to be avoided, and hatched ones are barred; the band "
        "about the deflection is its vibration, from peak to peak.",
        gauges,
    )


def _hull_force(axes: Axes, dataset: xr.Dataset) -> list[Gauge]:
    summed, each = dataset.hull_force, dataset.get("seating_force", dataset.hull_force)
    axes.plot(dataset.speed, summed.where(summed > 0) if summed.max() else summed, label="summed as vectors")
    if dataset.sizes.get("seating", 0) > 1 and each.max():
        axes.plot(dataset.speed, each.where(each > 0), label="over the seatings")
        axes.legend()
    axes.set_ylabel("Hull force, rms (N)")
    if summed.max():
        logarithmic(axes, "y")
    gauges = []
    for name, curve in (("hull_force", "summed"), ("seating_force", "seatings")):
        levels, prefix = [f"{name}_level", f".max_{name}_level_db"], f"{curve}: " if len(axes.lines) > 1 else ""
        gauges.append(Gauge(axes, levels, lambda level: 1e-6 * 10 ** (level / 20), prefix=prefix))
        gauges.append(Gauge(axes, [f".max_{name}_rms_N"], prefix=prefix))
    return gauges


def _bearings(travel: Axes, margin: Axes, dataset: xr.Dataset) -> list[Gauge]:
    means, swings = 1e3 * dataset.deflection.values.T, 1e3 * dataset.swing.values.T
    for name, mean, swing in zip(dataset.link.values, means, swings, strict=True):
        travel.plot(dataset.speed, mean, label=short(name))
        travel.fill_between(dataset.speed, mean - swing, mean + swing, alpha=0.3, linewidth=0)
    travel.set_ylabel("Deflection (mm)")
    travel.legend()
    margin.plot(dataset.speed, 100 * dataset.get("margin_to_pull_out", np.nan * dataset.thrust))
    margin.axhline(0, color=GREY, linewidth=0.8)
    margin.set_ylabel("Margin to pull-out (%)")
    return [
        Gauge(travel, ["travel", ".travel_m"], 1e3, either_way=True),
        Gauge(travel, [f"deflection of {name}" for name in dataset.link.values], 1e3),
        Gauge(margin, ["pull_out_margin", ".pull_out_margin"], 100),
    ]
