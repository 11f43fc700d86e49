"""Every example in the manual is run, and the figures that it quotes are checked.

A file's block starts with its name. A command that is meant to fail ends in `# exit code 3`. `console` blocks are not
run. A figure in bold belongs to the last command above it. With a key after it, as in **83 kN** (`static.thrust_N`), it
must round from that entry of the summary; without one, the command must have printed it. Any other key that the text
names must be in that summary.
"""

import json
import math
import re
import shlex
from pathlib import Path

import pytest
from helpers import ROOT

import rotorpm
from rotorpm.analyses.table import ANALYSES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
REFERENCE = sorted((ROOT / "docs/reference").glob("*.md"))
STUDIES = ("sweep", "optimize", "tolerance", "fit")
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
FIGURE = re.compile(r"\*\*(-?[\d.]+) ?([^*]*)\*\*(?:\s+\(`([^`]+)`\))?")
KEY = re.compile(r"`((\w+)\.(?!csv|nc|yaml)[\w.\[\]]+)`")
PREFIXED_UNITS = {
    "%": 1e-2,
    "mm": 1e-3,
    "µm": 1e-6,
    "mrad": 1e-3,
    "kN": 1e3,
    "kJ": 1e3,
    "MN/m": 1e6,
    "kN/mm": 1e6,
    "MPa": 1e6,
}


def entries_of(printed):
    """The summary of the run that printed this, by the keys that the manual writes."""

    def flattened(entry, key):
        yield key.lstrip("."), entry
        if isinstance(entry, dict):
            for name, inner in entry.items():
                yield from flattened(inner, f"{key}.{name}")
        elif isinstance(entry, list):
            for index, inner in enumerate(entry):
                yield from flattened(inner, f"{key}[{index}]")

    if not (report := re.search(r"^Report: (.*)", printed, re.MULTILINE)):
        return {}
    summary = json.loads(Path(report[1]).with_name("summary.json").read_text())
    worst = {name: figure["value"] for name, figure in summary["worst"].items()}
    return dict(flattened(summary | summary["analyses"] | {"worst": worst}, ""))


def mistakes_in(prose, printed):
    entries = entries_of(printed)
    yield from (f"there is no {key}" for key, part in KEY.findall(prose) if part in entries and key not in entries)
    for number, unit, key in FIGURE.findall(prose):
        if key:
            computed = entries.get(key, math.nan) / PREFIXED_UNITS.get(unit, 1)
            if round(computed, len(number.partition(".")[2])) != float(number):
                yield f"{key} is {computed:.5g} {unit}, not {number}"
        elif f"{number} {unit}" not in printed:
            yield f"{number} {unit} was not printed"


def run_command(cli, line):
    program, *arguments = shlex.split(line, comments=True)
    code, printed, error = cli(*arguments)
    assert (program, code) == ("rotorpm", 3 if line.endswith("# exit code 3") else 0), printed + error
    return printed


@pytest.mark.parametrize("page", [page for page in PAGES if "```" in page.read_text()], ids=lambda page: page.name)
def test_examples_run_and_give_the_figures_quoted(page, cli, write):
    assert cli("examples", ".")[0] == 0
    names, printed, wrong = {}, "", []
    pieces = BLOCK.split(page.read_text())
    for language, text, prose in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True):
        if language == "python":
            exec(text, names)
        elif language == "sh":
            for line in text.splitlines():
                printed = run_command(cli, line)
        elif language != "console":
            write(text, text.splitlines()[0].removeprefix("# "))
        wrong += mistakes_in(prose, printed)
    assert not wrong, "\n".join(wrong)


@pytest.mark.parametrize("kind", [*ANALYSES, *STUDIES])
def test_each_analysis_and_study_has_its_question_an_example_and_its_reading(kind):
    manual = "".join(BLOCK.sub(r"<\1 block>", page.read_text()) for page in PAGES)
    section = re.search(rf"^#+ `{kind}`\n\n(.*?)^#", manual, re.MULTILINE | re.DOTALL)
    assert section, f"no page has the heading `{kind}`"
    question, _, reading = section[1].partition("<sh block>")
    assert re.match(rf"[^.]+\?\s\(\[Keys\]\(reference/\w+\.md#{kind}\)\)", question)
    result = "rig" if kind == "measurement" else kind
    assert any(key.startswith(f"{result}.") for _, _, key in FIGURE.findall(reading))
    assert kind in STUDIES or f".md#{kind})" in (ROOT / "docs/scenarios.md").read_text().partition("## Loads")[0]


def test_links_lead_somewhere():
    broken = []
    for page in [*PAGES, *REFERENCE]:
        for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text())):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors_of(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert not broken


def anchors_of(page):
    titles = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]


def test_the_readme_leads_to_every_page():
    readme = PAGES[0].read_text()
    assert [
        page.name for page in [*PAGES[1:], *REFERENCE] if f"({page.relative_to(ROOT).as_posix()}" not in readme
    ] == []


def test_every_public_name_is_on_the_python_page():
    page = (ROOT / "docs/python.md").read_text()
    assert [name for name in rotorpm.__all__ if not re.search(rf"[`.]{name}\b", page)] == []
