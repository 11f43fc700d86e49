"""The schema tells the meaning, unit and default of every key, and the reference is made from it."""

import inspect
import json
import re
import runpy

import jsonschema
import pytest
from helpers import ROOT
from ruamel.yaml import YAML

from rotorpm.analyses import table
from rotorpm.analyses.shared.noise_limits import published
from rotorpm.files.specs.analyses import ANALYSES
from rotorpm.files.specs.json_schema import json_schema
from rotorpm.files.specs.machines import LINKS
from rotorpm.files.specs.scenarios import LOADS
from rotorpm.magnets.conductors import CONDUCTIVITIES
from rotorpm.magnets.materials import GRADES

REFERENCE = ROOT / "docs/reference"
REMEDY = "run `python docs/reference/make.py`"
SHIPPED = sorted(path for folder in ("models", "scenarios") for path in (ROOT / folder).rglob("*.yaml"))


@pytest.fixture(scope="module")
def schema():
    return json_schema()


@pytest.fixture(scope="module")
def pages(schema):
    return runpy.run_path(str(REFERENCE / "make.py"))["pages"](schema)


def every_key(node, path=""):
    """Its path and its schema, at any depth."""
    if isinstance(node, list):
        for entry in node:
            yield from every_key(entry, path)
    elif isinstance(node, dict):
        for keyword, value in node.items():
            if keyword in ("properties", "$defs"):
                for key, inner in value.items():
                    yield from [(f"{path}.{key}", inner)] if keyword == "properties" else []
                    yield from every_key(inner, f"{path}.{key}")
            else:
                yield from every_key(value, path)


def takes_a_number(value):
    inner = [*value.get("anyOf", ()), value.get("items"), value.get("additionalProperties")]
    return "number" in value.get("type", ()) or any(takes_a_number(own) for own in inner if isinstance(own, dict))


def is_a_sentence(text):
    return bool(re.fullmatch(r"[A-Z`]\S*( \S+)+\.", text))


def anchors_of(text):
    return [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in re.findall(r"^## (.*)", text, re.M)]


def description_of(schema, spec, key):
    definition = schema["$defs"][spec]
    return definition.get("anyOf", [definition])[-1]["properties"][key]["description"]


def test_the_published_schema_and_reference_are_current(schema, pages):
    is_current = json.loads((ROOT / "docs/rotorpm.schema.json").read_text()) == schema
    assert is_current, REMEDY
    on_disk = {path.name: path.read_text(encoding="utf-8") for path in REFERENCE.glob("*.md")}
    assert [name for name in {*pages, *on_disk} if pages.get(name) != on_disk.get(name)] == [], REMEDY


def test_the_schema_takes_every_shipped_file(schema):
    jsonschema.Draft202012Validator.check_schema(schema)
    validator, yaml = jsonschema.Draft202012Validator(schema), YAML(typ="safe")
    for path in SHIPPED:
        validator.validate(yaml.load(path))
    assert validator.is_valid({"motion": "axial", "bodies": {"shaft": {"mass": "9 t"}}})
    assert not validator.is_valid({"motion": "axial", "bodies": {"shaft": {"mas": "9 t"}}})


def test_every_type_has_its_meaning(schema):
    assert [name for name, own in schema["$defs"].items() if not is_a_sentence(own["description"])] == []


def test_every_key_has_its_meaning_its_unit_and_its_default(schema):
    keys, lacking = dict(every_key(schema)), []
    assert len(keys) > 800
    for path, value in keys.items():
        meaning, takes, left_out = value["description"].split("\n\n")
        lacking += [] if is_a_sentence(meaning) else [f"{path}: its meaning"]
        lacking += [] if re.fullmatch(r"(Default: \S|Required).*\.", left_out) else [f"{path}: its default"]
        if takes_a_number(value) and not re.search("bare number|unit required|no unit|whole number|a level", takes):
            lacking.append(f"{path}: its unit")
    assert lacking == []


@pytest.mark.parametrize(
    ("spec", "key", "value", "default"),
    [
        ("TransientSpec", "sample_rate", "a frequency (bare number: Hz)", "Default: `1000 Hz`"),
        ("TransientSpec", "duration", "a time (bare number: s)", "Required"),
        ("GravitySpec", "trim", "an angle (unit required, as in `2 deg`)", "Default: `0`"),
        ("ResonanceChangerSpec", "oil_bulk_modulus", "a modulus (bare number: Pa)", "Default: `1.4 GPa`"),
        ("SpeedSweepSpec", "margin", "a separation margin (bare number: 1 is 100 %)", "Default: `0.1`"),
    ],
)
def test_units_and_defaults_are_those_of_the_field(schema, spec, key, value, default):
    assert description_of(schema, spec, key).endswith(f"\n\nValue: {value}.\n\n{default}.")


def test_a_default_that_an_analysis_keeps_is_the_one_described(schema):
    compared = 0
    for kind, spec in ANALYSES.items():
        for key, argument in inspect.signature(table.ANALYSES[kind].run).parameters.items():
            if key in spec.model_fields and isinstance(argument.default, int | float):
                written = re.search(r"Default: `(.*)`", description_of(schema, spec.__name__, key))[1]
                assert float(YAML(typ="safe").load(written)) == argument.default, (kind, key)
                compared += 1
    assert compared > 8


@pytest.mark.parametrize(
    ("spec", "key", "names"),
    [
        ("MaterialSpec", "grade", GRADES),
        ("ConductorSpec", "material", CONDUCTIVITIES),
        ("LimitSpec", "name", published()),
    ],
)
def test_the_names_that_a_key_takes_are_all_listed(schema, spec, key, names):
    assert [name for name in names if not re.search(rf"\b{name}\b", description_of(schema, spec, key))] == []


def test_every_type_has_its_heading_with_all_its_keys(pages):
    for page, kinds in (("machines.md", LINKS), ("loads.md", LOADS), ("analyses.md", ANALYSES)):
        sections = dict(re.findall(r"^## `(\w+)`\n(.*?)(?=^## |\Z)", pages[page], re.M | re.S))
        for kind, spec in kinds.items():
            text = sections["spring" if kind == "damper" and kind in sections else kind]
            assert [key for key in spec.model_fields if key != "type" and f"`{key}`" not in text] == [], kind


def test_every_definition_has_one_section_and_every_link_leads_to_one(schema, pages):
    anchors = {name: anchors_of(text) for name, text in pages.items()}
    assert all(len(set(own)) == len(own) for own in anchors.values())
    assert sum(map(len, anchors.values())) == len(schema["$defs"]) + 1  # a damper is a spring
    for name, text in pages.items():
        for page, anchor in re.findall(r"\]\(([^)#]*)#([^)]*)\)", text):
            assert anchor in anchors[page or name], f"{name}: {page}#{anchor}"
