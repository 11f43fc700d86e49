"""One figure that is checked."""

from dataclasses import dataclass

MEASURED, MODEL, DISAGREEMENT, TEXTBOOK, CHECK = GROUPS = (
    "Measurements",
    "The papers' models",
    "Known disagreements",
    "Textbook rotors",
    "Our own cross-checks",
)
ABOUT = {
    MEASURED: "These figures were measured by others, on real magnets.",
    MODEL: "These figures were computed by the papers' authors, and rotorpm solves the same model. The texts of Antila "
    "and Muscia give trends and no values, so they have no rows here; `tests/test_validation.py` checks those trends. "
    "Zhao's timings are of the authors' computer and are not recomputed, but `scenarios/papers/zhao_methods.yaml` "
    "times the same two methods.",
    DISAGREEMENT: "Here rotorpm does not agree with the paper, for the reasons below the table. The band therefore "
    "lies about the value that a second method gave, and not about the paper's. One more disagreement has no figure: "
    "Muscia's radial frequency is the root of a stiffness that is negative near the axis, by Earnshaw's theorem, so "
    "rotorpm gives a growth rate instead.",
    TEXTBOOK: "These natural frequencies were computed by Friswell, Penny, Garvey and Lees, in Dynamics of Rotating "
    "Machines (2010). They are taken from the tests of ROSS and openTorsion; the book was not seen.",
    CHECK: "These references are our own, and are not published. They were computed apart from rotorpm, by equivalent "
    "currents or by finite elements, or else by a second method of rotorpm. The case says whose magnets were used.",
}


@dataclass(frozen=True)
class Figure:
    """`band` is a share of the expected value; `slack` is in the figure's own unit, for rounded tables."""

    group: str
    source: str
    name: str
    published: float
    ours: float
    units: str
    band: float = 0.0
    slack: float = 0.0
    expected: float | None = None  # where it is not the published value
    reason: str = ""

    @property
    def holds(self) -> bool:
        expected = self.published if self.expected is None else self.expected
        return bool(abs(self.ours - expected) <= self.band * abs(expected) + self.slack)
