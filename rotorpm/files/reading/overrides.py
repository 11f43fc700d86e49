"""Change a document before it is read: a parameter by its name, or any other value by its path."""

import copy
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from rotorpm.errors import RotorpmError, unknown
from rotorpm.files.reading.document import Document, Keys, spelled
from rotorpm.files.reading.short_forms import from_grade, in_full
from rotorpm.files.reading.text import storable

STUDIES = ("sweep", "optimize", "optimise", "tolerance", "fit")
_HOLDERS = ("model", "bearing", "baseline")


def overridden(document: Document, changes: Mapping[str, Any], origin: str | Mapping[str, str] = "set") -> Document:
    """`origin` is what an error in a new value is blamed on: one place, or one for each change."""
    if not changes:
        return document
    root, origins = copy.deepcopy(document.root), dict(document.origins)
    for address, value in changes.items():
        for keys in locate(replace(document, root=root), address):
            holder = root
            for depth, key in enumerate(keys[:-1], 1):
                if isinstance(holder, dict) and holder.get(key) is None:
                    holder[key] = {}
                holder[key] = in_full(holder[key], keys[:depth])
                holder = holder[key]
            holder[keys[-1]] = _plain(value)
            if isinstance(value, list | tuple | dict):
                origins = {known: place for known, place in origins.items() if known[: len(keys)] != keys}
            origins[keys] = f"{origin} {address}" if isinstance(origin, str) else origin[address]
    return replace(document, root=root, origins=origins)


def locate(document: Document, address: str) -> list[Keys]:
    """Every place that the address means. A parameter is set in each file that declares it, and `temperature`,
    `material` and `method` in each bearing."""
    declared = list(_parameters(document.root, ()))
    if places := [keys for keys in declared if keys[-1] == address]:
        return places
    if address in ("temperature", "method", "material") and (bearings := list(bearings_in(document.root))):
        places = [(*keys, address) for keys in bearings]
        return [*places, ("method",)] if address in document.root and bearings != [()] else places
    # `model.` may be left off a path that the scenario itself does not have.
    first = re.split(r"[.\[]", address)[0]
    model = document.root.get("model")
    if first not in document.root and isinstance(model, dict) and first in model:
        return [_follow(model, address, address, ("model",))]
    if first in ("remanence", "ring_remanence", "material") and first not in document.root:
        _point_to_material(document, address)
    if first not in document.root and first not in ("speed", "name", "volume_charge"):
        raise RotorpmError(
            unknown("parameter or path", address, [*(str(keys[-1]) for keys in declared), *document.root])
        )
    return [_follow(document.root, address, address)]


def _point_to_material(document: Document, address: str) -> None:
    """For one who names a property of the magnets without the path to their material."""
    if (bearing := next(bearings_in(document.root), None)) is None:
        return
    path = spelled((*bearing, "material")).removeprefix("model.")
    if address.startswith("material."):
        raise RotorpmError(f"'{address}' needs the path to its bearing; write {path}{address.removeprefix('material')}")
    raise RotorpmError(
        f"'{address}' is a factor that only `tolerance` takes; write {path}.remanence, with values such as 1.25 T"
    )


def is_parameter(document: Document, name: str) -> bool:
    return any(keys[-1] == name for keys in _parameters(document.root, ()))


def bearings_in(data: Any, keys: Keys = ()) -> Iterator[Keys]:
    """Where each bearing stands in a document."""
    if not isinstance(data, dict):
        return
    if (not keys or keys[-1] in _HOLDERS) and {"stator", "layout"} & data.keys() and "type" not in data:
        yield keys
        return
    for key, entry in data.items():
        if keys or key not in STUDIES:
            yield from bearings_in(entry, (*keys, key))


def value_at(document: Document, address: str) -> Any:
    """As it is written; where the file leaves it out, the value of a magnet's grade, or else None."""
    data, keys = document.root, locate(document, address)[0]
    for depth, key in enumerate(keys):
        data = in_full(data, keys[:depth])
        if isinstance(data, dict):
            data = data[key] if key in data else from_grade(data, key)
        else:
            data = data[int(key)] if isinstance(data, list) else None
    return data


def _parameters(data: Any, keys: Keys) -> Iterator[Keys]:
    if not isinstance(data, dict):
        return
    if isinstance(data.get("parameters"), dict) and (not keys or keys[-1] in _HOLDERS):
        yield from ((*keys, "parameters", name) for name in data["parameters"])
    for key, entry in data.items():
        if keys or key not in STUDIES:
            yield from _parameters(entry, (*keys, key))


def _follow(data: Any, rest: str, address: str, keys: Keys = ()) -> Keys:
    """Names may hold dots, so the longest key that fits is taken. The last key may be one that the file leaves out."""
    rest = re.sub(r"\[(\d+)\]", r".\1", rest).removeprefix(".")
    if keys and not rest:
        return keys
    data = in_full(data, keys)
    if isinstance(data, list):
        head, _, rest = rest.partition(".")
        if not (head.isascii() and head.isdigit() and len(head) < 9 and int(head) < len(data)):
            raise RotorpmError(f"'{address}' needs an index from 0 to {len(data) - 1} in place of '{head}'")
        return _follow(data[int(head)], rest, address, (*keys, int(head)))
    if not isinstance(data, dict | None):
        raise RotorpmError(
            f"'{address}' goes on past a single value, at '{rest}'. End the address at {spelled(keys)}, or, if that "
            "takes a mapping, write it as one in the file"
        )
    fitting = [key for key in data or () if rest == key or rest.startswith(f"{key}.")]
    if fitting:
        key = max(fitting, key=len)
        return _follow(data[key], rest[len(key) + 1 :], address, (*keys, key))  # type: ignore[index]
    head, _, rest = rest.partition(".")
    if rest and head not in ("offset", "tilt", "seat_offset", "seat_slope", "damping", "added_mass", "material"):
        raise RotorpmError(f"in '{address}': {unknown('key', head, data or ())}")
    return _follow(None, rest, address, (*keys, head))


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    if isinstance(value, dict):
        return {storable(str(key)): _plain(entry) for key, entry in value.items()}
    if isinstance(value, str):
        return storable(str(value))
    return value.tolist() if hasattr(value, "tolist") else value
