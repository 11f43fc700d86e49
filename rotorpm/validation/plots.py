"""The picture of the validation page: our curves, with the papers' points on them."""

import numpy as np
from matplotlib.axes import Axes

from rotorpm.report.style import GREY, RED, panels, styled
from rotorpm.validation.papers import bekinal, tian, zhao
from rotorpm.validation.papers.bearings import pulls, shipped

_OFFSETS = np.linspace(0, 8, 41)  # mm


def as_svg() -> str:
    with styled():
        picture, every_axes = panels(1, 3, 3.4)
        for draw, axes in zip((_bekinal, _zhao, _tian), every_axes, strict=True):
            draw(axes)
            axes.legend()
        return picture._repr_svg_()


def _bekinal(axes: Axes) -> None:
    axes.plot(_OFFSETS, pulls(shipped("bekinal_halbach"), _OFFSETS), "--", label="ideal")
    axes.plot(_OFFSETS, pulls(shipped("bekinal_halbach_as_built"), _OFFSETS), label="as built")
    axes.plot(5, bekinal.HALBACH_MEASURED, "o", color=RED, label="measured")
    axes.plot(5, bekinal.HALBACH_MODEL, "x", color=GREY, label="their model")
    axes.set(title="Bekinal et al., Halbach stack", xlabel="Axial offset (mm)", ylabel="Force (N)")


def _zhao(axes: Axes) -> None:
    axes.plot(zhao.GAPS, zhao.peaks_by_gap() / 1e3, "o", label="ours")
    axes.plot(zhao.GAPS, zhao.THEIR_PEAKS / 1e3, color=GREY, label="their fit")
    axes.set(title="Zhao et al.", xlabel="Air gap (mm)", ylabel="Peak force (kN)")


def _tian(axes: Axes) -> None:
    axes.plot(_OFFSETS, pulls(shipped("tian_nested", tian.PERMEABILITY, method="circuit"), _OFFSETS), label="circuit")
    axes.plot(_OFFSETS, pulls(shipped("tian_nested", tian.PERMEABILITY), _OFFSETS), label="default")
    axes.plot(tian.OFFSETS, tian.THEIR_FORMULA, "x", color=GREY, label="their formula")
    axes.plot(tian.OFFSETS, tian.THEIR_ELEMENTS, ".", color=RED, label="their elements")
    axes.set(title="Tian et al.", xlabel="Axial offset (mm)", ylabel="Force (N)")
