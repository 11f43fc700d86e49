"""Loads that a run leaves out or follows wrongly, and what the verdict says of a run in time through gears."""

import numpy as np
import pytest
from helpers import axial, figures, spring, thrust

from rotorpm.report.headlines import headlines

BLOCK = axial({"shaft": 1000}, block=spring("shaft", stiffness=4e6, damping=4e4))
SERIES = {"name": "wageningen_four_quadrant", "blades": 4, "diameter": 1.5, "pitch_ratio": 0.8, "area_ratio": 0.7}
CRASH = [[0, "420 rpm"], [1, "-350 rpm"]]
CHANGES = {
    "speed": {"speed": [[0, "60 rpm"], [1, "90 rpm"], [9, "90 rpm"]]},
    "thrust": {"loads": thrust([[0, 1e3], [1, 2e3]])},
    "force": {"loads": {"force": {"acts_on": "shaft", "force": [[0, 0], [0.8, 0], [0.9, 1e3], [1, 0]]}}},
    "step": {"loads": {"step": {"acts_on": "shaft", "force": 1e3, "time": 0.5}}},
    "ramp": {"loads": {"ramp": {"acts_on": "shaft", "force": 1e3, "duration": 1}}},
    "shock": {"loads": {"shock": {"peak": "1 g", "duration": 0.1, "time": 0.45}}},
    "propeller": {
        "speed": "420 rpm",
        "loads": {"propeller": {"acts_on": "shaft", "series": SERIES, "ship_speed": [[0, 7], [1, 5]]}},
    },
}


def warnings(results, words):
    return [warning for warning in results.summary["warnings"] if words in warning]


def lasting(duration):
    return {"type": "transient", "duration": duration, "sample_rate": 200}


def geared(**keys):
    links = {
        "gear": {"type": "gear", "between": ["wheel", "pinion"], "ratio": -3.5, "stiffness": 1e6},
        "rubber": {"type": "torsion_spring", "between": ["pinion", "engine"], "stiffness": 2e4, "damping": 30},
    }
    bodies = {"wheel": {"polar_inertia": 50}, "pinion": {"polar_inertia": 0.3}, "engine": {"polar_inertia": 5}}
    return {"motion": "torsional", "bodies": bodies, "links": links, **keys}


def driven(mean, **keys):
    return {"propeller_torque": {"acts_on": "wheel", "mean": mean, **keys}, "motor": {"acts_on": "engine"}}


@pytest.mark.parametrize("name", CHANGES)
def test_a_change_in_time_warns_until_a_run_follows_it(run, name):
    def solved(**analyses):
        return run(model=BLOCK, analyses={"static": {}, **analyses}, **CHANGES[name])

    assert name in warnings(solved(), "No analysis runs in time")[0]
    assert name in warnings(solved(short=lasting(0.5)), "No run in time goes beyond 0.5 s")[0]
    assert solved(short=lasting(0.5), whole=lasting(1)).summary["status"] == "passed"


def test_a_step_at_time_0_needs_a_run_too(run):
    loads = {"step": {"acts_on": "shaft", "force": 1e3}}
    assert warnings(run(model=BLOCK, loads=loads, analyses={"static": {}}), "load step")


@pytest.mark.parametrize(("duration", "warned"), [(1.5, True), (6, False)])
def test_the_ship_may_outlast_a_run_that_has_met_the_propellers_extremes(run, duration, warned):
    loads = {"propeller": {"acts_on": "shaft", "series": SERIES, "ship_speed": [[0, 2], [1.5, 2], [5, 6], [9, 5]]}}
    scenario = {"model": BLOCK, "speed": CRASH, "loads": loads}
    whole = run(**scenario, analyses={"transient": lasting(9)})["transient"].thrust
    assert (whole.sel(time=slice(0, duration)).min() > whole.min()) == warned
    assert bool(warnings(run(**scenario, analyses={"transient": lasting(duration)}), "later changes")) == warned


def test_a_condition_follows_no_load_in_time(run):
    shaft = {
        "material": {"density": 7810, "youngs_modulus": 211e9, "shear_modulus": 81.2e9},
        "sections": [{"length": 2, "diameter": 0.1}],
    }
    journal = {"type": "journal", "between": ["line", "hull"], "stiffness": {"radial": 1e8}}
    links = {
        "aft": journal | {"at": 0},
        "fore": journal | {"at": 2},
        "block": spring("line", at=2, stiffness={"z": 1e8}),
    }
    step = {"type": "step", "acts_on": "line", "at": 0, "force": 1e3}
    results = run(
        model={"motion": "spatial", "shafts": {"line": shaft}, "links": links},
        loads={"gravity": {}, "own": step},
        conditions={"ice": {"loads": {"blow": step}}},
        analyses={"alignment": {}},
    )
    (warning,) = warnings(results, "A condition is steady")
    assert "blow" in warning


@pytest.mark.parametrize(
    ("mean", "keys", "duration", "warned"),
    [
        (4e3, {"at_speed": "420 rpm"}, 1, True),
        (4e3, {}, 1, True),
        (4e3, {"at_speed": "420 rpm"}, 0.5, False),
        ([[0, 4e3], [1, -5e3]], {}, 1, False),
    ],
)
def test_a_stated_load_does_not_hold_through_a_reversal(run, mean, keys, duration, warned):
    for model, loads in ((BLOCK, thrust(mean, **keys)), (geared(), driven(mean, **keys))):
        results = run(model=model, speed=CRASH, loads=loads, analyses={"transient": lasting(duration)})
        assert bool(warnings(results, "wageningen_four_quadrant")) == warned


@pytest.mark.parametrize(
    ("first", "last", "status"),
    [(4e3, 2e3, "passed"), (-4e3, -2e3, "passed"), (0, 4e3, "passed"), (4e3, -2e3, "warning"), (-4e3, 2e3, "warning")],
)
def test_a_mesh_whose_torque_reverses_in_a_run_warns(run, first, last, status):
    loads = driven([[0, first], [2, last], [3, last]])
    results = run(model=geared(), speed="420 rpm", loads=loads, analyses={"transient": lasting(2)})
    (finding,) = [finding for finding in results.summary["checks"] if finding["check"] == "gears"]
    assert (finding["status"], finding["part"]) == (status, "gear")
    if status == "warning":
        assert (finding["value"], finding["limit"]) == pytest.approx((3e3, 1e3), rel=0.05)


def test_a_moment_of_a_run_bars_no_speed_and_the_list_says_where_it_looked(run):
    loads = driven(9e3) | {"motor": {"acts_on": "engine", "orders": [{"order": 3, "amplitude": 300}]}}
    results = run(
        model=geared(torsion_limits={"rubber": {"torque": 400, "passing_factor": 30}}),
        speed=[[0, "420 rpm"], [1, "420 rpm"], [9, "20 rpm"]],
        loads=loads,
        analyses={"torsion": {"speeds": {"start": "200 rpm", "stop": "420 rpm"}}, "transient": lasting(9)},
    )
    assert not np.size(figures(results, "torsion")["barred_rpm"])
    assert warnings(results, "bars no speed") and not warnings(results, "is barred")
    lines = dict(headlines(results.summary, {"torsion": results["torsion"]}))
    assert lines["Speeds that your limits bar"] == "none within 200–420 rpm"


@pytest.mark.parametrize(("rpm", "advice"), [(300, "1050 rpm"), (420, "1470 rpm"), (1470, None), (1000, None)])
def test_at_speed_behind_a_gear_is_in_the_speed_of_its_own_shaft(run, rpm, advice):
    motor = {"acts_on": "engine", "at_speed": f"{rpm} rpm", "orders": [{"order": 3, "amplitude": 10}]}
    loads = driven(4e3, at_speed="420 rpm") | {"motor": motor}
    results = run(model=geared(rated_speed="420 rpm"), speed="300 rpm", loads=loads, analyses={"static": {}})
    assert [warning.partition("write ")[2] for warning in warnings(results, "`at_speed`")] == (
        [f"{advice}."] if advice else []
    )
