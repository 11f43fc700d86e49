"""A million rows of a table: time and memory against the first release, which is taken from git."""

import os
import subprocess
import sys
from pathlib import Path

from measure import ROOT, SCRATCH, as_installed, first_release, row, scenario_file, seconds

ROWS = 1_000_000
# Each log's heading, and its row for sample i.
LOGS = {
    "commas": ("Time (s),Speed (rpm),Thrust (kN)", lambda i: f"{i / 1000:.3f},{120 + i % 7},{40 + i % 997 / 100:.2f}"),
    "clock times and decimal commas": (
        "Time;Thrust (kN)",
        lambda i: (
            f"2025-01-02 {i // 360000:02}:{i // 6000 % 60:02}:{i // 100 % 60:02},{i % 100:02};{40 + i % 9},{i % 97}"
        ),
    ),
    "spaces": ("Time (s)   Thrust (N)", lambda i: f"{i:10d}   {40000 + i % 997:10d}"),
}


def check(package: Path, scenario: Path) -> tuple[float, float]:
    """CPU seconds and peak megabytes of one `rotorpm check`."""
    process = subprocess.Popen(
        [sys.executable, "-m", "rotorpm", "check", scenario],
        env=as_installed(package),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    spring = {"type": "spring", "between": ["shaft", "hull"], "stiffness": "10 MN/m"}
    scenario = scenario_file(
        model={"motion": "axial", "bodies": {"shaft": {"mass": "1 t"}}, "links": {"block": spring}},
        loads={"thrust": {"acts_on": "shaft", "mean": {"file": "log.csv"}}},
        analyses={"static": {}},
    )
    for name, (heading, sample) in LOGS.items():
        with (SCRATCH / "log.csv").open("w") as log:
            log.write(f"{heading}\n")
            log.writelines(f"{sample(i)}\n" for i in range(ROWS))
        (ours, our_memory), (theirs, their_memory) = check(ROOT, scenario), check(first_release(), scenario)
        row(f"A million rows with {name}", seconds(ours), f"first release: {seconds(theirs)}", ours / theirs, most=1)
        row(
            "Their memory",
            f"{our_memory:.0f} MB",
            f"first release: {their_memory:.0f} MB",
            our_memory / their_memory,
            most=1,
        )


if __name__ == "__main__":
    main()
