"""What the writer and the reader of JSON Lines agree on: tagged values, header and checksum."""

import math
from typing import Any

from .values import TEMPORAL, Typed, Value, float_text

HEADER = {"type": "header", "format": "tendril", "version": 1}
CHECKSUM = "sha256"  # Of the lines before it, each trimmed and ended by a line feed.

_TAGS = {f"${kind}": kind for kind in (*TEMPORAL, "point", "vector", "bytes")}
_NOT_FINITE = ("NaN", "Infinity", "-Infinity")


def to_json(value: Value) -> Any:
    """A value that JSON has no type for becomes an object such as {"$date": "2024-01-31"}."""
    if isinstance(value, float) and not math.isfinite(value):
        return {"$float": float_text(value)}
    if isinstance(value, list):
        return [to_json(item) for item in value]
    if isinstance(value, dict):
        return {key: to_json(item) for key, item in value.items()}
    if not isinstance(value, Typed):
        return value
    if value.kind == "path":
        elements = to_json(value.argument)
        return {"nodes": elements[::2], "relationships": elements[1::2]}
    argument = to_json(value.argument)
    return argument if value.kind in ("node", "relationship") else {f"${value.kind}": argument}


def from_json(item: Any) -> Value:
    """The value of a property. A property cannot be a map, so the tags are not ambiguous."""
    if isinstance(item, list):
        return [from_json(element) for element in item]
    if isinstance(item, dict) and len(item) == 1:
        ((tag, argument),) = item.items()
        if tag == "$float" and argument in _NOT_FINITE:
            return float(argument)
        if tag in _TAGS:
            return Typed(_TAGS[tag], from_json(argument))
    value: Value = item
    return value
