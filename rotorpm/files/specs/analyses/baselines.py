"""The machines that an isolation study compares with: another file, or this one with links replaced."""

import copy
from typing import Any

from rotorpm.errors import unknown
from rotorpm.files.reading.document import Document, Keys
from rotorpm.files.reading.parameters import Parameters
from rotorpm.files.specs.machines import read_machine
from rotorpm.files.specs.values import PATH, mapping_of, meant
from rotorpm.machine.description import Machine

_KEYS = {
    "name": meant(
        {"type": "string"}, "What a single `baseline` is called in the results and the report.", "`baseline`"
    ),
    "model": meant(
        {"anyOf": [PATH, {"type": "object", "takes": "a machine inline"}]},
        "The machine to start from.",
        "the scenario's own",
    ),
    "links": meant(
        {"type": "object", "takes": "a mapping from names to links"},
        "Links to change or to add. One with a `type` replaces the link of that name where it stood. One without "
        "changes only the keys that it gives.",
        "none",
    ),
    "remove": meant(
        {"type": "array", "items": {"type": "string"}},
        "The names of the bodies, shafts, structures and links to take away.",
        "none",
    ),
}
BASELINE_SCHEMA = mapping_of(
    _KEYS,
    title="Baseline",
    description="A machine to compare with, under the same loads: another `model`, or this machine with some links "
    "changed, as when a thrust block takes the place of the magnets.",
)


def read_baselines(
    analysis: Document, model: Document, parameters: Parameters
) -> dict[str, tuple[Machine, dict[str, Any]]]:
    """By name, each machine and its file as understood."""
    if "baseline" in analysis.data:
        places = {str(analysis.data["baseline"].get("name", "baseline")): analysis.at("baseline")}
    else:
        places = {name: analysis.at("baselines", name) for name in analysis.data["baselines"]}
    return {name: _baseline(place, model, parameters) for name, place in places.items()}


def _baseline(entry: Document, model: Document, parameters: Parameters) -> tuple[Machine, dict[str, Any]]:
    if not isinstance(entry.data, dict):
        raise entry.error("expected {model: FILE}, or {links: ..., remove: ...} to change this machine")
    if "motion" in entry.data:
        return read_machine(entry, parameters)
    for key in entry.data.keys() - set(_KEYS):
        raise entry.at(key).error(unknown("key", key, _KEYS))
    base = entry.at("model") if "model" in entry.data else model
    links, remove = entry.data.get("links", {}), entry.data.get("remove", [])
    if (
        not isinstance(base.data, dict)
        or not isinstance(links, dict)
        or not isinstance(remove, list)
        or not entry.data.keys() - {"name"}
    ):
        raise entry.error("expected a `model`, a mapping `links`, or a list `remove`")
    data = copy.deepcopy(base.data)
    origins, tables = _moved(base.origins, base.keys, ()), _moved(base.tables, base.keys, ())
    groups = [data[group] for group in ("bodies", "shafts", "structures", "links") if isinstance(data.get(group), dict)]
    for index, name in enumerate(map(str, remove)):
        if not [group.pop(name) for group in groups if name in group]:
            raise entry.at("remove", index).error(
                unknown("body, shaft or link", name, [key for group in groups for key in group])
            )
    for name, link in links.items():
        old = data.setdefault("links", {}).get(name, {})
        if not isinstance(link, dict):
            raise entry.at("links", name).error("expected a link; to take one away, list it under `remove`")
        # A link with a type replaces the old one where it stood; one without changes only the keys that it gives.
        data["links"][name] = {
            key: value for key, value in old.items() if "type" not in link or key in ("between", "at")
        } | link
    origins |= _moved(entry.origins, (*entry.keys, "links"), ("links",))
    tables |= _moved(entry.tables, (*entry.keys, "links"), ("links",))
    machine, understood = read_machine(Document(data, origins, tables), parameters, partial=True)
    return machine, {"links": {name: understood["links"][name] for name in links}, "remove": remove} | (
        {} if base is model else understood
    )


def _moved(entries: dict[Keys, Any], old: Keys, new: Keys) -> dict[Keys, Any]:
    return {(*new, *keys[len(old) :]): value for keys, value in entries.items() if keys[: len(old)] == old}
