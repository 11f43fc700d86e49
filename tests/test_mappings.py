"""Scenarios given in Python say what the same files would."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pint
import pytest
from helpers import MARINE, ROOT, axial, bearing, figures, magnetic, spring, thrust

import rotorpm

UNITS = pint.UnitRegistry()
LOG = pd.DataFrame({"time (ms)": [0, 500, 1000], "rudder (kN)": [1, 2, 3], "thrust (kN)": [50, 100 / 3, 80.5]})


def scenario(mean=1e5, link=None, **keys):
    model = axial({"shaft": 9000}, b=link or magnetic("shaft", damping=2e4))
    return {"model": model, "loads": thrust(mean), "analyses": {"static": {}}} | keys


def test_a_mapping_gives_what_its_file_gives(run):
    assert rotorpm.run(scenario()) == run(**scenario())


@pytest.mark.parametrize("given", [bearing("zhao_marine"), Path(MARINE)], ids=["bearing", "path"])
def test_a_bearing_and_a_machine_stand_for_their_files(given):
    machine = rotorpm.load_machine(axial({"shaft": 9000}, b=magnetic("shaft", bearing=given, damping=2e4)))
    assert figures(rotorpm.run(scenario(model=machine)), "static") == figures(rotorpm.run(scenario()), "static")


def test_every_shipped_bearing_is_written_as_it_was_read(tmp_path):
    for path in (ROOT / "models/bearings").glob("*.yaml"):
        read = rotorpm.load_bearing(path)
        rotorpm.write_yaml(read, tmp_path / path.name)
        again = rotorpm.load_bearing(tmp_path / path.name)
        assert again.magnet_mass == pytest.approx(read.magnet_mass, rel=1e-8)
        assert (len(again.steel), len(again.conductors)) == (len(read.steel), len(read.conductors))


def test_quantities_of_pint_and_numbers_of_numpy():
    mount = spring("shaft", stiffness=np.float32(4) * UNITS("kN/mm"), damping=2 * UNITS("kgf*s/cm"))
    response = {"force_on": "shaft", "frequencies": np.array([60, 120]) / UNITS.minute}
    keys = {"speed": 3 * UNITS.rps, "analyses": {"static": {}, "frequency_response": response}}
    results = rotorpm.run(scenario(2 * UNITS.force_metric_ton, mount, **keys), set={"bodies.shaft.mass": 1 * UNITS.t})
    assert results["static"].deflection.values[0, 2] == pytest.approx(19613.3 / 4e6)
    omega = 2 * np.pi * np.array([1, 2])
    exact = abs(1 / (4e6 - 1000 * omega**2 + 1961.33j * omega))
    assert abs(results["frequency_response"].receptance).max(...) == pytest.approx(exact.max())
    warm = rotorpm.load_bearing(MARINE, set={"material": "N40SH", "temperature": UNITS.Quantity(60, "degC")})
    assert warm.temperature == pytest.approx(333.15)


@pytest.mark.parametrize(
    "mean",
    [
        LOG,
        {"file": LOG.rename(columns={"thrust (kN)": "B (kN)"}), "value": "B"},
        LOG.set_index("time (ms)")["thrust (kN)"],
        LOG.values[:, [0, 2]] * [1e-3, 1e3],
    ],
    ids=["frame", "chosen", "series", "array"],
)
def test_tables_run_and_are_written_out(mean, tmp_path):
    given = scenario(mean, analyses={"transient": {"duration": 1, "sample_rate": 4}})
    results = rotorpm.run(given)
    assert results["transient"].thrust.values[::2] == pytest.approx(1e3 * LOG["thrust (kN)"].values, rel=1e-14)
    rotorpm.write_yaml(given, tmp_path / "out/trial.yaml")
    assert figures(rotorpm.run(tmp_path / "out/trial.yaml"), "transient") == figures(results, "transient")
    with pytest.raises(rotorpm.RotorpmError, match="exists and differs"):
        rotorpm.write_yaml(scenario(), tmp_path / "out/trial.yaml")


def test_a_study_of_a_mapping_needs_no_files_and_is_told_from_another(tmp_path):
    def swept(log):
        given = scenario(
            log, magnetic("shaft", bearing=bearing("zhao_marine")), sweep={"bodies.shaft.mass": [1e3, 2e3]}
        )
        return rotorpm.run(given, tmp_path)["sweep"]["static.thrust_N"].values

    assert swept(LOG) == pytest.approx([5e4, 5e4])
    assert swept(LOG * 2) == pytest.approx([1e5, 1e5])


def test_a_mapping_of_objects_runs_on_workers():
    z = np.array([1e-3, 2e-3, 3e-3])
    held = -bearing("zhao_marine").wrench(z=z).force[:, 2]
    rig = {"type": "measurement", "of": "capacity.force", "data": np.column_stack([z, held])}
    given = scenario(
        LOG,
        magnetic("shaft", bearing=bearing("zhao_marine"), damping=20 * UNITS("kN*s/m")),
        analyses={"static": {}, "modes": {}, "capacity": {}, "rig": rig},
        sweep={"bodies.shaft.mass": np.array([1e3, 4e3])},
    )
    on_workers = rotorpm.run(given, workers=2)["sweep"]
    assert on_workers["static.thrust_N"].values == pytest.approx([5e4, 5e4])
    assert np.divide(*on_workers["modes.frequency_hz[0]"].values) == pytest.approx(2)
    assert (on_workers["rig.largest_residual_N"] < 1e-3 * held.max()).all()
    assert on_workers.equals(rotorpm.run(given)["sweep"])


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (scenario(float("nan")), r"the mapping: loads.thrust.mean: nan is no number"),
        (scenario({1, 2}), "loads.thrust.mean: no file can hold a set"),
        (scenario(3 * UNITS.m), "the mapping: loads.thrust.mean: expected a force"),
        (scenario(analysis={}), "unknown key 'analysis'; did you mean 'analyses'"),
        (scenario(model="absent.yaml"), "the mapping: model: .*absent.yaml"),
        (scenario(name="a\0"), "the mapping: name"),
        ([1], "expected the path of a file, or a mapping, and got a list"),
    ],
)
def test_errors_name_their_place(given, cause):
    with pytest.raises(rotorpm.RotorpmError, match=cause):
        rotorpm.run(given)


def test_a_mapping_that_holds_itself_is_refused():
    given = scenario()
    given["parameters"] = given
    with pytest.raises(rotorpm.RotorpmError, match="nest more than"):
        rotorpm.run(given)


def test_the_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for cell in json.loads((ROOT / "docs/python.ipynb").read_text())["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert names["results"].ok
    assert figures(rotorpm.run("raft_from_python.yaml"), "modes") == figures(names["results"], "modes")
