"""Scatter in the inputs: percentiles of the results, the chance of missing each criterion, and what matters most."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from scipy import stats

from rotorpm.analyses.shared.outputs import plain, scalar
from rotorpm.errors import RotorpmError
from rotorpm.files.reading.document import Document, Keys, spelled
from rotorpm.files.reading.overrides import bearings_in, is_parameter, locate, value_at
from rotorpm.files.reading.parameters import Parameters
from rotorpm.files.specs.bearings import read_bearing
from rotorpm.files.specs.schema import parse
from rotorpm.files.specs.settings import numbers_of, with_units
from rotorpm.files.specs.studies import ScatterSpec, ToleranceSpec
from rotorpm.labelled import names, variable
from rotorpm.numerics import Array
from rotorpm.progress import stage, unattended, warn
from rotorpm.studies.cases import Bench, Changes, Problem, Rows, origins_of
from rotorpm.studies.tables import Study, column, csv_of, safe, variables_of
from rotorpm.verdict.studies import of_a_tolerance

PERCENTILES = (1, 5, 50, 95, 99)
_OF_ALL_RINGS = ("remanence", "ring_remanence")  # factors on every bearing: one for all its rings, and one for each


@dataclass(frozen=True)
class Scatter:
    address: str
    distribution: Any
    units: str
    width: int = 1  # independent draws
    of_rings: bool = False


def prepare(document: Document) -> tuple[Problem, Callable[[Bench], Study]]:
    place = document.at("tolerance")
    spec = parse(ToleranceSpec, place)
    origins = dict.fromkeys(spec.inputs, "tolerance") | origins_of(place.at("inputs", name) for name in spec.inputs)
    of_rings = [name for name in spec.inputs if name in _OF_ALL_RINGS and not is_parameter(document, name)]
    rings = _ring_counts(document) if of_rings else {}
    scatters = []
    for address, given in spec.inputs.items():
        with place.at("inputs", address).blamed():
            if address in of_rings and not rings:
                raise RotorpmError("there is no bearing of rings")
            nominal: Any
            if address in of_rings:
                nominal, read = 1, partial(numbers_of, address=address)
            else:
                nominal = _nominal(document, address) if given.mean is None else None
                parameters = _parameters_at(document, locate(document, address)[0])
                read = partial(numbers_of, address=address, document=document, parameters=parameters)
            scatter = Scatter(address, *_distribution(given, nominal, read), of_rings=address in of_rings)
            if scatter.of_rings and scatter.units:
                raise RotorpmError("this scatters a factor on the remanence; give it in per cent")
        scatters.append(
            replace(scatter, width=sum(rings.values())) if address == "ring_remanence" and scatter.of_rings else scatter
        )
    return Problem.of(
        document, origins | dict.fromkeys(rings, origins[of_rings[0]] if of_rings else "")
    ), lambda bench: _run(spec, scatters, rings, bench)


def _ring_counts(document: Document) -> dict[str, int]:
    """By the address of each bearing's own factors."""
    counts = {}
    for keys in bearings_in(document.root):
        with unattended():
            magnets, _ = read_bearing(document.at(*keys), _parameters_at(document, keys))
        counts[spelled((*keys, "remanence_factors"))] = sum(stack.count for stack in (*magnets.stator, *magnets.rotor))
    return counts


def _parameters_at(document: Document, keys: Keys) -> Parameters | None:
    """Those of the files around a place."""
    parameters = None
    for length in range(len(keys)):
        if not length or keys[length - 1] in ("model", "bearing", "baseline"):
            parameters = Parameters(document.at(*keys[:length]), parameters)
    return parameters


def _nominal(document: Document, address: str) -> Any:
    written = value_at(document, address)
    if written is None and address.endswith("temperature"):
        return "20 degC"
    if isinstance(written, dict | list):
        raise RotorpmError(f"'{address}' holds several values; name one of them")
    return written or 0


def _distribution(
    spec: ScatterSpec, nominal: Any, read: Callable[[list[Any]], tuple[list[float], str]]
) -> tuple[Any, str]:
    """A width in per cent is a share of the nominal value. `read` gives values in SI, with their unit."""
    nominal = nominal if spec.mean is None else spec.mean
    given = spec.model_fields_set - {"distribution", "mean"}
    kind = spec.distribution or ("normal" if given == {"std"} else "uniform")
    if given not in ([{"std"}] if "normal" in kind else [{"spread"}, {"min", "max"}]):
        raise RotorpmError(
            f"a {kind} distribution takes " + ("`std`" if "normal" in kind else "`spread`, or `min` and `max`")
        )
    if given == {"min", "max"}:
        (low, high), units = read([spec.min, spec.max])
        middle, width = (
            (low + high) / 2 if spec.mean is None else read([spec.mean, spec.max])[0][0],
            (high - low) / 2,
        )
        if kind == "uniform" and spec.mean is not None:
            raise RotorpmError("`min` and `max` already fix the mean")
    else:
        written = spec.std if spec.spread is None else spec.spread
        if str(written).rstrip().endswith("%"):
            (middle,), units = read([nominal])
            width = abs(middle) * numbers_of([written], "")[0][0] * (units != "K")
        else:
            # As sums, so that 5 degC is a difference, and a bare nominal value is in the SI unit of the width.
            (middle, above), units = read([f"{nominal} + 0 * ({written})", f"{nominal} + {written}"])
            width = above - middle
        low, high = middle - width, middle + width
    if width <= 0 or not low <= middle <= high or (kind == "lognormal" and middle <= 0):
        raise RotorpmError(
            "the scatter must be positive; in per cent, it needs a nominal value that is neither 0 nor a temperature"
        )
    if kind == "lognormal":
        shape = np.sqrt(np.log1p((width / middle) ** 2))
        return stats.lognorm(shape, scale=middle * np.exp(-(shape**2) / 2)), units
    shapes = {"normal": stats.norm(middle, width), "uniform": stats.uniform(low, high - low)}
    return shapes.get(kind) or stats.triang((middle - low) / (high - low), low, high - low), units


def _run(spec: ToleranceSpec, scatters: list[Scatter], rings: dict[str, int], bench: Bench) -> Study:
    drawn = _draws(spec, scatters)
    bench.problem.scenario({})
    rows = Rows(spec.samples)
    with stage(f"Sampling {rows.count:,} cases") as advance:
        solved = bench.solve(lambda index: _changes(scatters, drawn, rings, index), rows.count)
        for done, (index, row) in enumerate(solved, 1):
            rows.add(index, row)
            advance(done / rows.count)
    rows.finish()
    inputs = {scatter.address: values.mean(axis=1) for scatter, values in zip(scatters, drawn, strict=True)}
    counted = _possible(rows, inputs)
    chances, of_chances = _chances(rows, counted)
    spread, of_spread = _spread(rows, list(inputs), drawn)
    summary = of_chances | of_spread
    coords = {}
    for scatter in scatters:
        title = f"{scatter.address}, mean of the rings" if scatter.width > 1 else scatter.address
        coords[safe(scatter.address)] = column("case", inputs[scatter.address], scatter.units, title)
    dataset = xr.Dataset(
        variables_of(rows, "case", (rows.count,)) | chances | spread, coords, {"analysis": "tolerance"}
    )
    chance, failed, count = summary["chance_of_missing"]["anything"], summary["failed_cases"], int(counted.sum())
    verdict = (
        f"{failed} of {count} samples fail: a chance of {chance['estimate']:.1%}, with 95 % confidence "
        f"between {chance['low']:.1%} and {chance['high']:.1%}."
    )
    findings = of_a_tolerance(failed, count, spec.allowed_failures)
    return Study(dataset, summary, {"tolerance.csv": csv_of(inputs, rows)}, verdict, findings, shown={})


def _draws(spec: ToleranceSpec, scatters: list[Scatter]) -> list[Array]:
    """[sample, width] for each input."""
    widths = [scatter.width for scatter in scatters]
    engine = (stats.qmc.Sobol if spec.sampler == "sobol" else stats.qmc.LatinHypercube)(sum(widths), rng=spec.seed)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The balance properties")  # any count is valid; a power of 2 is only better
        unit = engine.random(spec.samples).clip(1e-12, 1 - 1e-12)
    blocks = np.split(unit, np.cumsum(widths)[:-1], axis=1)
    return [scatter.distribution.ppf(block) for scatter, block in zip(scatters, blocks, strict=True)]


def _changes(scatters: list[Scatter], drawn: list[Array], rings: dict[str, int], index: int) -> Changes:
    factors, changes = np.ones(sum(rings.values())), {}
    for scatter, values in zip(scatters, drawn, strict=True):
        if scatter.of_rings:
            factors = factors * values[index]
        else:
            changes[scatter.address] = with_units(values[index, 0], scatter.units)
    by_bearing = np.split(factors, np.cumsum(list(rings.values()))[:-1].astype(int))
    return changes | {address: part.tolist() for address, part in zip(rings, by_bearing, strict=False)}


def _possible(rows: Rows, inputs: dict[str, Array]) -> Array:
    """[sample]: those that count. A gap below zero cannot be described either, but it is rings that touch."""
    closed = [values <= 0 for address, values in inputs.items() if address.endswith("gap")]
    counted = np.any([rows.possible, *closed], axis=0)
    if not counted.all():
        warn(
            f"{(~counted).sum()} of {rows.count} draws are impossible values, and are left out of the statistics. "
            f"Narrow the scatter, or make it lognormal. The first: {rows.reasons[int(counted.argmin())]}"
        )
    return counted


def _chances(rows: Rows, counted: Array) -> tuple[dict[str, xr.Variable], dict[str, Any]]:
    """Of missing each criterion, as variables and for the summary."""
    misses = {
        name.removeprefix("criteria.").removesuffix(".ok"): values[counted] != 1
        for name, values in rows.columns.items()
        if values.dtype != object and name.startswith("criteria.") and name.endswith(".ok")
    } | {"anything": ~rows.ok[counted]}
    # Clopper and Pearson's interval takes the samples as independent; these are spread more evenly, so it is
    # on the safe side.
    chances = np.array(
        [
            (missed.mean(), *stats.binomtest(int(missed.sum()), len(missed)).proportion_ci())
            for missed in misses.values()
        ]
    )
    failed = int(misses["anything"].sum())
    variables = {
        "failed_cases": scalar(failed, "1", "cases that fail"),
        "possible": variable("case", counted, "1", "the values drawn can exist, so the sample counts"),
        "failure_share": scalar(chances[-1, 0], "1", "samples that fail"),
        "criterion": names("criterion", list(misses), "criterion"),
        "miss_share": variable("criterion", chances[:, 0], "1", "chance of missing"),
        "miss_share_low": variable("criterion", chances[:, 1], "1", "chance of missing, lower 95 % bound"),
        "miss_share_high": variable("criterion", chances[:, 2], "1", "chance of missing, upper 95 % bound"),
    }
    return variables, {
        "cases": rows.count,
        "failed_cases": failed,
        "impossible_cases": int((~counted).sum()),
        "chance_of_missing": {
            name: dict(zip(("estimate", "low", "high"), chance.tolist(), strict=True))
            for name, chance in zip(misses, chances, strict=True)
        },
    }


def _spread(rows: Rows, inputs: list[str], drawn: list[Array]) -> tuple[dict[str, xr.Variable], dict[str, Any]]:
    """The percentiles of each figure that scatters, and which inputs make it do so."""
    varying = {name: values for name, values in rows.columns.items() if _scatters(values)}
    percentiles = np.reshape(
        [np.nanpercentile(values, PERCENTILES) for values in varying.values()], (-1, len(PERCENTILES))
    )
    shares = np.reshape([_variance_shares(drawn, values) for values in varying.values()], (-1, len(inputs)))
    variables = {
        "figure": names("figure", list(map(safe, varying)), "figure that scatters"),
        "input": names("input", inputs, "input"),
        "percentile": variable("percentile", np.array(PERCENTILES), "%", "percentile"),
        "percentiles": variable(
            "figure percentile", percentiles, "SI", "percentiles, over the samples that have the figure"
        ),
        "variance_share": variable(
            "figure input", shares, "1", "share of the variance that an input explains alone; NaN with too few samples"
        ),
    }
    return variables, {
        "percentiles": {
            name: dict(zip(map(str, PERCENTILES), values.tolist(), strict=True))
            for name, values in zip(varying, percentiles, strict=True)
        },
        "variance_shares": {
            name: dict(zip(inputs, plain(values), strict=True)) for name, values in zip(varying, shares, strict=True)
        },
    }


def _scatters(values: Array) -> bool:
    """Whether a column is a number that varies, and not a word or a yes or no."""
    known = np.zeros(0) if values.dtype == object else values[np.isfinite(values)]
    return bool(len(known) > 2 and known.std() > 1e-9 * abs(known).max() and not set(known) <= {0, 1})


def _variance_shares(drawn: list[Array], values: Array) -> Array:
    """First-order Sobol indices of a fit that is a sum of a cubic in each input, and linear in each ring."""
    known = np.isfinite(values)
    scaled = [(draws[known] - draws.mean(axis=0)) / draws.std(axis=0) for draws in drawn]
    for degree in (3, 1):
        blocks = [draws if draws.shape[1] > 1 else draws ** np.arange(1, degree + 1) for draws in scaled]
        basis = np.column_stack([np.ones(known.sum()), *blocks])
        if known.sum() >= (2 if degree > 1 else 1.2) * basis.shape[1] + 1:
            weights = np.split(
                np.linalg.lstsq(basis, values[known])[0][1:], np.cumsum([block.shape[1] for block in blocks])[:-1]
            )
            parts = np.array([np.var(block @ weight) for block, weight in zip(blocks, weights, strict=True)])
            fitted = sum(block @ weight for block, weight in zip(blocks, weights, strict=True))
            return parts / (parts.sum() + np.var(values[known] - fitted))
    return np.full(len(drawn), np.nan)
