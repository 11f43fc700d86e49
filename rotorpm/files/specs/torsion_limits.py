"""The `torsion_limits` of a machine file."""

from dataclasses import replace
from typing import Annotated

from pydantic import BeforeValidator, Field

from rotorpm.errors import RotorpmError, unknown
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.specs.schema import Spec, listed
from rotorpm.files.specs.values import Of
from rotorpm.machine.description import Machine
from rotorpm.machine.torsion_limits import TorsionLimit

_STRENGTH = q.Kind("a tensile strength", "Pa", "600 MPa", least=1e7, plausible=5e9)
_STRESS = q.Kind("a stress", "Pa", "30 MPa", least=1e4, plausible=5e9)
FormFactor = Annotated[float, Of(q.Kind("a form factor", "", "0.6", least=0, positive=True, plausible=2))]


class TorsionLimitSpec(Spec):
    """A limit on the amplitude, zero to peak, of torsional vibration in continuous running. The `torsion` check fails
    where it is passed at the running or the rated speed, and warns where it bars other speeds."""

    tensile_strength: Annotated[float, Of(_STRENGTH)] | None = None
    """The shaft's tensile strength s. The limit in MPa is (s + 160) / 18 × Ck × (0.35 + 0.93 d^-0.2) × (3 - 2 λ²), with
    s in MPa, the diameter d in mm and λ = speed / `rated_speed`; the last factor stays at 1.38 from λ = 0.9. Required,
    or else `stress` or `torque`."""
    form_factor: Annotated[list[FormFactor], Field(min_length=1), BeforeValidator(listed)] | None = None
    """The factor Ck of that formula: 1 for an integral flange, and 0.6 for a tapered keyway. A list gives one for each
    section. Required with `tensile_strength`."""
    stress: Annotated[float, Of(_STRESS)] | None = None
    """The greatest amplitude of the nominal shear stress, at every speed, such as a crankshaft's. Required, or else
    `tensile_strength` or `torque`."""
    torque: Annotated[float, Of(q.MOMENT.above_zero)] | None = None
    """The greatest amplitude of the torque, at every speed, such as a coupling's. Required, or else `tensile_strength`
    or `stress`."""
    passing_factor: Annotated[float, Of(q.Kind("a passing factor", "", "1.7", least=1, plausible=100))] | None = None
    """How many times the limit is allowed while passing through a speed. Above that, the check fails at any speed or
    time. Default: 1.7 / √Ck with `tensile_strength`, and otherwise no limit for passing."""

    def build(self, name: str, machine: Machine, document: Document) -> TorsionLimit:
        self.one_of("tensile_strength", "stress", "torque")
        sections = self._sections(name, machine)
        if bool(self.tensile_strength) != bool(self.form_factor):
            raise RotorpmError(
                "`tensile_strength` and `form_factor` go together: 1 for an integral flange, 0.6 for a keyway"
            )
        if self.tensile_strength and not machine.rated_speed:
            raise RotorpmError("this limit depends on the speed, so the machine needs its `rated_speed`")
        factors = self.form_factor or [1.0]
        if len(factors) not in (1, sections):
            raise document.at("form_factor").error(f"give one value, or one for each of the {sections} sections")
        return TorsionLimit(
            part=name,
            tensile_strength=self.tensile_strength,
            form_factors=tuple(factors * (sections // len(factors))),
            stress=self.stress,
            torque=self.torque,
            passing_factor=self.passing_factor,
        )

    def _sections(self, name: str, machine: Machine) -> int:
        shafts = {shaft.name: shaft for shaft in machine.shafts}
        links = {link.name: link for link in machine.links if link.stiffness[5, 5] or link.damping[5, 5]}
        if name in shafts and name in links:
            raise RotorpmError(f"a shaft and a link are both called {name}; rename one")
        if name in shafts:
            return len(shafts[name].sections)
        if name not in links:
            raise RotorpmError(unknown("shaft, or link that passes a torque,", name, [*shafts, *links]))
        if not (self.torque or getattr(links[name], "diameter", None)):
            raise RotorpmError(f"{name} has no stress: limit its `torque`, or make it a torsion_spring with a diameter")
        return 1


def limited(machine: Machine, limits: dict[str, TorsionLimitSpec], document: Document) -> Machine:
    """`document` is that of the limits."""
    if limits and machine.motion == "axial":
        raise document.error("an axial machine does not twist; give it `motion: spatial` or `motion: torsional`")
    built = []
    for name, spec in limits.items():
        with document.at(name).blamed():
            built.append(spec.build(name, machine, document.at(name)))
    return replace(machine, torsion_limits=tuple(built))
