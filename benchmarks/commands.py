"""Whole commands, with their start-up and their report."""

import subprocess
import tempfile
from pathlib import Path

from measure import ROOT, ROSS_PYTHON, SCRATCH, best_time, command, first_release, row, scenario_file, seconds
from ruamel.yaml import YAML

CRUISE = ROOT / "scenarios/cruise.yaml"


def import_ross() -> None:
    subprocess.run([ROSS_PYTHON, "-c", "import ross"], check=True, capture_output=True, cwd=SCRATCH)


def first_run(package: Path, **environment: str) -> float:
    """Seconds, with nothing compiled or mapped."""
    empty = {name: tempfile.mkdtemp(dir=SCRATCH) for name in ("NUMBA_CACHE_DIR", "ROTORPM_CACHE")}
    return command(CRUISE, package=package, **empty, **environment)[0]


def start_up() -> float:
    """Each time is the least of several, taken in turns with its peer's. Returns that of the warm run."""
    turns = [
        (command(CRUISE)[0], command(CRUISE, NUMBA_NUM_THREADS="1")[0], best_time(import_ross, 1)) for _ in range(5)
    ]
    warm, alone, ross = map(min, zip(*turns, strict=True))
    peer = f"`import ross`: {seconds(ross)}"
    row("Warm `cruise.yaml`, report included", seconds(warm), peer, warm / ross, most=0.35)
    row("The same on one core", seconds(alone), peer, alone / ross)

    turns = [(first_run(ROOT), first_run(ROOT, NUMBA_NUM_THREADS="1"), first_run(first_release())) for _ in range(2)]
    cold, alone, release = map(min, zip(*turns, strict=True))
    peer = f"first release: {seconds(release)}"
    row("Cold `cruise.yaml`: nothing compiled or mapped", seconds(cold), peer, cold / release, most=0.5)
    row("The same on one core", seconds(alone), peer, alone / release)
    return warm


def main() -> None:
    warm = start_up()
    sweep = min(command(ROOT / "scenarios/speed_range.yaml")[0] for _ in range(3))
    row(
        "100-speed sweep of the axial raft",
        seconds(sweep),
        f"warm `cruise.yaml`: {seconds(warm)}",
        sweep / warm,
        most=2,
    )

    real = scenario_file(model=str(ROOT / "models/bearings/zhao_marine.yaml"), analyses={"capacity": {}})
    first, again = (command(real, "--set", "material.recoil_permeability=1.05")[0] for _ in range(2))
    row(
        "Correcting the marine bearing for permeability",
        seconds(first),
        f"from the cache: {seconds(again)}",
        first / again,
    )

    manoeuvre = YAML(typ="safe").load(ROOT / "scenarios/crash_stop.yaml") | {
        "model": str(ROOT / "models/machines/raft_ship.yaml")
    }
    short, long = (
        command(
            scenario_file(
                **manoeuvre | {"analyses": {"transient": {"duration": duration, "sample_rate": 12000 / duration}}}
            )
        )[1]
        for duration in (60, 600)
    )
    row(
        "Memory of a ten-minute manoeuvre",
        f"{long:.0f} MB",
        f"of one minute, as many samples: {short:.0f} MB",
        long / short,
        most=1.1,
    )


if __name__ == "__main__":
    main()
