"""Every check and criterion sees every state, whichever analysis visited it."""

from functools import partial

import numpy as np
import pytest
from helpers import axial, figures, magnetic, spring, thrust

from rotorpm.analyses.table import ANALYSES
from rotorpm.files.specs.analyses import ANALYSES as SPECS
from rotorpm.report.page import SECTIONS

PEAK = 177_029
SPEEDS = {"speeds": ["60 rpm", "180 rpm"]}
OF_A_MACHINE = {
    "static": {},
    "modes": {},
    "frequency_response": {"force_on": "shaft", "frequencies": [30, 40]},
    "transient": {"duration": 0.3},
    "campbell": SPEEDS,
    "speed_sweep": SPEEDS,
    "random_response": {},
    "isolation": {"frequencies": [30, 40], "baseline": {"links": {"b": spring("shaft", stiffness=1e9, damping=1e5)}}},
    "nonlinear_response": {"force_on": "shaft", "amplitude": 10, "frequencies": [30, 40]},
}
NOISE = {"broadband": {"acts_on": "shaft", "spectrum": [[20, 1], [40, 1]]}}
WEAK = {
    "material": "N52",
    "temperature": "60 degC",
    "layout": {"pattern": "halbach", "inner_radius": 0.02, "gap": 1e-3, "thickness": 0.01, "ring_length": 0.01},
}


def shaft(**links):
    return axial({"shaft": 9000}, b=magnetic("shaft", damping=5e4), **links)


def stop(clearance, first="shaft", second="hull"):
    return {"type": "stop", "between": [first, second], "clearance": clearance, "stiffness": 1e9, "damping": 1e5}


def finding(results, check):
    return next(row for row in results.summary["checks"] if row["check"] == check)


def test_each_analysis_has_its_module_its_spec_and_its_section():
    assert ANALYSES.keys() == SPECS.keys() <= SECTIONS.keys()


@pytest.mark.parametrize("name", OF_A_MACHINE)
def test_every_analysis_sees_the_second_bearing_and_the_overload_on_a_stop(run, name):
    scenario = {"speed": "180 rpm", "analyses": {name: OF_A_MACHINE[name]}}
    twin = shaft(other=magnetic("twin", damping=5e4))
    twin["bodies"]["twin"] = {"mass": 9000}
    loads = thrust(5e4) | NOISE | {"force": {"acts_on": "twin", "force": -0.9 * PEAK}}
    results = run(model=twin, loads=loads, criteria={"pull_out_margin": "30 %"}, **scenario)
    assert not results.ok
    assert results.summary["criteria"]["pull_out_margin"]["value"] == pytest.approx(0.1, abs=1e-4)

    results = run(model=shaft(buffer=stop(8e-3)), loads=thrust(-1.2 * PEAK) | NOISE, **scenario)
    assert finding(results, "capacity")["status"] == "failed"
    assert finding(results, "capacity")["value"] == pytest.approx(-0.2, abs=1e-4)


@pytest.mark.parametrize("name", ["campbell", "speed_sweep", "isolation"])
def test_a_speed_above_the_running_one_counts(run, name):
    keys = OF_A_MACHINE[name] | {"speeds": ["100 rpm", "250 rpm"]}
    loads = thrust(1e5, at_speed="180 rpm", blades=5, harmonics=[0.01])
    results = run(model=shaft(), speed="180 rpm", loads=loads, analyses={name: keys})
    assert f"lets go at {180 * np.sqrt(PEAK / 1e5):.4g} rpm" in results.summary["failures"][0]


def test_a_thrust_that_a_run_only_passes_through_counts(run):
    def ramp_to(top):
        loads = thrust([[0, 0], [4, top], [8, 0]])
        return run(model=shaft(buffer=stop(0.01)), loads=loads, analyses={"transient": {"duration": 8}})

    assert finding(ramp_to(0.8 * PEAK), "capacity")["value"] == pytest.approx(0.2, abs=1e-3)
    assert not ramp_to(1.1 * PEAK).ok


def test_a_blow_shorter_than_the_period_is_no_steady_load(run):
    blow = thrust([[0, 0], [1e-3, 3 * PEAK], [2e-3, 0]])
    assert run(model=shaft(), loads=blow, analyses={"transient": {"duration": 1}}).summary["status"] == "passed"


def test_the_three_colours_and_what_is_not_checked(run):
    def loaded(mean):
        return run(model=shaft(buffer=stop(5e-3)), loads=thrust(mean), analyses={"static": {}})

    runs = [loaded(mean) for mean in (5e4, 1.5e5, 2e5)]
    assert [(results.summary["status"], results.ok) for results in runs] == [
        ("passed", True),
        ("warning", True),
        ("failed", False),
    ]
    assert "holds" not in runs[1].summary["verdict"]
    assert {finding(runs[0], check)["status"] for check in ("sideways", "magnets")} == {"not_checked"}


def test_headlines_are_the_worst_of_the_run(run):
    loads = thrust(5e4) | {"step": {"acts_on": "shaft", "force": 5e4}}
    results = run(model=shaft(), loads=loads, analyses={"static": {}, "transient": {"duration": 1}})
    worst = results.summary["worst"]
    assert worst["travel_m"]["value"] == pytest.approx(float(results["transient"].deflection.max()), rel=1e-3)
    assert worst["pull_out_margin"]["value"] == pytest.approx(1 - 1e5 / PEAK, abs=1e-4)


@pytest.mark.parametrize(("mean", "status"), [(1e5, "passed"), (1.7e5, "warning"), (1.85e5, "failed")])
def test_a_tolerance_is_as_green_as_its_samples(run, mean, status):
    tolerance = {"samples": 16, "inputs": {"loads.thrust.mean": {"spread": "10 %"}}}
    results = run(model=shaft(), loads=thrust(mean), analyses={"static": {}}, tolerance=tolerance)
    assert results.summary["status"] == status


def test_a_search_passes_over_the_strongest_grade_if_it_demagnetizes(run):
    model = WEAK | {"layout": WEAK["layout"] | {"rings": 3}}
    search = {"variables": {"material": ["N52", "N40SH"]}, "maximize": "capacity.peak_force_N", "evaluations": 10}
    results = run(model=model, analyses={"capacity": {}}, optimize=search)
    tried = results["optimize"]
    assert tried.material[tried["capacity.peak_force_N"].argmax("case")] == "N52"
    assert results.summary["optimize"]["best"] == {"material": "N40SH"}
    assert run(model=model, analyses={"capacity": {}}, criteria={"demagnetized_share": "100 %"}).ok


def test_seatings_that_cancel_have_their_own_level_and_moment(run):
    """A couple on a rigid rotor, far below its modes, puts equal and opposite forces on its journals."""
    rotor = {"mass": 100, "inertia": {"x": 10, "y": 10, "z": 1}}
    journals = spring("rotor", at=[-2, 2], stiffness={"radial": 1e10, "z": 1e10, "rz": 1e6}, loss_factor=0.01)
    couple = partial(
        run,
        model={"motion": "spatial", "bodies": {"rotor": rotor}, "links": {"journals": journals}},
        speed="60 rpm",
        loads={"side_load": {"acts_on": "rotor", "blades": 5, "harmonics": [{"rx": 4e4}]}},
        analyses={"speed_sweep": {"speeds": ["30 rpm", "60 rpm"]}, "transient": {"duration": 2}},
    )
    results = couple(criteria={"hull_force_level": "150 dB", "seating_force_level": "199 dB"})
    sweep = results["speed_sweep"]
    assert sweep.force_by_seating.values == pytest.approx(np.full((2, 2), 1e4 / np.sqrt(2)), rel=1e-4)
    assert sweep.seating_force_level.values == pytest.approx([200, 200], abs=1e-3)
    assert sweep.hull_moment.values == pytest.approx([4e4 / np.sqrt(2)] * 2, rel=1e-4)
    assert figures(results, "transient")["seating_force_rms_N"] == pytest.approx(1e4, rel=2e-3)
    assert results.summary["failures"] == ["Criteria missed: seating_force_level."]
    assert finding(results, "seatings")["status"] == "warning"
    assert finding(couple(criteria={"seating_force_level": "201 dB"}), "seatings")["status"] == "passed"


def test_a_resonance_warning_names_every_load_that_is_near_a_mode(run):
    links = {"one": spring("a", stiffness=(20 * np.pi) ** 2, loss_factor=0.1)}
    links["two"] = spring("b", stiffness=(60 * np.pi) ** 2, loss_factor=0.1)
    loads = {
        name: {"type": "sine", "acts_on": body, "amplitude": 1, "frequency": hertz}
        for name, body, hertz in (("pump", "a", 10.2), ("fan", "b", 31.5), ("gear", "b", 40))
    }
    results = run(model=axial({"a": 1, "b": 1}, **links), loads=loads, analyses={"static": {}})
    message = finding(results, "resonance")["message"]
    assert "load pump at 10.2 Hz is within" in message
    assert "Also near: load fan at 31.5 Hz" in message
    assert "gear" not in message


def test_the_peak_of_an_order_that_a_sweep_does_not_list_is_still_judged(run):
    """The blade rate meets the bounce at 120 rpm, between the two speeds, and is passed on 1 / loss times."""
    model = axial({"shaft": 1000}, block=spring("shaft", stiffness=1000 * (20 * np.pi) ** 2, loss_factor=0.01))
    results = run(
        model=model,
        loads={"thrust": {"acts_on": "shaft", "mean": 1e3, "blades": 5, "harmonics": [0.1]}},
        analyses={"speed_sweep": {"speeds": {"start": "60 rpm", "stop": "200 rpm", "points": 2}, "orders": [1]}},
        criteria={"hull_force_level": "180 dB"},
    )
    assert figures(results, "speed_sweep")["max_hull_force_rms_N"] == pytest.approx(1e4 / np.sqrt(2), rel=1e-3)
    assert figures(results, "speed_sweep")["critical_speed_rpm"] == []
    assert not results.ok


def test_the_host_of_an_absorber_carries_its_weight_and_its_mass_across_it(run):
    links = {
        "mount": spring("block", stiffness={"radial": 1e6, "z": 1e8}),
        "tuned": {"type": "absorber", "acts_on": "block", "mass": 300, "frequency": 20},
    }
    model = {"motion": "spatial", "bodies": {"block": {"mass": 100, "freedoms": ["x", "y", "z"]}}, "links": links}
    results = run(model=model, loads={"gravity": {}}, analyses={"static": {}, "modes": {"count": 2}})
    assert abs(results["static"].force.sel(link="mount", axis="y")) == pytest.approx(400 * 9.80665, rel=1e-3)
    assert figures(results, "modes")["frequency_hz"] == pytest.approx([50 / (2 * np.pi)] * 2, rel=1e-6)


def test_a_least_load_without_weight_asks_for_gravity(run):
    journals = {"type": "journal", "between": ["rotor", "hull"], "at": [-1, 1], "limits": {"least_load": 100}}
    rotor = {"mass": 100, "inertia": {"x": 10, "y": 10, "z": 1}, "spins": True}
    links = {"journals": journals | {"stiffness": {"radial": 1e8, "z": 1e8}}}
    model = {"motion": "spatial", "bodies": {"rotor": rotor}, "links": links}
    assert "is the load `gravity` missing?" in run(model=model, analyses={"static": {}}).summary["failures"][0]
    assert run(model=model, loads={"gravity": {}}, analyses={"static": {}}).ok
