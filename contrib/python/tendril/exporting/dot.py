"""Writes Graphviz's DOT, in which every value is text."""

from collections.abc import Iterable, Iterator

from ..values import to_text
from .drawing import NodeIds, caption, labels_text, printable
from .reading import Entity, Node
from .survey import spooled

_LONGEST_PIECE = 2000  # Graphviz refuses a quoted string of over 16 kB, but joins several.


def _quoted(text: str) -> str:
    text = printable(text)
    pieces = (text[i : i + _LONGEST_PIECE] for i in range(0, len(text) or 1, _LONGEST_PIECE))
    escaped = (p.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") for p in pieces)
    return " + ".join(f'"{piece}"' for piece in escaped)


def _statement(entity: Entity, ids: NodeIds) -> str:
    attributes = {name: to_text(value) for name, value in entity.properties.items()}
    if isinstance(entity, Node):
        subject = _quoted(ids[entity.number])
        attributes["label"] = caption(entity, ids[entity.number])
        if entity.labels:
            attributes.setdefault("labels", labels_text(entity.labels))
    else:
        subject = f"{_quoted(ids[entity.source])} -> {_quoted(ids[entity.target])}"
        attributes["label"] = caption(entity, entity.type)
    pairs = ", ".join(f"{_quoted(name)}={_quoted(text)}" for name, text in attributes.items())
    return f"  {subject} [{pairs}];\n"


def graph_text(entities: Iterable[Entity]) -> Iterator[str]:
    ids = NodeIds()
    with spooled(ids.noting(entities)) as batches:
        yield "digraph {\n"
        yield from (_statement(entity, ids) for batch in batches for entity in batch)
        yield "}\n"
