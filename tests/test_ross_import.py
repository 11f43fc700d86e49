"""`rotorpm import`, against ROSS's own answers."""

import json

import numpy as np
import pint
import pytest
from helpers import ROOT, figures, magnetic, reference, thrust
from ruamel.yaml import YAML

from rotorpm.files.writing.ross.machine import machine_file

FOLDER = ROOT / "tests/fixtures/ross"
REFERENCE = reference("shafts")
SAMPLES = ["ross_rotor.toml", "ross_rotor.json", "ross_rotor_3.1.toml"]


def imported(path):
    text, remarks = machine_file(path)
    return YAML(typ="safe").load(text), "\n".join(remarks)


def sample():
    return json.loads((FOLDER / "ross_rotor.json").read_text())


@pytest.fixture
def changed(write):
    """The sample with entries changed, added or, for None, taken away."""

    def changed(**entries):
        data = sample()
        for key, change in entries.items():
            name = next((name for name in data if name.replace(" ", "").endswith(key)), key)
            data[name] = None if change is None else data.get(name, {}) | change
        return write(json.dumps({name: entry for name, entry in data.items() if entry}, indent=1), "rotor.json")

    return changed


def oscillating(run, model, speed, count):
    modes = run(model=model, speed=f"{speed} rad/s", analyses={"modes": {"count": count + 6}})["modes"]
    turns = modes.damped_frequency.values > 0.02
    return modes.frequency.values[turns][:count], modes.damping_ratio.values[turns][:count]


@pytest.mark.parametrize(
    "expected", REFERENCE["ross_import"]["outputs"]["by_speed"], ids=lambda found: found["speed_rad_s"]
)
def test_the_sample_has_ross_s_modes_and_whirl(run, expected):
    model, speed = imported(FOLDER / SAMPLES[0])[0], expected["speed_rad_s"]
    hertz, ratios = oscillating(run, model, speed, 10)
    assert hertz[:9] == pytest.approx(expected["oscillating_modes_by_magnitude"]["frequency_hz"][:9], rel=2e-3)
    # One element of ROSS is too stiff in twist for this taper, by 0.3 % of the frequency. Cut finer, it agrees.
    assert hertz[9] == pytest.approx(REFERENCE["ross_torsion_by_elements_in_the_taper"]["16"], rel=2e-5)
    assert ratios == pytest.approx(expected["oscillating_modes_by_magnitude"]["damping_ratio"], abs=1e-4)
    loads, analyses = {"unbalance": {"acts_on": "propeller", "amount": 0.2}}, {"speeds": [f"{speed} rad/s"]}
    whirl = run(model=model, speed=f"{speed} rad/s", loads=loads, analyses={"unbalance_response": analyses})
    amplitudes = whirl["unbalance_response"].amplitude.sel(point="propeller").values[0, :2]
    assert amplitudes == pytest.approx(expected["unbalance_amplitude_xy_at_node_0_m"], rel=2e-3)


def test_what_differs_is_the_one_element_in_the_taper(run):
    model = imported(FOLDER / SAMPLES[0])[0]
    model["shafts"]["rotor"]["sections"][0]["elements"] = 16
    expected = np.transpose(REFERENCE["ross_modes_with_16_elements_in_the_taper"]["10"])
    hertz, ratios = oscillating(run, model, 10, 10)
    assert hertz == pytest.approx(expected[0], rel=2e-5)
    assert ratios == pytest.approx(expected[1], rel=1e-4, abs=1e-8)


def test_the_sample_has_its_mass(run):
    results = run(
        model=imported(FOLDER / SAMPLES[0])[0], speed="10 rad/s", loads={"gravity": {}}, analyses={"static": {}}
    )
    weight = results["static"].force.sel(link=["stern tube", "forward"], axis="y").sum()
    assert abs(weight) / 9.80665 == pytest.approx(REFERENCE["ross_import"]["outputs"]["rotor_m_kg"], rel=1e-6)


def test_every_format_and_version_gives_the_same_machine(write):
    renamed = (FOLDER / SAMPLES[2]).read_text().replace("\nfrequency =", "\nspeed =")
    paths = [*(FOLDER / name for name in SAMPLES), write(renamed.replace("\n", "\r\n").encode("utf-16"), "rotor.txt")]
    models = [imported(path)[0] | {"name": ""} for path in paths]
    assert all(model == models[0] for model in models)


@pytest.mark.parametrize(
    ("name", "tolerance"), [("layered.toml", 2e-3), ("coupled.json", 1e-6), ("tables_3.1.toml", 1e-6)]
)
def test_layers_housings_seals_and_couplings_give_ross_s_modes(run, name, tolerance):
    expected = np.transpose(REFERENCE["ross_rotors"][name]["300"])
    hertz, ratios = oscillating(run, imported(FOLDER / name)[0], 300, 12)
    assert hertz == pytest.approx(expected[0], rel=tolerance)
    assert ratios == pytest.approx(expected[1], abs=tolerance / 10)


def test_a_magnetic_bearing_goes_on_the_imported_rotor(run):
    model = imported(FOLDER / SAMPLES[0])[0]
    model["links"]["thrust"] = magnetic("rotor", at=4.6)
    results = run(model=model, speed="20 rad/s", loads=thrust(1e5, "propeller"), analyses={"static": {}})
    assert figures(results, "static")["axial_load_N"] == pytest.approx(1e5)


def test_a_table_by_speed_and_frequency_gives_its_synchronous_whirl(changed):
    table = {"speed": [10, 20], "frequency": [10, 30], "kxx": [[1e7, 2e7], [3e7, 5e7]], "cxx": 0}
    model, remarks = imported(changed(SealElement_seal={"n": 4} | table))
    assert [row["stiffness"] for row in model["links"]["seal"]["by_speed"]] == [
        {"radial": "10 MN/m"},
        {"radial": "40 MN/m"},
    ]
    assert "seal: of its table by speed and frequency" in remarks


def test_a_table_by_frequency_is_read_between_and_beyond_its_columns_as_ross_reads_it():
    rows = imported(FOLDER / "tables_3.1.toml")[0]["links"]["seal"]["by_speed"]
    stiffness = [pint.Quantity(row["stiffness"]["radial"]).m_as("N/m") for row in rows]
    assert stiffness == pytest.approx([12500, 546078.2757, 3630000], rel=1e-6)  # from SealElement.K of ROSS 3.1.0


def test_polar_inertia_beyond_a_thin_disk_s_is_kept(changed):
    disks = imported(changed(flange={"Ip": 20.0}))[0]["shafts"]["rotor"]["disks"]
    assert [disks[name]["polar_inertia"] for name in ("flange", "flange polar")] == ["8 kg*m^2", "12 kg*m^2"]


@pytest.mark.parametrize("tag", ["hull", "no", "null", "1e3", "a: b # c", "{x}", "轴", "two\nlines", "rotor", "5 m"])
def test_any_tag_stays_a_name(changed, tag):
    model, _ = imported(changed(**{f"DiskElement_{tag}": {"n": 3, "m": 1.5, "Id": 0, "Ip": 0}}))
    (name,) = [name for name, disk in model["shafts"]["rotor"]["disks"].items() if disk["mass"] == "1.5 kg"]
    assert name.removesuffix(" 2") == tag.replace("\n", " ")


@pytest.mark.parametrize(
    ("entries", "remark"),
    [
        ({"Element2": {"axial_force": 5e3}}, "Shaft Element 2: `axial_force` is left out"),
        ({"Element2": {"beta": 1e-5}}, "the damping `alpha` and `beta` is left out"),
        ({"Element2": {"shear_effects": False}}, "`shear_effects` is off"),
        ({"Element2": {"new_key": 1}}, "these keys are left out: new_key"),
        ({"Element2": {"material": {"rho": 0, "E": 2e11, "G_s": 8e10}}}, "no material has rho = 0"),
        ({"parameters": {"default_damping_ratio": 0.01}}, "default_damping_ratio: this parameter"),
        ({"MotorElement_motor": {"n": 9}}, "MotorElement_motor: this kind of entry is left out"),
        ({"thrust": {"mxy": [3.0]}}, "thrust: of its mass coefficients, none is kept"),
        ({"thrust": {"kxx": [-1e5]}}, "thrust: its negative direct coefficients are set to 0"),
        ({"thrust": {"n_link": 3}}, "thrust: it is left out, since it joins two nodes"),
        ({"housing": {"mz": 0.0}}, "housing: it is held still"),
        ({"BearingElement_film": {"n": 3, "kxx": 0, "cxx": [1, 2], "frequency": [1, 2]}}, "a stiffness of 1 N/m"),
    ],
)
def test_what_is_not_carried_over_is_listed(changed, entries, remark):
    assert remark in imported(changed(**entries))[1]


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ({"Element2": {"L": "long"}}, "ShaftElement_Shaft Element 2.L: expected a number"),
        ({"Element2": {"L": float("nan")}}, "expected a number"),
        ({"Element2": {"idl": 0.3}}, "the inner diameter must be less than the outer"),
        ({"Element2": {"n": 1, "L": 0.5}}, "it is 0.5 m long, and Shaft Element 1 at the same node is 0.6 m"),
        ({"flange": {"n": 40}}, "DiskElement_flange: node 40 is not on a shaft"),
        ({"forward": {"kxx": [1, 2]}}, "kxx has 2 values, for 5 speeds"),
        ({"forward": {"frequency": [5, 4, 3, 2, 1]}}, "its speeds must increase"),
        ({"housing": None}, "node 10 is on no shaft, and has no point mass"),
        ({"PointMass_loose": {"n": 11, "m": 1}}, "no bearing leads from it to a shaft"),
    ],
)
def test_a_wrong_rotor_is_refused_at_its_line(cli, changed, tmp_path, entries, message):
    code, _, error = cli("import", changed(**entries), "-o", "machine.yaml")
    assert (code, message in error, "rotor.json, line " in error) == (2, True, True), error
    assert not (tmp_path / "machine.yaml").exists()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "line 1: there is no ShaftElement"),
        ("motion: axial\n", "line 1: this is not the TOML or JSON of a ROSS rotor"),
        ('{"a": 1,\n "b"}', "line 2: this is not valid JSON"),
        ('{"a": 1, "a": 2}', "the key 'a' is given twice"),
        ('{"a":' * 100_000, "nest too deeply"),
        ("[ShaftElement_a]\nn = 0\n\nL = -1\n", "line 4: ShaftElement_a.L"),
    ],
    ids=lambda text: text[:20],
)
def test_what_is_no_rotor_is_refused(cli, write, content, message):
    code, _, error = cli("import", write(content, "rotor.toml"))
    assert (code, message in error) == (2, True), error


def test_the_command_writes_a_machine_and_never_replaces_a_file(cli, tmp_path):
    code, said, _ = cli("import", FOLDER / SAMPLES[0])
    assert (code, "ROSS extrapolates" in said) == (0, True)
    assert cli("check", "ross_rotor.yaml")[0] == 0
    (tmp_path / "ross_rotor.yaml").write_text("edited")
    code, _, error = cli("import", FOLDER / SAMPLES[0], "-o", "ross_rotor.yaml")
    assert (code, "exists" in error, (tmp_path / "ross_rotor.yaml").read_text()) == (2, True, "edited")
