"""What the file formats are built from: a strict base model, and errors that name the line.

A spec's docstring, and the text under each of its fields, are written for the user: `meanings.py` tells how.
"""

from collections.abc import Mapping
from functools import reduce
from operator import or_
from threading import RLock
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Discriminator, Tag, ValidationError, model_validator
from pydantic_core import PydanticCustomError

from rotorpm.errors import FileError, RotorpmError, unknown
from rotorpm.files.reading.document import Document
from rotorpm.files.reading.quantities import describe
from rotorpm.storage import FORMAT

SPELLINGS = {
    "polarisation": "polarization",
    "centre": "center",
    "optimise": "optimize",
    "minimise": "minimize",
    "maximise": "maximize",
}
_SHOWN_ERRORS = 5
_PARSING = RLock()  # pydantic builds a model at its first use, and meanwhile other threads see it without fields


def at_key(key: str | int, cause: str) -> PydanticCustomError:
    """An error in one entry of the value that is being checked."""
    return PydanticCustomError("at_key", "{cause}", {"key": key, "cause": cause})


class Spec(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data := cls.shorthand({} if data is None else data), dict):
            raise RotorpmError(
                f"expected a mapping with keys such as {', '.join(list(cls.model_fields)[:4])}; got {describe(data)}"
            )
        respelled = {}
        for key, value in data.items():
            name = SPELLINGS.get(key, key)
            if name not in cls.model_fields:
                raise at_key(key, unknown("key", key, cls.model_fields))
            if name in respelled:
                raise at_key(key, f"'{name}' is given twice, in two spellings")
            if value is None and not cls.model_fields[name].is_required():
                raise at_key(key, "has no value; give one, or leave the key out")
            respelled[name] = value
        return respelled

    @classmethod
    def shorthand(cls, data: Any) -> Any:
        """Turn a shorter way of writing this into the mapping."""
        return data

    def one_of(self, *keys: str, required: bool = True) -> None:
        given = [key for key in keys if key in self.model_fields_set]
        if len(given) > 1 or (required and not given):
            raise RotorpmError(
                f"give {'one' if required else 'at most one'} of {', '.join(keys)}"
                + (f", not {' and '.join(given)}" if given else "")
            )


S = TypeVar("S", bound=Spec)


def _text(written: Any) -> Any:
    """A name such as 1 is still text."""
    if isinstance(written, bool) or not isinstance(written, str | int | float):
        raise RotorpmError(f"expected text, got {describe(written)}")
    return str(written)


def _format(written: Any) -> Any:
    if written != FORMAT or isinstance(written, bool):
        raise RotorpmError(f"this version of rotorpm reads format {FORMAT}, not {describe(written)}")
    return FORMAT


def listed(written: Any) -> Any:
    return written if isinstance(written, list) else [written]


def entry_of(document: Document, key: str, index: int) -> Document:
    """Of a list, which may be written as its one entry."""
    return document.at(key, index) if isinstance(document.data[key], list) else document.at(key)


Text = Annotated[str, BeforeValidator(_text)]
Included = dict[str, Any]  # the content of a file that is named, or the same mapping inline
Format = Annotated[Literal[1], BeforeValidator(_format)]


def by_type(what: str, specs: Mapping[str, type[Spec]]) -> Any:
    """The union of these models, chosen by the key `type`."""

    def check(written: Any) -> Any:
        if not isinstance(written, dict) or "type" not in written:
            raise RotorpmError(f"expected a mapping with a `type`: one of {', '.join(specs)}")
        if not isinstance(written["type"], str) or written["type"] not in specs:
            raise at_key("type", unknown(f"type of {what}", str(written["type"]), specs))
        return written

    union = reduce(or_, (Annotated[spec, Tag(f"<{name}>")] for name, spec in specs.items()))
    return Annotated[union, Discriminator(lambda written: f"<{written['type']}>"), BeforeValidator(check)]


def parse(spec: type[S], document: Document, parameters: Mapping[str, Any] | None = None) -> S:
    try:
        with _PARSING:
            return spec.model_validate(document.data, context={"parameters": parameters or {}})
    except ValidationError as error:
        messages = list(dict.fromkeys(_message(document, problem) for problem in error.errors()))
    more = [f"and {len(messages) - _SHOWN_ERRORS} more"] if len(messages) > _SHOWN_ERRORS else []
    raise FileError("\n".join(messages[:_SHOWN_ERRORS] + more))


def _count(written: Any) -> int:
    """pydantic stops counting at the limit."""
    return len(written) if isinstance(written, dict | list) else 1


def _message(document: Document, problem: Any) -> str:
    keys = [key for key in problem["loc"] if not (isinstance(key, str) and key.startswith("<") and key.endswith(">"))]
    kind, context, got = problem["type"], problem.get("ctx", {}), describe(problem["input"])
    if kind == "at_key":
        keys.append(context["key"])
    if kind == "missing" and isinstance(keys[-1], str):
        return str(document.at(*keys[:-1]).error(f"the key '{keys[-1]}' is missing"))
    causes = {
        "value_error": str(context.get("error")),
        "at_key": problem["msg"],
        "literal_error": f"expected {context.get('expected')}, got {got}",
        "dict_type": f"expected a mapping of names, got {got}",
        "list_type": f"expected a list, got {got}",
        "too_short": f"expected at least {context.get('min_length')}, got {context.get('actual_length')}",
        "too_long": f"expected at most {context.get('max_length', 0):,}, got {_count(problem['input']):,}",
        "bool_parsing": f"expected true or false, got {got}",
    }
    return str(document.at(*keys).error(causes.get(kind, f"{problem['msg'].lower()}, got {got}")))
