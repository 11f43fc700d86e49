"""The source level, against closed forms: far below its mode, a mount passes its load on to the hull."""

import numpy as np
import pytest
from helpers import axial, figures, spring
from scipy.integrate import quad

import rotorpm
from rotorpm.analyses.shared.noise_limits import published

MOUNT = axial({"shaft": 1}, mount=spring("shaft", stiffness=1e12, loss_factor=0.01))
TONE = {"sine": {"acts_on": "shaft", "amplitude": 100 * 2**0.5, "frequency": 100}}  # 40 dB re 1 N
FLAT = [["1 Hz", "90 dB"], ["1 kHz", "90 dB"]]


@pytest.fixture
def heard(run):
    def heard(model=MOUNT, loads=TONE, speed="60 rpm", criteria=None, **keys):
        analyses = {"underwater_noise": {"transfer": FLAT} | keys}
        return run(model=model, loads=loads, speed=speed, analyses=analyses, criteria=criteria or {})

    return heard


def level(results, key="source_level_db"):
    return figures(results, "underwater_noise")[key]


def test_a_tone_against_each_kind_of_limit(heard):
    own = {"name": "<b>ours</b>", "third_octave": [[10, 150], [1000, 130]]}
    results = heard(transfer=[[10, 80], [1000, 100]], limits=["DNV_R", "ICES_209", "DNV_S", own])
    assert level(results) == pytest.approx(130, abs=1e-4)
    margins = {name: limit["margin_db"] for name, limit in level(results, "limits").items()}
    right = {"DNV_R": 128.7 + 16.6, "ICES_209": 135 - 3.32, "DNV_S": 168, own["name"]: 140}
    assert margins == pytest.approx({name: limit - 130 for name, limit in right.items()}, abs=1e-4)
    assert results.summary["status"] == "passed"
    page = results._repr_html_()
    assert "second hand" in page and "own noise" in page and "<b>ours" not in page
    by_bands = heard(limits="ICES_209", narrow_band=False)
    assert level(by_bands, "least_margin_db") == pytest.approx(1.68 + 10 * np.log10(23.077), abs=1e-3)


def test_a_limit_is_a_criterion_at_every_speed(heard):
    loads = {"thrust": {"acts_on": "shaft", "mean": 2e3, "at_speed": "60 rpm", "blades": 20, "harmonics": [0.1]}}
    assert heard(loads=loads, limits="DNV_R").ok
    assert not heard(loads=loads, limits="DNV_R", criteria={"underwater_margin": "12 dB"}).ok
    swept = heard(loads=loads, limits="DNV_R", speeds=["60 rpm", "120 rpm"])
    criterion = swept.summary["criteria"]["underwater_margin"]
    assert criterion["value"] == pytest.approx(128.7 + 8.3 * np.log10(40) - 90 - 20 * np.log10(800 / 2**0.5), abs=1e-3)
    assert not swept.ok and "120 rpm" in criterion["where"]


def test_broadband_through_a_resonance_against_quadrature(heard):
    model = axial({"shaft": 100}, mount=spring("shaft", stiffness=1e6, damping=300))
    loads = {"broadband": {"acts_on": "shaft", "spectrum": [[2, 4], [200, 4]]}}
    baseline = {"links": {"mount": {"stiffness": 1e13}}}
    results = heard(model, loads, transfer=[[1, 60], [10, 100], [1000, 80]], baseline=baseline)

    def density(hertz, stiffness):
        link, gain = stiffness + 600j * np.pi * hertz, np.interp(np.log10(hertz), [0, 1, 3], [60, 100, 80])
        return 4 * abs(link / (link - 100 * (2 * np.pi * hertz) ** 2)) ** 2 * 10 ** (gain / 10)

    exact = [10 * np.log10(quad(density, 2, 200, (rate,), points=[10, 15.9])[0]) for rate in (1e6, 1e13)]
    noise = results["underwater_noise"]
    assert noise.source_levels.values == pytest.approx(exact, abs=0.01)
    assert 10 * np.log10((10 ** (noise.source_band_levels / 10)).sum("band")).values == pytest.approx(exact, abs=0.01)


def test_seatings_add_in_phase_and_never_cancel(heard):
    rotor = {"mass": 1, "inertia": {"x": 0.1, "y": 0.1, "z": 0.1}}
    journals = spring("rotor", at=[-1, 1], stiffness={"radial": 1e12, "z": 1e12, "rz": 1e9}, loss_factor=0.01)
    model = {"motion": "spatial", "bodies": {"rotor": rotor}, "links": {"journals": journals}}
    push = {"sine": TONE["sine"] | {"acts_on": "rotor", "direction": "y"}}
    couple = {"sine": {"acts_on": "rotor", "direction": "x", "moment": 100 * 2**0.5, "frequency": 100}}
    assert level(heard(model, push)) == pytest.approx(130, abs=1e-4)
    assert level(heard(model, couple)) == pytest.approx(130 - 10 * np.log10(2), abs=1e-4)
    louder = [[1, 110], [1000, 110]]
    assert level(heard(model, push, paths={"direction": "x", "transfer": louder})) == pytest.approx(130, abs=1e-4)
    one_side = heard(model, push, paths=[{"link": "journals 2", "transfer": louder}])
    assert level(one_side) == pytest.approx(130 + 20 * np.log10(5.5), abs=1e-4)


@pytest.mark.parametrize("unit", ["dB", "dB re 1 µPa m/N", "dB re 1 uPa @ 1 m per N"])
def test_a_transfer_function_from_a_table(heard, write, unit):
    write(f"Frequency (kHz);Level ({unit})\n0,01;80\n1;100\n", "hull.csv")
    assert level(heard(transfer={"file": "hull.csv"})) == pytest.approx(130, abs=1e-4)


def test_a_level_with_another_reference_is_refused(heard, write):
    write("Frequency (Hz),Level (dB re 1 Pa m/N)\n10,-40\n1000,-20\n", "hull.csv")
    with pytest.raises(rotorpm.RotorpmError, match="dB re 1 Pa"):
        heard(transfer={"file": "hull.csv"})


def test_a_table_of_levels_per_hertz_is_no_limit_for_bands(heard, write):
    write("Frequency (Hz),Limit (dB re 1 µPa²m²/Hz)\n10,140\n1000,140\n", "limit.csv")
    heard(limits={"name": "own", "per_hertz": {"file": "limit.csv"}})
    with pytest.raises(rotorpm.RotorpmError, match=r"/Hz, and this level is re 1 µPa at 1 m;"):
        heard(limits={"name": "own", "third_octave": {"file": "limit.csv"}})


def test_nothing_is_predicted_beyond_the_transfer_function(heard):
    loads = TONE | {"high": {"type": "sine", "acts_on": "shaft", "amplitude": 1e6, "frequency": 2000}}
    results = heard(loads=loads)
    assert level(results) == pytest.approx(130, abs=1e-4)
    assert "up to 2000 Hz" in results.summary["warnings"][0]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"limits": "ICES209"}, "did you mean 'ICES_209'"),
        ({"limits": "DNV_A_thrusters"}, "holds from 1000 to 100000 Hz, where no load"),
        ({"transfer": [[200, 90], [300, 90]]}, "covers 200 to 300 Hz, where no load"),
        ({"transfer": [[1, "90 kN"], [300, 90]]}, "expected a level"),
        ({"paths": {"link": "mont", "transfer": FLAT}}, "did you mean 'mount'"),
        ({"paths": {"transfer": FLAT}}, "which `link` or `direction`"),
    ],
)
def test_refusals(heard, keys, cause):
    with pytest.raises(rotorpm.RotorpmError, match=f"line .*{cause}"):
        heard(**keys)


def test_without_a_transfer_function_nothing_is_predicted(run):
    with pytest.raises(rotorpm.RotorpmError, match="nothing can be predicted"):
        run(model=MOUNT, loads=TONE, analyses={"underwater_noise": {}})


def test_the_segments_of_each_published_curve_join():
    for limit in published().values():
        joints = limit.corners[1:-1]
        assert limit.at(joints * 0.9999) == pytest.approx(limit.at(joints * 1.0001), abs=0.06)
    assert len(published()) == 11
