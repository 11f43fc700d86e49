"""The links to the sea that carry the damping of a scenario's propellers."""

from dataclasses import replace

from rotorpm.errors import RotorpmError
from rotorpm.files.reading.document import Document
from rotorpm.loads.propeller import Propeller
from rotorpm.loads.propeller_torque import ScrewTorque, WaterTorque
from rotorpm.loads.signals import Load
from rotorpm.machine.description import Machine
from rotorpm.machine.links import HULL, SEA
from rotorpm.progress import warn


def in_water(machine: Machine, loads: tuple[Load, ...], document: Document) -> Machine:
    """With a link to the sea for the damping of each propeller."""
    for load in _damped(machine, loads):
        with document.blamed():
            machine.places(load.water)
            if any(link.name == load.water.name for link in machine.links):
                raise RotorpmError(f"the name '{load.water.name}' is taken by a link")
        for link in machine.links:
            if set(link.between) == set(load.water.between) and link.damping[2, 2] and isinstance(load, Propeller):
                warn(
                    f"The propeller's damping is added to that of link {link.name}; give the load `damping: false` "
                    "if they are the same thing."
                )
        machine = replace(machine, links=(*machine.links, load.water))
    for load in (load for load in loads if isinstance(load, WaterTorque) and load.damping != 0):
        for link in machine.links:
            if set(link.between) - {HULL, SEA} == {load.acts_on} and link.damping[5, 5] and not link.stiffness[5, 5]:
                key = "torque_damping: false" if isinstance(load, ScrewTorque) else "damping: 0"
                warn(
                    f"The propeller's damping in torsion is added to that of link {link.name}; give the load "
                    f"`{key}` if they are the same thing."
                )
    return machine


def _damped(machine: Machine, loads: tuple[Load, ...]) -> list[Propeller | WaterTorque]:
    """A propeller's thrust and its torque share one link."""
    twisted = [load for load in loads if isinstance(load, WaterTorque) and load.acts_on in machine.owners]
    damped: list[Propeller | WaterTorque] = [load for load in twisted if machine.twists(load.acts_on)]
    damped += [load for load in loads if isinstance(load, Propeller)]
    return list({load.name: load for load in damped if load.damping != 0}.values())
