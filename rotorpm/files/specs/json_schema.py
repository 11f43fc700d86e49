"""One JSON Schema for the three kinds of file. It helps an editor complete keys; rotorpm itself checks more.

The description of each key has three paragraphs: its meaning, the value that it takes with its unit, and its default.
"""

import re
from collections.abc import Mapping
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from rotorpm.files.specs.analyses import ANALYSES
from rotorpm.files.specs.analyses.baselines import BASELINE_SCHEMA
from rotorpm.files.specs.bearings import BearingSpec
from rotorpm.files.specs.criteria import criteria_schema
from rotorpm.files.specs.machines import MachineSpec
from rotorpm.files.specs.meanings import described, parted
from rotorpm.files.specs.scenarios import LOADS, ScenarioSpec
from rotorpm.files.specs.schema import SPELLINGS
from rotorpm.files.specs.sweeps import sweep_schema
from rotorpm.files.specs.tables import TABLE_SCHEMA
from rotorpm.files.specs.values import PATH, SCALAR

Schema = dict[str, Any]
_SCENARIO, _MACHINE, _BEARING = ({"$ref": f"#/$defs/{kind}Spec"} for kind in ("Scenario", "Machine", "Bearing"))
_A_LENGTH = SCALAR | {"takes": "a length (bare number: m)"}
# By spec: what may stand in place of its mapping.
_SHORTHANDS = {
    "MaterialSpec": {"type": "string", "takes": "a grade, such as `N42`"},
    "VariableSpec": {"type": "array", "takes": "a list of choices"},
    "PointSpec": {"type": ["string", "number", "array"], "takes": "a point `[x, y, z]` (bare number: m)"},
    "MatrixSpec": PATH,
    "ShapesSpec": PATH,
    "LimitSpec": {"type": "string", "takes": "the name of a published curve"},
    "RiseSpec": _A_LENGTH,
    "BackIronSpec": _A_LENGTH,
}
_PLAIN = {"string": "text", "integer": "a whole number", "boolean": "`true` or `false`", "array": "a list"}


class _Generator(GenerateJsonSchema):
    """Files may write more than the models hold: see each method."""

    def model_schema(self, schema: Any) -> Any:
        definition, spec = super().model_schema(schema), schema["cls"]
        for key, value in definition["properties"].items():
            value |= described(spec, key)
        if "type" in spec.model_fields:
            definition["properties"]["type"]["description"] = "Says what this entry is. Required."
        definition["description"] = " ".join(definition.get("description", "").split())
        definition["title"] = spec.model_config.get("title") or _title_of(spec.__name__)
        return definition

    def function_before_schema(self, schema: Any) -> Any:
        inner = super().function_before_schema(schema)
        name = getattr(schema["function"]["function"], "__name__", "")
        if name == "listed":  # one value for a list of one
            return {"anyOf": [inner["items"], inner]}
        if name == "_direction":  # any case, and no plus sign
            return {"anyOf": [inner, {"type": "string", "pattern": "^[-+−]?[rRzZ]$", "takes": ""}]}
        return inner

    def tagged_union_schema(self, schema: Any) -> Any:
        return {"anyOf": super().tagged_union_schema(schema)["oneOf"]}

    def nullable_schema(self, schema: Any) -> Any:
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: Any) -> Any:
        return self.generate_inner(schema["schema"])

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def _title_of(name: str) -> str:
    return re.sub(r"(?<=.)(?=[A-Z])", " ", name.removesuffix("Spec")).capitalize()


def json_schema() -> Schema:
    specs = (ScenarioSpec, MachineSpec, BearingSpec)
    definitions = models_json_schema([(spec, "validation") for spec in specs], schema_generator=_Generator)[1]["$defs"]
    _add_what_is_read_later(definitions)
    _add_other_names(definitions)
    for key, kinds in (("loads", LOADS), ("analyses", ANALYSES)):
        _type_by_name(definitions["ScenarioSpec"]["properties"][key], kinds, definitions)
    definitions["LoadedConditionSpec"]["properties"]["loads"] |= {
        keyword: definitions["ScenarioSpec"]["properties"]["loads"][keyword]
        for keyword in ("properties", "additionalProperties", "takes")
    }
    for name, shorthand in _SHORTHANDS.items():
        about = {keyword: definitions[name].pop(keyword) for keyword in ("title", "description")}
        definitions[name] = about | {"anyOf": [shorthand, definitions[name]]}
    definitions["Table"] = TABLE_SCHEMA | {"title": "Table"}
    finished: Schema = {}
    for name, definition in definitions.items():
        finished[name] = _finished(definition, definitions, finished)
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "rotorpm",
        "anyOf": [_SCENARIO, _MACHINE, _BEARING],
        "$defs": dict(sorted(finished.items())),
    }


def _add_what_is_read_later(definitions: Schema) -> None:
    """The specs take these as any mapping, and hand them to a reader of their own."""
    named = {"type": "object", "additionalProperties": {"anyOf": [_MACHINE, BASELINE_SCHEMA]}}
    values: dict[str, Schema] = {
        "model": {"anyOf": [PATH, _MACHINE, _BEARING]},
        "bearing": {"anyOf": [PATH, _BEARING]},
        "baseline": {"anyOf": [PATH, _MACHINE, BASELINE_SCHEMA]},
        "baselines": named,
        "parameters": {"type": "object", "takes": "a mapping from names to quantities (bare number: no unit)"},
        "criteria": criteria_schema(),
        "constraints": criteria_schema(),
        "sweep": sweep_schema(),
    }
    for definition in definitions.values():
        for key in definition["properties"].keys() & values.keys():
            value = values[key] if "title" not in values[key] else {"anyOf": [values[key]]}
            definition["properties"][key] = value | {"description": definition["properties"][key]["description"]}


def _add_other_names(definitions: Schema) -> None:
    for definition in definitions.values():
        properties = definition["properties"]
        properties |= {other: properties[usual] for other, usual in SPELLINGS.items() if usual in properties}
        definition["required"] = [key for key in definition.get("required", []) if key not in SPELLINGS.values()]
    sine = definitions["SineSpec"]["properties"]
    sine["amplitude"] = sine["force"]
    definitions["EngineSpec"]["required"].remove("acts_on")  # its first cylinder stands in


def _type_by_name(entries: Schema, kinds: Mapping[str, type], definitions: Schema) -> None:
    """An entry has the type of its name unless it says another."""
    typed, named = entries["additionalProperties"] | {"required": ["type"]}, {}
    for kind, spec in kinds.items():
        own = definitions[spec.__name__]
        own["required"].remove("type")
        own["properties"]["type"]["description"] = "Says what this entry is. Default: the entry's name."
        choices = [{"$ref": f"#/$defs/{spec.__name__}"}, typed, {"type": "null"}]
        named[kind] = {"anyOf": choices, "takes": "a mapping", "description": f"{own['description']} Default: none."}
    entries |= {"properties": named, "additionalProperties": typed, "takes": "by name, each a mapping"}


def _finished(node: Any, definitions: Schema, shared: Schema, *, is_inner: bool = False) -> Any:
    """With the whole description of each key. An inner mapping with a title of its own moves to `shared`."""
    if isinstance(node, list):
        return [_finished(entry, definitions, shared, is_inner=True) for entry in node]
    if not isinstance(node, dict):
        return node
    if is_inner and "title" in node:
        name = node["title"].title().replace(" ", "")
        shared[name] = _finished(node, definitions, shared)
        return {"$ref": f"#/$defs/{name}"}
    result = {}
    for keyword, value in node.items():
        if keyword == "properties":
            result[keyword] = {key: _key(entry, definitions, shared) for key, entry in value.items()}
        elif keyword != "takes":
            result[keyword] = _finished(value, definitions, shared, is_inner=True)
    return result


def _key(value: Schema, definitions: Schema, shared: Schema) -> Schema:
    meaning, left_out = parted(value.get("description", ""))
    description = f"{meaning}\n\nValue: {_takes(value, definitions)}.\n\n{left_out}"
    return _finished(value, definitions, shared) | {"description": description}


def _takes(value: Schema, definitions: Schema) -> str:
    """What may be written, in words."""
    if "takes" in value:
        return value["takes"]
    if "$ref" in value:
        return _takes(definitions[value["$ref"].rpartition("/")[2]], definitions)
    if "anyOf" in value:
        choices = [words for words in dict.fromkeys(_takes(choice, definitions) for choice in value["anyOf"]) if words]
        if choices == ["text", "a list of names"]:
            return "a name, or a list of names"
        if len(choices) == 2 and choices[1] == f"a list, each {choices[0]}":
            return f"{choices[0]}; or a list of such"
        return ", or ".join(choices)
    if "enum" in value or "const" in value:
        *first, last = (f"`{choice}`" for choice in value.get("enum", [value.get("const")]))
        return f"{', '.join(first)} or {last}" if first else last
    if value.get("items") == {"type": "string"}:
        return "a list of names"
    if value.get("items"):
        return f"a list, each {_takes(value['items'], definitions)}"
    if "properties" not in value and isinstance(value.get("additionalProperties"), dict):
        return f"by name, each {_takes(value['additionalProperties'], definitions)}"
    return _PLAIN.get(value["type"], "a mapping")
