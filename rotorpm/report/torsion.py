"""Torque and shear stress: the torsional analysis, the barred speeds, and what each link and section carries."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from rotorpm.labelled import by_member
from rotorpm.report.blocks import Block, Plot, Table, facts, folded, table
from rotorpm.report.headlines import ranges
from rotorpm.report.limits import Gauge
from rotorpm.report.numbers import scale_for, scaled, written
from rotorpm.report.style import COLOURS, ORANGE, RED, logarithmic, panels, short, side_legend, thinned

_MOST_PANELS, _MOST_ORDERS, _MOST_ROWS = 4, 6, 40
_NIL = {"Pa": 1.0, "m": 1e-9, "1": 1e-9}


def torsion(dataset: xr.Dataset) -> Iterator[Block]:
    yield facts(dataset, "highest_barred")
    if "alternating_torque" not in dataset:
        return
    yield from barred(dataset)
    yield from over_speed(dataset)
    yield from _critical_speeds(dataset)
    if dataset.sizes["mode"]:
        yield from folded("The shapes of the modes", [_mode_shapes(dataset)])


def over_speed(dataset: xr.Dataset) -> Iterator[Block]:
    if "alternating_torque" not in dataset:
        return
    dataset = dataset.dropna("speed", how="all", subset=["alternating_torque"])
    if chosen := _most_loaded(dataset):
        figure, all_axes = panels(len(chosen), 1, 0.5 + 2.2 * len(chosen), sharex=True)
        gauges = [_over_speed(axes, dataset.isel(member=member)) for axes, member in zip(all_axes, chosen, strict=True)]
        all_axes[-1].set_xlabel("Shaft speed (rpm)")
        yield Plot(
            figure,
            "The alternating stress or torque in the most loaded links and sections. An order is named by its load, "
            "and counted on its own shaft. Any limits are your own, and no class approval.",
            gauges,
        )


def barred(dataset: xr.Dataset) -> Iterator[Block]:
    if "barred" not in dataset:
        return
    if not dataset.sizes["barred_range"]:
        yield "Your limits bar none of these speeds."
        return
    pairs = zip(dataset.barred.values, dataset.barred_by.values.tolist(), strict=True)
    rows = [(ranges(ends[None], "rpm"), limits) for ends, limits in pairs]
    yield Table(("Barred speeds", "By"), rows, "The speeds that your limits bar from continuous running.")


def shade_barred(axes: Axes, dataset: xr.Dataset) -> None:
    for number, (low, high) in enumerate(dataset.barred.values if "barred" in dataset else ()):
        label = None if number else "barred"
        axes.axvspan(low, high, facecolor="none", edgecolor=RED, alpha=0.35, hatch="///", linewidth=0, label=label)


def _most_loaded(dataset: xr.Dataset) -> list[int]:
    """The members that come nearest to their limits, and then by their stress and their torque; one of a shaft."""
    torque = dataset.alternating_torque
    shares = (torque / dataset.get("continuous_torque_limit", np.nan)).fillna(0).values.max(axis=0)
    stress = dataset.alternating_shear_stress.fillna(0).values.max(axis=0)
    order = np.lexsort((-torque.values.max(axis=0), -stress, -shares))
    by_part: dict[str, int] = {}
    for member in order[torque.values.max(axis=0)[order] > 1e-6].tolist():
        by_part.setdefault(str(dataset.member.values[member]).rsplit(" section ", 1)[0], member)
    chosen = list(by_part.values())
    return chosen[: min(max(int((shares[chosen] > 0).sum()), 2), _MOST_PANELS)]


def _over_speed(axes: Axes, member: xr.Dataset) -> Gauge:
    has_stress = bool(member.alternating_shear_stress.notnull().all())
    name, limit, units = ("shear_stress", "stress", "Pa") if has_stress else ("torque", "torque", "N m")
    total = member[f"alternating_{name}"].values
    by_order = member[f"{name}_by_order"].values if f"{name}_by_order" in member else np.zeros((1, 0))
    allowed = member.get(f"continuous_{limit}_limit", np.nan * member.speed).fillna(0).values.max()
    factor, unit = scale_for([*total, allowed], units)
    axes.plot(member.speed, factor * total, color="black", label="all orders", zorder=3)
    for order in np.argsort(-by_order.max(axis=0))[:_MOST_ORDERS]:
        if by_order[:, order].max() > 1e-3 * np.nanmax(total, where=np.isfinite(total), initial=0):
            look: dict[str, Any] = {
                "color": f"C{order}",
                "linestyle": "--" if order // len(COLOURS) % 2 else "-",
                "linewidth": 0.9,
            }
            axes.plot(member.speed, factor * by_order[:, order], label=short(member.order_load.values[order]), **look)
    for kind, colour, style in (("continuous", ORANGE, "--"), ("passing", RED, "-.")):
        if (key := f"{kind}_{limit}_limit") in member and member[key].notnull().all():
            axes.plot(member.speed, factor * member[key], style, color=colour, linewidth=1.8, label=f"{kind} limit")
    if "running_speed" in member and member.speed[0] <= member.running_speed <= member.speed[-1]:
        axes.axvline(float(member.running_speed), color="black", linestyle=":", label="running speed")
    shade_barred(axes, member)
    if 0 < total.max() < 0.15 * allowed:  # or the curves would lie flat under their limits
        logarithmic(axes, "y")
        axes.set_ylim(bottom=factor * total.max() / 100)
    else:
        axes.set_ylim(bottom=0)
    axes.set(title=short(member.member.item(), 60), ylabel=f"{limit.capitalize()}, zero to peak ({unit})")
    side_legend(axes)
    return Gauge(axes, [f"alternating_{name}", f".max_alternating_{name}_{units.replace(' ', '_')}"], factor)


def _critical_speeds(dataset: xr.Dataset) -> Iterator[Block]:
    if not dataset.sizes["critical"]:
        yield "No torsional critical speed lies in this range."
        return
    ranked = dataset.isel(critical=np.argsort(dataset.critical_rank.values)[:_MOST_ROWS])
    keys = "rank", "speed", "load", "frequency", "damping_ratio", "torque", "shear_stress", "barred"
    columns = {key: ranked[f"critical_{key}"] for key in keys if f"critical_{key}" in ranked}
    yield table("Torsional critical speeds, the strongest first, with what that order causes, zero to peak.", **columns)


def _mode_shapes(dataset: xr.Dataset) -> Plot:
    figure, (axes,) = panels(height=3.0)
    parts = dataset.station_part.values
    names, first, counts = np.unique(parts, return_index=True, return_counts=True)
    along = np.cumsum(np.append(0, np.where(parts[1:] == parts[:-1], 3 / counts[np.searchsorted(names, parts[1:])], 1)))
    for shape, hertz in zip(dataset.mode_shape.values[:4], dataset.natural_frequency.values, strict=False):
        axes.plot(along, shape, marker="o" if counts.max() == 1 else None, markersize=3, label=written(hertz, "Hz"))
    middles = (along[first] + along[first + counts - 1]) / 2
    axes.set_xticks(middles, [short(name, 16) for name in names])
    axes.set_ylabel("Angle (–)")
    side_legend(axes)
    return Plot(figure, "The lowest undamped modes in torsion. Each angle is divided by its shaft's speed ratio.")


def members(dataset: xr.Dataset) -> Iterator[Block]:
    """Of any analysis: the links and sections that carry a torque or a moment."""
    figures = {name: xr.DataArray(values) for name, values in by_member(dataset).items()}
    loaded = {name: values > _NIL.get(values.units, 1e-4) for name, values in figures.items()}
    columns = {name: values for name, values in figures.items() if loaded[name].any()}
    if not columns:
        return
    rows = np.flatnonzero(np.any([loaded[name].values for name in columns], axis=0))
    shares = np.max([(values / values.max()).fillna(0).values[rows] for values in columns.values()], axis=0)
    shown = np.sort(rows[np.argsort(-shares, kind="stable")[:_MOST_ROWS]])
    columns = {name: values[shown] for name, values in columns.items()}
    caption = "Each at its largest."
    if any("alternating" in name for name in columns):
        caption += " Alternating values are zero to peak."
    if any("transfer" in name for name in columns):
        caption += " They are for a unit load, so that a moment for a force is a length."
    if len(shown) < len(rows):
        caption += f" These are the {len(shown)} most loaded; the summary has all {len(rows)}."
    listed = table(caption, member=dataset.member[shown], **columns)
    yield from folded("The torque and the bending moment in each link and section", [listed])


def transfer(dataset: xr.Dataset) -> Iterator[Block]:
    """Of a frequency response, where the load twists the line."""
    if "transfer_torque" not in dataset or dataset.transfer_torque.max() < 1e-6:
        return
    figure, (axes,) = panels(height=3.0)
    torque = dataset.transfer_torque
    for member in np.argsort(-torque.values.max(axis=0))[:5]:
        if torque.values[:, member].all():
            axes.plot(dataset.frequency, torque[:, member], label=short(dataset.member.values[member]))
    axes.set(xlabel="Frequency (Hz)", ylabel=f"Torque over load ({torque.units.replace('1', '–')})")
    logarithmic(axes, "xy")
    side_legend(axes)
    yield Plot(figure, "The torque in the most loaded links and sections, for a unit load.")


def traces(dataset: xr.Dataset) -> Iterator[Block]:
    """Of a transient, where a torque changes."""
    if "torque" not in dataset or "member" not in dataset.torque.dims:
        return
    swings = np.ptp(dataset.torque.values, axis=0)
    chosen: list[int] = []
    for member in np.argsort(-swings)[:20]:  # along a line, neighbours carry the same
        sizes = abs(dataset.torque.values[:, [member, *chosen]])
        is_new = (abs(sizes[:, 1:] - sizes[:, :1]).max(axis=0) > 0.03 * swings[member]).all()
        if is_new and swings[member] > max(1e-6, 0.01 * swings.max()) and len(chosen) < 3:
            chosen.append(member)
    if not chosen:
        return
    figure, (axes,) = panels(height=2.2)
    torque, label = scaled(dataset.torque.values[:, chosen], "N m", "Torque")
    for trace, member in zip(torque.T, chosen, strict=True):
        axes.plot(*thinned(dataset.time.values, trace), linewidth=0.8, label=short(dataset.member.values[member]))
    axes.set(xlabel="Time (s)", ylabel=label)
    side_legend(axes)
    yield Plot(
        figure, "The torque in the links and sections in which it changes most, without those that carry the same."
    )
