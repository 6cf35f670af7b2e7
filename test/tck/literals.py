"""Reads values, both as the TCK writes them and in the text form of tendril.value."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

T = TypeVar("T")


@dataclass
class Tagged:
    """A value that is written as a call, such as date('2020-01-31') or node({...})."""

    tag: str
    content: Any


_TOKEN = re.compile(
    r"""\s*( '(?:\\.|[^'\\])*' | (?:`[^`]*`)+ | -?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?
           | -?\w+ | <- | -> | \S )""",
    re.VERBOSE | re.DOTALL,
)
_CONSTANTS = {"null": None, "true": True, "false": False}
_ESCAPES = {"b": "\b", "f": "\f", "n": "\n", "r": "\r", "t": "\t", "\\": "\\", "'": "'", '"': '"'}


def _unescape(match: re.Match[str]) -> str:
    escape = match[1]
    return chr(int(escape[1:], 16)) if len(escape) > 1 else _ESCAPES.get(escape, match[0])


class _Reader:
    def __init__(self, text: str) -> None:
        self.tokens = ["", *reversed(_TOKEN.findall(text))]

    def take(self, token: str) -> bool:
        if found := self.tokens[-1] == token:
            self.tokens.pop()
        return found

    def expect(self, token: str) -> None:
        if not self.take(token):
            raise ValueError(f"expected {token!r} at {self.tokens[-1]!r}")

    def name(self) -> str:
        token: str = self.tokens.pop()
        return token[1:-1].replace("``", "`") if token.startswith("`") else token

    def items(self, item: Callable[[], T], close: str) -> list[T]:
        result: list[T] = []
        while not self.take(close):
            if result:
                self.expect(",")
            result.append(item())
        return result

    def entry(self) -> tuple[str, Any]:
        key = self.name()
        self.expect(":")
        return key, self.value()

    def entity(self, close: str) -> tuple[list[str], Any]:
        labels = []
        while self.take(":"):
            labels.append(self.name())
        properties = {} if self.tokens[-1] == close else self.value()
        self.expect(close)
        return labels, properties

    def node(self, number: int = 0) -> Tagged:
        labels, properties = self.entity(")")
        return Tagged("node", {"id": number, "labels": labels, "properties": properties})

    def relationship(self) -> Tagged:
        (name,), properties = self.entity("]")
        return Tagged("relationship", {"type": name, "properties": properties})

    def path(self) -> Tagged:
        self.expect("(")
        elements = [self.node()]
        while not self.take(">"):
            backwards = self.take("<-")
            if not backwards:
                self.expect("-")
            self.expect("[")
            relationship = self.relationship()
            self.expect("-" if backwards else "->")
            self.expect("(")
            node = self.node(len(elements))
            relationship.content["source"] = (node if backwards else elements[-1]).content["id"]
            elements += [relationship, node]
        return Tagged("path", elements)

    def value(self) -> Any:
        token = self.tokens.pop()
        if token == "[":
            return self.relationship() if self.tokens[-1] == ":" else self.items(self.value, "]")
        if token == "{":
            return dict(self.items(self.entry, "}"))
        if token == "(":
            return self.node()
        if token == "<":
            return self.path()
        if token.startswith("'"):
            return re.sub(r"\\(u[0-9a-fA-F]{4}|.)", _unescape, token[1:-1])
        if token in _CONSTANTS:
            return _CONSTANTS[token]
        if token.isalpha() and self.take("("):
            (content,) = self.items(self.value, ")")
            return content if token == "vector" else Tagged(token, content)
        return int(token) if re.fullmatch(r"-?\d+", token) else float(token)


def read_value(text: str | None) -> Any:
    """Raises ValueError or IndexError for text that is not one value. SQL's NULL is null."""
    if text is None:
        return None
    reader = _Reader(text)
    value = reader.value()
    reader.expect("")
    return value


def _tagged(value: Tagged, nested: Callable[[Any], str]) -> str:
    content = value.content
    if value.tag == "node":
        labels = "".join(f":{label}" for label in sorted(content["labels"]))
        return f"({labels} {nested(content['properties'])})"
    if value.tag == "relationship":
        return f"[:{content['type']} {nested(content['properties'])}]"
    if value.tag == "path":
        text = nested(content[0])
        for before, link, after in zip(content[::2], content[1::2], content[2::2], strict=False):
            forwards = link.content["source"] == before.content["id"]
            text += (f"-{nested(link)}->" if forwards else f"<-{nested(link)}-") + nested(after)
        return f"<{text}>"
    # The TCK has no notation for temporal values but their strings.
    return nested(content)


def canonical(value: Any, *, sort_lists: bool = False) -> str:
    """Text that is the same exactly for values that the TCK takes to be the same."""

    def nested(item: Any) -> str:
        return canonical(item, sort_lists=sort_lists)

    if isinstance(value, Tagged):
        return _tagged(value, nested)
    if isinstance(value, list):
        items = list(map(nested, value))
        return "[" + ", ".join(sorted(items) if sort_lists else items) + "]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!r}: {nested(value[key])}" for key in sorted(value)) + "}"
    # The TCK expects 0.0 of -0.0. Adding zero turns the one into the other.
    return repr(value + 0.0 if isinstance(value, float) else value)
