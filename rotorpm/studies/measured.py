"""Measurements of a sweep's own curves, such as the peak force against the gap. They belong to none of its cases."""

from collections.abc import Mapping
from dataclasses import replace

import xarray as xr

from rotorpm.files.reading.document import Document
from rotorpm.files.reading.parameters import Parameters
from rotorpm.files.specs.analyses.measurements import MeasurementSpec
from rotorpm.files.specs.scenarios import check_name
from rotorpm.files.specs.schema import parse
from rotorpm.verdict.checks import CHECKS
from rotorpm.verdict.findings import Finding, Limits

_PREFIX = "sweep."


def split(document: Document) -> tuple[Document, dict[str, MeasurementSpec]]:
    """The scenario without them, and those measurements."""
    analyses = document.data.get("analyses")
    if not isinstance(analyses, dict) or "sweep" in analyses:
        return document, {}
    measurements = {}
    for name, given in analyses.items():
        if isinstance(given, dict) and str(given.get("of")).startswith(_PREFIX):
            place = document.at("analyses", name)
            check_name(str(name), map(str, analyses), place)
            typed = replace(place, root=document.root | {"analyses": analyses | {name: {"type": name} | given}})
            measurements[name] = parse(MeasurementSpec, typed, Parameters(document))
            measurements[name].read_data({}, place)
    rest = {name: given for name, given in analyses.items() if name not in measurements}
    return replace(document, root=document.root | {"analyses": rest}), measurements


def compare(
    document: Document, measurements: Mapping[str, MeasurementSpec], sweep: xr.Dataset
) -> tuple[dict[str, xr.Dataset], list[Finding]]:
    """The Dataset of each, and its doubts: too few cases to interpolate between, or the wrong sign."""
    datasets, findings = {}, []
    for name, spec in measurements.items():
        with document.at("analyses", name).blamed():
            of = "sweep", spec.of.removeprefix(_PREFIX)
            result = spec.analysis.run({"sweep": sweep}, **spec.arguments() | {"of": of})
        datasets[name] = result.dataset.assign_attrs(analysis="measurement")
        for check in ("accuracy", "model"):
            findings += [replace(finding, analysis=name) for finding in CHECKS[check].run(result, Limits())]
    return datasets, findings
