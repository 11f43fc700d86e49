"""What the specs of all analyses share. Each one's fields are the arguments of its analysis."""

from typing import Annotated, Any

from rotorpm.analyses import table
from rotorpm.analyses.shared.grids import Grid
from rotorpm.analyses.shared.results import Analysis
from rotorpm.files.reading.document import Document
from rotorpm.files.specs.schema import Spec
from rotorpm.files.specs.values import Spread, Whole
from rotorpm.machine.description import Machine
from rotorpm.verdict.criteria import Criterion

Count = Annotated[int, Whole(1, 500)]


class AnalysisSpec(Spec):
    type: Any

    @property
    def analysis(self) -> Analysis:
        return table.ANALYSES[self.type]

    def arguments(self) -> dict[str, Any]:
        given = {
            key: value
            for key, value in self
            if key not in ("type", "link", "bearing", "method", "baseline", "baselines") and value is not None
        }
        return {
            key: Grid(value.array, value.is_range) if isinstance(value, Spread) else value
            for key, value in given.items()
        }

    def check(self, machine: Machine | None, document: Document) -> None:
        """Refuse what can be seen to be wrong without solving."""

    def read_tables(self, machines: list[Machine], document: Document) -> None:
        """`machines` are the scenario's own and its baselines."""

    def criteria(self) -> list[Criterion]:
        """The limits among its keys, unless the scenario states a criterion of that name."""
        return []
