"""Timing, and one row of the table."""

import compileall
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from rotorpm.files.reading.document import read_document
from rotorpm.files.specs.scenarios import read_scenario
from rotorpm.runs.runner import Runner
from rotorpm.solvers.case import Case

ROOT = Path(__file__).parents[1]
ROSS_PYTHON = os.environ.get("ROSS_PYTHON", str(ROOT / ".venv-ross/bin/python"))
RELEASE = "ccdcf53"
_FOLDER = tempfile.TemporaryDirectory()
SCRATCH = Path(_FOLDER.name)


def best_time(work: Callable[[], Any], repeats: int = 5) -> float:
    """The least of several runs, since noise only ever adds time."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def side_by_side(ours: Callable[[], Any], theirs: Callable[[], Any], rounds: int = 5) -> tuple[float, float]:
    """Mean times, taken in turns of equal length, so that a machine's changing speed falls on both alike."""
    ours()
    our_times, their_times = [], []
    for _ in range(rounds):
        their_times.append(best_time(theirs, 1))
        while sum(our_times) < sum(their_times):
            our_times.append(best_time(ours, 1))
    return sum(our_times) / len(our_times), sum(their_times) / rounds


def scenario_file(**scenario: Any) -> Path:
    path = SCRATCH / f"scenario_{len(list(SCRATCH.iterdir()))}.yaml"
    YAML(typ="safe").dump(scenario, path)
    return path


def case_of(path: Path) -> Case:
    return Runner(read_scenario(read_document(path))).case


@cache
def first_release() -> Path:
    """A folder that holds its package, taken from git."""
    folder = Path(tempfile.mkdtemp(dir=SCRATCH))
    archive = subprocess.run(["git", "archive", RELEASE, "rotorpm"], cwd=ROOT, capture_output=True, check=True).stdout
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return folder


@cache
def as_installed(package: Path) -> dict[str, str]:
    """The environment that runs the package in this folder, with the bytecode that pip would have given it."""
    compileall.compile_dir(package / "rotorpm", quiet=1)
    return os.environ | {"PYTHONPATH": str(package), "PYTHONSAFEPATH": "1"}


def command(*arguments: Any, package: Path = ROOT, **environment: str) -> tuple[float, float]:
    """Seconds and peak megabytes of one `rotorpm run`."""
    environment = as_installed(package) | environment
    line = [sys.executable, "-m", "rotorpm", "run", *map(str, arguments), "-o", tempfile.mkdtemp(dir=SCRATCH)]
    started = time.perf_counter()
    process = subprocess.Popen(line, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, line)
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def warm_cruise() -> float:
    return min(command(ROOT / "scenarios/cruise.yaml")[0] for _ in range(4))


def seconds(value: float) -> str:
    return f"{value * 1e6:.3g} µs" if value < 1e-3 else f"{value * 1e3:.3g} ms" if value < 1 else f"{value:.3g} s"


def row(title: str, ours: str, against: str, ratio: float, *, least: float = 0, most: float = math.inf) -> None:
    target = f"at least {least:g}" if least else f"at most {most:g}" if most < math.inf else "none"
    met = "–" if target == "none" else "yes" if least <= ratio <= most else "NO"
    print(
        f"| {title} | {ours} | {against} | {ratio:,.0f} | {target} | {met} |"
        if ratio >= 100
        else f"| {title} | {ours} | {against} | {ratio:.3g} | {target} | {met} |",
        flush=True,
    )
