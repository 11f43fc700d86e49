"""The analyses of a scenario, by their type."""

from typing import get_args

from rotorpm.analyses import table
from rotorpm.files.specs.analyses import bearing, equilibrium, forced, measurements, noise, speeds, transient
from rotorpm.files.specs.analyses.base import AnalysisSpec
from rotorpm.files.specs.schema import by_type

_SPECS = {
    kind: spec
    for module in (bearing, equilibrium, forced, measurements, noise, speeds, transient)
    for spec in vars(module).values()
    if isinstance(spec, type) and issubclass(spec, AnalysisSpec)
    for kind in get_args(spec.model_fields["type"].annotation)
}
ANALYSES = {kind: _SPECS[kind] for kind in table.ANALYSES}
AnyAnalysis = by_type("analysis", ANALYSES)
