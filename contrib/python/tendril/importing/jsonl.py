"""Reads JSON Lines: Tendril's exports, APOC's, entities as queries return them, or flat records."""

import hashlib
import json
from collections.abc import Iterator
from typing import Any

from ..json_lines import CHECKSUM, HEADER, from_json
from ..values import Properties
from .decoding import numbered_lines
from .headings import fold
from .records import Records
from .source import Source, shown

_NODE_KEYS = {"type", "id", "labels", "properties"}
_RELATIONSHIP_KEYS = {"type", "id", "label", "start", "end", "source", "target", "properties"}
_EDITED = "To import a file that was edited on purpose, remove its first and last lines."


def _parse(text: str, line: int, source: Source) -> dict[str, Any]:
    try:
        record = json.loads(text)
    except json.JSONDecodeError as error:
        cause = f"invalid JSON at column {error.colno}: {error.msg[0].lower()}{error.msg[1:]}"
    except (ValueError, RecursionError):
        cause = "the JSON is nested too deeply, or holds too long a number"
    else:
        if isinstance(record, dict):
            return record
        cause = "the line is not a JSON object"
    hint = "Each line must be one whole object. jq -c '.[]' makes such lines of an array."
    raise source.error(line, cause, hint=hint)


class _Reader:
    def __init__(self, source: Source, records: Records) -> None:
        self._source = source
        self._records = records
        self._ignored: set[str] = set()

    def read(self, record: dict[str, Any], line: int) -> None:
        kind = record.get("type")
        word = fold(kind) if isinstance(kind, str) else None
        nested = isinstance(record.get("properties"), dict)
        if word in ("relationship", "edge") and ("start" in record or nested):
            self._relationship(record, line, record.get("label"))
        elif nested and "source" in record:
            self._relationship(record, line, kind)
        elif (word == "node" or kind is None) and (nested or _is_bare_node(record)):
            self._note_ignored(record, _NODE_KEYS, line)
            labels = record.get("labels")
            self._records.node(line, record.get("id"), labels, self._properties(record, line))
        elif nested:
            raise self._source.error(
                line, f'type {shown(str(kind))} is not "node" or "relationship"'
            )
        else:
            self._records.row(line, tuple(record), [from_json(item) for item in record.values()])

    def _relationship(self, record: dict[str, Any], line: int, kind: Any) -> None:
        self._note_ignored(record, _RELATIONSHIP_KEYS, line)
        ends = record.get("start", record.get("source")), record.get("end", record.get("target"))
        source, target = (end.get("id") if isinstance(end, dict) else end for end in ends)
        self._records.relationship(line, source, target, kind, self._properties(record, line))

    def _properties(self, record: dict[str, Any], line: int) -> Properties:
        properties = record.get("properties") or {}
        if not isinstance(properties, dict):
            raise self._source.error(line, '"properties" is not an object')
        return {name: from_json(item) for name, item in properties.items() if item is not None}

    def _note_ignored(self, record: dict[str, Any], known: set[str], line: int) -> None:
        if record.keys() <= known or len(self._ignored) > 20:
            return
        for name in record.keys() - known - self._ignored:
            self._ignored.add(name)
            self._source.notice(line, f'{shown(name)} is not within "properties", and is skipped')


def _is_bare_node(record: dict[str, Any]) -> bool:
    return "type" in record and record.keys() <= _NODE_KEYS


def read_jsonl(text: Iterator[str], source: Source, records: Records) -> None:
    reader = _Reader(source, records)
    digest = hashlib.new(CHECKSUM)
    awaits_checksum = False
    line = 0
    for line, content in numbered_lines(text):
        record = _parse(content, line, source)
        if record.get("format") == HEADER["format"] and record.get("type") == HEADER["type"]:
            if record != HEADER:
                version = shown(str(record.get("version")))
                raise source.error(line, f"version {version} of the format is not supported")
            records.mark_as_export()
            awaits_checksum = True
        elif CHECKSUM in record and record.get("type") == "checksum":
            if record[CHECKSUM] != digest.hexdigest():
                raise source.error(line, "the checksum does not match the content", hint=_EDITED)
            awaits_checksum = False
        elif records.space and not awaits_checksum and records.space == source.own_space:
            raise source.error(line, "there is more after the checksum", hint=_EDITED)
        else:
            try:
                reader.read(record, line)
            except RecursionError:
                raise source.error(line, "the JSON is nested too deeply") from None
        digest.update(content.encode() + b"\n")
    if awaits_checksum:
        raise source.error(line, "the file ends before its checksum", hint=_EDITED)
