"""What a release stored opens whole, and its scenarios still give every figure that they gave."""

import json
import shutil

import pytest
import xarray as xr
from helpers import ROOT, figures

import rotorpm

FOLDER = ROOT / "tests/fixtures/format_1"


def keys_in(data, path=()):
    if not isinstance(data, dict):
        return {path}
    return {found for key, value in data.items() for found in keys_in(value, (*path, key))}


def assert_same_figures(stored, again):
    for name, dataset in stored.items():
        numbers = [key for key, values in dataset.data_vars.items() if values.dtype.kind in "fib"]
        for key in numbers:
            size = float(abs(dataset[key].astype(float)).fillna(0).max()) if dataset[key].size else 0.0
            # The shape and phase of a motion that is zero are arbitrary, and an error's estimate is no figure.
            if not any(word in key for word in ("shape", "phase", "reduction_error")):
                xr.testing.assert_allclose(again[name][key], dataset[key], rtol=1e-3, atol=1e-3 * size + 1e-12)


@pytest.mark.parametrize("scenario", ["spatial", "sweep", "tolerance", "line", "fit"])
def test_stored_runs_open_and_recompute(scenario, tmp_path):
    stored, again = rotorpm.load_results(FOLDER / scenario), rotorpm.run(FOLDER / f"{scenario}.yaml")
    assert_same_figures(stored, again)
    assert keys_in(stored.summary) <= keys_in(again.summary)
    assert stored.ok == again.ok
    assert stored.plot()
    stored.save(tmp_path)
    assert rotorpm.load_results(tmp_path) == stored


def test_a_study_that_was_cut_short_ends_as_a_whole_one(tmp_path):
    folder = shutil.copytree(FOLDER / "unfinished_sweep", tmp_path / "results")
    resumed = rotorpm.run(FOLDER / "sweep.yaml", folder)
    assert resumed == rotorpm.run(FOLDER / "sweep.yaml")
    assert {path.name for path in folder.iterdir()} == {
        "summary.json",
        *json.loads((folder / "summary.json").read_text())["files"],
    }


def test_a_stored_result_without_its_report_and_a_stored_map_open():
    stored, again = rotorpm.load_results(FOLDER / "results"), rotorpm.run(FOLDER / "scenario.yaml")
    for name, dataset in stored.items():
        xr.testing.assert_allclose(again[name][list(dataset.data_vars)], dataset, rtol=1e-4, atol=1e-9)
        assert figures(stored, name).keys() <= figures(again, name).keys()
    assert "The machine holds" in stored._repr_html_()
    table = xr.load_dataset(FOLDER / "map.nc")
    computed = rotorpm.load_bearing(FOLDER / "bearing.yaml").force_map(
        table.axial, table.radial, table.tilt, table.azimuth
    )
    xr.testing.assert_allclose(computed, table, atol=1e-3)
