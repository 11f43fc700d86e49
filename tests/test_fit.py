"""Fits to synthetic data, whose truth is known, and their intervals against linear regression."""

import numpy as np
import pandas as pd
import pytest
from helpers import MARINE, axial, bearing, figures, spring
from scipy import stats

import rotorpm
from rotorpm.studies.cases import Problem

MOUNT = axial({"shaft": 100}, mount=spring("shaft", stiffness=1.5e6, damping=500))
BOUNDS = {"links.mount.stiffness": {"min": 5e5, "max": 2e6}, "links.mount.damping": {"min": 100, "max": 3000}}
HERTZ = np.linspace(8, 24, 17)


def measured(of, data, **keys):
    return {"type": "measurement", "of": of, "data": data, **keys}


def response(noise):
    omega = 2 * np.pi * HERTZ
    data = np.column_stack([HERTZ, (1 + noise) / abs(1e6 - 100 * omega**2 + 1200j * omega)])
    return {
        "frequency_response": {"force_on": "shaft", "frequencies": HERTZ},
        "hammer": measured("frequency_response.receptance", data, errors="relative"),
    }


def fitted(model, analyses, variables, output=None):
    return rotorpm.run({"model": model, "analyses": analyses, "fit": {"variables": variables}}, output)


def values(results):
    return [entry["value"] for entry in results.summary["fit"]["values"].values()]


def test_remanence_is_a_linear_regression_in_its_square(tmp_path):
    z = np.linspace(1e-3, 12e-3, 12)
    unit = -bearing("zhao_marine").wrench(z=z).force[:, 2] / 1.25**2
    force = 1.3**2 * unit + np.random.default_rng(1).normal(0, 1500, 12)
    log = pd.DataFrame({"Travel (mm)": 1e3 * z, "Load (kN)": force / 1e3})[::-1]
    analyses = {"force": {"z": z}, "rig": measured("force.force", log, select={"axis": "z"}, scale=-1)}
    results = fitted(MARINE, analyses, {"material.remanence": {"min": "1 T", "max": "1.5 T"}}, tmp_path)
    square = unit @ force / (unit @ unit)
    half = (
        stats.t.ppf(0.975, 11) * np.linalg.norm(force - square * unit) / np.sqrt(11 * unit @ unit) / (2 * square**0.5)
    )
    found = results.summary["fit"]["values"]["material.remanence"]
    assert found["value"] == pytest.approx(square**0.5, rel=1e-6)
    assert found["high"] - found["value"] == pytest.approx(half, rel=1e-3)
    assert figures(rotorpm.run(tmp_path / "fitted.yaml"), "rig") == pytest.approx(figures(results, "rig"))
    assert rotorpm.load_results(tmp_path) == results


def test_intervals_hold_the_truth():
    held = []
    for seed in range(6):
        fit = fitted(MOUNT, response(np.random.default_rng(seed).normal(0, 0.02, 17)), BOUNDS)["fit"]
        held += ((fit.low < [1e6, 1200]) & (fit.high > [1e6, 1200])).values.tolist()
        assert ((fit.high - fit.low) / fit.value < 0.15).all()
    assert sum(held) >= 10


def test_a_free_decay_and_a_natural_frequency_together():
    time = np.arange(30) / 200
    decay = 1e-3 * np.exp(-6 * time) * (np.cos(99.82 * time) + 6 / 99.82 * np.sin(99.82 * time)) + 2e-5
    noisy = np.column_stack([time, decay + np.random.default_rng(0).normal(0, 1e-6, 30)])
    analyses = {
        "gauge": measured("transient.deflection", noisy, select={"axis": "z"}),
        "tap": measured("modes.frequency", [[1, "15.92 Hz"]], errors="relative"),
        "transient": {"duration": 0.15, "initial": {"shaft": {"displacement": 1e-3}}},
        "modes": {},
    }
    results = fitted(MOUNT, analyses, BOUNDS | {"analyses.gauge.bias": {"min": "-0.1 mm", "max": "0.1 mm"}})
    assert values(results) == pytest.approx([1e6, 1200, 2e-5], rel=0.03)


def test_values_that_the_data_cannot_tell_apart():
    model = axial({"shaft": 100}, **MOUNT["links"], other=spring("shaft", stiffness=1e5, damping=700))
    variables = {f"links.{name}.stiffness": {"min": 5e4, "max": 2e6} for name in ("mount", "other")}
    results = fitted(model, response(np.random.default_rng(0).normal(0, 0.01, 17)), variables)
    assert "cannot tell links.mount.stiffness from links.other.stiffness" in results.summary["warnings"][0]
    assert sum(values(results)) == pytest.approx(1e6, rel=0.01)
    assert results.summary["fit"]["values"]["links.mount.stiffness"]["high"] is None


def test_a_wrong_model_and_a_bound_are_told():
    results = fitted(MOUNT, response(0.0), {"links.mount.damping": {"min": 100, "max": 300}})
    assert "ends on one of its bounds" in results.summary["warnings"][0]
    assert "follow a pattern" in results.summary["warnings"][1]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"of": "modes.frequency"}, "of: expected an analysis and one of its curves"),
        ({"of": "frequency_response.recepance"}, "did you mean 'receptance'"),
        ({"data": [[30, 1e-6]]}, "runs from 8 to 24 Hz, has no value at the measured 30 Hz"),
        ({"data": [[10, "3 kN"]]}, r"data\[0\]: expected a value of receptance"),
        ({"data": [[10, 0]]}, "no relative error"),
        ({"select": {"lnk": "mount"}}, "unknown dimension"),
        ({"shift": "2 mm"}, "shift: expected a value of frequency"),
    ],
)
def test_refusals(keys, cause):
    analyses = response(0.0)
    analyses["hammer"] |= keys
    with pytest.raises(rotorpm.RotorpmError, match=cause):
        rotorpm.run({"model": MOUNT, "analyses": analyses})


def shifted_rig(stop, offset=0.0, sign=-1, **keys):
    """Data from 0 to 12 mm, whose true places lie `offset` further on."""
    z = np.linspace(0, 12e-3, 9)
    data = np.column_stack([z, sign * bearing("zhao_marine").wrench(z=z + offset).force[:, 2]])
    rig = measured("force.force", data, select={"axis": "z"}, **keys)
    return {"force": {"z": {"start": 0, "stop": stop, "points": 25}}, "rig": rig}


SHIFT = {"analyses.rig.shift": {"min": "-0.5 mm", "max": "0.5 mm"}}


def test_a_shift_without_room_is_refused_after_one_case(monkeypatch):
    cases, solve = [], Problem.solve
    monkeypatch.setattr(Problem, "solve", lambda problem, changes: cases.append(changes) or solve(problem, changes))
    with pytest.raises(
        rotorpm.RotorpmError, match=r"no `shift` has room\. Widen the range of z in the analysis `force`"
    ):
        fitted(MARINE, shifted_rig(12e-3, scale=-1), {"material.remanence": {"min": 1, "max": 1.5}} | SHIFT)
    assert len(cases) == 1


def test_a_fit_that_gives_up_tells_why_its_cases_fail():
    scenario = {"model": MARINE, "parameters": {"zero": "0 mm"}, "analyses": shifted_rig(12e-3, scale=-1, shift="zero")}
    with pytest.raises(rotorpm.RotorpmError, match=r"either side of zero = 0: .*never extrapolated"):
        rotorpm.run(scenario | {"fit": {"variables": {"zero": SHIFT["analyses.rig.shift"]}}})


@pytest.mark.parametrize(("offset", "is_blocked"), [(2e-4, False), (-2e-4, True)])
def test_a_fit_that_failing_cases_hold_back_is_told(offset, is_blocked):
    results = fitted(MARINE, shifted_rig(13e-3, offset, scale=-1), SHIFT)
    assert values(results) == pytest.approx([max(offset, 0)], abs=1e-6)
    assert any("ends beside" in text and "Widen" in text for text in results.summary["warnings"]) == is_blocked


@pytest.mark.parametrize(("sign", "scale", "cure"), [(-1, 1, "-1"), (1, -0.9, "0.9"), (-1, -1, ""), (1, 3, "")])
def test_the_opposite_sign_is_suggested(sign, scale, cure):
    results = rotorpm.run({"model": MARINE, "analyses": shifted_rig(12e-3, sign=sign, scale=scale)})
    told = [text.rpartition("write ")[2] for text in results.summary["warnings"] if "opposite sign" in text]
    assert told == ([f"`scale: {cure}`."] if cure else [])
