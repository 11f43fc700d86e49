"""The reference that a column of decibels states, as in `dB re 1 µPa at 1 m`."""

import re
import unicodedata

_RE = r"(?:\b(?:re|ref|rel)(?![a-z])\.?:?(?: to)?|//) ?"
LEVEL_UNIT = re.compile(rf"dB(?: ?{_RE}.+)?", re.IGNORECASE)
# After dB anything is a reference. Elsewhere in a heading it must look like one, which `ref hydrophone` does not.
_STATED = re.compile(rf"(?:dB[)\]]? ?{_RE}|{_RE}(?=\d|[µμunp]?(?:Pa|N|W|m/s)\b))([^()\[\]]+)", re.IGNORECASE)


def stated_references(text: str) -> list[str]:
    return [reference.strip(" ,;") for reference in _STATED.findall(text)]


def is_same(reference: str, other: str) -> bool:
    return _plain(reference) == _plain(other)


def _plain(reference: str) -> str:
    """A source level is the same re 1 µPa at 1 m, re 1 µPa m and re 1 µPa² m²; and the distance is often left out."""
    text = unicodedata.normalize("NFKC", reference).casefold().replace("μ", "u").replace(" per ", "/")
    text = re.sub(r"(?<![\d.e-])1(?=[a-z])", "", re.sub(r"[\s^√*·,]", "", text))
    return re.sub(r"^upa2?(\.?m2?)?", "upa", re.sub(r"(at|@)m\b", "", text))
