"""The report: one HTML file that needs no network."""

import base64
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib.resources import files
from itertools import accumulate
from typing import Any, NamedTuple

import jinja2
import xarray as xr

from rotorpm.report import (
    alignment,
    as_built,
    bearing,
    checks,
    isolation,
    limits,
    machine,
    measured,
    motion,
    ship,
    speed,
    structures,
    studies,
    tables,
    torsion,
    underwater,
    vibration,
)
from rotorpm.report.blocks import Block, Folded, Listing, Plot, Table, folded, unfolded
from rotorpm.report.exhibits import BearingExhibit, Exhibits, Limit
from rotorpm.report.headlines import headlines, status_of, title_of
from rotorpm.report.hull import fits
from rotorpm.report.style import styled
from rotorpm.second_core import shared

_STUDIES = ("sweep", "optimize", "tolerance", "fit")
_NUMBER = re.compile(r"[−±]? ?\d[\d,.e+−]*( \S+){0,3}|–|no bound|50 % or more")
_FIRST_SCREEN = 21  # lines of checks, failures and warnings that leave room for the picture
_LINE = 135  # letters
SECTIONS: dict[str, tuple[str, Callable[[xr.Dataset], Iterable[Block]]]] = {
    "capacity": ("Load capacity", bearing.capacity),
    "force": ("Force against displacement", bearing.force),
    "field": ("Magnetic field", bearing.field),
    "one_dof": ("One-mass models", bearing.one_dof),
    "ripple": ("Ripple of the sectors", as_built.ripple),
    "retention": ("Holding the rings together", as_built.retention),
    "static": ("Static equilibrium", machine.static),
    "alignment": ("Alignment", alignment.alignment),
    "modes": ("Natural frequencies and stability", vibration.modes),
    "frequency_response": ("Frequency response", vibration.frequency_response),
    "transient": ("Response in time", motion.transient),
    "campbell": ("Critical speeds", speed.campbell),
    "unbalance_response": ("Unbalance response", speed.unbalance_response),
    "speed_sweep": ("Over the range of speed", speed.speed_sweep),
    "torsion": ("Torsional vibration", torsion.torsion),
    "sweep": ("Sweep", studies.sweep),
    "optimize": ("Optimization", studies.optimize),
    "fit": ("Fitted values", measured.fit),
    "measurement": ("Measured against computed", measured.measurement),
    "tolerance": ("Tolerances", studies.tolerance),
    "isolation": ("How much quieter is the hull?", isolation.isolation),
    "underwater_noise": ("Noise in the water", underwater.underwater_noise),
    "random_response": ("Response to broadband loads", isolation.random_response),
    "nonlinear_response": ("Response to a large sine force", vibration.nonlinear_response),
}


class Section(NamedTuple):
    title: str
    blocks: Sequence[Block]


def blocks_of(dataset: xr.Dataset, name: str = "", bounds: Sequence[Limit] = ()) -> list[Block]:
    """`name` is the analysis's, by which a criterion may name one of its figures."""
    with styled():
        own = SECTIONS[dataset.attrs["analysis"]][1](dataset)
        return _with_limits([*own, *torsion.members(dataset), *fits(dataset)], bounds, name)


def _with_limits(blocks: list[Block], bounds: Sequence[Limit], analysis: str = "") -> list[Block]:
    for block in unfolded(blocks):
        if isinstance(block, Plot):
            limits.draw(block.gauges, bounds, analysis)
    return blocks


def render(summary: dict[str, Any], datasets: dict[str, xr.Dataset], exhibits: Exhibits) -> str:
    with styled():
        environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
        template = environment.from_string(files("rotorpm.report").joinpath("page.html").read_text(encoding="utf-8"))
        rows = checks.by_check(summary)
        first_remarks, later_remarks = _remarks(summary, _FIRST_SCREEN - len(rows))
        picture, sections = _picture(exhibits), list(_sections(datasets, exhibits))
        blocks = [picture, *(block for section in sections for block in unfolded(section.blocks))]
        plots = [block for block in blocks if isinstance(block, Plot)]
        sources = dict(zip(map(id, plots), shared(_source, plots), strict=True))
        return template.render(
            summary=summary,
            title=title_of(summary),
            status=status_of(summary),
            first_remarks=first_remarks,
            later_remarks=later_remarks,
            checks=rows,
            footnote=checks.footnote(summary, rows),
            picture=picture,
            headlines=headlines(summary, datasets),
            criteria=checks.criteria_rows(summary),
            findings=checks.every_finding(summary),
            sections=sections,
            source=lambda plot: sources[id(plot)],
            numeric_columns=_numeric_columns,
            kind_of=lambda block: type(block).__name__,
        )


def _remarks(summary: dict[str, Any], lines: int) -> tuple[list[tuple[str, str]], list[tuple[str, str]]]:
    """The failures and warnings that fit in so many lines, and the rest. The first always fits."""
    remarks = [("Failure", text) for text in summary["failures"]] + [("Warning", text) for text in summary["warnings"]]
    ends = accumulate(1 + (len(kind) + len(text)) // _LINE for kind, text in remarks)
    count = max(sum(end <= lines for end in ends), 1)
    return remarks[:count], remarks[count:]


def _picture(exhibits: Exhibits) -> Plot | None:
    """The machine, or else the bearing."""
    if (layout := exhibits.layout) is not None:
        return ship.drawing(layout) if layout.sizes["link"] + layout.sizes["section"] else None
    first = exhibits.bearings[0].section if exhibits.bearings else None
    return None if first is None else bearing.section(first)


def _source(plot: Plot) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(plot.figure._repr_svg_().encode()).decode()


def _numeric_columns(table: Table) -> list[int]:
    """Which stand flush right. The first column names its rows."""
    columns = enumerate(zip(*table.rows, strict=True))
    return [index for index, cells in columns if index and all(_NUMBER.fullmatch(str(cell)) for cell in cells)]


def _in_order(datasets: dict[str, xr.Dataset]) -> list[str]:
    """A study first, and each measurement after the analysis whose curve it is on."""
    names = sorted(datasets, key=lambda name: datasets[name].attrs["analysis"] not in _STUDIES)

    def place(name: str) -> float:
        sources = [other for other in names if datasets[name].attrs.get("of", "").startswith(f"{other}.")]
        return names.index(sources[0]) + 0.5 if sources else names.index(name)

    return sorted(names, key=place)


def _sections(datasets: dict[str, xr.Dataset], exhibits: Exhibits) -> Iterator[Section]:
    """The answers first, and then what they rest on."""
    kinds = {name: dataset.attrs["analysis"] for name, dataset in datasets.items()}
    working = {exhibit.section.attrs["name"]: exhibit for exhibit in exhibits.bearings[::-1] if exhibit.section}
    for name in _in_order(datasets):
        dataset = datasets[name]
        title = SECTIONS[kinds[name]][0] + ("" if name == kinds[name] else f": {name}")
        failure = [dataset.attrs["failure"]] if "failure" in dataset.attrs else []
        own = working.get(dataset.attrs.get("bearing")) if kinds[name] == "capacity" else None
        if own:
            curve = bearing.force_curve(dataset, own.working_point, own.link)
            yield Section(title, _with_limits([*failure, curve, *bearing.figures(dataset)], exhibits.limits))
        else:
            yield Section(title, [*failure, *blocks_of(dataset, name, exhibits.limits)])
    curves = {datasets[name].attrs.get("bearing") for name, kind in kinds.items() if kind == "capacity"}
    for number, exhibit in enumerate(exhibits.bearings):
        name = exhibit.section.attrs["name"] if exhibit.section else exhibit.link
        link = f" ({exhibit.link})" if len(exhibits.bearings) > 1 and exhibit.link else ""
        is_pictured = exhibits.layout is None and not number
        has_own_section = name in curves and working.get(name, exhibit) is exhibit
        if blocks := list(_bearing(exhibit, has_own_section=has_own_section, is_pictured=is_pictured)):
            yield Section(f"The bearing: {name}{link}", _with_limits(blocks, exhibits.limits))
    for structure in exhibits.structures:
        yield Section(f"The structure {structure.attrs['name']}", list(structures.blocks(structure)))
    if exhibits.equations and {"modes", "frequency_response"} & set(kinds.values()):
        yield Section("Equations of motion", [Folded("The equations", list(_equations(exhibits.equations)))])
    for table in exhibits.tables:
        yield Section(f"The table of {table.attrs['title']}", list(tables.understood(table)))
    if exhibits.inputs:
        entries = Table(("Entry", "Value"), exhibits.inputs)
        yield Section("The inputs, as understood", [Folded("Every entry", [entries])])


def _equations(equations: dict[str, str]) -> Iterator[Block]:
    yield (
        "For small motions z about the equilibrium; a prime is a rate of change, and a magnetic link counts with its "
        "tangent stiffness."
    )
    yield Listing(equations["equations"])
    yield Listing(equations["symbols"])
    yield "The natural frequencies are the roots s of the characteristic polynomial (without loss factors):"
    yield Listing(equations["characteristic_polynomial"])


def _bearing(exhibit: BearingExhibit, *, has_own_section: bool, is_pictured: bool) -> Iterator[Block]:
    if exhibit.section is not None and not is_pictured:
        yield bearing.section(exhibit.section)
    if exhibit.curve is not None and not has_own_section:
        yield bearing.force_curve(exhibit.curve, exhibit.working_point, exhibit.link)
        yield from bearing.figures(exhibit.curve)
    yield from folded("The map of its forces", _map(exhibit))
    if exhibit.ripple is not None:
        yield from folded("The ripple of its sectors", as_built.ripple(exhibit.ripple))
    if exhibit.retention is not None:
        yield from folded("Holding the rings together", as_built.retention(exhibit.retention))


def _map(exhibit: BearingExhibit) -> Iterator[Block]:
    if exhibit.slices is not None:
        yield bearing.map_slices(exhibit.slices)
    attributes = exhibit.map_attributes
    if "method" in attributes and attributes["method"] != (exhibit.curve is not None and exhibit.curve.attrs["method"]):
        yield attributes["method"]
    if "lookup_force_error" in attributes:
        yield (
            f"Between the nodes of its map, look-ups were measured to be within {attributes['lookup_force_error']:.1e} "
            f"of the peak force and {attributes['lookup_stiffness_error']:.1e} of the centred stiffness."
        )
