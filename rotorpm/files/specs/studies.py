"""The `sweep`, `optimize`, `tolerance` and `fit` of a scenario. Each names values by parameter or by path."""

import math
import re
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field, WithJsonSchema

from rotorpm.errors import RotorpmError, unknown
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.reading.expressions import evaluate
from rotorpm.files.reading.overrides import STUDIES, locate, overridden
from rotorpm.files.reading.parameters import Parameters
from rotorpm.files.reading.units import MEANINGS, Value, unit
from rotorpm.files.specs.schema import AS_ITS_KEY, SCALAR, Of, Spec, Text, Whole, listed, mapping_of, meant
from rotorpm.progress import unattended

MAX_CASES = 100_000
Written = Annotated[Any, WithJsonSchema(AS_ITS_KEY)]
Seed = Annotated[int, Whole(0, 2**32 - 1)]
Figures = Annotated[list[Text], BeforeValidator(listed)]


class VariableSpec(Spec):
    """What one address may be in a search: anything between two bounds, or one of some choices. A list alone is its
    `choices`."""

    min: Written = None
    """The least value to try. Required, unless there are `choices`."""
    max: Written = None
    """The greatest value to try. Required, unless there are `choices`."""
    whole: bool = False
    """Whether only whole numbers are tried, as for a count of rings."""
    choices: Annotated[list[Any], Field(min_length=1, max_length=1000)] | None = None
    """The values to choose among, such as patterns or grades. Required, or else `min` and `max`."""

    @classmethod
    def shorthand(cls, data: Any) -> Any:
        return {"choices": data} if isinstance(data, list) else data


class OptimizeSpec(Spec):
    """Searches for the best design that fails no check and meets every criterion. One objective gives a winner, by
    differential evolution and a local search; two to four give a Pareto front, by NSGA-II. The search proves no
    optimum."""

    variables: Annotated[dict[str, VariableSpec], Field(min_length=1, max_length=30)]
    """What may be changed, by address."""
    minimize: Figures = Field(default_factory=list)
    """The figures to make least, such as `capacity.magnet_mass_kg`. Required, unless there is `maximize`."""
    maximize: Figures = Field(default_factory=list)
    """The figures to make greatest. Required, unless there is `minimize`."""
    constraints: dict[str, Any] = Field(default_factory=dict)
    """Limits that a design must meet, written as criteria. The scenario's own criteria count too."""
    evaluations: Annotated[int, Whole(10, MAX_CASES)] = 400
    """About how many designs may be tried."""
    seed: Seed = 0
    """Chooses the random numbers of the search. The same seed gives the same result."""


class ScatterSpec(Spec):
    """How one input scatters. A width in per cent is a share of its mean."""

    distribution: Literal["normal", "lognormal", "uniform", "triangular"] | None = None
    """The shape of the scatter. `normal` and `lognormal` take `std`; `uniform` and `triangular` take `spread`, or `min`
    and `max`. Default: `normal` with `std`, and otherwise `uniform`."""
    mean: Written = None
    """The value about which it scatters. With `min` and `max`, it is the peak of a triangular distribution. Default:
    the value in the file, or else 0; with `min` and `max`, their middle."""
    std: Written = None
    """The standard deviation. Required for `normal` and `lognormal`."""
    spread: Written = None
    """How far it reaches to either side of the mean. Required for `uniform` and `triangular`, or else `min` and
    `max`."""
    min: Written = None
    """The least value. Required with `max`."""
    max: Written = None
    """The greatest value. Required with `min`."""


class ToleranceSpec(Spec):
    """Draws its inputs at random, each on its own. It gives the percentiles of each figure, the chance of missing each
    criterion, and each input's share of the variance."""

    inputs: Annotated[dict[str, ScatterSpec], Field(min_length=1, max_length=100)]
    """What scatters, by address, such as `links.thrust_bearing.offset.y` or `temperature`. `remanence` is one factor on
    all rings, and `ring_remanence` one for each ring."""
    samples: Annotated[int, Whole(8, MAX_CASES)] = 128
    """How many cases are drawn. `sobol` is best in powers of 2."""
    sampler: Literal["sobol", "latin_hypercube"] = "sobol"
    """How the cases are spread over the inputs: by a Sobol sequence or by a Latin hypercube."""
    seed: Seed = 0
    """Chooses the random numbers. The same seed gives the same cases."""
    allowed_failures: Annotated[float, Of(q.Kind("a share", "", "1 %", least=0, plausible=1))] | None = None
    """The share of failing samples above which the study fails. Default: it fails above one half, and warns of any."""


class BoundsSpec(Spec):
    """The values between which a fit seeks one address. There is a warning if it ends on either."""

    min: Written
    """The least value."""
    max: Written
    """The greatest value."""


class FitSpec(Spec):
    """Adjusts addresses by least squares until the scenario's `measurement` analyses agree best, and gives each value
    with its 95 % confidence interval. Several measurements are each weighed by their own scatter."""

    variables: Annotated[dict[str, BoundsSpec], Field(min_length=1, max_length=20)]
    """What is adjusted, by address. The search starts from the best of the file's values and a few others."""


@dataclass(frozen=True)
class Setting:
    """The values that one address takes: numbers in SI, or anything else as it was written."""

    address: str
    values: list[Any]
    units: str | None  # None where they are not numbers

    def override(self, value: Any) -> Any:
        return value if self.units is None else as_written(value, self.units)


def as_written(number: float, units: str) -> str | float:
    return f"{float(number)!r} {units}" if units else int(number) if number == int(number) else float(number)


def numbers_of(
    written: list[Any], address: str, document: Document | None = None, parameters: Parameters | None = None
) -> tuple[list[float], str]:
    """In SI, with the unit that they share. Where a unit has two meanings, the document tells which it takes there."""
    if not all(isinstance(entry, str | int | float) and not isinstance(entry, bool) for entry in written):
        raise RotorpmError("expected numbers or quantities")
    readings: dict[str, list[float]] = {}
    errors = []
    words = set(re.findall(r"[^\W\d]+", " ".join(map(str, written))))
    for meanings in MEANINGS:
        if meanings and not words & {*meanings, *(parameters or ())}:
            continue
        try:
            numbers, units = _of_one_kind(written, address, parameters, meanings)
        except RotorpmError as error:
            errors.append(error)
            continue
        readings.setdefault(units, numbers)
    if not readings:
        raise errors[0]
    for units, numbers in readings.items():
        if len(readings) > 1 and document and any(_takes(document, address, as_written(x, units)) for x in numbers[:8]):
            return numbers, units
    units = next(iter(readings))
    return readings[units], units


def _of_one_kind(
    written: list[Any], address: str, parameters: Parameters | None, meanings: dict[str, Value]
) -> tuple[list[float], str]:
    """A shaft speed in Hz becomes rad/s."""
    values = [evaluate(str(entry), parameters, meanings) for entry in written]
    if address.rpartition(".")[2] in ("speed", "at_speed"):
        values = [value * Value(2 * math.pi) * unit("rad") if value.units == "Hz" else value for value in values]
    units = {value.units for value in values if not value.bare}
    if len(units) > 1 or (units - {""} and any(value.bare and value.number for value in values)):
        raise RotorpmError(f"these values are not all of one kind: {', '.join(map(str, written[:6]))}")
    if any(abs(value.number) > q.LARGEST for value in values):
        raise RotorpmError(f"a value may be at most {q.LARGEST:g} in SI")
    return [value.number for value in values], next(iter(units), "")


def _takes(document: Document, address: str, value: Any) -> bool:
    """Whether the scenario can be read with this value."""
    from rotorpm.files.specs.scenarios import read_scenario  # which is made of the specs above

    alone = {key: entry for key, entry in document.root.items() if key not in STUDIES}
    try:
        with unattended():
            read_scenario(overridden(replace(document, root=alone, keys=()), {address: value}))
    except RotorpmError:
        return False
    return True


def setting_of(address: str, written: list[Any], document: Document | None = None) -> Setting:
    if any(
        (isinstance(entry, int | float) and not isinstance(entry, bool))
        or (isinstance(entry, str) and entry.lstrip("+-−.")[:1].isdigit())
        for entry in written
    ):
        return Setting(address, *numbers_of(written, address, document))
    return Setting(address, written, None)


def sweep_schema() -> dict[str, Any]:
    span = mapping_of(
        {
            "start": meant(AS_ITS_KEY, "The first value. Required."),
            "stop": meant(AS_ITS_KEY, "The last value. With `step`, it is included if a step lands on it. Required."),
            "points": meant(
                SCALAR | {"takes": "a whole number from 2"}, "How many values there are. Required, or else `step`."
            ),
            "step": meant(AS_ITS_KEY, "The difference from each value to the next. Required, or else `points`."),
            "spacing": meant(
                {"enum": ["linear", "log"]},
                "With `points`, whether the values are apart by equal steps or by equal ratios.",
                "`linear`",
            ),
        },
        required=["start", "stop"],
        title="Swept range",
        description="The values of one address in a sweep, where they are not given as a list.",
    )
    values = {"anyOf": [{"type": "array"}, span]}
    zipped = {"type": "object", "additionalProperties": values}
    in_step = {"anyOf": [zipped, {"type": "array", "items": zipped}]}
    meaning = "Addresses that change together, as one axis of the grid. Each must have the same number of values."
    return mapping_of(
        {"zip": meant(in_step, meaning, "none")},
        additionalProperties=values,
        title="Sweep",
        description="Runs the scenario for every combination of some values. Each key but `zip` is an address, and "
        "takes a list of values or a range. A case that fails is a row of the results, with its reason.",
    )


def read_sweep(document: Document) -> list[list[Setting]]:
    """The axes of the grid; the settings of one axis are zipped."""
    if not isinstance(document.data, dict) or not document.data:
        raise document.error("expected a mapping from parameters to lists or ranges")
    places: list[list[Document]] = []
    for key, entry in document.data.items():
        if key != "zip":
            places.append([document.at(key)])
            continue
        for group in (
            [document.at(key, index) for index in range(len(entry))] if isinstance(entry, list) else [document.at(key)]
        ):
            if not isinstance(group.data, dict) or not group.data:
                raise group.error("expected a mapping from parameters to lists of one length")
            places.append([group.at(address) for address in group.data])
    sizes = [[_size(place) for place in axis] for axis in places]
    if (count := math.prod(axis[0] for axis in sizes)) > MAX_CASES:
        raise document.error(f"this sweep has {count:,} cases, and a study may have {MAX_CASES:,}")
    addresses = [place.keys[-1] for axis in places for place in axis]
    for axis, lengths in zip(places, sizes, strict=True):
        for place, length in zip(axis, lengths, strict=True):
            if length != lengths[0] or addresses.count(place.keys[-1]) > 1:
                raise place.error(
                    f"zipped lists must be equally long, and these have {lengths}"
                    if length != lengths[0]
                    else "is swept twice"
                )
    return [
        [_setting(place, length, alone=len(axis) == 1) for place, length in zip(axis, lengths, strict=True)]
        for axis, lengths in zip(places, sizes, strict=True)
    ]


def _size(place: Document) -> int:
    written, keys = place.data, ("start", "stop", "points", "step", "spacing")
    with place.blamed():
        locate(place, str(place.keys[-1]))
        if isinstance(written, list) and written:
            return len(written)
        for key in written.keys() - set(keys) if isinstance(written, dict) else ():
            raise place.at(key).error(unknown("key", key, keys))
        if not isinstance(written, dict) or written.keys() - {"spacing"} not in (
            {"start", "stop", "points"},
            {"start", "stop", "step"},
        ):
            raise RotorpmError("expected a list, or {start, stop} with `points` or `step`")
        if "points" in written:
            count = q.Kind("a number of points", "", "20", least=2).read(written["points"])
            if count != int(count):
                raise RotorpmError("points must be a whole number")
            return int(count)
        start, stop, step, _ = _span(place)
        if not step or not 1 <= (stop - start) / step + 1e-9 < 1e18 or "spacing" in written:
            raise RotorpmError("the step must lead from start to stop, in linear spacing")
        return math.floor((stop - start) / step + 1e-9) + 1


def _span(place: Document) -> tuple[float, float, float, str]:
    """Start, stop, step and their unit. The step is read as a difference, so that 10 degC is ten degrees."""
    start, stop, step = (place.data.get(key) for key in ("start", "stop", "step"))
    second = f"{start} + {step}" if "step" in place.data else start
    (first, last, following), units = numbers_of([start, stop, second], str(place.keys[-1]), place)
    return first, last, following - first, units


def _setting(place: Document, count: int, *, alone: bool) -> Setting:
    address, written = str(place.keys[-1]), place.data
    with place.blamed():
        if isinstance(written, list):
            setting = setting_of(address, written, place)
        else:
            start, stop, step, units = _span(place)
            spacing = written.get("spacing", "linear")
            if spacing not in ("linear", "log") or (spacing == "log" and start * stop <= 0):
                raise RotorpmError("spacing is linear, or log between values of one sign")
            stop = start + (count - 1) * step if "step" in written else stop
            values = np.geomspace(start, stop, count) if spacing == "log" else np.linspace(start, stop, count)
            values[(abs(values) < 1e-13 * abs(stop - start)) & (spacing == "linear")] = 0
            setting = Setting(address, [float(f"{value:.12g}") for value in values], units)
        if alone and len({repr(value) for value in setting.values}) < count:
            raise RotorpmError("a value is listed twice")
        return setting
