"""shaft_line.yaml and a line on oil films against ROSS, and the cost of a fine mesh."""

import json
import subprocess
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from measure import ROOT, ROSS_PYTHON, SCRATCH, best_time, case_of, row, scenario_file, seconds
from ruamel.yaml import YAML

import rotorpm
from rotorpm.analyses import campbell, frequency_response, modes, transient
from rotorpm.analyses.shared.grids import Grid
from rotorpm.machine.assemble import assemble
from rotorpm.solvers.case import Case
from rotorpm.solvers.stepping.rotors import RotorForm
from rotorpm.solvers.stepping.shapes import modal_basis, moving_freedoms
from rotorpm.solvers.stepping.simulate import simulate

MARINE = str(ROOT / "models/bearings/zhao_marine.yaml")
FILMS = json.loads((ROOT / "tests/reference/shafting.json").read_text())["speed_dependent_journals"]["inputs"]
FILM_SPEEDS = np.linspace(6, 26, 31)


def on_films() -> dict[str, Any]:
    """The line whose three journals change with speed."""
    keys = {"xx": "x", "xy": "xy", "yx": "yx", "yy": "y"}

    def rows(journal: dict[str, Any]) -> list[dict[str, Any]]:
        return [
            {
                "speed": f"{speed} rad/s",
                "stiffness": {key: journal[f"k{axes}"][index] for axes, key in keys.items()},
                "damping": {key: journal[f"c{axes}"][index] for axes, key in keys.items()},
            }
            for index, speed in enumerate(journal["speed_rad_s"])
        ]

    disks = {f"disk {number}": disk for number, disk in enumerate(FILMS["disks"])}
    links = {
        f"journal {number}": {
            "type": "journal",
            "between": ["line", "hull"],
            "at": journal["at"],
            "by_speed": rows(journal),
        }
        for number, journal in enumerate(FILMS["journals"])
    }
    shaft = {"material": FILMS["material"], "sections": FILMS["sections"], "disks": disks}
    return {"motion": "spatial", "shafts": {"line": shaft}, "links": links}


def campbell_on_films(their_time: float, theirs: np.ndarray) -> None:
    """ROSS puts a curve through the rows, so the two are compared at the speeds that are rows."""
    analyses = {"campbell": {"speeds": ["6 rad/s", "26 rad/s"]}}
    for title, loads, least in (("", {}, 20), (", and the statics under weight at each", {"gravity": {}}, 0)):
        case = case_of(scenario_file(model=on_films(), loads=loads, analyses=analyses))

        def diagram(case: Case = case) -> xr.Dataset:
            case.assembled.factorized.clear()
            return campbell.run(replace(case), Grid(FILM_SPEEDS), 12).dataset

        at_rows = np.isclose(FILM_SPEEDS[:, None], FILMS["journals"][0]["speed_rad_s"]).any(axis=1)
        modes = diagram().isel(speed=at_rows)
        damped = 2 * np.pi * modes.frequency.values * np.sqrt(1 - modes.damping_ratio.values**2)
        compared = (damped > 0) & (damped < theirs[at_rows].max(axis=1, keepdims=True))
        difference = np.abs(damped[..., None] / theirs[at_rows][:, None].clip(1e-9) - 1).min(axis=2)[compared].max()
        ours = best_time(diagram)
        row(
            f"Campbell diagram on journals that change with speed{title} (agrees to {difference:.0e})",
            seconds(ours),
            f"ROSS: {seconds(their_time)}",
            their_time / ours,
            least=least,
        )


def fresh(case: Case) -> Case:
    """With nothing solved yet."""
    return Case(case.assembled, case.loads, case.schedule)


def in_time(case: Case, ross: dict[str, tuple[float, np.ndarray]]) -> None:
    """Ours is the whole analysis, with its check of the modes and the verdict's states; ROSS's is the motion alone."""

    def travel(**settings: Any) -> np.ndarray:
        return transient.run(fresh(case), 1, 1e4, **settings).dataset.deflection.values[:, -1, 2]

    def motion_alone() -> np.ndarray:
        run, rest = replace(fresh(case), duration=1), np.zeros((2, case.system.size))
        form = RotorForm(run, run.system, modal_basis(run, moving_freedoms(run, rest), 2, rest))
        return simulate(form, rest, np.arange(10001) / 1e4, 1e-4).seen["deflection"][:, -1, 2]

    exact = travel(tolerance=1e-10, modes=2000)

    def error(trace: np.ndarray) -> str:
        return f"error {abs(trace - exact).max() / abs(exact).max():.0e}"

    picked, defaults = ("`modes: 2` and `tolerance: 1e-4`", {"modes": 2, "tolerance": 1e-4}), ("the defaults", {})
    quick, fine = ("12 modes", ross["transient"]), ("every axial freedom, 40,000 steps", ross["fine_transient"])
    for (title, settings), (their_title, (their_time, theirs)), least in (
        (picked, quick, 20),
        (defaults, quick, 0),
        (picked, fine, 20),
        (defaults, fine, 0),
    ):
        ours = best_time(partial(travel, **settings), 10)
        row(
            f"10,000 samples with the tabulated bearing, at {title} ({error(travel(**settings))})",
            seconds(ours),
            f"ROSS, {their_title} ({error(theirs)}): {seconds(their_time)}",
            their_time / ours,
            least=least,
        )
    ours, (their_time, _) = best_time(motion_alone, 10), ross["transient"]
    title = f"The equilibrium and the motion alone, at {picked[0]} ({error(motion_alone())})"
    row(title, seconds(ours), f"ROSS, {quick[0]}: {seconds(their_time)}", their_time / ours)


def main() -> None:
    model = YAML(typ="safe").load(ROOT / "models/machines/shaft_line.yaml")
    line = case_of(scenario_file(model=model, speed="300 rpm", analyses={"modes": {}}))
    model["links"]["thrust_block"] = {"type": "magnetic", "between": ["line", "hull"], "at": [10], "bearing": MARINE}
    loads = {"sine": {"acts_on": "propeller", "force": 2e4, "frequency": 5}}
    magnetic = case_of(scenario_file(model=model, speed="300 rpm", loads=loads, analyses={"modes": {}}))
    speeds, hertz, z = np.linspace(0, 10 * np.pi, 31), np.linspace(1, 100, 500), np.linspace(-0.01, 0.01, 2001)
    inputs = {
        "speeds": speeds,
        "film_speeds": FILM_SPEEDS,
        "omega": 2 * np.pi * hertz,
        "times": np.arange(10001) / 1e4,
        "z": z,
        "force": rotorpm.load_bearing(MARINE).wrench(z=z).force[:, 2],
    }
    (SCRATCH / "inputs.json").write_text(json.dumps({name: values.tolist() for name, values in inputs.items()}))
    (SCRATCH / "films.json").write_text(json.dumps(FILMS))
    subprocess.run(
        [sys.executable, "-m", "rotorpm", "export", MARINE, "--thrust", "100 kN", "-o", SCRATCH / "bearing.toml"],
        check=True,
        capture_output=True,
    )
    subprocess.run(
        [ROSS_PYTHON, Path(__file__).with_name("ross_side.py"), SCRATCH], check=True, capture_output=True, cwd=SCRATCH
    )
    ross = {
        name: (time, np.array(result))
        for name, (time, result) in json.loads((SCRATCH / "ross.json").read_text()).items()
    }
    assert np.allclose(ross["loaded"][1], np.array([-0.5, -0.5, 1]) * 16510606, rtol=1e-5), (
        "ROSS reads another bearing than was exported"
    )

    def diagram() -> np.ndarray:
        return 2 * np.pi * np.sort(campbell.run(fresh(line), Grid(speeds), 12).dataset.frequency.values, axis=1)[:, 1:]

    def response() -> np.ndarray:
        return frequency_response.run(
            fresh(line), "propeller", Grid(hertz, is_range=False), direction="y"
        ).dataset.receptance.values

    theirs = ross["campbell"][1]
    difference = np.abs(diagram()[:, :8, None] / theirs[:, None].clip(1e-9) - 1).min(axis=2).max()
    ours = best_time(diagram)
    row(
        f"Campbell diagram, 31 speeds (agrees to {difference:.0e})",
        seconds(ours),
        f"ROSS: {seconds(ross['campbell'][0])}",
        ross["campbell"][0] / ours,
        least=10,
    )
    campbell_on_films(*ross["films"])
    difference, ours = abs(response() / ross["response"][1] - 1).max(), best_time(response)
    row(
        f"Frequency response, 500 points (agrees to {difference:.0e})",
        seconds(ours),
        f"ROSS: {seconds(ross['response'][0])}",
        ross["response"][0] / ours,
        least=10,
    )
    row(
        "The same", seconds(ours), f"NumPy on ROSS's matrices: {seconds(ross['by_hand'][0])}", ross["by_hand"][0] / ours
    )
    in_time(magnetic, ross)

    def lowest(elements: int) -> float:
        (shaft,) = line.system.machine.shafts
        machine = replace(
            line.system.machine, shafts=(replace(shaft, sections=(replace(shaft.sections[0], elements=elements),)),)
        )
        return best_time(lambda: modes.run(Case(assemble(machine), schedule=line.schedule), 20))

    coarse, fine = lowest(24), lowest(240)
    row("Lowest 20 modes of 240 elements", seconds(fine), f"of 24: {seconds(coarse)}", fine / coarse, most=15)


if __name__ == "__main__":
    main()
