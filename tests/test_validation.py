"""`rotorpm validate` and its page, and the statements of the papers that have no figure to compare."""

import numpy as np
import pytest
from helpers import ROOT, bearing, bearing_file

import rotorpm
from rotorpm import validation
from rotorpm.validation.figure import CHECK, MEASURED, Figure


def changed(name, **changes):
    return rotorpm.load_bearing(bearing_file(name), set=changes)


def pull(rings, z):
    return -rings.wrench(z=z).force[..., 2]


def test_every_published_figure_is_in_its_band_and_on_the_page(cli, tmp_path):
    code, out, _ = cli("validate", "--write", tmp_path)
    assert (code, "NO" in out.split()) == (0, False)
    # The text, and each row up to its published value; the last digits of ours may differ between computers.
    written, shipped = (
        [line.split("|")[:4] for line in (folder / "validation.md").read_text().splitlines()]
        for folder in (tmp_path, ROOT / "docs")
    )
    assert written == shipped


def test_a_figure_that_moves_fails_and_is_counted_with_its_own_kind(cli, monkeypatch):
    figures = [
        Figure(MEASURED, "Rig", "force", 100, 106, "N", 0.05),
        Figure(MEASURED, "Rig", "moment", 100, 104, "N m", 0.05),
        Figure(CHECK, "Rig", "ideal force", 106, 106, "N", 1e-4),
    ]
    monkeypatch.setattr(validation, "recompute", lambda: figures)
    code, out, _ = cli("validate")
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert (code, lines[-1]) == (3, "Outside their bands: Rig, force.")
    assert {"Measurements 2 1", "Our own cross-checks 1 1"} <= set(lines)


@pytest.mark.parametrize("kind", ["repulsive", "attractive"])
def test_antilas_force_grows_with_the_size_of_the_rings(kind):
    sizes = ["6 mm", "12 mm", "18 mm"]
    small, middle, large = (pull(changed(f"antila_{kind}_parametric", height=size, width=size), 3e-3) for size in sizes)
    assert 0 < small < middle < large


def test_antilas_peak_force_falls_with_the_gap():
    z = np.linspace(0, 0.02, 81)
    gaps = ["0.5 mm", "1 mm", "2 mm"]
    narrow, middle, wide = (pull(changed("antila_attractive_parametric", gap=gap), z).max() for gap in gaps)
    assert narrow > middle > wide > 0


def test_muscias_eccentric_rings_have_no_torque_about_their_axis():
    assert bearing("muscia_levitation").wrench(y=0.01, method="maxwell").moment[2] == pytest.approx(0, abs=1e-6)


def test_muscias_force_goes_with_the_square_of_the_sine_of_the_inclination():
    inclined = changed("muscia_levitation", **{f"{part}[0].inclination": "30 deg" for part in ("stator", "rotor")})
    assert pull(inclined, 0) == pytest.approx(0.25 * pull(bearing("muscia_levitation"), 0), rel=1e-6)


def test_muscias_radial_stiffness_is_negative():
    assert bearing("muscia_levitation").stiffness()[1, 1] < 0
