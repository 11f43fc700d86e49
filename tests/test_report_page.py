"""The first screen of a report, the limits on its figures, and where its names stand."""

import re

import numpy as np
import pytest
from helpers import ROOT
from pictures import drawn_text, misprints

import rotorpm
from rotorpm.report import checks, style
from rotorpm.report.numbers import in_one_unit


def shipped(name, **changes):
    return rotorpm.run(ROOT / f"scenarios/{name}.yaml", set=changes)


def texts(figure):
    return [text for text, _ in drawn_text(figure)]


def panel(figure, title):
    return next(axes for axes in figure.axes if title in f"{axes.get_xlabel()} {axes.get_ylabel()}")


def dashed(axes, along):
    """Where the limits stand."""
    return sorted(getattr(line, f"get_{along}data")()[0] for line in axes.lines if line.get_linestyle() == "--")


def finding(check, status, value=None, limit=None, units="", part="", message=""):
    figures = {"value": value, "limit": limit, "units": units, "part": part, "message": message}
    return {"check": check, "status": status, "where": "", "analysis": "static", **figures}


@pytest.fixture(scope="module")
def crash_stop():
    return shipped("crash_stop")


def test_a_check_has_one_row_with_its_worst_part():
    journals = [
        finding("journal_limits", "passed", 0.2e6, 0.8e6, "Pa", "aft, pressure"),
        finding("journal_limits", "passed", 5.1e3, 5e3, "N", "middle, least load"),
        finding("journal_limits", "passed", 50e3, 5e3, "N", "forward, least load"),
        finding("journal_limits", "passed", 2.7e-4, 3e-4, "rad", "forward, slope"),
    ]
    (row,) = checks.by_check({"checks": journals})
    assert row[:6] == ("Journal limits (4)", "passed", "steady load", "5.1 kN", "≥ 5 kN", "middle; static")
    failing = [finding("journal_limits", "failed", value, 0.8e6, "Pa", "aft, pressure") for value in (0.9e6, 1.2e6)]
    (row,) = checks.by_check({"checks": journals + failing})
    assert (row.result, row.value, row.limit) == ("failed", "1.2 MPa", "≤ 800 kPa")


def test_a_part_that_was_not_checked_shows_in_its_row():
    rings = finding("retention", "passed", 1e6, 8e7, "Pa", "bearing")
    (row,) = checks.by_check({"checks": [rings, finding("retention", "not_checked", part="bearing, glue")]})
    assert row.result == "passed in part"


def test_the_verdict_the_checks_and_the_picture_come_before_the_contents(crash_stop, tmp_path):
    crash_stop.save(tmp_path)
    first, _, rest = (tmp_path / "report.html").read_text(encoding="utf-8").partition('<nav id="contents">')
    assert first.index("2 warnings") < first.index("rests on end_stops") < first.index("<table") < first.index("<img")
    assert (first.count("<table"), first.count("<img")) == (1, 1)
    assert "polynomial" not in rest
    assert re.search(r"<details><summary>Every entry</summary></details>\s*<div class=\"fold\">", rest)
    blows = int(crash_stop["transient"].blows.sel(link="end_stops"))
    assert f'<td class="number">{blows}</td>' in rest


def test_a_crash_stop_shows_its_stops_its_criteria_and_the_capacity_both_ways(crash_stop):
    traces = crash_stop.plot("transient")[0]
    assert dashed(panel(traces, "Deflection"), "y") == pytest.approx([-11, -6, 10, 11])
    assert dashed(panel(traces, "on a stop"), "y") == pytest.approx([600])
    assert dashed(panel(traces, "Thrust"), "y") == pytest.approx([-177, 177], rel=1e-3)
    assert {"stop at −6 mm", "stop at 10 mm", "at most 11 mm", "at most 600 kN"} <= set(texts(traces))


def test_histograms_show_their_criteria():
    histograms = shipped("tolerances", **{"tolerance.samples": 8}).plot("tolerance")[0]
    assert dashed(panel(histograms, "pull_out_margin"), "x") == pytest.approx([28])
    assert dashed(panel(histograms, "travel"), "x") == pytest.approx([6.5])


def test_a_level_is_drawn_as_its_force_and_a_far_limit_is_only_named():
    criteria = {"hull_force_level": "200 dB", "travel": "1 m"}
    running = shipped("speed_range", criteria=criteria, **{"analyses.speed_sweep.speeds.points": 8}).plot()[0]
    assert dashed(panel(running, "Hull force"), "y") == pytest.approx([1e4])
    assert panel(running, "Deflection").get_ylim()[1] < 30
    assert "at most 1 m, off the scale" in texts(running)


def test_journals_show_their_own_limits():
    journals = shipped("alignment", analyses={"alignment": {}}).plot()[1]
    bars = [line.get_xydata() for line in panel(journals, "Reaction").lines if line.get_color() == style.RED]
    assert [(round(ends[:, 0].mean()), ends[0, 1]) for ends in bars] == [(1, 5), (2, 6), (3, 6)]


def test_lines_of_frequency_are_named_and_tones_have_no_floor():
    results = shipped("cruise")
    against_thrust, modes = results.plot("modes")[0], results["modes"]
    named = [line for line in against_thrust.axes[0].lines if line.get_label()[0].isdigit()]
    assert len(named) == 2
    for line, label, hertz in zip(named, modes.label.values, modes.frequency.values, strict=False):
        assert line.get_label().replace("\n", " ").endswith(label.removeprefix("axial: "))
        assert np.interp(100, *line.get_data()) == pytest.approx(hertz, rel=1e-4)
    (tones,) = panel(results.plot("transient")[1], "Zero to peak").lines
    late = results["transient"].hull_force.sel(axis="z")[-10_000:]  # a whole number of periods
    sizes = [2 * abs(np.mean(late.values * np.exp(2j * np.pi * hertz * late.time.values))) for hertz in (15, 30)]
    assert tones.get_xydata() == pytest.approx(np.column_stack([[15, 30], sizes]), rel=2e-3)


def test_every_line_of_a_campbell_diagram_is_named():
    results = shipped("speed_range", **{"analyses.speed_sweep.speeds.points": 8})
    labels = results["speed_sweep"].label.values[:2]
    expected = {f"{number}: {label.removeprefix('axial: ')}" for number, label in enumerate(labels, 1)}
    assert expected | {"5×", "10×"} <= set(texts(results.plot()[1]))


def test_crowded_lettering_is_moved_wrapped_or_thinned():
    with style.styled():
        figure, (points, curves, bars) = style.panels(1, 3, 2.6)
        points.plot([0, 1], [0, 1], "o")
        for number in range(6):
            style.name_at(points, f"journal {number}", (0.5, 0.5))
            curves.plot([100_000.1, 100_000.9], [1, 1 + 1e-3 * number])
            style.name_beside(curves, f"mode {number}", (100_000.9, 1), "black")
        curves.set(ylabel="A label that is far longer than its panel is high (N)", ylim=(0, 2))
        bars.bar([f"cylinder {number}" for number in range(9)], range(9))
        bars.set_xticks(range(9))
        assert not misprints(figure)
        assert {f"{kind} {number}" for kind in ("journal", "mode", "cylinder") for number in range(6)} <= set(
            texts(figure)
        )
        points.text(0.5, 0.5, "over the others\n" * 5, ha="center", va="center")
        assert misprints(figure)


def test_the_inputs_show_a_warming_as_a_difference(cli):
    _, shown, _ = cli("check", ROOT / "scenarios/alignment.yaml")
    assert "warming: 30 K" in shown


def test_a_bearing_on_which_nothing_was_checked_is_not_green():
    assert 'class="verdict unjudged"' in shipped("papers/bekinal_conventional")._outcome.report()


def test_a_column_has_one_unit():
    assert in_one_unit([1.489e-4, -2.5e-8, 4.2e-3], "m") == ["0.149 mm", "0.000 mm", "4.200 mm"]
    assert in_one_unit([7.4, -25e3, np.inf, np.nan], "N") == ["0.01 kN", "−25.00 kN", "no bound", "–"]
    assert in_one_unit([1e-15, 0.0], "m") == ["0", "0"]


def test_the_terminal_says_which_measure_of_a_vibration_it_gives(cli):
    code, said, _ = cli("run", ROOT / "scenarios/geared_torsion.yaml", "-o", "out")
    assert code == 0
    assert "Largest alternating torque, zero to peak" in said
    assert len(re.findall(r"^Torsion \(3\) +warning +torque, zero to peak +5.078 kN m", said, re.MULTILINE)) == 1
