"""The `sweep` of a scenario."""

import math
from typing import Any

import numpy as np

from rotorpm.errors import RotorpmError, unknown
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.reading.overrides import locate
from rotorpm.files.specs.settings import Setting, numbers_of, setting_of
from rotorpm.files.specs.studies import (
    MAX_CASES,
)
from rotorpm.files.specs.values import AS_ITS_KEY, SCALAR, mapping_of, meant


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
