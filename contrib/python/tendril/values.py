"""Cypher values in Python, and the text of tendril.value, which holds them without loss."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

TEMPORAL = ("date", "localtime", "time", "localdatetime", "datetime", "duration")
INTEGERS = range(-(2**63), 2**63)


@dataclass(frozen=True, slots=True)
class Typed:
    """A value with no exact counterpart in Python, as the call that makes it: date('2024-01-31').

    The others are the rest of TEMPORAL, point, vector, bytes, node, relationship and path.
    """

    kind: str
    argument: Any


Value = bool | int | float | str | list[Any] | dict[str, Any] | Typed | None
Properties = dict[str, Value]

_PLAIN_KINDS = {bool: "boolean", int: "long", float: "double", str: "string"}


def kind_of(value: Value) -> str:
    """The type that a file declares for the value. "value" stands for any, written as a literal."""
    if isinstance(value, Typed) and value.kind in TEMPORAL:
        return value.kind
    return _PLAIN_KINDS.get(type(value), "value")


# Besides the quote and the backslash, what XML or UTF-8 cannot carry.
_TO_ESCAPE = re.compile("['\\\\\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = {"'": "'", "\\": "\\", "\b": "b", "\f": "f", "\n": "n", "\r": "r", "\t": "t"}
_MEANINGS = {letter: character for character, letter in _ESCAPES.items()}


def _escape(found: re.Match[str]) -> str:
    return "\\" + _ESCAPES.get(found[0], f"u{ord(found[0]):04x}")


def _unescape(found: re.Match[str]) -> str:
    code = found[1]
    return chr(int(code[1:], 16)) if len(code) > 1 else _MEANINGS.get(code, code)


def float_text(number: float) -> str:
    if math.isfinite(number):
        return repr(number)
    return "NaN" if math.isnan(number) else "Infinity" if number > 0 else "-Infinity"


def cypher_name(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"


def _key_text(key: str) -> str:
    return key if key.isidentifier() else to_literal(key)


def to_literal(value: Value) -> str:
    if isinstance(value, str):
        return f"'{_TO_ESCAPE.sub(_escape, value)}'"
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int):
        return str(value)
    if isinstance(value, float):
        return float_text(value)
    if isinstance(value, dict):
        entries = [f"{_key_text(key)}: {to_literal(item)}" for key, item in value.items()]
        return "{" + ", ".join(entries) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(to_literal, value)) + "]"
    return "null" if value is None else f"{value.kind}({to_literal(value.argument)})"


def to_text(value: Value) -> str:
    """The value as it is written under its kind_of()."""
    if isinstance(value, Typed) and value.kind in TEMPORAL:
        return str(value.argument)
    return value if isinstance(value, str) else to_literal(value)


_TOKEN = re.compile(
    r"""'(?:[^'\\]++|\\.)*+'|"(?:[^"\\]++|\\.)*+"|`(?:[^`]++|``)*+`|[^\s\[\]{}(),:'"`]+\(?|\S""",
    re.DOTALL,
)
_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|.)", re.DOTALL)
_WORDS: dict[str, Value] = {"null": None, "true": True, "false": False}


def _unquoted(token: str) -> str:
    if token[0] == "`":
        return token[1:-1].replace("``", "`")
    return _ESCAPE.sub(_unescape, token[1:-1]) if "\\" in token else token[1:-1]


def _item_starts(tokens: Iterator[str], closer: str) -> Iterator[str]:
    token = next(tokens)
    while token != closer:
        yield token
        token = next(tokens, "")
        if token == ",":
            token = next(tokens, "")
        elif token != closer:
            raise ValueError


def _read(token: str, tokens: Iterator[str]) -> Value:
    if token[0] in "'\"" and len(token) > 1:
        return _unquoted(token)
    if token == "[":
        return [_read(start, tokens) for start in _item_starts(tokens, "]")]
    if token == "{":
        entries = {}
        for key in _item_starts(tokens, "}"):
            if next(tokens) != ":":
                raise ValueError
            entries[_unquoted(key) if key[0] in "'\"`" else key] = _read(next(tokens), tokens)
        return entries
    if token[-1] == "(":
        argument = _read(next(tokens), tokens)
        if next(tokens) != ")":
            raise ValueError
        return Typed(token[:-1], argument)
    if token in _WORDS:
        return _WORDS[token]
    return int(token) if token.lstrip("-").isdigit() else float(token)


def from_literal(text: str) -> Value:
    """Raises ValueError for bad syntax. The arguments of calls are left for the server to check."""
    tokens = iter(_TOKEN.findall(text))
    try:
        value = _read(next(tokens), tokens)
    except (StopIteration, RuntimeError, IndexError):  # The text ends early, or nests too deeply.
        raise ValueError from None
    if next(tokens, None) is not None:
        raise ValueError
    return value
