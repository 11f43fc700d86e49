"""The data of a measurement are read before anything is solved, in the units of their curve."""

import numpy as np
import pytest
from helpers import MARINE, ROOT, STEEL, axial, bearing, magnetic, spring, thrust

import rotorpm
from rotorpm.files.specs.analyses.curves import curves_of
from rotorpm.files.specs.scenarios import read_scenario
from rotorpm.files.writing.mappings import document_of

MOUNT = axial({"shaft": 100}, mount=spring("shaft", stiffness=1e6, damping=500))
NOISE = {"broadband": {"acts_on": "shaft", "spectrum": [[1, 2000], [100, 20]]}}
SPEEDS = ["100 rpm", "150 rpm"]
RESPONSE = {"force_on": "shaft", "frequencies": [1, 2, 3]}


def measuring(of, data, model=MOUNT, **keys):
    options = {
        "force": {"z": {"start": 0, "stop": "4 mm", "points": 9}},
        "frequency_response": RESPONSE,
        "underwater_noise": {"transfer": [[1, 60], [100, 90]]},
    }
    source = of.partition(".")[0]
    analyses = {"rig": {"type": "measurement", "of": of, "data": data, **keys}, source: options.get(source, {})}
    return {"model": model, "analyses": analyses} | ({"loads": NOISE} if model is MOUNT else {})


def read(write, of, text, **keys):
    """The places and the values, with nothing solved."""
    scenario = read_scenario(document_of(measuring(of, {"file": str(write(text, "rig.csv")), **keys})))
    return [column.tolist() for column in scenario.analyses["rig"].data.table.columns.values()]


def test_check_shows_the_table_of_a_measurement(cli, write):
    write("Travel (mm),Load (kN)\n1,20\n2,41\n", "rig.csv")
    code, shown, warned = cli(
        "check", write(measuring("force.force", {"file": "rig.csv"}, MARINE, select={"axis": "z"}))
    )
    assert (code, warned) == (0, "")
    assert "analyses.rig.data" in shown and "Load (kN)" in shown


@pytest.mark.parametrize(
    ("data", "keys", "cause"),
    [
        ({"file": "rig.csv"}, {}, "rig.csv, line 3: 'l.2' is not a number"),
        ({"file": "rig.csv", "value": "Gain"}, {}, "unknown column 'Gain'"),
        ([[2, "3 kN"]], {}, "data[0]: expected a value of receptance"),
        ([[2, 1e-6]], {"shift": "1 mm"}, "shift: expected a value of frequency"),
    ],
)
def test_check_refuses_bad_data(cli, write, data, keys, cause):
    write("Frequency (Hz),Receptance (mm/kN)\n1,1.1\n2,l.2\n3,1.3\n", "rig.csv")
    code, _, error = cli("check", write(measuring("frequency_response.receptance", data, **keys)))
    assert code == 2 and cause in " ".join(error.split())


def test_check_says_which_data_it_could_not_read(cli, write):
    code, _, warned = cli("check", write(measuring("frequency_response.recepance", [[2, 1e-6]])))
    assert code == 0 and "data of rig were not checked" in warned


def test_every_row_counts_in_any_order(write, tmp_path):
    table = write("z (mm),Force (kN)\n1,20\n2,41\n3,\n2,39\n1,18\n", "rig.csv")
    rows = [["1 mm", "20 kN"], ["2 mm", "41 kN"], ["2 mm", "39 kN"], ["1 mm", "18 kN"]]
    from_file, inline = (
        rotorpm.run(measuring("force.force", data, MARINE, select={"axis": "z"}, scale=-1), folder)
        for data, folder in (({"file": str(table)}, tmp_path / "out"), (rows, None))
    )
    assert from_file["rig"].measured.values.tolist() == [20e3, 18e3, 41e3, 39e3]
    assert from_file["rig"].rms_residual.item() == pytest.approx(inline["rig"].rms_residual.item())
    assert any("skipped 1 row with an empty cell, from line 4" in text for text in from_file.summary["warnings"])


def test_one_natural_frequency_is_a_table(write, tmp_path):
    table = write("Mode,Frequency (cpm)\n1,960\n", "rig.csv")
    results = rotorpm.run(measuring("modes.frequency", {"file": str(table)}), tmp_path / "out")
    assert results["rig"].residual.item() == pytest.approx(16 - 100 / 6.283185, abs=1e-5)


def test_a_measured_stiffness_has_the_unit_of_its_freedom():
    stiffness = bearing("zhao_marine").stiffness(z=1e-3)[2, 2]
    scenario = measuring("force.stiffness", [["1 mm", f"{stiffness / 1e6} kN/mm"]], MARINE, select={"freedom": "z"})
    assert rotorpm.run(scenario)["rig"].residual.item() == pytest.approx(0, abs=1e-6 * stiffness)


FORCE_LEVEL, SOURCE_LEVEL = "random_response.hull_force_band_level", "underwater_noise.source_band_levels"


@pytest.mark.parametrize(
    ("of", "heading"),
    [
        (FORCE_LEVEL, "Level (dB re 1 µN)"),
        (FORCE_LEVEL, "LEVEL (DB)"),
        (SOURCE_LEVEL, "Level (dB ref. 1 uPa at 1m)"),
        (SOURCE_LEVEL, "Level (dB re 1 µPa²m²)"),
        (SOURCE_LEVEL, "Level (dB//1uPa@1m)"),
    ],
)
def test_levels_as_analysers_write_them(write, of, heading):
    assert read(write, of, f"Band (Hz),{heading}\n800,91\n1k,92\n1.25k,93\n") == [[800, 1000, 1250], [91, 92, 93]]


@pytest.mark.parametrize(
    ("of", "heading", "stated"),
    [
        (FORCE_LEVEL, "Level (dB re 1 N)", "1 N"),
        (FORCE_LEVEL, "Level (dB re 1 µPa @ 1 m)", "1 µPa @ 1 m"),
        (SOURCE_LEVEL, "Level (dB) re 20 µPa", "20 µPa"),
        (SOURCE_LEVEL, "Level re 1 Pa (dB)", "1 Pa"),
        (SOURCE_LEVEL, "Level (dB re 1 µPa at 100 m)", "1 µPa at 100 m"),
        (SOURCE_LEVEL, "Level (dB re 1 µPa/Hz)", "1 µPa/Hz"),
    ],
)
def test_a_level_with_another_reference_needs_its_unit_overruled(write, caplog, of, heading, stated):
    text = f"Band (Hz),{heading}\n10,91\n20,92\n"
    with pytest.raises(rotorpm.RotorpmError, match=f"is in dB re {stated}, and this level is re 1 µ"):
        read(write, of, text)
    assert read(write, of, text, value={"unit": "dB"})[1] == [91, 92]
    assert f"dB re {stated}" in caplog.text


def test_a_bh_curve_in_the_units_of_old_datasheets(write):
    def steel_of(text):
        rings = {"inner_radius": 0, "outer_radius": 0.01, "ring_length": 0.01, "polarization": "+z"}
        plate = {"part": "stator", "inner_radius": 0, "outer_radius": 0.02, "length": 0.002, "center": 0.01}
        curve = {"file": str(write(text, "steel.csv"))}
        return rotorpm.load_bearing({"material": "N42", "rotor": rings, "steel": plate | {"bh_curve": curve}}).steel[0]

    old, in_si = (
        steel_of("H (Oersted),B (Gauss)\n4,9000\n40,16000\n"),
        steel_of("h (a/m),b (t)\n318.31,0.9\n3183.1,1.6\n"),
    )
    assert np.array(old.bh_curve) == pytest.approx(np.array(in_si.bh_curve), rel=1e-5)


ROTOR = {
    "motion": "spatial",
    "shafts": {
        "line": {
            "material": STEEL,
            "sections": [{"length": 1, "diameter": 0.05, "elements": 2}],
            "disks": {"shaft": {"at": 0.5, "mass": 20, "polar_inertia": 0.2, "diametral_inertia": 0.1}},
        }
    },
    "links": {"ends": spring("line", at=[0, 1], stiffness={"radial": 1e7, "z": 1e7, "rz": 1e4}, loss_factor=0.1)},
}
OF_A_BEARING = {
    "capacity": {"points": 5},
    "force": {"z": [0, 1e-3]},
    "field": {"r": [0.01, 0.02], "z": [0, 0.01]},
    "one_dof": {"mass": 100},
    "ripple": {"deflection": 1e-3, "highest_order": 24},
}
OF_A_LINE = {
    "modes": {},
    "frequency_response": RESPONSE,
    "transient": {"duration": 0.02},
    "campbell": {"speeds": SPEEDS},
    "speed_sweep": {"speeds": SPEEDS},
    "isolation": {
        "baseline": {"links": {"bearing": {"type": "spring", "stiffness": 1e9, "damping": 1e5}}},
        "frequencies": [1, 2],
    },
    "random_response": {},
    "underwater_noise": {"transfer": [[1, 60], [100, 90]]},
    "nonlinear_response": RESPONSE | {"amplitude": 100},
}
OF_A_ROTOR = {
    "frequency_response": {"moment_on": "shaft", "frequencies": [1, 2]},
    "transient": {"duration": 0.005},
    "unbalance_response": {"speeds": SPEEDS},
    "torsion": {"speeds": SPEEDS},
}


def test_the_foreseen_units_are_those_of_the_results():
    running = {"speed": "120 rpm", "loads": thrust(1e4, blades=5, harmonics=[0.05]) | NOISE}
    turning = {
        "unbalance": {"acts_on": "shaft", "amount": 1e-4},
        "motor": {"acts_on": "shaft", "orders": [{"order": 3, "amplitude": 10}]},
    }
    declared, seen = set(), set()
    for scenario in (
        {"model": str(ROOT / "models/bearings/marine_sectors.yaml"), "analyses": OF_A_BEARING},
        {"model": axial({"shaft": 9000}, bearing=magnetic("shaft", damping=5e4)), "analyses": OF_A_LINE} | running,
        {"model": ROTOR, "speed": "120 rpm", "loads": turning, "analyses": OF_A_ROTOR},
    ):
        results = rotorpm.run(scenario)
        for kind, spec in read_scenario(document_of(scenario)).analyses.items():
            declared |= {(kind, name) for name in curves_of(spec)}
            for name in curves_of(spec).keys() & results[kind].data_vars.keys():
                curve = results[kind][name]
                axes = {dim: curve[dim].attrs["units"] for dim in curve.dims if curve[dim].dtype.kind in "fi"}
                assert curves_of(spec)[name] == (axes, curve.attrs["units"]), (kind, name)
                seen.add((kind, name))
    assert declared - seen == set()
