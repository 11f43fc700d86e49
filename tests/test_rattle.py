"""A rattle on a stop may be chaotic, and then one run does not tell how hard the blows are."""

import re

import pytest
from helpers import ROOT, axial, machine, spring
from ruamel.yaml import YAML


def crash_stop(run, damping):
    scenario = YAML(typ="safe").load(ROOT / "scenarios/crash_stop.yaml") | {"model": machine("raft_ship")}
    scenario["model"]["links"]["end_stops"]["damping"] = damping
    scenario["analyses"]["transient"]["duration"] = 62
    return run(**scenario)


def peak_and_check(results, stop="end_stops"):
    checks = [check for check in results.summary["checks"] if check["part"] == "blows of the transient"]
    return results["transient"].max_force.sel(link=stop, axis="z").item(), checks


def test_a_rattle_that_cannot_be_repeated_warns_and_gives_its_worst_run(run):
    peak, (check,) = peak_and_check(crash_stop(run, 0))
    least, greatest = (1e3 * float(text.replace(",", "")) for text in re.findall(r"([\d,]+) kN", check["message"]))
    assert check["status"] == "warning"
    assert least < 0.95 * greatest
    assert peak == pytest.approx(greatest, rel=0.02)


def test_the_shipped_crash_stop_can_be_repeated(run):
    peak, (check,) = peak_and_check(crash_stop(run, "400 kN*s/m"))
    assert check["status"] == "passed"
    assert peak == pytest.approx(480e3, rel=0.01)


def test_regular_blows_keep_the_stiffness_that_was_given(run):
    """A mass on a spring meets the stop with the energy that the spring has not taken."""
    stop = {"type": "stop", "between": ["shaft", "hull"], "clearance": 1e-3, "stiffness": 1e7}
    results = run(
        model=axial({"shaft": 100}, mount=spring("shaft", stiffness=1e5), stop=stop),
        analyses={"transient": {"duration": 0.3, "initial": {"shaft": {"velocity": {"z": 0.1}}}}},
    )
    depth = (-1e5 * 1e-3 + (1e5**2 * 1e-6 - 1.01e7 * (1e5 * 1e-6 - 100 * 0.1**2)) ** 0.5) / 1.01e7
    peak, (check,) = peak_and_check(results, "stop")
    assert check["status"] == "passed"
    assert peak == pytest.approx(1e7 * depth, rel=3e-4)
