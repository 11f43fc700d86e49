"""Units as headings spell them: `Kg f`, `Seconds`, `x100 N`."""

import re
from collections.abc import Iterator
from functools import lru_cache

from rotorpm.errors import RotorpmError
from rotorpm.files.reading.expressions import evaluate
from rotorpm.files.reading.numbers import parse_number
from rotorpm.files.reading.quantities import Kind
from rotorpm.files.reading.tables.levels import LEVEL_UNIT

PURE = ("-", "--", "1", "–", "—", "/", "")
_NUMBER = r"10 ?(?:\^|\*\*) ?\(?[-+]?\d{1,2}\)?|10[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+|10-\d\b|1/10+|\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?"
_LEADING = re.compile(rf"(?:[x×*] ?)?({_NUMBER})(?![\d/])(?: ?[×*·]| x )? ?(.*)")
_TRAILING = re.compile(rf"(.+?)(?: x|x(?=1)| ?[×*·]) ?({_NUMBER})")
_WEIGHT = re.compile(r"\b(kg|g|lb|t|tonne|kilogram|pound)s?[ ._*·-]?\(?f(?:orce)?\b\)?", re.IGNORECASE)
_WEIGHTS = {"tonne": "t", "kilogram": "kg", "pound": "lb"}
_WORD = re.compile(r"[^\W\d_]+")
# In lower case. Each is tried only where the unit as written does not fit.
_OTHER_SPELLINGS = {
    **{"kn": "kN", "n": "N", "knm": "kN*m", "nm": "N*m", "dan": "daN", "msec": "ms", "ms": "ms", "kts": "knot"},
    **{"upm": "rpm", "tr": "turn", "sek": "s", "std": "h", "um": "µm", "sec": "s", "rad": "rad"},
    **{"t": "T", "a": "A", "oe": "Oe", "oersted": "Oe", "cpm": "rpm"},
    **{"с": "s", "мс": "ms", "мин": "min", "мм": "mm", "м": "m", "н": "N", "кн": "kN", "кгс": "kgf", "тс": "tf"},
    **{"гц": "Hz", "об": "turn", "град": "deg", "秒": "s", "毫秒": "ms", "分": "min", "毫米": "mm", "米": "m"},
    **{"牛": "N", "牛顿": "N", "千牛": "kN", "赫兹": "Hz", "转": "turn", "度": "deg", "节": "knot"},
}
_DIMENSIONLESS = re.compile(r"none|dimensionless|non-?dim\w*\.?|unitless|ratio|n/?a|p\.?u\.?", re.IGNORECASE)


def split_factor(unit: str) -> tuple[float, str]:
    """`100 N` and `N x 100` are (100, "N")."""
    if match := _LEADING.fullmatch(unit):
        number, rest = match[1], match[2]
    elif match := _TRAILING.fullmatch(unit):
        number, rest = match[2], match[1]
    else:
        return 1.0, unit
    try:
        factor = (
            evaluate(re.sub(r"^10-", "10^-", number)).number if number[:2] in ("10", "1/") else parse_number(number)
        )
    except RotorpmError:
        return 1.0, unit
    return (factor, rest) if (factor > 0 and not rest[:1].isdigit()) or rest.startswith("1/") else (1.0, unit)


def scale_of(unit: str, kind: Kind) -> float:
    """What a number in this unit is multiplied by for SI."""
    scale = _scale_or_cause(unit, kind)
    if isinstance(scale, str):
        raise RotorpmError(scale)
    return scale


def fits(unit: str, kind: Kind) -> bool:
    return not isinstance(_scale_or_cause(unit, kind), str)


def means_something_else(unit: str, kind: Kind) -> bool:
    """Whether it fits only when it is respelt, and is a unit as it stands: kn is a knot before it is a kilonewton."""
    plain = next(_spellings(split_factor(unit)[1]))
    try:
        value = kind.evaluate(_one(plain))
    except RotorpmError:
        return False
    try:
        kind.convert(value, unit)
    except RotorpmError:
        return True
    return False


@lru_cache(maxsize=4096)
def is_unit(text: str) -> bool:
    plain = split_factor(text)[1]
    if text in PURE or not plain or len(plain) > 40:
        return text in PURE
    for spelling in _spellings(plain):
        try:
            return not evaluate(_one(spelling)).bare
        except RotorpmError:
            continue
    return False


@lru_cache(maxsize=4096)
def _scale_or_cause(unit: str, kind: Kind) -> float | str:
    factor, plain = split_factor(unit)
    if plain in PURE or _DIMENSIONLESS.fullmatch(plain):
        return f"'{unit}' is not a unit of {kind.name}" if kind.unit else factor
    causes = []
    for spelling in _spellings(plain):
        try:
            value = kind.evaluate(_one(spelling))
            if value.bare or kind.evaluate("2" + _one(spelling)[1:]).number != 2 * value.number or value.number <= 0:
                raise RotorpmError(f"'{unit}' is not a unit of {kind.name}")  # a sum, such as kN + 5
            return factor * kind.convert(value, unit)
        except RotorpmError as error:
            causes.append(str(error))
    return causes[0]


def _spellings(unit: str) -> Iterator[str]:
    """As written, and then as it may be meant."""
    if LEVEL_UNIT.fullmatch(unit):  # its reference is checked with the column
        yield "dB"
    weight = _WEIGHT.sub(lambda match: _WEIGHTS.get(match[1].lower(), match[1].lower()) + "f", unit)
    words = _WORD.sub(lambda word: _respelt(word[0]), weight.replace(" per ", "/"))
    joined = re.sub(r"^([kKmM]) (?=N)", r"\1", unit)
    undotted = unit.replace(".", "").lower() if re.fullmatch(r"(\w\.){2,}\w?", unit) else unit.rstrip(".")
    knots = "knot" if unit.lower() == "kn" and unit != "kN" else unit
    yield from dict.fromkeys((weight, words, joined, undotted, knots))


def _respelt(word: str) -> str:
    """Case tells milli from mega, so only a unit that is written out may change it."""
    if word in ("Ms", "nm", "M"):
        return "m" if word == "M" else word
    return _OTHER_SPELLINGS.get(word.lower()) or (word.lower() if len(word) > 3 else word)


def _one(unit: str) -> str:
    return f"1 m/m*{unit}" if unit.startswith("(") else f"1 {unit}"
