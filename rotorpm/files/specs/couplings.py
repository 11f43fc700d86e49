"""The `coupling` link of a machine file."""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from rotorpm.errors import RotorpmError, unknown
from rotorpm.files.reading import quantities as q
from rotorpm.files.specs.directions import matrix_of
from rotorpm.files.specs.links import Built, LossFactor
from rotorpm.files.specs.schema import Spec, Text
from rotorpm.files.specs.values import ByKey, Key, Of
from rotorpm.machine.description import Machine
from rotorpm.machine.drive_line import spins
from rotorpm.machine.links import Coupling, Link
from rotorpm.machine.parts import Shaft

_FIT = 1e-4  # m: how well a length must match the gap that it bridges
_TURNING = replace(q.STIFFNESS, unit="N*m/rad", example="2 MN*m/rad")
_STIFFNESS = ByKey(
    Key("radial", q.STIFFNESS.not_negative, "The stiffness against a parallel offset of its ends, along x and y."),
    Key("z", q.STIFFNESS.not_negative, "The axial stiffness."),
    Key("tilt", _TURNING.not_negative, "The stiffness against an angle between its ends, about x and y."),
    Key("rz", _TURNING.not_negative, "The torsional stiffness."),
)
_DAMPING = ByKey(
    Key("z", q.DAMPING.not_negative, "The axial damping."),
    Key("rz", replace(q.DAMPING, unit="N*m*s/rad", example="5 kN*m*s/rad").not_negative, "The torsional damping."),
)


class CouplingSpec(Spec):
    """A flexible coupling between two parts that spin. It flexes at its middle and is rigid from there to its ends, so
    a shear force through it has its moment. It has no mass: give its hubs as disks."""

    type: Literal["coupling"]
    between: Annotated[list[Text], Field(min_length=2, max_length=2)]
    """The two parts that it joins. Each is a disk, a shaft (at its nearer end), or a body that spins, which reaches to
    wherever the coupling ends."""
    length: Annotated[float, Of(q.Kind("a length of coupling", "m", "300 mm", least=0, plausible=20))] | None = None
    """Its length along z, which must match the gap between two shafts to 0.1 mm. Default: 0, and then two shafts or two
    bodies must meet."""
    stiffness: Annotated[dict[str, float], _STIFFNESS]
    """Its stiffness in each direction."""
    damping: Annotated[dict[str, float], _DAMPING] = Field(default_factory=dict)
    """Its viscous damping."""
    loss_factor: LossFactor = 0.0
    """Its hysteretic damping in every direction, as a share of its stiffness. It acts in the turning material, as a
    shaft's does."""

    def attach(self, name: str, machine: Machine) -> Built:
        for end in self.between:
            if end not in machine.owners:
                raise RotorpmError(unknown("body, shaft or disk", end, machine.owners))
            if machine.motion == "spatial" and not spins(machine.owners.get(end)):
                raise RotorpmError(f"a coupling joins parts that spin, and {end} does not; write `spins: true`")
        first, second = self.between
        if machine.owners[first] is machine.owners[second]:
            raise RotorpmError(f"coupling {name} must join two different shafts or bodies")
        faces = self._faces(name, machine)
        coupling = Coupling(
            name=name,
            between=(first, second),
            at=((0.0, 0.0, sum(faces) / 2),),
            faces=faces,
            stiffness=matrix_of(self.stiffness),
            damping=matrix_of(self.damping),
            loss_factor=self.loss_factor,
        )
        return Built([coupling])

    def _faces(self, name: str, machine: Machine) -> tuple[float, float]:
        """A body has no shape, so it reaches to wherever the coupling ends."""
        first, second = facing(machine, *self.between)
        gap, on_shaft = abs(second - first), [isinstance(machine.owners[end], Shaft) for end in self.between]
        if self.length is None and gap > _FIT and on_shaft[0] == on_shaft[1]:
            raise RotorpmError(_apart(f"coupling {name}", self.between, gap) + f"; give it `length: {gap:g} m`")
        if all(on_shaft) and abs(gap - (self.length or 0.0)) > _FIT:
            raise RotorpmError(
                f"coupling {name} is {self.length:g} m long, but its ends are at {first:g} and {second:g} m; "
                "change its `length`, or a shaft's `start`"
            )
        if all(on_shaft):
            return first, second
        reach = float(np.copysign(self.length or 0.0, second - first))
        start = first if on_shaft[0] else second - reach if on_shaft[1] else (first + second - reach) / 2
        return start, start + reach


def facing(machine: Machine, first: str, second: str) -> tuple[float, float]:
    """Along z: the centre of a disk or a body, and the end of a shaft that is nearest to the other."""
    spans = [
        part.joints[[0, -1]].tolist()
        if isinstance(part := machine.owners[name], Shaft) and name == part.name
        else [machine.locate("a coupling", name, None)[2]]
        for name in (first, second)
    ]
    return min(((a, b) for a in spans[0] for b in spans[1]), key=lambda pair: abs(pair[0] - pair[1]))


def refuse_gap(machine: Machine, link: Link) -> None:
    """A spring has no length, so it cannot join two parts that spin and are apart, unless its place is immaterial."""
    if link.kind != "spring" or not all(spins(machine.owners.get(end)) for end in link.between):
        return
    first, second = (machine.owners[end] for end in link.between)
    gap = abs(np.diff(facing(machine, *link.between))[0])
    if isinstance(first, Shaft) and isinstance(second, Shaft):
        meet = max(first.joints[0], second.joints[0]) <= min(first.joints[-1], second.joints[-1]) + 1e-9
        is_apart = not meet or (gap > 1e-9 and all(end in machine.centers for end in link.between))
    else:
        sideways = machine.motion == "spatial" and (link.stiffness[:2].any() or link.damping[:2].any())
        is_apart = sideways and not (isinstance(first, Shaft) or isinstance(second, Shaft) or link.at) and gap > _FIT
    if is_apart and first is not second:
        advice = f"; write `type: coupling` and `length: {gap:g} m`" + ("" if isinstance(first, Shaft) else ", or `at`")
        raise RotorpmError(_apart(f"link {link.name}", list(link.between), gap) + advice)


def _apart(what: str, between: list[str], gap: float) -> str:
    return f"{what} joins {between[0]} and {between[1]}, which are {gap:g} m apart, and it has no length"
