"""Read any file as far as can be done without solving."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from rotorpm.files.reading.document import Document, read_document
from rotorpm.files.reading.overrides import STUDIES, overridden
from rotorpm.files.specs.analyses.measurements import MeasurementSpec
from rotorpm.files.specs.scenarios import Scenario, kind_of, read_model
from rotorpm.files.writing import echo
from rotorpm.machine.assemble import assemble
from rotorpm.machine.description import Machine
from rotorpm.progress import warn
from rotorpm.runs.tables import exhibit_of, tables_in


def understood(
    path: Path, overrides: Mapping[str, Any], scenario_of: Callable[[Document], Scenario]
) -> tuple[str, list[tuple[str, str]], list[xr.Dataset]]:
    """The kind of file, its values line by line, and its tables. `scenario_of` reads a scenario with its study."""
    document = overridden(read_document(path), overrides)
    if (kind := kind_of(document)) != "scenario":
        return kind, *_shown(read_model(document)[1])
    scenario = scenario_of(document)
    if isinstance(scenario.model, Machine):
        with document.at("model").blamed():
            system = assemble(scenario.model, mapped=False)
        for load in scenario.loads:
            with document.at("loads", load.name).blamed():
                load.geared(system, scenario.speed)
    for name, spec in scenario.analyses.items():
        if isinstance(spec, MeasurementSpec) and not spec.is_read:
            warn(f"The data of {name} were not checked: only a run tells if {spec.of} is a curve, and in what units.")
    return kind, *_shown(scenario.understood | {key: document.data[key] for key in STUDIES if key in document.data})


def _shown(values: dict[str, Any]) -> tuple[list[tuple[str, str]], list[xr.Dataset]]:
    return list(echo.lines(values)), [exhibit_of(address, table) for address, table in tables_in(values)]
