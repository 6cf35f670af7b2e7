"""What the formats for drawing tools share: names for nodes, and text that XML can hold."""

import re
from collections.abc import Iterable, Iterator

from ..values import to_literal, to_text
from .reading import Entity, Node

NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class NodeIds:
    """A node is called by its property "id" if that tells all nodes apart, or by its number."""

    def __init__(self) -> None:
        self._ids: list[str] | None = []

    def noting(self, entities: Iterable[Entity]) -> Iterator[Entity]:
        for entity in entities:
            if self._ids is not None and isinstance(entity, Node):
                id = entity.properties.get("id")
                if type(id) is int or (isinstance(id, str) and id and not NOT_XML.search(id)):
                    self._ids.append(str(id))
                else:
                    self._ids = None
            yield entity
        if self._ids and len(set(self._ids)) < len(self._ids):
            self._ids = None

    def __getitem__(self, number: int) -> str:
        """After noting() has ended."""
        return self._ids[number] if self._ids else f"n{number}"


def printable(text: str) -> str:
    return to_literal(text) if NOT_XML.search(text) else text


def caption(entity: Entity, otherwise: str) -> str:
    names = ("label", "name", "title") if isinstance(entity, Node) else ("label",)
    found = (entity.properties[name] for name in names if name in entity.properties)
    return printable(to_text(next(found, otherwise)))


def labels_text(labels: list[str]) -> str:
    """As :A:B where that can be read back."""
    if any(":" in label or label != printable(label.strip()) for label in labels):
        return to_literal(labels)
    return "".join(f":{label}" for label in labels)
