"""What each key of a spec means, from the text under its field. Only the schema's writer reads it, so no run waits.

The text is a full sentence or more, for the user. Its unit and its default are added from the field. Where the
field's own default says nothing, as `None` does, the text ends with "Default: ..." or "Required ...".
"""

import ast
import inspect
import re
import sys
from functools import cache
from itertools import pairwise
from typing import Any

from pydantic.fields import FieldInfo

from rotorpm.files.specs.schema import Spec
from rotorpm.files.specs.values import Of, Spread

_ENDING = re.compile(r"(?=\bDefault: |\bRequired\b)")


def described(spec: type[Spec], key: str) -> dict[str, Any]:
    """The `description` of a key, and its `default` where that is a value. A subclass inherits the text."""
    texts = (_texts_in(base.__module__).get((base.__name__, key)) for base in spec.__mro__ if issubclass(base, Spec))
    text, field = next(filter(None, texts), ""), spec.model_fields[key]
    default = _default_of(field)
    if not _ENDING.search(text):
        text += _left_out(field, default)
    return {"description": text} | ({} if default is None else {"default": default})


def parted(text: str) -> tuple[str, str]:
    """The meaning, and what holds if the key is left out."""
    meaning, *ending = _ENDING.split(text, maxsplit=1)
    return meaning.strip(), "".join(ending)


@cache
def _texts_in(module: str) -> dict[tuple[str, str], str]:
    """By class and field."""
    tree = ast.parse(inspect.getsource(sys.modules[module]))
    return {
        (spec.name, ast.unparse(field.target)): " ".join(str(text.value.value).split())
        for spec in tree.body
        if isinstance(spec, ast.ClassDef)
        for field, text in pairwise(spec.body)
        if isinstance(field, ast.AnnAssign) and isinstance(text, ast.Expr) and isinstance(text.value, ast.Constant)
    }


def _default_of(field: FieldInfo) -> Any:
    """As a file would write it, or None."""
    if field.is_required() or field.default_factory or field.default in (None, ""):
        return None
    kind = next((marker.kind for marker in field.metadata if isinstance(marker, Of)), None)

    def written(value: Any) -> Any:
        if isinstance(value, Spread):
            return written(value["values"]) if "values" in value else {key: written(value[key]) for key in value}
        if isinstance(value, list | tuple):
            return [written(entry) for entry in value]
        if isinstance(value, float):
            return kind.show(value) if kind and kind.unit and value else int(value) if value.is_integer() else value
        return value

    return written(field.default)


def _left_out(field: FieldInfo, default: Any) -> str:
    if field.is_required():
        return " Required."
    if field.default_factory:
        return " Default: none."
    return "" if default is None else f" Default: `{_as_yaml(default)}`."


def _as_yaml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {entry}" for key, entry in value.items()) + "}"
    return str(value).lower() if isinstance(value, bool) else str(value)
