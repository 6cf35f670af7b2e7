"""Streams the elements of an XML file, without ever expanding or fetching an entity."""

from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from .source import Source, shown


@dataclass(slots=True)
class Element:
    """Names are without their namespace."""

    name: str
    attributes: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.pieces)

    def find(self, *names: str) -> Iterator["Element"]:
        """The descendants that have one of the names."""
        pending = self.children[::-1]
        while pending:
            element = pending.pop()
            if element.name in names:
                yield element
            pending += element.children[::-1]


class _Builder:
    def __init__(self, source: Source, wanted: Container[str]) -> None:
        self._source = source
        self._wanted = wanted
        self._open: list[Element | None] = []  # None for those outside all wanted elements.
        self.ready: list[Element] = []
        self.parser = parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self._refuse_entity

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag.rpartition(":")[2], attributes, self.parser.CurrentLineNumber)
        parent = self._open[-1] if self._open else None
        if not self._open:
            self.ready.append(element)
        elif parent and element.name not in self._wanted:
            parent.children.append(element)
        self._open.append(element if parent or element.name in self._wanted else None)

    def _end(self, _: str) -> None:
        if (element := self._open.pop()) and element.name in self._wanted:
            self.ready.append(element)

    def _text(self, text: str) -> None:
        if element := self._open[-1]:
            element.pieces.append(text)

    def _refuse_entity(self, name: str, *_: object) -> None:
        line = self.parser.CurrentLineNumber
        raise self._source.error(line, f"entity {shown(name)} is refused: none is ever expanded")


def elements(text: Iterator[str], source: Source, wanted: Container[str]) -> Iterator[Element]:
    """The root without its content, and then each wanted element when it ends.

    A wanted element within another, as in a nested graph, is not among that one's children.
    """
    builder = _Builder(source, wanted)
    first = next(text)
    start = first.lstrip()  # Nothing may come before the declaration.
    try:
        builder.parser.Parse(start.replace("?>", "?>" + first[: len(first) - len(start)], 1))
        for block in text:
            yield from builder.ready
            builder.ready.clear()
            builder.parser.Parse(block)
        builder.parser.Parse("", True)
    except expat.ExpatError as error:
        raise source.error(error.lineno, f"invalid XML: {expat.ErrorString(error.code)}") from None
    yield from builder.ready
