"""The ripple of sectors, and what holds the rings together."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from rotorpm.report.blocks import Block, Plot, facts, table
from rotorpm.report.style import logarithmic, panels

_MOST_ROWS, _FEW_ORDERS = 16, 2
_PANELS = (
    ("Force, zero to peak (N)", ("axial_force", "side_force")),
    ("Moment, zero to peak (N m)", ("torque", "tilting_moment")),
)


def ripple(dataset: xr.Dataset) -> Iterator[Block]:
    if not dataset.sizes["order"]:
        yield "No load changes as this rotor turns."
        return
    yield facts(dataset)
    if dataset.sizes["order"] > _FEW_ORDERS:
        yield _orders(dataset)
    present = [kind for _, kinds in _PANELS for kind in kinds if dataset[kind].any()]
    strongest = _largest(dataset, "order", np.max([dataset[kind] / dataset[kind].max() for kind in present], axis=0), 8)
    yield table(
        "The strongest orders, zero to peak.", order=strongest.order, **{kind: strongest[kind] for kind in present}
    )


def _orders(dataset: xr.Dataset) -> Plot:
    drawn = [(title, kinds) for title, kinds in _PANELS if any(dataset[kind].any() for kind in kinds)]
    figure, all_axes = panels(1, len(drawn), 2.9)
    for axes, (title, kinds) in zip(all_axes, drawn, strict=True):
        largest = max(float(dataset[kind].max()) for kind in kinds)
        for kind, marker in zip(kinds, "oD", strict=True):
            if (shown := dataset[kind][dataset[kind] > 1e-4 * largest]).size:
                axes.plot(shown.order, shown, marker, markersize=4, clip_on=False, label=kind.replace("_", " "))
        axes.set(xlabel="Shaft order (–)", ylabel=title, xlim=(0, 1.05 * axes.get_xlim()[1]))
        logarithmic(axes, "y")
        axes.legend()
    return Plot(
        figure,
        "The ripple of the sectors: amplitudes at multiples of the shaft speed. It acts straight across the bearing, "
        "on rotor and stator alike.",
    )


def retention(dataset: xr.Dataset) -> Iterator[Block]:
    if not dataset.sizes["joint"]:
        yield facts(dataset, "clamping_force", "closing_force")
        return
    yield facts(dataset)
    worst = _largest(dataset, "joint", dataset.greatest_force.values, _MOST_ROWS)
    shortened = f" These are the worst {_MOST_ROWS} joints." if dataset.sizes["joint"] > _MOST_ROWS else ""
    yield table(
        "The axial force between neighbouring rings, with the steel and the other part away. A positive force pushes "
        f"them apart, and must be clamped; a negative one draws them together.{shortened}",
        joint=worst.joint,
        the_two_alone=worst.pair_force,
        in_the_stack=worst.assembled_force,
        most_while_stacking=worst.greatest_force,
    )


def _largest(dataset: xr.Dataset, dimension: str, sizes: np.ndarray, count: int) -> xr.Dataset:
    """In their own order."""
    return dataset.isel({dimension: np.sort(np.argsort(-sizes, kind="stable")[:count])})
