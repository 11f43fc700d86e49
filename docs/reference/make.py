"""Write the JSON Schema, and the reference pages from it: `python docs/reference/make.py`."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rotorpm.files.specs.json_schema import json_schema
from rotorpm.files.specs.schema import SPELLINGS

HERE = Path(__file__).parent
Schema = dict[str, Any]
Row = tuple[str, str, str, str]  # key, meaning, value and default
INTRODUCTIONS = {
    "bearings": "A bearing file describes the rings of magnets, and the steel and conductors beside them. The axis of "
    "the rings is z, and all places are those of the centred bearing.",
    "machines": "A machine file describes the parts, and the links that join them to each other and to the hull. z "
    "runs forward along the shaft, y is up and x is to port. A link's deflection is the motion of the first part of "
    "its `between` less that of the second.",
    "loads": "The `loads` of a scenario are a mapping by name. An entry has the `type` of its name unless it says "
    "another. z runs forward along the shaft, y is up and x is to port; moments follow the right-hand rule. Linear "
    "analyses work about the equilibrium under the loads at time 0, and a transient starts there. Rows of "
    "`[time, value]` are joined by straight lines, and the last value is held.",
    "analyses": "The `analyses` of a scenario are a mapping by name. An entry has the `type` of its name unless it "
    "says another. Those that take `link`, `bearing` and `method` need only a bearing, a `measurement` needs another "
    "analysis, and the rest need a machine.",
    "studies": "A study runs its scenario many times. It names what it changes by *address*: a parameter's name, a "
    "path such as `links.mounts.stiffness` or `stator[0].rings` (`model.` may be left off), or `material`, "
    "`temperature` or `method`, which reach every bearing. A *figure* is a path under the summary's "
    "`analyses`, such as `capacity.peak_force_N`.",
    "scenarios": "A scenario names a model, its speed and loads, the analyses to run and the limits to meet. This page "
    "also has the ranges and tables that all files share.",
}
UNITS = (
    "A quantity may be written in any unit of its kind, as in `30 mm` or `5 %`, or as an expression of the file's "
    "`parameters`. The tables say what a bare number means."
)


def pages(schema: Schema) -> dict[str, str]:
    """The text of each page, by its file's name."""
    reference = Reference(schema["$defs"])
    return {f"{page}.md": reference.page(page) for page in INTRODUCTIONS}


class Reference:
    def __init__(self, definitions: Schema) -> None:
        self.definitions = definitions
        scenario = definitions["ScenarioSpec"]["properties"]
        first = {
            "bearings": ["BearingSpec"],
            "machines": ["MachineSpec"],
            "loads": list(references(scenario["loads"]["additionalProperties"])),
            "analyses": list(references(scenario["analyses"]["additionalProperties"])),
            "studies": [
                name for key in ("sweep", "optimize", "tolerance", "fit") for name in references(scenario[key])
            ],
            "scenarios": ["ScenarioSpec", "Criteria", "Range", "Table", "Column"],
        }
        self.page_of = {name: page for page, names in first.items() for name in names}
        self.sections = {page: [own for name in names for own in self._claimed(name)] for page, names in first.items()}

    def _claimed(self, name: str) -> Iterator[str]:
        """This definition, and after it those that it is the first to use."""
        yield name
        for other in references(self.definitions[name]):
            if other not in self.page_of:
                self.page_of[other] = self.page_of[name]
                yield from self._claimed(other)

    def page(self, page: str) -> str:
        contents = " · ".join(link for name in self.sections[page] for link in self._links(name, page))
        others = " · ".join(f"[{other}]({other}.md)" for other in INTRODUCTIONS if other != page)
        parts = [
            "<!-- Written by make.py from the schema. Edit the text beside the fields in rotorpm/files/specs/. -->",
            f"# Reference: {page}",
            INTRODUCTIONS[page],
            UNITS,
            f"On this page: {contents}",
            f"Other pages: {others}",
            *(part for name in self.sections[page] for part in self._section(name, page)),
        ]
        return "\n\n".join(parts) + "\n"

    def _headings(self, name: str) -> list[str]:
        """Each `type` that it goes by, or else its title."""
        kind = keys_of(self.definitions[name]).get("type")
        if kind is None:
            return [self.definitions[name]["title"]]
        return [f"`{word}`" for word in kind.get("enum", [kind.get("const")])]

    def _links(self, name: str, page: str) -> list[str]:
        path = "" if self.page_of[name] == page else f"{self.page_of[name]}.md"
        return [f"[{title}]({path}#{title.strip('`').lower().replace(' ', '-')})" for title in self._headings(name)]

    def _section(self, name: str, page: str) -> Iterator[str]:
        definition, (heading, *synonyms) = self.definitions[name], self._headings(name)
        yield f"## {heading}"
        yield definition["description"]
        if rows := list(self._rows(keys_of(definition), "", page)):
            yield table(rows)
        if others := [
            link for other in references(definition.get("additionalProperties")) for link in self._links(other, page)
        ]:
            yield f"For the other keys, see {', '.join(others)}."
        for synonym in synonyms:
            yield f"## {synonym}\n\nAnother name for {self._links(name, page)[0]}, with the same keys."

    def _rows(self, keys: Schema, prefix: str, page: str) -> Iterator[Row]:
        """The required keys come first. Those of a small mapping follow the key that holds it."""
        options = self.definitions["Table"]["properties"]
        for key, value in sorted(keys.items(), key=lambda pair: "\nRequired" not in pair[1]["description"]):
            if key in SPELLINGS or key == "type" or (prefix and options.get(key) == value):
                continue
            meaning, takes, left_out = value["description"].split("\n\n")
            inner = {} if key in ("loads", "analyses") else keys_of(value)
            used = dict.fromkeys([*references(value, into_keys=False), *(["Table"] if "file" in inner else [])])
            links = ", ".join(link for name in used for link in self._links(name, page))
            takes = takes.removeprefix("Value: ").removesuffix(".") + (f": see {links}" if links else "")
            yield f"`{prefix}{key}`", meaning, takes, left_out.removeprefix("Default: ").removesuffix(".")
            yield from self._rows(inner, f"{prefix}{key}.", page)


def within(value: Any, *, into_keys: bool) -> Iterator[Schema]:
    """This schema, and those of its choices, its entries and perhaps its keys."""
    if isinstance(value, dict):
        yield value
        keys = value.get("properties", {}).values() if into_keys else ()
        for inner in (*value.get("anyOf", ()), value.get("items"), *keys, value.get("additionalProperties")):
            yield from within(inner, into_keys=into_keys)


def references(value: Any, *, into_keys: bool = True) -> Iterator[str]:
    return (inner["$ref"].rpartition("/")[2] for inner in within(value, into_keys=into_keys) if "$ref" in inner)


def keys_of(value: Schema) -> Schema:
    return next((inner["properties"] for inner in within(value, into_keys=False) if "properties" in inner), {})


def table(rows: list[Row]) -> str:
    """Keys that are described alike share a row."""
    keys: dict[tuple[str, ...], list[str]] = {}
    for key, *cells in rows:
        keys.setdefault(tuple(cells), []).append(key)
    lines = [("Key", "Meaning", "Value", "Default"), ("---",) * 4]
    lines += [(", ".join(names), *(cell[:1].upper() + cell[1:] for cell in cells)) for cells, names in keys.items()]
    return "\n".join("| " + " | ".join(map(escaped, line)) + " |" for line in lines)


def escaped(cell: str) -> str:
    """The star in a unit is no emphasis."""
    parts = cell.split("`")
    parts[::2] = [part.replace("*", "·") for part in parts[::2]]
    return "`".join(parts)


def main() -> None:
    schema = json_schema()
    (HERE.parent / "rotorpm.schema.json").write_text(json.dumps(schema, indent=1) + "\n")
    for name, text in pages(schema).items():
        (HERE / name).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
