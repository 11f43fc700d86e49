"""Run in ROSS's own environment: its fastest ways on shaft_line.yaml, and loading an exported bearing."""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import ross


def rotor() -> ross.Rotor:
    """A new one each time, since ROSS remembers results."""
    steel = ross.Material(name="steel", rho=7810, E=211e9, G_s=81.2e9)
    shaft = [ross.ShaftElement(L=0.5, idl=0, odl=0.25, material=steel) for _ in range(24)]
    bearings = [ross.BearingElement(n=node, kxx=5e8, cxx=0) for node in (2, 12, 22)] + [
        ross.BearingElement(n=20, kxx=0, cxx=0, kzz=15e6)
    ]
    return ross.Rotor(shaft, [ross.DiskElement(n=0, m=2500, Id=450, Ip=900)], bearings)


def on_films(line: dict[str, Any]) -> ross.Rotor:
    """A line of tests/reference/shafting.json, whose nodes are half a metre apart."""
    material = line["material"]
    steel = ross.Material(
        name="steel", rho=material["density"], E=material["youngs_modulus"], G_s=material["shear_modulus"]
    )
    sizes = [(section["bore"], section["diameter"]) for section in line["sections"] for _ in range(section["elements"])]
    disks = [
        ross.DiskElement(
            n=round(2 * disk["at"]), m=disk["mass"], Id=disk["diametral_inertia"], Ip=disk["polar_inertia"]
        )
        for disk in line["disks"]
    ]
    bearings = [
        ross.BearingElement(
            n=round(2 * journal["at"]),
            speed=journal["speed_rad_s"],
            **{key: values for key, values in journal.items() if key[0] in "kc"},
        )
        for journal in line["journals"]
    ]
    return ross.Rotor(
        [ross.ShaftElement(L=0.5, idl=bore, odl=outer, material=steel) for bore, outer in sizes], disks, bearings
    )


def timed(
    work: Callable[[ross.Rotor], Any], build: Callable[[], ross.Rotor] = rotor, repeats: int = 3
) -> tuple[float, Any]:
    times = []
    for machine in [build() for _ in range(repeats)]:
        started = time.perf_counter()
        result = work(machine)
        times.append(time.perf_counter() - started)
    return min(times), result


def in_time(given: dict[str, Any], steps: int, reduction: dict[str, Any]) -> Callable[[ross.Rotor], np.ndarray]:
    """The bearing's travel at the samples, with so many `steps` from each to the next."""
    times, thrust_at = np.linspace(0, given["times"][-1], steps * (len(given["times"]) - 1) + 1), 20 * 6 + 2
    forces = np.zeros((len(times), 150))
    forces[:, 2] = 2e4 * np.sin(2 * np.pi * 5 * times)

    def magnets(_step: int, time_step: float, disp_resp: np.ndarray, velc_resp: np.ndarray, **state: Any) -> np.ndarray:
        """The table, less the linear block that stays in the model to give it good modes.

        ROSS hands over the last step's state. Carried forward, it gives a force that does not lag, at no cost.
        """
        z = disp_resp[thrust_at] + time_step * (velc_resp[thrust_at] + time_step / 2 * state["accl_resp"][thrust_at])
        extra = np.zeros(150)
        extra[thrust_at] = np.interp(z, given["z"], given["force"]) + 15e6 * z
        return extra

    def travel(machine: ross.Rotor) -> np.ndarray:
        found = machine.integrate_system(10 * np.pi, forces, times, add_to_RHS=magnets, model_reduction=dict(reduction))
        return found[1][::steps, thrust_at]

    return travel


def main(folder: Path) -> None:
    given = {name: np.array(values) for name, values in json.loads((folder / "inputs.json").read_text()).items()}

    def response(machine: ross.Rotor) -> np.ndarray:
        """One solve a frequency on matrices assembled once, which is much quicker than run_freq_response."""
        mass, stiffness, gyroscopic, load = machine.M(), machine.K(0), machine.G(), np.eye(150)[1]
        return np.array(
            [
                abs(np.linalg.solve(stiffness + 1j * w * 10 * np.pi * gyroscopic - w**2 * mass, load)[1])
                for w in given["omega"]
            ]
        )

    found = {
        "campbell": timed(lambda machine: np.sort(machine.run_campbell(given["speeds"], frequencies=11).wd, axis=1)),
        "films": timed(
            lambda machine: np.sort(machine.run_campbell(given["film_speeds"], frequencies=11).wd, axis=1),
            lambda: on_films(json.loads((folder / "films.json").read_text())),
        ),
        "response": timed(
            lambda machine: np.array([abs(machine.transfer_matrix(10 * np.pi, w)[1, 1]) for w in given["omega"]])
        ),
        "by_hand": timed(response),
        "transient": timed(in_time(given, 1, {"num_modes": 12}), repeats=10),
        "fine_transient": timed(in_time(given, 4, {"include_nodes": list(range(25)), "dof_mapping": ["z"]})),
    }
    element = ross.BearingElement.load(folder / "bearing.toml")
    found["loaded"] = (0.0, np.diag(element.K(0)))
    (folder / "ross.json").write_text(
        json.dumps({name: (seconds, result.tolist()) for name, (seconds, result) in found.items()})
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
