"""Every example in the manual is run, and the figures that it quotes are checked.

A file's block starts with its name. A command that is meant to fail ends in `# exit code 3`. `console` blocks are not
run. A figure in bold belongs to the last command above it. With a key after it, as in **83 kN** (`static.thrust_N`), it
must round from that entry of the summary; without one, the command must have printed it.
"""

import json
import re
import shlex
from pathlib import Path

import pytest
from helpers import ROOT

import rotorpm
from rotorpm.files.specs.analyses import ANALYSES
from rotorpm.files.specs.machines import LINKS
from rotorpm.files.specs.scenarios import LOADS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
FIGURE = re.compile(r"\*\*(-?[\d.]+)\s?([^*]*)\*\*(?:\s\(`([^`]+)`\))?")
PREFIXED_UNITS = {"%": 1e-2, "mm": 1e-3, "µm": 1e-6, "kN": 1e3, "kN m": 1e3, "kJ": 1e3, "MN/m": 1e6, "MPa": 1e6}


def entry_of(summary, key):
    entry = summary | summary["analyses"]
    for name, index in re.findall(r"([^.\[\]]+)|\[(\d+)\]", key):
        entry = entry[name or int(index)]
    return entry["value"] if key.startswith("worst.") else entry


def wrong_figures(prose, printed):
    for number, unit, key in FIGURE.findall(prose):
        if not key:
            if f"{number} {unit}" not in printed:
                yield f"{number} {unit} was not printed"
            continue
        report = Path(re.search(r"^Report: (.*)", printed, re.MULTILINE)[1])
        summary = json.loads(report.with_name("summary.json").read_text())
        computed = entry_of(summary, key) / PREFIXED_UNITS.get(unit, 1)
        if round(computed, len(number.partition(".")[2])) != float(number):
            yield f"{key} is {computed:.5g} {unit}, not {number}"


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
        wrong += wrong_figures(prose, printed)
    assert not wrong, "\n".join(wrong)


def test_links_lead_somewhere():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text())):
            text = (page.parent / path if path else page).read_text()
            headings = [
                re.sub(r"[^\w -]", "", title).lower().replace(" ", "-")
                for title in re.findall(r"^#+ (.*)", text, re.MULTILINE)
            ]
            assert not anchor or anchor in headings, f"{page.name}: {path}#{anchor}"


def test_every_public_name_and_key_is_in_the_manual():
    manual = "".join(page.read_text() for page in PAGES)
    keys = {
        key for kinds in (ANALYSES, LINKS, LOADS) for kind, spec in kinds.items() for key in (kind, *spec.model_fields)
    }
    assert [name for name in {*rotorpm.__all__, *keys} if not re.search(rf"[`.]{name}\b", manual)] == []
