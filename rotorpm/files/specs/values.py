"""The kinds of value that a key may take: each reads what is written, and says so in the schema."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from pydantic import (
    ValidationInfo,
)  # fmt: skip
from pydantic_core import core_schema

from rotorpm.errors import RotorpmError, unknown
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.quantities import Kind, describe
from rotorpm.files.specs.schema import (
    at_key,
)

SCALAR = {"type": ["string", "number"]}
AS_ITS_KEY = SCALAR | {"takes": "a quantity in the unit of what it sets (bare number: SI)"}
PATH = {"type": "string", "takes": "the path of a file, relative to this one"}


def parameters_of(info: ValidationInfo) -> Mapping[str, Any]:
    return (info.context or {}).get("parameters", {})


def meant(value: dict[str, Any], meaning: str, default: str = "") -> dict[str, Any]:
    """The schema of a key that is no field of a spec. `default` holds unless the meaning ends with its own."""
    has_its_own = "Default: " in meaning or "Required" in meaning
    return value | {"description": meaning if has_its_own or not default else f"{meaning} Default: {default}."}


def mapping_of(properties: dict[str, Any], **keywords: Any) -> dict[str, Any]:
    """The schema of a mapping with these keys and no others."""
    return {"type": "object", "properties": properties, "additionalProperties": False, **keywords}


def in_words(kind: Kind) -> str:
    """Its name, and what a bare number means."""
    if kind.needs_unit:
        return f"{kind.name} (unit required, as in `{kind.example}`)"
    if kind.unit:
        return f"{kind.name} (bare number: {kind.unit})"
    return f"{kind.name} (bare number: 1 is 100 %)" if "%" in kind.example else f"{kind.name} (no unit)"


class Of:
    """Marks a float as a quantity of this kind: Annotated[float, Of(LENGTH)]."""

    def __init__(self, kind: Kind) -> None:
        self.kind = kind

    def read(self, written: Any, info: ValidationInfo) -> Any:
        return self.kind.read(written, parameters_of(info))

    def schema(self) -> dict[str, Any]:
        """`takes` says in words what may be written, and becomes part of the description."""
        return SCALAR | {"takes": in_words(self.kind)}

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        return core_schema.with_info_plain_validator_function(self.read)

    def __get_pydantic_json_schema__(self, _schema: Any, _handler: Any) -> dict[str, Any]:
        return self.schema()

    def entry(self, key: str | int, written: Any, info: ValidationInfo, kind: Kind | None = None) -> Any:
        try:
            return (kind or self.kind).read(written, parameters_of(info))
        except RotorpmError as error:
            raise at_key(key, str(error)) from None


class Whole(Of):
    def __init__(self, least: int, most: int) -> None:
        super().__init__(q.Kind("a whole number", "", str(max(least, 5))))
        self.least, self.most = least, most

    def read(self, written: Any, info: ValidationInfo) -> int:
        number = super().read(written, info)
        if abs(number - round(number)) > 1e-9 or not self.least <= number <= self.most:
            raise RotorpmError(f"must be a whole number from {self.least} to {self.most:,}, got {number:g}")
        return round(number)

    def schema(self) -> dict[str, Any]:
        return SCALAR | {"takes": f"a whole number from {self.least} to {self.most:,}"}


class Key(NamedTuple):
    """Keys of a small mapping that are alike. Their `names` are apart by spaces."""

    names: str
    kind: Kind
    meaning: str


class ByKey(Of):
    """A mapping whose keys each have a kind. A single value stands for the key `default`, if there is one.

    One with a `title` and a `description` is described once, for all the places that take it.
    """

    def __init__(self, *keys: Key, default: str | None = None, **about: str) -> None:
        self.keys, self.default, self.about = keys, default, about
        self.kinds = {name: key.kind for key in keys for name in key.names.split()}
        super().__init__(self.kinds[default] if default else keys[0].kind)

    def read(self, written: Any, info: ValidationInfo) -> dict[str, float]:
        if not isinstance(written, dict):
            if self.default is None:
                raise RotorpmError(
                    f"expected a mapping with keys such as {', '.join(list(self.kinds)[:6])}; got {describe(written)}"
                )
            return {self.default: super().read(written, info)}
        for key in written.keys() - self.kinds.keys():
            raise at_key(key, unknown("key", key, list(self.kinds)[:16] if len(key) < 3 else self.kinds))
        return {key: self.entry(key, value, info, self.kinds[key]) for key, value in written.items()}

    def schema(self) -> dict[str, Any]:
        mapping = mapping_of(
            {name: meant(Of(key.kind).schema(), key.meaning, "0") for key in self.keys for name in key.names.split()}
        )
        mapping |= self.about
        single = SCALAR | {"takes": f"{in_words(self.kind)} for `{self.default}` alone"}
        return {"anyOf": [single, mapping]} if self.default else mapping


class Place(Of):
    """A length along the shaft, or a point [x, y, z]."""

    def __init__(self) -> None:
        super().__init__(q.LENGTH)

    def read(self, written: Any, info: ValidationInfo) -> tuple[float, ...]:
        if not isinstance(written, list):
            return (self.kind.read(0), self.kind.read(0), super().read(written, info))
        if len(written) != 3:
            raise RotorpmError(f"a point is [x, y, z], got {len(written)} values")
        return tuple(self.entry(index, value, info) for index, value in enumerate(written))

    def schema(self) -> dict[str, Any]:
        point = {"type": "array", "items": SCALAR, "minItems": 3, "maxItems": 3}
        return {"anyOf": [SCALAR, point], "takes": "a length along z, or a point `[x, y, z]` (bare number: m)"}


_RANGE = mapping_of(
    {
        "start": meant(AS_ITS_KEY, "The first and lowest value. Required."),
        "stop": meant(AS_ITS_KEY, "The last and highest value, which is included. Required."),
        "points": meant(SCALAR | {"takes": "a whole number from 2"}, "How many values there are.", "as its key says"),
        "spacing": meant(
            {"enum": ["linear", "log"]},
            "Whether the values are apart by equal steps or by equal ratios.",
            "as its key says",
        ),
    },
    required=["start", "stop"],
    title="Range",
    description="Values from one end to the other. An analysis may add points to a range at its resonances, which it "
    "never does to a list.",
)


class Values(Of):
    """One value, a list, or {start, stop, points, spacing}; read as a Spread."""

    def __init__(self, kind: Kind, points: int, spacing: str = "linear", most: int = 100_000) -> None:
        super().__init__(kind)
        self.points, self.spacing, self.most = points, spacing, most

    def read(self, written: Any, info: ValidationInfo) -> "Spread":
        if not isinstance(written, dict):
            listed = (
                [self.entry(i, item, info) for i, item in enumerate(written)]
                if isinstance(written, list)
                else [super().read(written, info)]
            )
            if not 0 < len(listed) <= self.most:
                raise RotorpmError(f"expected 1 to {self.most:,} values")
            return Spread(values=sorted(set(listed)))
        keys = ("start", "stop", "points", "spacing")
        for key in written.keys() - set(keys):
            raise at_key(key, unknown("key", key, keys))
        if not {"start", "stop"} <= written.keys():
            raise RotorpmError("a range needs `start` and `stop`")
        start, stop = (self.entry(key, written[key], info) for key in keys[:2])
        spacing = written.get("spacing", self.spacing)
        if spacing not in ("linear", "log"):
            raise at_key("spacing", f"expected linear or log, got {describe(spacing)}")
        if stop <= start or (spacing == "log" and start <= 0):
            raise RotorpmError("a range needs start below stop, and start above 0 for log spacing")
        try:
            points = Whole(2, self.most).read(written.get("points", self.points), info)
        except RotorpmError as error:
            raise at_key("points", str(error)) from None
        return Spread(start=start, stop=stop, points=points, spacing=spacing)

    def schema(self) -> dict[str, Any]:
        usual = f"{self.points} points, {self.spacing} spacing"
        takes = f"{in_words(self.kind)}, a list of them, or a range (by default of {usual})"
        return {"anyOf": [SCALAR, {"type": "array", "items": SCALAR}, _RANGE], "takes": takes}


class Spread(dict[str, Any]):
    @property
    def is_range(self) -> bool:
        return "start" in self

    @property
    def array(self) -> np.ndarray:
        if not self.is_range:
            return np.array(self["values"], dtype=float)
        return (np.geomspace if self["spacing"] == "log" else np.linspace)(
            float(self["start"]), float(self["stop"]), self["points"]
        )
