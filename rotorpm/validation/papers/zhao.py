"""Zhao et al.: the marine bearing of nine radial rings, against its air gap and the length of its rings."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rotorpm.magnets.rings import Magnets
from rotorpm.maps.bearing_map import map_of
from rotorpm.numerics import Array
from rotorpm.validation.figure import CHECK, DISAGREEMENT, MODEL, Figure
from rotorpm.validation.papers.bearings import centred_stiffness, peak, polarized, pull, shipped

SOURCE = "Zhao"
GAPS = np.arange(1.5, 20, 3)  # mm
THEIR_PEAKS = 2.058e5 * np.exp(-0.09565 * GAPS)  # N, by the paper's fit
_EXACT_PEAKS = (177029, 134441, 100976, 75360, 56073, 41689, 31013)
_EXACT_BY_RINGS = {24: 135393, 12: 161696, 10: 161973, 8: 156483, 6: 139163, 4: 100119, 3: 70030}
_STACK_LENGTH, _THICKNESS = 240, 30  # mm
_STIFFNESS = "Zhao's stiffness cannot be of order 1e6 N/m: the paper's own 177 kN within 15 mm needs more than 1e7."
_DIRECTIONS = (
    "Zhao's text has all rings point one way, but equation 19 alternates them, and only that gives the paper's forces."
)


def figures() -> Iterator[Figure]:
    marine = shipped("zhao_marine")
    yield from _by_gap()
    yield from _by_ring_length()
    yield from _disagreements(marine)
    yield from _by_method(marine)


def peaks_by_gap() -> Array:
    return np.array([peak(shipped("zhao_parametric", gap=f"{gap} mm")) for gap in GAPS])


def _by_gap() -> Iterator[Figure]:
    for gap, theirs, exact, ours in zip(GAPS, THEIR_PEAKS, _EXACT_PEAKS, peaks_by_gap(), strict=True):
        yield Figure(MODEL, SOURCE, f"fit of the peak force, gap {gap:g} mm", theirs, ours, "N", 0.03)
        yield Figure(CHECK, SOURCE, f"peak force, gap {gap:g} mm", exact, ours, "N", 1e-4)


def _by_ring_length() -> Iterator[Figure]:
    peaks = {}
    for rings, exact in _EXACT_BY_RINGS.items():
        peaks[rings] = peak(shipped("zhao_parametric", layers=rings, length=f"{_STACK_LENGTH} mm"))
        yield Figure(CHECK, SOURCE, f"peak force, {_STACK_LENGTH} mm in {rings} rings", exact, peaks[rings], "N", 1e-4)
    best = _STACK_LENGTH / max(peaks, key=peaks.__getitem__)
    yield Figure(MODEL, SOURCE, f"best of {len(peaks)} ring lengths, over the thickness", 0.8, best / _THICKNESS, "")


def _disagreements(marine: Magnets) -> Iterator[Figure]:
    name, ours = "centred stiffness, order of", centred_stiffness(marine)
    yield Figure(DISAGREEMENT, SOURCE, name, 1e6, ours, "N/m", 2e-3, expected=3.03e7, reason=_STIFFNESS)
    name, aligned = "peak force with all rings one way", shipped("zhao_marine", **polarized("+r"))
    by_currents = pull(replace(aligned, method="maxwell"), 1e3 * map_of(aligned).well.greatest_at)
    yield Figure(DISAGREEMENT, SOURCE, name, 177e3, peak(aligned), "N", 1e-4, expected=by_currents, reason=_DIRECTIONS)


def _by_method(marine: Magnets) -> Iterator[Figure]:
    change = abs(peak(replace(marine, volume_charge=False)) / peak(marine) - 1)
    yield Figure(CHECK, SOURCE, "change of the peak without volume charge", 0.2, 100 * change, "%", slack=0.05)
    for method, band in (("fem", 1e-3), ("maxwell", 1e-6)):
        ours = pull(replace(marine, method=method), 5)
        yield Figure(CHECK, SOURCE, f"z 5 mm, {method} against coulomb", pull(marine, 5), ours, "N", band)
