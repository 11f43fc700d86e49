"""The transfer functions and the limits of an analysis of underwater noise."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from rotorpm.analyses.shared.levels import REFERENCES
from rotorpm.analyses.shared.noise_limits import NoiseLimit, published
from rotorpm.analyses.shared.radiation import Transfer
from rotorpm.errors import RotorpmError, unknown
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.reading.tables import Wanted
from rotorpm.files.specs.histories import FREQUENCY, Rows
from rotorpm.files.specs.loads import Axis
from rotorpm.files.specs.schema import Spec, Text, entry_of
from rotorpm.files.specs.tables import FromTable, read_table
from rotorpm.machine.description import Machine
from rotorpm.machine.links import HULL
from rotorpm.numerics import Array

_SOURCE = REFERENCES["source"][1]


def _levels(*references: str) -> Rows:
    names = ("level", "source level", "transfer", "transfer function", "limit")
    columns = {
        "frequency": replace(FREQUENCY, akin=(*FREQUENCY.akin, "band")),
        "level": Wanted((q.LEVEL,), names, akin=("sl", "tf", "rnl"), references=references),
    }
    meanings = {
        "frequency": "The frequency of each row. A row at 0 Hz is skipped.",
        "level": f"The level at that frequency. One that states another reference than {references[0]} is refused.",
    }
    return Rows(q.FREQUENCY.above_zero, q.LEVEL, table=FromTable(columns, meanings))


Transfers = Annotated[Any, _levels(f"{_SOURCE} per N", _SOURCE)]


def _curve(written: Any, document: Document) -> tuple[Array, Array]:
    if isinstance(written, list):
        hertz, decibels = np.array(written, dtype=float).T
        return hertz, decibels
    table = read_table(written, document)
    with document.blamed():
        hertz, decibels = table.complete("frequency", "level")
        if (hertz > 0).sum() < 2:
            raise RotorpmError(f"{table.name} needs two frequencies above 0")
    if not hertz[0]:
        table.account.warn("skipped the row at 0 Hz.")
    return hertz[hertz > 0], decibels[hertz > 0]


class PathSpec(Spec, title="Transfer path"):
    """A transfer function of its own for one link to the hull, for one direction, or for both. The more particular
    replaces the more general."""

    link: Text = ""
    """The link to the hull that it holds for, or one of its places, as in `mounts 2`. Default: every link."""
    direction: Axis | None = None
    """The direction of the force that it holds for. Default: every direction."""
    transfer: Transfers
    """The source level, in dB re 1 µPa at 1 m, that a force of 1 N gives there."""

    def build(self, links: set[str], document: Document) -> Transfer:
        if self.link and self.link not in links:
            raise document.at("link").error(unknown("link to the hull", self.link, sorted(links)))
        if not (self.link or self.direction):
            raise document.error("say which `link` or `direction` this transfer function holds for")
        axis = None if self.direction is None else "xyz".index(self.direction)
        return Transfer(*_curve(self.transfer, document.at("transfer")), self.link, axis)


class LimitSpec(Spec, title="Noise limit"):
    """A limit on the source level: a published curve by its name alone, or your own. The published ones are at second
    hand, so check them against the rule that binds you."""

    name: Text
    """What your own curve is called; or a published one: `ICES_209`, `BV_controlled`, `BV_advanced`, `DNV_R`,
    `DNV_E_transit`, `DNV_E_quiet_cruise`, `DNV_F_light_search`, `DNV_F_heavy_towing`, `DNV_A_light_survey`,
    `DNV_A_thrusters` or `DNV_S`."""
    third_octave: Annotated[Any, _levels(_SOURCE)] = None
    """The greatest level in each one-third octave, rms, in dB re 1 µPa at 1 m. Default: the published curve of that
    name."""
    per_hertz: Annotated[Any, _levels(f"{_SOURCE} per Hz", _SOURCE)] = None
    """The greatest level in a band of 1 Hz, in place of `third_octave`. Default: the published curve of that name."""

    @classmethod
    def shorthand(cls, data: Any) -> Any:
        return {"name": data} if isinstance(data, str) else data

    def build(self, document: Document) -> NoiseLimit:
        with document.blamed():
            self.one_of("third_octave", "per_hertz", required=False)
            if not (self.third_octave or self.per_hertz):
                if self.name not in published():
                    raise RotorpmError(unknown("limit", self.name, published()))
                return published()[self.name]
        key = "per_hertz" if self.per_hertz else "third_octave"
        curve = _curve(getattr(self, key), document.at(key))
        return NoiseLimit.through(self.name, *curve, per_hertz=key == "per_hertz")


def transfers_of(
    everywhere: Any, paths: list[PathSpec], machines: list[Machine], document: Document
) -> tuple[Transfer, ...]:
    """`document` stands at the analysis. The more particular come later, and so replace the more general."""
    links = set()
    for machine in machines:
        for link in (link for link in machine.links if HULL in link.between):
            places = len(machine.places(link))
            links |= {link.name, *(f"{link.name} {number}" for number in range(1, places + 1) if places > 1)}
    built = [path.build(links, entry_of(document, "paths", index)) for index, path in enumerate(paths)]
    built.sort(key=lambda path: (len(path.link), path.axis is not None))
    transfers = (Transfer(*_curve(everywhere, document.at("transfer"))), *built)
    if max(path.hertz[0] for path in transfers) >= min(path.hertz[-1] for path in transfers):
        raise document.at("paths").error("the transfer functions have no frequencies in common")
    return transfers
