"""Antila: the text gives no values, so its attractive bearing serves only to check our methods against each other."""

from collections.abc import Iterator
from dataclasses import replace

from rotorpm.validation.figure import CHECK, Figure
from rotorpm.validation.papers.bearings import pull, shipped

SOURCE = "Antila"


def figures() -> Iterator[Figure]:
    attractive = shipped("antila_attractive")
    by_charges, by_currents = pull(attractive, 4), pull(replace(attractive, method="maxwell"), 4)
    added = pull(replace(attractive, volume_charge=False), 4) / by_charges - 1
    yield Figure(CHECK, SOURCE, "attractive, z 4 mm: added without volume charge", 15, 100 * added, "%", slack=0.5)
    yield Figure(CHECK, SOURCE, "attractive, z 4 mm, maxwell against coulomb", by_charges, by_currents, "N", 1e-6)
