"""The passive states of the links in a run in time. They follow the modal displacements and velocities in its state."""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from rotorpm.machine.passive import StateForm
from rotorpm.numerics import Array, embedded
from rotorpm.solvers.stepping.products import add_product, padded


class Ports(NamedTuple):
    """A port is one of the six deflections of a site that has passive states. Without any, all arrays are empty.

    The outputs are the changes of the ports' forces, and then the rates of the passive states. They are `padded`.
    """

    forces: int  # how many
    at_rest: Array  # [still and per speed, output] where the whole state is zero
    still: Array  # [state, output]
    per_speed: Array
    stored: float  # the energy in the states at equilibrium


def no_ports() -> Ports:
    return Ports(0, np.zeros((2, 0)), np.zeros((0, 0)), np.zeros((0, 0)), 0.0)


def ports_of(forms: list[StateForm], first: StateForm, rows: Array, rest: Array, speed: float) -> list[Ports]:
    """One for each form, with idle states up to one size. The run starts with the `first`, settled at `rest`."""
    count, ports = max(form.count for form in forms), first.ports
    settled = first.settled(rest, speed)
    force = first.at(speed)[:ports] @ np.concatenate([rest, 0 * rest, settled])
    inputs = linalg.block_diag(rows, rows, np.eye(count))

    def of_the_state(form: StateForm) -> Ports:
        parts = np.array([np.pad(part, (0, count - form.count)) for part in (form.still, form.per_speed)])
        at_rest = parts[..., :ports] @ rest
        at_rest[0, :ports] -= force
        still, per_speed = padded((parts @ inputs).mT)
        return Ports(ports, padded(at_rest), still, per_speed, float(settled @ settled / 2))

    return [of_the_state(form) for form in forms]


@embedded
def port_outputs(ports: Ports, state: Array, speed: float, out: Array) -> None:
    if ports.forces:
        for index in range(ports.at_rest.shape[1]):
            out[index] = ports.at_rest[0, index] + speed * ports.at_rest[1, index]
        add_product(out, 1.0, state, ports.still, out)
        add_product(out, speed, state, ports.per_speed, out)
