"""Do the rings that turn stay whole at the top speed?"""

from collections.abc import Iterator

from rotorpm.analyses.shared.results import Result
from rotorpm.analyses.shared.states import Place
from rotorpm.machine.drive_line import spins
from rotorpm.magnets import retention
from rotorpm.magnets.stacks import Stack
from rotorpm.verdict.findings import Finding, Limits
from rotorpm.verdict.magnets import bearings_of

CHECK = "retention"
_WARNED_ABOVE = 0.5  # of the strength, which scatters widely in a brittle magnet


def check(result: Result, _limits: Limits) -> Iterator[Finding]:
    places = [Place(speed=result.speed), *(Place(state.place.speed, time=state.place.time) for state in result.states)]
    fastest = max(places, key=lambda place: abs(place.speed or 0))
    if not fastest.speed:
        return
    for name, magnets in bearings_of(result).items():
        if magnets is None:
            yield Finding(CHECK, "not_checked", "A measured curve says nothing of the rings.", name)
            continue
        turning = _turning_parts(result, name)
        stacks = [(part, *numbered) for part in turning for numbered in enumerate(getattr(magnets, part), 1)]
        for part, number, stack in stacks:
            own = Place(turning[part] * fastest.speed, time=fastest.time)
            rings = f"{name}, {part} stack {number}" if len(stacks) > 1 else name
            yield _of_the_rings(stack, own, rings)
            if stack.segments:
                yield _of_the_glue(stack, own, rings)


def _turning_parts(result: Result, name: str) -> dict[str, float]:
    """With their speeds over the scenario's. Between two shafts, the stator turns too."""
    machine = next((state.equilibrium.system.machine for state in result.states if state.equilibrium), None)
    if machine is None:
        return {"rotor": 1.0}
    link = next(link for link in machine.links if link.name == name)
    ends = zip(("rotor", "stator"), link.between, strict=True)
    spinning = {part: machine.speed_ratio(end) for part, end in ends if spins(machine.owners.get(end))}
    return spinning or {machine.turning_part(link): 1.0}


def _of_the_rings(stack: Stack, place: Place, part: str) -> Finding:
    stress, strength = retention.hoop_stress(stack, place.speed or 0), retention.strength(stack)
    if not strength:
        message = f"The hoop stress is {stress / 1e6:.3g} MPa at {place}, but the material has no `tensile_strength`."
        return Finding(CHECK, "not_checked", message, part, place, stress, None, "Pa", -stress)
    figures = part, place, stress, strength, "Pa", 1 - stress / strength
    if stress <= _WARNED_ABOVE * strength:
        return Finding(CHECK, "passed", "Hoop stress of spinning, at the top speed.", *figures)
    message = (
        f"At {place} the hoop stress in the rings of {part} is {stress / 1e6:.3g} MPa, "
        f"{'past' if stress > strength else 'more than half of'} their strength of {strength / 1e6:.3g} MPa. Magnets "
        "are brittle: run slower, or hold them in a prestressed sleeve, which this check does not count."
    )
    return Finding(CHECK, "failed" if stress > strength else "warning", message, *figures)


def _of_the_glue(stack: Stack, place: Place, part: str) -> Finding:
    pressure = retention.outward_pressure(stack, place.speed or 0)
    message = (
        "The glue is not judged. Between the sectors it must carry the hoop stress, or else a sleeve must hold them "
        f"with {pressure / 1e6:.3g} MPa at {place}."
    )
    return Finding(CHECK, "not_checked", message, f"{part}, glue", place, pressure, None, "Pa", -pressure)
