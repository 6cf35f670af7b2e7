"""Reads text as a value of a declared type, for CSV, GraphML and GEXF."""

import math
import re
from collections.abc import Callable

from ..values import INTEGERS, TEMPORAL, Typed, Value, from_literal

# Only the one way to write each integer, so that 007 and +7 stay the text that they are.
CANONICAL_INTEGER = "-?[1-9][0-9]{0,18}|0"
NOT_FINITE = "(?i:nan|[+-]?inf(?:inity)?)"
FLOAT = rf"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|{NOT_FINITE}"

_CANONICAL_INTEGER = re.compile(CANONICAL_INTEGER)
_INTEGER = re.compile(r"([+-]?[0-9]{1,40})(?:\.0+)?")
_FLOAT = re.compile(FLOAT)
_BOOLEANS = {"true": True, "false": False, "1": True, "0": False, "yes": True, "no": False}
_SYNONYMS = {
    **dict.fromkeys(["int", "integer", "short", "byte"], "long"),
    **dict.fromkeys(["char", "anyuri", "biginteger", "bigdecimal"], "string"),
    "float": "double",
    "bool": "boolean",
}


def is_canonical_integer(text: str) -> bool:
    return bool(_CANONICAL_INTEGER.fullmatch(text)) and int(text) in INTEGERS


def as_id(text: str) -> int | str:
    return int(text) if is_canonical_integer(text) else text


def _integer(text: str) -> int:
    found = _INTEGER.fullmatch(text.strip())
    if not found or int(found[1]) not in INTEGERS:
        raise ValueError
    return int(found[1])


def _float(text: str) -> float:
    if not _FLOAT.fullmatch(text.strip()) or (math.isinf(float(text)) and "i" not in text.lower()):
        raise ValueError
    return float(text)


def _boolean(text: str) -> bool:
    value = _BOOLEANS.get(text.strip().lower())
    if value is None:
        raise ValueError
    return value


def _temporal(kind: str) -> Callable[[str], Value]:
    """The server checks the text. SQL writes a space where ISO 8601 has a T."""
    return lambda text: Typed(kind, re.sub(r"(?<=^\d{4}-\d\d-\d\d) ", "T", text.strip()))


def _instant(text: str) -> Value:
    """Neptune's Date, which may have a time."""
    return _temporal("datetime" if ":" in text else "date")(text)


def _point(text: str) -> Value:
    # neo4j-admin does not quote the name of the coordinate system.
    quoted = re.sub(r"(crs\s*:\s*)([\w-]+)", r"\1'\2'", text)
    return Typed("point", from_literal(quoted))


def _vector(text: str) -> Value:
    return Typed("vector", [_float(item) for item in re.split("[;,]", text.strip("[] "))])


def unescaped(text: str) -> Value:
    """A string, written as a Cypher literal if it would not survive as it is."""
    return from_literal(text) if text.startswith("'") else text


_READERS: dict[str, Callable[[str], Value]] = {
    "string": str,
    "long": _integer,
    "double": _float,
    "boolean": _boolean,
    **{kind: _temporal(kind) for kind in TEMPORAL},
    "instant": _instant,
    "point": _point,
    "vector": _vector,
    "escaped": unescaped,
    "value": from_literal,
}


def standard_type(kind: str) -> str:
    return _SYNONYMS.get(kind.lower(), kind.lower())


def is_type(kind: str) -> bool:
    return standard_type(kind.removesuffix("[]")) in _READERS


def reader(kind: str) -> Callable[[str], Value]:
    """Takes a type for which is_type() holds. The reader raises ValueError."""
    if not kind.endswith("[]"):
        return _READERS[standard_type(kind)]
    read_item = reader(kind[:-2])
    return lambda text: [
        read_item(item.replace("\\;", ";")) for item in re.split(r"(?<!\\);", text)
    ]


def labels_of(text: str) -> tuple[str, ...]:
    """Labels as A;B, as :A:B, as A::B, or as a Cypher list. Raises ValueError."""
    if text.startswith("['"):
        labels = from_literal(text)
        if not isinstance(labels, list) or not all(isinstance(label, str) for label in labels):
            raise ValueError
        return tuple(labels)
    parts = text.split(":") if text.startswith(":") else re.split(";|::", text)
    return tuple(part.strip() for part in parts if part.strip())
