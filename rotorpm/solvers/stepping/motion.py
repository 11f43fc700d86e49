"""The compiled equations of motion. The state is (modal displacement from equilibrium, velocity, passive states)."""

import math
from typing import NamedTuple

import numpy as np

from rotorpm.maps.lookup import Lookup, energy_and_gradient, knot_below
from rotorpm.numerics import Array, embedded, inlined
from rotorpm.solvers.stepping.films import Films, film_forces
from rotorpm.solvers.stepping.ports import Ports, port_outputs
from rotorpm.solvers.stepping.products import LANES, add_product, multiply, padded


class Model(NamedTuple):
    """The nonlinear sites are the bearings, in the order of `lookup`, the stops, and the journals that change.

    The forces are five for each such site, the ports' and the terms. Where the speed changes, the gyroscopic terms
    add one for each mode. The matrices are `padded`, and the first two have their columns from `rate_columns`.
    """

    per_state: Array  # [modal state, its rate]
    per_force: Array  # [force, rate of the modal state]
    rows: Array  # [mode, force]: the deflection that each force acts on; of the terms, only if one is a drag
    rest: Array  # [force]: that deflection at equilibrium
    rest_forces: Array  # [site, energy and 5 forces] at equilibrium
    waves: Array  # [term, order omega phase power drag bearing]; the bearing is -1 unless the term acts across one
    shares: Array  # [term, piece of its bearing's well, 4]: cubics that scale such a term
    lookup: Lookup
    wells: Array  # [bearing, lowest and highest z]
    stops: Array  # [stop, astern ahead radial stiffness damping]
    films: Films
    ports: Ports


class Outputs(NamedTuple):
    """What a run looks at. The matrices are `padded`."""

    linear_count: int  # of the outputs that the first two matrices give
    per_state: Array  # [modal state, output]
    per_force: Array  # [force, output]; without the terms, unless they are needed
    stiffness: Array  # [mode, mode]
    pairs: Array  # [pair of stacks, bearing and the stator's and the rotor's section]


class Found(NamedTuple):
    """What `find_forces` last found."""

    deflections: Array  # [force]; those of a site are its pose
    velocities: Array  # [force]
    forces: Array  # [force], as changes from the equilibrium
    energies: Array  # [site], likewise
    of_ports: Array  # as `port_outputs` fills it
    knots: Array  # [bearing]: where in its map it stands


class Interval(NamedTuple):
    """A stretch of time over which the shaft speed and each term's envelope are straight lines."""

    start: Array  # [interval + 1]
    shaft: Array  # [interval, angle speed acceleration]
    envelopes: Array  # [interval, term, value and slope]


def nothing_found(model: Model) -> Found:
    return Found(
        deflections=padded(np.zeros(len(model.rest))),
        velocities=padded(np.zeros(len(model.rest))),
        forces=np.zeros(len(model.per_force)),
        energies=np.zeros(len(model.rest_forces)),
        of_ports=np.zeros(model.ports.at_rest.shape[1]),
        knots=np.zeros(len(model.wells), dtype=np.int64),
    )


def rate_columns(accelerations: Array, *, of_state: bool) -> Array:
    """[source, rate of the modal state] from [mode, source], less the leading lanes, which only repeat velocities."""
    size, sources = accelerations.shape
    velocities = np.eye(sources, size, -size) if of_state else np.zeros((sources, size))
    return np.hstack([velocities[:, size - size % LANES :], accelerations.T])


@embedded
def find_forces(model: Model, loads: Array, stage: int, state: Array, found: Found) -> int:
    """Of the sites, the ports and the terms. Returns the first bearing that is out of range, or -1."""
    size, sites, terms = len(model.rows), len(model.rest_forces), len(model.waves)
    speed, forces, outside = loads[terms, stage], found.forces, -1
    add_product(model.rest, 1.0, state, model.rows, found.deflections)
    multiply(state[size:], model.rows, found.velocities)
    for site in range(sites):
        if not _site_forces(model, site, speed, found) and outside < 0:
            outside = site
    port_outputs(model.ports, state, speed, found.of_ports)
    for port in range(model.ports.forces):
        forces[5 * sites + port] = found.of_ports[port]
    for term in range(terms):
        place, value = 5 * sites + model.ports.forces + term, loads[term, stage]
        if model.waves[term, 4]:
            value *= -found.velocities[place]
        elif model.waves[term, 5] >= 0:
            value *= _share(model.shares[term], model.wells, int(model.waves[term, 5]), found.deflections)
        forces[place] = value
    return outside


@inlined
def _site_forces(model: Model, site: int, speed: float, found: Found) -> bool:
    """Returns whether the site is within its range. Nothing is looked up beyond that."""
    bearings, first = len(model.wells), 5 * site
    pose, velocity, forces = found.deflections[first:], found.velocities[first:], found.forces[first:]
    x, y, z, rx, ry = pose[0], pose[1], pose[2], pose[3], pose[4]
    if site < bearings:
        offset, tilt = model.lookup.limits[site, 0], model.lookup.limits[site, 1]
        inside = model.wells[site, 0] <= z <= model.wells[site, 1]
        if not inside or x * x + y * y > offset * offset or rx * rx + ry * ry > tilt * tilt:
            return False
        knot = found.knots[site] = knot_below(model.lookup, site, z, found.knots[site])
        values = energy_and_gradient(model.lookup, site, knot, x, y, z, rx, ry)
    elif site < bearings + len(model.stops):
        values = _stop(model.stops[site - bearings], x, y, z, velocity)
    else:
        film_forces(model.films, site - bearings - len(model.stops), speed, pose, velocity, forces)
        return True
    found.energies[site] = values[0] - model.rest_forces[site, 0]
    for freedom in range(5):
        forces[freedom] = values[1 + freedom] - model.rest_forces[site, 1 + freedom]
    return True


@embedded
def _stop(
    stop: Array, x: float, y: float, z: float, velocity: Array
) -> tuple[float, float, float, float, float, float]:
    """Its energy and 5 forces."""
    astern, ahead, clearance, stiffness, damping = stop[0], stop[1], stop[2], stop[3], stop[4]
    radius = math.sqrt(x * x + y * y)
    along, outward = z - min(max(z, -astern), ahead), max(radius - clearance, 0.0)
    axial, radial = stiffness * along + damping * velocity[2], 0.0
    axial = axial if axial * along > 0 else 0.0
    if outward > 0:
        radial = max(stiffness * outward + damping * (x * velocity[0] + y * velocity[1]) / radius, 0.0) / radius
    return stiffness * (along * along + outward * outward) / 2, radial * x, radial * y, axial, 0.0, 0.0


@embedded
def stage_loads(waves: Array, span: Interval, index: int, time: float, h: float, shares: Array, loads: Array) -> None:
    """Fill loads [each term, the shaft's speed and its acceleration; stage] at these shares of a step, all at once."""
    since, terms = time - span.start[index], len(waves)
    first_angle, first_speed, acceleration = span.shaft[index, 0], span.shaft[index, 1], span.shaft[index, 2]
    for stage in range(len(shares)):
        loads[terms, stage] = first_speed + acceleration * (since + h * shares[stage])
        loads[terms + 1, stage] = acceleration
    for term in range(terms):
        order, omega, phase = waves[term, 0], waves[term, 1], waves[term, 2]
        power, drag = waves[term, 3], waves[term, 4]
        level, slope = span.envelopes[index, term, 0], span.envelopes[index, term, 1]
        for stage in range(len(shares)):
            elapsed = since + h * shares[stage]
            speed = first_speed + acceleration * elapsed
            angle = first_angle + (first_speed + speed) / 2 * elapsed
            growth = speed * speed if power == 2 else speed if power == 1 else 1.0
            wave = sine(order * angle + omega * (time + h * shares[stage]) + phase) * growth
            loads[term, stage] = (level + slope * elapsed) * (1.0 if drag else wave)


@inlined
def sine(angle: float) -> float:
    """Taylor's series, good to rounding. A call to math.sin would keep a loop from running in vector registers."""
    half_turns = np.rint(angle / math.pi)
    rest, total = angle - half_turns * math.pi, 1.0
    for power in range(21, 1, -2):
        total = 1 - total * (rest * rest / (power * (power - 1)))
    return rest * total * (1 - 2 * (half_turns - 2 * np.floor(half_turns / 2)))


@embedded
def _share(cubics: Array, wells: Array, bearing: int, deflections: Array) -> float:
    """Of a term that acts across a bearing, at that bearing's travel."""
    low, high, pieces = wells[bearing, 0], wells[bearing, 1], len(cubics)
    along = min(max((deflections[5 * bearing + 2] - low) / (high - low), 0.0), 1.0) * pieces
    piece, share = max(min(int(along), pieces - 1), 0), 0.0
    for power in range(4):
        share = share * (along - piece) + cubics[piece, power]
    return share


@embedded
def rates(model: Model, loads: Array, stage: int, state: Array, found: Found, out: Array) -> None:
    """Fill `out` with the state's rate of change, once its forces are `found`."""
    size, terms = len(model.rows), len(model.waves)
    first_spin = 5 * len(model.rest_forces) + model.ports.forces + terms
    for mode in range(len(model.per_force) - first_spin):
        # The rate of change of a tilted rotor's angular momentum, as it turns and as it speeds up.
        found.forces[first_spin + mode] = (
            loads[terms, stage] * state[size + mode] + loads[terms + 1, stage] * state[mode]
        )
    repeated = size - size % LANES
    for mode in range(repeated):
        out[mode] = state[size + mode]
    others = out[repeated:]
    multiply(state, model.per_state, others)
    add_product(others, 1.0, found.forces, model.per_force, others)
    for index in range(len(model.ports.still) - 2 * size):
        out[2 * size + index] = found.of_ports[model.ports.forces + index]


@embedded
def observe(outputs: Outputs, bearings: int, state: Array, found: Found, seen: Array) -> None:
    """Fill `seen` with the linear outputs, and then each bearing's air gap, offset and tilt."""
    multiply(state, outputs.per_state, seen)
    add_product(seen, 1.0, found.forces, outputs.per_force, seen)
    for site in range(bearings):
        pose, first = found.deflections[5 * site :], outputs.linear_count + 3 * site
        seen[first] = math.inf
        seen[first + 1] = math.sqrt(pose[0] * pose[0] + pose[1] * pose[1])
        seen[first + 2] = math.sqrt(pose[3] * pose[3] + pose[4] * pose[4])
    for pair in range(len(outputs.pairs)):
        site = int(outputs.pairs[pair, 0])
        first = outputs.linear_count + 3 * site
        seen[first] = min(seen[first], _gap(outputs.pairs[pair], found.deflections[5 * site :]))


@embedded
def energy(model: Model, stiffness: Array, state: Array, found: Found, restoring: Array) -> float:
    """Of the motion about the equilibrium. `restoring` [mode] is room to work in."""
    size, total = len(model.rows), -model.ports.stored
    multiply(state, stiffness, restoring)
    for index in range(max(len(model.ports.still), 2 * size)):
        total += state[index] * (restoring[index] if index < size else state[index]) / 2
    for site in range(len(model.rest_forces)):
        total += found.energies[site]
        for freedom in range(5):
            place = 5 * site + freedom
            total -= model.rest_forces[site, 1 + freedom] * (found.deflections[place] - model.rest[place])
    return total


@embedded
def _gap(pair: Array, pose: Array) -> float:
    """The air gap to first order in the tilt, which is all that the machine's kinematics keep."""
    x, y, z, rx, ry = pose[0], pose[1], pose[2], pose[3], pose[4]
    inner, outer, low, high = pair[1], pair[2], pair[3] - z, pair[4] - z
    sway = 0.0
    for end in (low, high):  # the ends of the length over which the two face each other
        level = min(max(end, pair[7]), pair[8])
        sway = max(sway, (x + level * ry) ** 2 + (y - level * rx) ** 2)
    sideways = max(inner - pair[6], pair[5] - outer) - math.sqrt(sway)
    rim = min(pair[6], outer + math.sqrt(sway)) * math.sqrt(rx * rx + ry * ry)
    endwise = max(pair[7] - high, low - pair[8]) - rim
    return math.sqrt(max(sideways, 0.0) ** 2 + max(endwise, 0.0) ** 2)
