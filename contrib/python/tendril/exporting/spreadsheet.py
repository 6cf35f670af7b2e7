"""Writes CSV in which no cell is a formula."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator, Sequence

from ..dialects import STRUCTURE
from ..json_lines import to_json
from ..values import Value, kind_of, to_literal, to_text
from .reading import Entity, Node, Result
from .survey import surveyed

_FORMULA = "[=+\\-@\uff1d\uff0b\uff0d\uff20]"
_IS_FORMULA = re.compile(rf"\s*{_FORMULA}|[\t\r]")
# Also what a reader would trim, take for null, or change.
_NEEDS_QUOTES = re.compile(rf"^(?:{_FORMULA}|['\s]|$)|\s$|[\0\r]")


def _lines(rows: Iterable[Sequence[object]]) -> Iterator[str]:
    text = io.StringIO()
    writer = csv.writer(text)
    for row in rows:
        writer.writerow(row)
        yield text.getvalue()
        text.seek(0)
        text.truncate()


def _escaped(text: str) -> str:
    """A literal begins with an apostrophe, which makes a spreadsheet take the cell as text."""
    return to_literal(text) if _NEEDS_QUOTES.search(text) else text


def _kind(value: Value) -> str:
    return "escaped" if isinstance(value, str) and _NEEDS_QUOTES.search(value) else kind_of(value)


def _column_kind(kinds: set[str]) -> str:
    if len(kinds) == 1:
        return min(kinds)
    return "escaped" if kinds == {"escaped", "string"} else "value"


def _heading(name: str, kind: str) -> str:
    is_plain = kind == "string" and _escaped(name) == name and not re.search("[:~]", name)
    return name if is_plain else f"{_escaped(name)}:{kind}"


def _cell(value: Value, kind: str) -> str:
    if value is None:
        return ""
    if kind == "value":
        return to_literal(value)
    return _escaped(to_text(value)) if kind == "escaped" else to_text(value)


def _row(entity: Entity, columns: dict[str, str]) -> list[object]:
    cells = [_cell(entity.properties.get(name), kind) for name, kind in columns.items()]
    if not isinstance(entity, Node):
        return ["", "", entity.source, entity.target, _escaped(entity.type), *cells]
    plain = not any(re.search(r"[;:\[]", x) or _NEEDS_QUOTES.search(x) for x in entity.labels)
    labels = ";".join(entity.labels) if plain else to_literal(entity.labels)
    return [entity.number, labels, "", "", "", *cells]


def graph_text(entities: Iterable[Entity]) -> Iterator[str]:
    with surveyed(entities, _kind) as survey:
        columns = {name: _column_kind(kinds) for name, kinds in survey.both().items()}
        yield from _lines([[*STRUCTURE, *(_heading(*column) for column in columns.items())]])
        yield from _lines(_row(entity, columns) for batch in survey.batches for entity in batch)


def _result_cell(value: Value) -> str:
    if isinstance(value, str):
        return f"'{value}" if _IS_FORMULA.match(value) else value
    if value is not None and kind_of(value) == "value":
        return json.dumps(to_json(value), ensure_ascii=False)
    return "" if value is None else to_text(value)


def result_text(result: Result) -> Iterator[str]:
    yield from _lines([list(map(_result_cell, result.names))])
    yield from _lines(list(map(_result_cell, row)) for row in result.rows)
