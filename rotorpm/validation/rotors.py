"""The textbook rotors."""

import json
from collections.abc import Iterator
from importlib.resources import files
from typing import Any

import numpy as np

from rotorpm.analyses import modes
from rotorpm.loads.signals import Schedule
from rotorpm.machine.assemble import assemble
from rotorpm.machine.description import Machine
from rotorpm.machine.links import HULL, Link
from rotorpm.machine.parts import Body, Section, Shaft
from rotorpm.solvers.case import Case
from rotorpm.validation.figure import TEXTBOOK, Figure


def friswell() -> Iterator[Figure]:
    *rotors, chain = json.loads(files(__package__).joinpath("friswell.json").read_text())["cases"]
    for case in rotors:
        yield from _whirls(case)
    yield from _free_chain(chain)


def _whirls(case: dict[str, Any]) -> Iterator[Figure]:
    system = assemble(_rotor(case["inputs"]))
    for rpm, expected in case["expected_lateral_by_rpm"].items():
        found = modes.run(Case(system, schedule=Schedule.constant(float(rpm) * np.pi / 30)), 10).dataset
        lateral = 2 * np.pi * found.frequency.values[["lateral" in label for label in found.label.values]]
        for number, (theirs, ours) in enumerate(zip(expected, lateral, strict=False), 1):
            name = f"{case['name']}, {rpm} rpm, mode {number}"
            yield Figure(TEXTBOOK, "Friswell", name, theirs, ours, "rad/s", case["rtol"])


def _free_chain(chain: dict[str, Any]) -> Iterator[Figure]:
    """Inertias on torsion springs, as masses on springs. The first mode, of 0 Hz, has nothing to compare."""
    bodies = tuple(Body(name=str(i), mass=mass) for i, mass in enumerate(chain["inputs"]["inertias_kg_m2"]))
    links = tuple(
        Link(name=f"k{i}", between=(str(i), str(i + 1)), stiffness=np.diag([0, 0, rate, 0, 0, 0]))
        for i, rate in enumerate(chain["inputs"]["springs_Nm_per_rad"])
    )
    found = modes.run(Case(assemble(Machine(motion="axial", bodies=bodies, links=links)))).dataset
    for number, (theirs, ours) in enumerate(zip(chain["expected"][1:], found.frequency.values[1:], strict=True), 2):
        name = f"free chain of five inertias, mode {number}"
        yield Figure(TEXTBOOK, "Friswell", name, theirs, ours, "Hz", slack=chain["atol"])


def _rotor(given: dict[str, Any]) -> Machine:
    pitch = given["length_m"] / given["elements"]
    section = Section(
        length=given["length_m"],
        diameter=given["od_m"],
        density=given["rho"],
        youngs_modulus=given["E"],
        shear_modulus=given["G"],
        elements=given["elements"],
    )
    disks = tuple(
        Body(
            name=f"disk {entry['node']}",
            mass=entry["m_kg"],
            center=(0, 0, entry["node"] * pitch),
            inertia=(entry["Id"], entry["Id"], entry["Ip"]),
            spins=True,
        )
        for entry in given["disks"]
    )
    links = tuple(
        Link(
            name=f"journal {entry['node']}",
            between=("shaft", HULL),
            at=((0, 0, entry["node"] * pitch),),
            stiffness=np.diag([entry["kxx"], entry["kyy"], 0, 0, 0, 0]),
        )
        for entry in given["bearings"]
    )
    return Machine(motion="spatial", shafts=(Shaft(name="shaft", sections=(section,), disks=disks),), links=links)
