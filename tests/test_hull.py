"""A hull that gives way, and mounts known by frequency, in every analysis."""

import numpy as np
import pytest
from helpers import arrays_in, axial, figures, machine, magnetic, spring, thrust
from scipy import linalg

from rotorpm import RotorpmError
from rotorpm.report.blocks import unfolded
from rotorpm.report.page import blocks_of

TWO_PI = 2 * np.pi
FREE, BENDS = {"frequency": 0, "mass": 8000}, {"frequency": 12, "mass": 3000, "damping_ratio": 0.04}
# Of the hull under two seatings: a mass, and two modes.
MODES = [(0, 2e4, 0, 1, 1), (11, 6e3, 0.05, 1, -0.6), (27, 4e3, 0.03, 0.3, 1)]


def mounted(hull=None, **keys):
    mount = spring("shaft", **{"stiffness": 1e6, "damping": 4000} | keys)
    return axial({"shaft": 1000}, mount=mount) | ({"hull": hull} if hull else {})


def receptance(hertz, modes=MODES):
    """[frequency, seating, seating]."""
    omega = TWO_PI * np.asarray(hertz)[:, None, None]
    return sum(
        np.outer(shape, shape) / mass / ((TWO_PI * f) ** 2 - omega**2 + 2j * ratio * TWO_PI * f * omega)
        for f, mass, ratio, *shape in modes
    )


def as_table(write, name, hertz, values):
    rows = "".join(f"\n{f:.10g},{value.real:.10g},{value.imag:.10g}" for f, value in zip(hertz, values, strict=True))
    write("f (Hz),Re (m/N),Im (m/N)" + rows, name)
    return {"file": name}


def on_two_seatings(write, form, **mounts):
    """A shaft on the hull through its bearing, and through a raft."""
    links = {"bearing": spring("shaft", stiffness=2e6, damping=3e3), "coupling": spring("shaft", "raft", stiffness=3e6)}
    links["mounts"] = spring("raft", **{"stiffness": 4e6} | (mounts or {"damping": 2e4}))
    model = axial({"shaft": 1000, "raft": 2500}, **links)
    if form == "modes":
        modes = [
            {"frequency": f, "mass": mass, "damping_ratio": ratio, "shape": {"bearing": first, "mounts": second}}
            for f, mass, ratio, first, second in MODES
        ]
        return model | {"hull": {"modes": modes}}
    hertz, names = np.geomspace(1, 100, 900), ("bearing", "mounts")
    tables = [
        {
            "at": names[i],
            "force_at": names[j],
            "table": as_table(write, f"{i}{j}.csv", hertz, receptance(hertz)[:, i, j]),
        }
        for i, j in ((0, 0), (1, 0), (1, 1))
    ]
    return model | {"hull": {"mobilities": tables}}


def rubber(hertz):
    """A fractional derivative, which is causal and no sum of a few terms."""
    return 1 + 0.35 * (1j * np.asarray(hertz) / 5) ** 0.3


RUBBER = [[float(f), float(k.real), float(k.imag / k.real)] for f in np.geomspace(0.5, 200, 40) for k in [rubber(f)]]


def accuracy(results):
    return [check for check in results.summary["checks"] if check["check"] == "accuracy" and "fit of" in check["part"]]


def test_a_mass_on_a_free_ship_has_the_reduced_mass_and_the_same_static_deflection(run):
    results = run(model=mounted({"modes": [FREE]}), loads=thrust(1e3), analyses={"static": {}, "modes": {}})
    reduced = 1000 * 8000 / 9000
    assert figures(results, "modes")["frequency_hz"] == pytest.approx([np.sqrt(1e6 / reduced) / TWO_PI])
    assert figures(results, "modes")["damping_ratio"] == pytest.approx([2000 / np.sqrt(1e6 * reduced)])
    assert results["static"].displacement.values[0, 2] == pytest.approx(1e-3)
    assert results.summary["status"] == "passed"


def test_a_hull_mode_splits_the_resonance_as_two_masses_do(run):
    hull = {"modes": [BENDS | {"damping_ratio": 1e-6}]}
    results = run(model=mounted(hull, damping=0), loads=thrust(1e3), analyses={"static": {}, "modes": {}})
    own, of_hull = 1000, (TWO_PI * 12) ** 2
    squares = np.sort(np.roots([1, -(own * (1 + 1 / 3) + of_hull), own * of_hull]))
    assert figures(results, "modes")["frequency_hz"] == pytest.approx(np.sqrt(squares) / TWO_PI)
    assert figures(results, "modes")["label"][1] == "hull moving in z"
    assert figures(results, "static")["links"]["mount"]["deflection_m"] == pytest.approx(1e-3)
    assert results["static"].displacement.values[0, 2] == pytest.approx(1e-3 + 1e3 / (3000 * of_hull))


@pytest.mark.parametrize("form", ["modes", "mobilities"])
def test_roots_on_two_seatings_against_the_matrices_written_out(run, write, form):
    f, mass, ratio, first, second = np.array(MODES).T
    rows = np.array([[1, 0, *-first], [1, -1, 0, 0, 0], [0, 1, *-second]])
    stiffness = rows.T * [2e6, 3e6, 4e6] @ rows + np.diag([0, 0, *mass * (TWO_PI * f) ** 2])
    damping = rows.T * [3e3, 0, 2e4] @ rows + np.diag([0, 0, *2 * ratio * mass * TWO_PI * f])
    rates = -np.hstack([stiffness, damping]) / np.array([1000, 2500, *mass])[:, None]
    roots = linalg.eigvals(np.vstack([np.eye(5, 10, 5), rates]))
    roots = np.array(sorted(roots[roots.imag > 1], key=abs))
    analyses = {"modes": {}, "campbell": {"speeds": {"start": "30 rpm", "stop": "600 rpm"}, "orders": [4]}}
    results = run(model=on_two_seatings(write, form), analyses=analyses)
    assert figures(results, "modes")["frequency_hz"] == pytest.approx(abs(roots) / TWO_PI, rel=1e-5)
    assert figures(results, "modes")["damping_ratio"] == pytest.approx(-roots.real / abs(roots), rel=1e-4)
    assert results["campbell"].critical_frequency.values == pytest.approx(abs(roots) / TWO_PI, rel=1e-4)


@pytest.mark.parametrize("form", ["modes", "mobilities"])
def test_the_power_of_each_seating_against_receptance_coupling(run, write, form):
    hertz, loads = [4.0, 11.0, 25.0], thrust(1e4, blades=5, harmonics=[0.1])
    loads["noise"] = {"type": "broadband", "acts_on": "shaft", "spectrum": [[2, 1e-6], [60, 1e-6]]}
    analyses = {
        "isolation": {"frequencies": hertz, "baseline": {"links": {"bearing": {"stiffness": 1e8}}}},
        "speed_sweep": {"speeds": ["48 rpm", "132 rpm", "300 rpm"]},
        "random_response": {},
    }
    results = run(model=on_two_seatings(write, form), speed="132 rpm", loads=loads, analyses=analyses)
    exact = []
    for omega, hull in zip(TWO_PI * np.array(hertz), receptance(hertz), strict=True):
        free = linalg.inv(3e6 * np.array([[1, -1], [-1, 1]]) - omega**2 * np.diag([1000, 2500]))
        links = np.diag(1 / np.array([2e6 + 3e3j * omega, 4e6 + 2e4j * omega]))
        forces = np.linalg.solve(free + links + hull, free[:, 0])
        exact.append((forces.conj() * 1j * omega * (hull @ forces)).real)
    found, watts = results["isolation"], 1000**2 / 2 * np.array(exact)
    assert found.seating_power.values == pytest.approx(np.array(exact), rel=3e-3)
    assert found.input_power.values == pytest.approx((found.dissipated_power + found.transmitted_power).values)
    assert results["speed_sweep"].power_by_seating.values == pytest.approx(watts, rel=3e-3)
    for name in analyses:
        at = watts[watts.sum(axis=1).argmax() if name == "speed_sweep" else 1]
        paths = figures(results, name)["paths"]
        assert list(paths) == [("bearing", "mounts")[index] for index in np.argsort(-at)]
        assert paths["mounts"]["power_W"] == pytest.approx(at[1], rel=3e-3)
        captions = [getattr(block, "caption", "") for block in unfolded(blocks_of(results[name]))]
        assert any("ranked by their share of the power" in caption for caption in captions)
        assert any("The fit of the hull's mobilities" in caption for caption in captions) == (form == "mobilities")


def test_power_in_equals_power_out_and_lost_on_a_spatial_raft(run):
    model, random = machine("raft_spatial"), np.random.default_rng(1)
    on_hull = {name: link for name, link in model["links"].items() if "hull" in link["between"]}
    places = [
        f"{name} {number}" if count > 1 else name
        for name, link in on_hull.items()
        for count in [len(link["at"]) if isinstance(link.get("at"), list) else 1]
        for number in range(1, count + 1)
    ]

    def shape():
        return {
            place: dict(zip(("x", "y", "z", "rx"), random.normal(size=4).tolist(), strict=True)) for place in places
        }

    modes = [{"frequency": f, "mass": 2e5, "damping_ratio": 0.03, "shape": shape()} for f in (9, 17, 31)]
    model["hull"] = {"modes": [*modes, {"frequency": 0, "mass": 1e6}, {"frequency": 0, "mass": 2e6, "direction": "y"}]}
    baseline = {"links": {"thrust_bearing": {"type": "spring", "stiffness": {"z": 2e9}}}}
    analyses = {"isolation": {"frequencies": [3, 9, 15, 31, 60], "baseline": baseline}}
    loads = thrust(1e5, "propeller", blades=5, harmonics=[0.05])
    found = run(model=model, speed="180 rpm", loads=loads, analyses=analyses)["isolation"]
    ours = found.isel(machine=0)
    assert ours.input_power.values == pytest.approx((ours.dissipated_power + ours.seating_power.sum("seating")).values)
    assert found.sizes["seating"] == len(places) > 2
    assert (ours.transmitted_power > 0).all()
    assert 10 * np.log10(float(found.path_power.sum()) / 1e-12) == pytest.approx(float(found.hull_power_level))


def tone_of(found, values, hertz):
    """The amplitude over the last four seconds."""
    late = found.time.values > found.time.values[-1] - 4 + 1e-9
    return 2 * abs(np.exp(-2j * np.pi * hertz * found.time.values[late]) @ values[late]) / late.sum()


@pytest.mark.parametrize(
    ("form", "dynamic"),
    [("modes", RUBBER), ("mobilities", RUBBER), ("modes", [[1, 1.6, 0.12], [100, 1.6, 0.12]])],
    ids=["modes", "mobilities", "a table that no passive mount has"],
)
def test_a_long_transient_ends_in_the_steady_response(run, write, form, dynamic):
    analyses = {
        "transient": {"duration": 16, "sample_rate": 200},
        "frequency_response": {"force_on": "shaft", "frequencies": [10, 20]},
        "speed_sweep": {"speeds": ["120 rpm", "130 rpm"]},
    }
    loads = thrust(1e4, blades=5, harmonics=[0.1, 0.1])
    results = run(model=on_two_seatings(write, form, dynamic=dynamic), speed="120 rpm", loads=loads, analyses=analyses)
    found, steady = results["transient"], results["frequency_response"]
    in_time = [tone_of(found, found.hull_force.values[:, 2], hertz) for hertz in (10, 20)]
    assert in_time == pytest.approx(1000 * steady.hull_force.sel(axis="z").values, rel=0.01)
    at_seatings = found.force.sel(axis="z", link=["bearing", "mounts"]).values[-800:].std(axis=0)
    assert at_seatings == pytest.approx(results["speed_sweep"].force_by_seating.values[0], rel=0.01)


def test_a_hull_like_a_damper_in_a_transient(run, write):
    hertz = np.geomspace(1, 50, 30)
    hull = {"mobility": as_table(write, "hull.csv", hertz, 1e-5 / (2j * np.pi * hertz))}
    analyses = {"transient": {"duration": 8, "sample_rate": 200}}
    results = run(model=mounted(hull), speed="60 rpm", loads=thrust(1e4, blades=5, harmonics=[0.1]), analyses=analyses)
    omega, found = TWO_PI * 5, results["transient"]
    exact = 1000 / abs(1 - 1000 * omega**2 * (1 / (1e6 + 4000j * omega) + 1e-5 / (1j * omega)))
    assert tone_of(found, found.hull_force.values[:, 2], 5) == pytest.approx(exact, rel=0.01)


def test_a_rising_thrust_ends_at_the_static_deflection_and_the_ship_does_not_run_away(run):
    loads = thrust([["0 s", "0 N"], ["1 s", "1000 N"]])
    found = run(model=mounted({"modes": [FREE]}), loads=loads, analyses={"transient": {"duration": 6}})["transient"]
    assert found.deflection.values[-1, 0, 2] == pytest.approx(1e-3, rel=1e-3)
    assert found.displacement.values[-1, 0, 2] == pytest.approx(1e-3, rel=1e-3)


def test_the_root_of_a_rubber_mount(run):
    results = run(model=mounted(damping=0, dynamic=RUBBER), analyses={"modes": {}})
    root = 35j
    for _ in range(60):
        root = 1j * np.sqrt(1000 * rubber(root / TWO_PI / 1j))
    assert figures(results, "modes")["frequency_hz"] == pytest.approx([abs(root) / TWO_PI], rel=1e-3)
    assert figures(results, "modes")["damping_ratio"] == pytest.approx([-root.real / abs(root)], rel=0.01)
    assert results.summary["status"] == "passed"
    assert [check["status"] for check in accuracy(results)] == ["passed"]


def test_a_table_that_no_passive_mount_has_is_met_at_the_mode_and_doubted_in_time(run):
    model = mounted(damping=0, dynamic=[[0.1, 1.6, 0.12], [100, 1.6, 0.12]])
    results = run(model=model, analyses={"modes": {}})
    assert figures(results, "modes")["frequency_hz"] == pytest.approx([40 / TWO_PI], rel=5e-3)
    assert figures(results, "modes")["damping_ratio"] == pytest.approx([0.06], rel=0.05)
    assert results["modes"].fit_rms_error.values[0] > 0.1 > 0.01 > figures(results, "modes")["fit_error"]
    results = run(model=model, analyses={"transient": {"duration": 1, "initial": {"shaft": {"displacement": 1e-3}}}})
    assert [check["status"] for check in accuracy(results)] == ["warning"]


def test_a_table_with_no_loss_leaves_a_resonance_without_bound(run):
    model, loads = mounted(damping=0, dynamic=[[1, 1.6, 0], [100, 1.6, 0]]), thrust(1e3, blades=5, harmonics=[0.1])
    results = run(
        model=model, loads=loads, analyses={"speed_sweep": {"speeds": {"start": "30 rpm", "stop": "200 rpm"}}}
    )
    assert figures(results, "speed_sweep")["coupled_speed_rpm"] == pytest.approx([8 * 30 / np.pi], rel=1e-4)
    assert figures(results, "speed_sweep")["max_hull_force_rms_N"] is None


def test_a_hull_that_gives_power_and_a_mode_outside_the_table_are_warned_of(run, write):
    hertz = np.geomspace(10, 100, 50)
    hull = {"mobility": as_table(write, "hull.csv", hertz, receptance(hertz)[:, 1, 1].conj())}
    results = run(model=mounted(hull), analyses={"modes": {}})
    assert [check["status"] for check in accuracy(results)] == ["warning"]
    assert any("past its table, which covers 10 to 100 Hz" in text for text in results.summary["warnings"])


def test_a_pull_out_that_only_a_run_in_time_shows_is_found_on_a_flexible_hull(run):
    model = axial({"shaft": 9000}, magnets=magnetic("shaft", damping_ratio=0.01)) | {"hull": {"modes": [FREE]}}
    natural = figures(run(model=model, loads=thrust(1.5e5), analyses={"modes": {}}), "modes")["frequency_hz"][0]
    scenario = {"model": model, "speed": f"{0.9 * natural * 12} rpm", "loads": thrust(1.5e5, blades=5, harmonics=[0.2])}
    assert figures(run(**scenario, analyses={"transient": {"duration": 20}}), "transient")["outcome"] == "pull_out"
    assert not run(**scenario, analyses={"static": {}}).ok


def test_a_stop_moves_with_the_bearing_on_its_seating_and_a_seating_left_out_is_named(run, write):
    model = on_two_seatings(write, "modes")
    model["links"]["stop"] = {"type": "stop", "between": ["shaft", "hull"], "clearance": 1, "stiffness": 1e9}
    model["hull"]["modes"] = [BENDS | {"shape": {"bearing": 1}}]
    results = run(model=model, loads=thrust(1e4), analyses={"static": {}})
    links = figures(results, "static")["links"]
    assert links["stop"]["deflection_m"] == pytest.approx(links["bearing"]["deflection_m"])
    assert any("no shape or mobility names mounts" in text for text in results.summary["warnings"])
    model["hull"]["modes"][0]["shape"]["stop"] = 2
    with pytest.raises(RotorpmError, match="stand on one seating, and differ in z"):
        run(model=model, analyses={"static": {}})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda tables: tables[0].update(at="coupling"), "unknown link to the hull 'coupling'"),
        (lambda tables: tables.pop(), "mounts in z has a transfer mobility, and needs its point mobility"),
        (lambda tables: tables.append(dict(tables[0])), "given twice"),
    ],
)
def test_mobilities_that_make_no_matrix(run, write, change, message):
    model = on_two_seatings(write, "mobilities")
    change(model["hull"]["mobilities"])
    with pytest.raises(RotorpmError, match=message):
        run(model=model, analyses={"static": {}})


def test_a_damper_to_the_sea_makes_no_mode_of_the_drift(run):
    model = mounted({"modes": [FREE | {"mass": 1e6}]})
    model["links"]["water"] = spring("shaft", "sea", damping=500)
    assert figures(run(model=model, analyses={"modes": {}}), "modes")["frequency_hz"] == pytest.approx(
        [5.035], rel=1e-3
    )


def test_the_modes_past_those_that_are_kept_still_give_way(run):
    many = [{"frequency": 100 + 5 * number, "mass": 1000, "damping_ratio": 0.02} for number in range(300)]
    gives = sum(1 / (1000 * (TWO_PI * mode["frequency"]) ** 2) for mode in many)
    results = run(model=mounted({"modes": many}, damping=0), loads=thrust(1e3), analyses={"static": {}, "modes": {}})
    assert results["static"].displacement.values[0, 2] == pytest.approx(1e3 * (1e-6 + gives), rel=1e-9)
    assert figures(results, "modes")["frequency_hz"][0] == pytest.approx((1000 * (1e-6 + gives)) ** -0.5 / TWO_PI, 1e-4)


def test_the_state_space_model_has_the_hull_and_the_mount(cli, write, tmp_path):
    code, *_ = cli(
        "export", write(mounted({"modes": [FREE, BENDS]}, dynamic=RUBBER), "machine.yaml"), "-o", "model.npz"
    )
    model, omega = arrays_in(tmp_path / "model.npz"), TWO_PI * 9
    passed = model["C"][-1] @ np.linalg.solve(1j * omega * np.eye(len(model["A"])) - model["A"], model["B"][:, 0])
    hull = receptance([9], [(0, 8000, 0, 1), (12, 3000, 0.04, 1)]).item()
    assert code == 0
    assert passed == pytest.approx(1 / (1 - 1000 * omega**2 * (1 / (1e6 * rubber(9) + 4000j * omega) + hull)), rel=0.01)


def test_a_grounded_structure_takes_the_power_of_the_same_mode_of_a_hull(run, tmp_path):
    for name, value in (("mass", 3000.0), ("stiffness", 3000 * (TWO_PI * 12) ** 2)):
        np.save(tmp_path / f"{name}.npy", [[value]])
    seating = {f"{name}_matrix": {"file": f"{name}.npy"} for name in ("mass", "stiffness")}
    seating |= {
        "grounded": True,
        "damping_ratio": 0.04,
        "valid_to": 100,
        "points": {"top": {"at": 0, "freedoms": ["z"]}},
    }
    on_structure = mounted(between=["shaft", "seating.top"]) | {"structures": {"seating": seating}}
    analyses = {
        "isolation": {"force_on": "shaft", "frequencies": [4, 13], "baseline": {"links": {"mount": {"damping": 1}}}}
    }
    found, of_modes = (
        run(model=model, loads=thrust(1e3, blades=5, harmonics=[0.1]), speed="150 rpm", analyses=analyses)["isolation"]
        for model in (on_structure, mounted({"modes": [BENDS]}))
    )
    for name in ("seating_power", "dissipated_power", "level_difference", "path_power"):
        assert found[name].values == pytest.approx(of_modes[name].values)
