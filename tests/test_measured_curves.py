"""A measurement goes on any curve that the report draws."""

import numpy as np
import pytest
from helpers import ROOT, axial, spring
from pictures import drawn_text, misprints

import rotorpm

DENSITY, MODULUS, DIAMETER, SPAN = 7850, 2e11, 0.2, 4.0
WEIGHT = DENSITY * np.pi * DIAMETER**2 / 4 * 9.80665  # of a metre
MATERIAL = {"density": DENSITY, "youngs_modulus": MODULUS, "poisson_ratio": 0.3}
MOUNT = axial({"shaft": 100}, mount=spring("shaft", stiffness=1e6, damping=500))


def measured(of, data, **select):
    return {"type": "measurement", "of": of, "data": data, "select": select}


def beams(**analyses):
    """Two like shafts end to end, each on two journals of its own."""
    shafts, links = {}, {}
    for name, start in (("aft", 0), ("forward", SPAN)):
        shafts[name] = {"start": start, "material": MATERIAL, "sections": [{"length": SPAN, "diameter": DIAMETER}]}
        journal = {"type": "journal", "between": [name, "hull"], "stiffness": {"radial": 1e12, "z": 1e9}}
        links[f"{name}_journals"] = journal | {"at": [start, start + SPAN]}
    model = {"motion": "spatial", "shafts": shafts, "links": links}
    return rotorpm.run({"model": model, "loads": {"gravity": {}}, "analyses": analyses})


def test_a_jack_up_test_is_laid_on_the_reactions_by_name():
    rows = [["forward_journals 2", "5 kN"], ["aft_journals 1", "4.5 kN"]]
    results = beams(alignment={}, jacks=measured("alignment.reaction", rows))
    assert results["jacks"].residual.values == pytest.approx(np.array([4500, 5000]) - WEIGHT * SPAN / 2, rel=1e-4)
    (figure,) = results.plot("jacks")
    assert {"aft_journals 1", "forward_journals 2"} <= {text for text, _ in drawn_text(figure)}
    assert not misprints(figure)
    with pytest.raises(rotorpm.RotorpmError, match=r"data\[0\].*aft_journal 1.*aft_journals 1"):
        beams(alignment={}, jacks=measured("alignment.reaction", [["aft_journal 1", "5 kN"]]))


def test_lines_of_deflection_and_mode_shapes_run_along_one_shaft():
    sag = -5 * WEIGHT * SPAN**4 / (384 * MODULUS * np.pi * DIAMETER**4 / 64)
    results = beams(
        dial=measured("static.displacement", [["6 m", 0]], node_part="forward", axis="y"),
        laser=measured("alignment.deflection", [["2 m", 0]], on_shaft="aft"),
        static={},
        alignment={},
    )
    assert [results[name].computed.item() for name in ("dial", "laser")] == pytest.approx([sag, sag], rel=0.01)
    page = results._outcome.report()
    titles = ("Static equilibrium", "Measured against computed: dial", "Alignment", "Measured against computed: laser")
    assert [page.index(f"<h2>{title}") for title in titles] == sorted(page.index(f"<h2>{title}") for title in titles)
    with pytest.raises(rotorpm.RotorpmError, match=r"several values at one place; `select` one part.*on_shaft: aft"):
        beams(alignment={}, laser=measured("alignment.deflection", [["2 m", 0]]))


def test_nothing_is_interpolated_between_modes():
    model = axial({"a": 1, "b": 1}, one=spring("a", stiffness=1e4), two=spring("b", stiffness=4e4))
    with pytest.raises(rotorpm.RotorpmError, match=r"no value at the measured mode 1\.5, but at 1, 2"):
        rotorpm.run({"model": model, "analyses": {"modes": {}, "rig": measured("modes.frequency", [[1.5, 20]])}})


def test_a_phase_is_compared_but_for_whole_turns():
    lag = np.degrees(np.angle(1 / (1e6 - 100 * (60 * np.pi) ** 2 + 500j * 60 * np.pi)))
    analyses = {
        "frequency_response": {"force_on": "shaft", "frequencies": {"start": 1, "stop": 50, "points": 200}},
        "rig": measured("frequency_response.receptance_phase", [["30 Hz", f"{lag + 361} deg"]]),
    }
    residual = rotorpm.run({"model": MOUNT, "analyses": analyses})["rig"].residual.item()
    assert np.degrees(residual) == pytest.approx(1, abs=1e-3)


def test_the_lines_against_thrust_are_numbered_as_the_report_has_them():
    rig = measured("modes.frequency_by_thrust", [["100 kN", "8 Hz"]], rank="2")
    results = rotorpm.run(ROOT / "scenarios/cruise.yaml", set={"analyses": {"modes": {}, "rig": rig}})
    assert results["rig"].computed.item() == pytest.approx(results["modes"].frequency.sel(mode=2).item(), rel=1e-5)


def test_a_sweep_carries_a_measurement_of_its_own_curve(tmp_path):
    rig = measured("sweep.modes.frequency_hz[0]", [["1.5 MN/m", "20 Hz"]])
    scenario = {
        "model": MOUNT,
        "analyses": {"modes": {}, "rig": rig},
        "sweep": {"links.mount.stiffness": {"start": "1 MN/m", "stop": "2 MN/m", "points": 6}},
    }
    results = rotorpm.run(scenario, tmp_path)
    residual = 20 - np.sqrt(1.5e6 / 100) / (2 * np.pi)
    assert results.summary["analyses"]["rig"]["rms_residual_hz"] == pytest.approx(residual, rel=1e-3)
    assert results.summary["inputs"]["analyses"]["rig"]["of"] == rig["of"]
    assert rotorpm.load_results(tmp_path) == results
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.index("What is joined to what") < page.index("Measured against computed: rig")
    with pytest.raises(rotorpm.RotorpmError, match=r"analyses\.rig.*modes\.frequency_hz\[0\]"):
        rotorpm.run(scenario | {"analyses": {"modes": {}, "rig": rig | {"of": "sweep.modes.frequency[0]"}}})
