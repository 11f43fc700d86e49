"""The figures of the shipped scenarios: none is empty, every axis has its unit, and no label is misprinted."""

import re

import pytest
from helpers import ROOT
from pictures import misprints

import rotorpm
from rotorpm.report import page as report

QUICKER = {
    "least_mass": {
        "material": {"remanence": 1.25},
        "temperature": "20 degC",
        "optimize.evaluations": 60,
        "optimize.variables": {"layout.thickness": {"min": 0.02, "max": 0.03}, "layout.pattern": ["nested"]},
    },
    "least_hull_force": {"optimize.evaluations": 10, "optimize.variables": {"mounts": {"min": 1e7, "max": 2e7}}},
    "tolerances": {"tolerance.samples": 48},
    "four_way": {"analyses.isolation.speeds.points": 4},
    "research_vessel": {"analyses.crash_stop.duration": 3, "analyses.isolation.frequencies": [3, 15, 30, 108]},
    "ripple_remedies": {"sweep.rotor_sectors": [24]},
    "zhao_methods": {"analyses.force.z.points": 2},
    "antila_repulsive": {"sweep.gap": [0.006]},
}


@pytest.mark.parametrize("path", sorted((ROOT / "scenarios").rglob("*.yaml")), ids=lambda path: path.stem)
def test_shipped_reports(path, tmp_path, monkeypatch):
    figures, source = [], report._source
    monkeypatch.setattr(report, "_source", lambda plot: figures.append(plot.figure) or source(plot))
    results = rotorpm.run(path, tmp_path, set=QUICKER.get(path.stem))
    assert results.ok == (path.stem != "thrust_step")
    assert rotorpm.load_results(tmp_path) == results
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert set(re.findall(r'(?:src|href)="(\w+)', page)) == {"data"}
    assert set(re.findall(r'href="#([\w-]+)', page)) <= set(re.findall(r' id="([\w-]+)', page))
    assert not re.search(r"e[+-]\d+ (%|rpm)|up to 50 %", page)
    checks = re.findall(r'<tr title="[^"]*"><td class="short">([^<(]*)', page.partition("</header>")[0])
    assert len(checks) == len(set(checks))
    assert figures
    assert not re.search(r"\bnan\b", re.sub(r'src="[^"]*"', "", page))
    for figure in figures:
        assert not misprints(figure)
        assert all(name.label.get_visible() for names in figure.names.values() for name in names)
        shown = [axes for axes in figure.axes if axes.get_visible()]
        assert all(axes.has_data() for axes in shown)
        assert all(label.endswith(")") for axes in shown for label in (axes.get_xlabel(), axes.get_ylabel()) if label)


def test_each_method_has_its_own_curve():
    results = rotorpm.run(ROOT / "scenarios/papers/tian.yaml")
    lines = results.plot()[-1].axes[0].get_lines()
    assert [line.get_label() for line in lines] == ["coulomb", "circuit"]
    for line in lines:
        assert line.get_ydata() == pytest.approx(results["formula"].force.sel(solver=line.get_label(), axis="z").values)


def test_a_working_point_beyond_the_listed_thrusts_is_drawn_where_it_is():
    results = rotorpm.run(ROOT / "scenarios/propeller.yaml", set={"analyses.modes.thrusts": [0, 50e3]})
    mark = next(line for line in results.plot("modes")[0].axes[0].get_lines() if line.get_label() == "working point")
    assert mark.get_xdata()[0] == pytest.approx(83.275, rel=1e-4)
