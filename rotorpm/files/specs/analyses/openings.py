"""The couplings that an alignment opens, for their gap and sag."""

from typing import Annotated

import numpy as np
from pydantic import Field

from rotorpm.errors import RotorpmError, unknown
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.specs.schema import Spec, Text
from rotorpm.files.specs.values import Of
from rotorpm.machine.description import Machine
from rotorpm.machine.links import HULL
from rotorpm.machine.parts import Shaft
from rotorpm.solvers.opening import Flanges, Opening, Prop

Along = Annotated[float, Of(q.LENGTH)]


class FlangesSpec(Spec):
    """A coupling that is opened: a link, or a place along a shaft. Its sag is how far the forward flange stands above
    the aft one, and its gap how much wider they stand apart at the bottom than at the top."""

    diameter: Annotated[float, Of(q.DIAMETER.above_zero)]
    """The diameter at which the gap is measured."""
    link: Text | None = None
    """The link between two shafts that is opened. Required, or else `shaft`."""
    shaft: Text | None = None
    """The shaft that is cut. Required, or else `link`."""
    at: Along | None = None
    """Where along z the shaft is cut. A disk there is shared equally between the two flanges. Required with `shaft`."""

    def check(self, machine: Machine) -> None:
        self.one_of("link", "shaft")
        if (self.shaft is None) != (self.at is None):
            raise RotorpmError("`shaft` and `at` go together")
        if self.shaft is not None and self.at is not None:
            _check_cut(machine, _shaft(machine, self.shaft), self.at)
            return
        links = {link.name: link for link in machine.links}
        if self.link not in links:
            raise RotorpmError(unknown("link", str(self.link), links))
        link = links[self.link]
        if len(machine.places(link)) > 1 or not link.stiffness[1, 1] or not set(link.between) <= machine.owners.keys():
            raise RotorpmError(f"link {self.link} is no coupling, which joins two parts sideways at one place")


class PropSpec(Spec, title="Temporary support"):
    """A rigid support that holds a length of shaft while the couplings are open."""

    shaft: Text
    """The shaft that it holds."""
    at: Along
    """Where it stands along z."""
    offset: Annotated[float, Of(q.TRAVEL)] = 0.0
    """The height above the drawn axis at which it holds the shaft."""
    stands_on: Text = HULL
    """What it stands on: the hull, or a body."""

    def check(self, machine: Machine) -> None:
        _shaft(machine, self.shaft).check_reaches("the support", self.at)
        if self.stands_on not in (floors := [HULL, *(body.name for body in machine.bodies)]):
            raise RotorpmError(unknown("body", self.stands_on, floors))


class OpeningSpec(Spec):
    """Takes the bolts out of some couplings together, for their gap and sag. The shaft is then at rest, and only the
    loads `gravity`, `buoyancy` and `force` act; a jack is a `force`."""

    couplings: Annotated[dict[str, FlangesSpec], Field(min_length=1, max_length=20)]
    """The couplings that are opened, by names of your choice."""
    supports: Annotated[dict[str, PropSpec], Field(max_length=20)] = Field(default_factory=dict)
    """The temporary supports, by name. A length of shaft with fewer than two journals needs them."""
    condition: Text = ""
    """The condition in which they are opened. Default: the installation's `true_in`, or else the first."""

    def check(self, machine: Machine, document: Document) -> None:
        for group in ("couplings", "supports"):
            for name, spec in getattr(self, group).items():
                with document.at(group, name).blamed():
                    spec.check(machine)
        places = {(flanges.link, flanges.shaft, flanges.at) for flanges in self.couplings.values()}
        if len(places) < len(self.couplings):
            raise document.at("couplings").error("one coupling is opened twice")
        for name, prop in self.supports.items():
            if (None, prop.shaft, prop.at) in places or any(link.name == name for link in machine.links):
                raise document.at("supports", name).error(
                    "a support needs a name of its own, and a place off the joint"
                )

    def build(self) -> Opening:
        return Opening(
            tuple(
                Flanges(name, spec.diameter, spec.link, spec.shaft, spec.at or 0.0)
                for name, spec in self.couplings.items()
            ),
            tuple(Prop(name, spec.shaft, spec.at, spec.offset, spec.stands_on) for name, spec in self.supports.items()),
            self.condition,
        )


def _shaft(machine: Machine, name: str) -> Shaft:
    shafts = {shaft.name: shaft for shaft in machine.shafts}
    if name not in shafts:
        raise RotorpmError(unknown("shaft", name, shafts))
    return shafts[name]


def _check_cut(machine: Machine, shaft: Shaft, z: float) -> None:
    close = 1e-4 * np.ptp(shaft.joints)
    if not shaft.joints[0] + close < z < shaft.joints[-1] - close:
        raise RotorpmError(f"{z:g} m is not between the ends of shaft {shaft.name}")
    for link in machine.links:
        holds = any(machine.owners.get(name) is shaft for name in link.between)
        if holds and any(abs(point[2] - z) <= close for point in machine.places(link)):
            raise RotorpmError(f"link {link.name} stands right at the joint, so it is not clear which side it holds")
