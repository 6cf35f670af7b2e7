"""Writes JSON Lines. A graph's lines have the shape that APOC's have."""

import hashlib
import itertools
import json
from collections.abc import Iterable, Iterator
from typing import Any

from ..json_lines import CHECKSUM, HEADER, to_json
from .reading import Entity, Node, Result

_encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), check_circular=False).encode


def _line(record: dict[str, Any]) -> str:
    text = _encode(record)
    # Some readers, such as Python's splitlines(), end a line at these too.
    for separator in "" if text.isascii() else "\x85\u2028\u2029":
        text = text.replace(separator, f"\\u{ord(separator):04x}")
    return text + "\n"


def _record(entity: Entity) -> dict[str, Any]:
    record: dict[str, Any]
    if isinstance(entity, Node):
        record = {"type": "node", "id": entity.number, "labels": entity.labels}
    else:
        ends = {"start": {"id": entity.source}, "end": {"id": entity.target}}
        record = {"type": "relationship", "label": entity.type, **ends}
    record["properties"] = to_json(entity.properties)
    return record


def graph_text(entities: Iterable[Entity]) -> Iterator[str]:
    digest = hashlib.new(CHECKSUM)
    for line in map(_line, itertools.chain([HEADER], map(_record, entities))):
        digest.update(line.encode())
        yield line
    yield _line({"type": "checksum", CHECKSUM: digest.hexdigest()})


def result_text(result: Result) -> Iterator[str]:
    for row in result.rows:
        yield _line(dict(zip(result.names, to_json(row), strict=True)))
