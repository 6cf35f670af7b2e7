"""Writes Parquet, with Arrow's own type for each column whose values all fit one."""

import datetime
import re
from collections.abc import Callable, Iterable, Sequence
from typing import IO, Any

import pyarrow as pa
import pyarrow.parquet as pq

from ..dialects import PARQUET_MARK, PARQUET_TYPE, STRUCTURE, VERSION
from ..errors import CommandError
from ..values import TEMPORAL, Typed, Value, kind_of, to_literal, to_text
from .reading import Entity, Node, Result
from .survey import spooled, surveyed

_PLAIN = {"boolean": pa.bool_(), "long": pa.int64(), "double": pa.float64(), "string": pa.string()}
_NATIVE: dict[str, tuple[Any, Callable[[Any], Any]]] = {
    **{kind: (type, lambda value: value) for kind, type in _PLAIN.items()},
    **{f"{kind}[]": (pa.list_(type), lambda value: value) for kind, type in _PLAIN.items()},
    "vector": (pa.list_(pa.float32()), lambda value: value.argument),
    "bytes": (pa.binary(), lambda value: bytes.fromhex(value.argument)),
    "common date": (pa.date32(), lambda value: datetime.date.fromisoformat(value.argument)),
}


def _kind(value: Value) -> str:
    if isinstance(value, list):
        kinds = set(map(kind_of, value))
        return "[]" if not kinds else f"{min(kinds)}[]" if len(kinds) == 1 else "value"
    if isinstance(value, Typed) and value.kind in ("vector", "bytes"):
        return value.kind
    is_date = kind_of(value) == "date"
    return (
        "common date" if is_date and re.match(r"(?!0000)\d{4}-", to_text(value)) else kind_of(value)
    )


class _Column:
    def __init__(self, name: str, kinds: set[str]) -> None:
        if all(kind.endswith("[]") for kind in kinds):
            kinds = kinds - {"[]"} or {"string[]" if kinds else "string"}
        kind = min(kinds) if len(kinds) == 1 else "value"
        self.convert: Callable[[Any], Any]
        if kind in _NATIVE:
            type, self.convert = _NATIVE[kind]
            self.field = pa.field(name, type)
        else:
            kind, self.convert = (kind, to_text) if kind in TEMPORAL else ("value", to_literal)
            self.field = pa.field(name, pa.string(), metadata={PARQUET_TYPE: kind})


def _write(
    file: IO[bytes],
    columns: Sequence[_Column],
    batches: Iterable[list[list[Value]]],
    metadata: dict[bytes, str],
) -> None:
    schema = pa.schema([column.field for column in columns], metadata)
    with pq.ParquetWriter(file, schema) as writer:
        for rows in batches:
            arrays = [
                [None if value is None else column.convert(value) for value in values]
                for column, values in zip(columns, zip(*rows, strict=True), strict=True)
            ]
            writer.write_batch(pa.record_batch(arrays, schema=schema))


def _row(entity: Entity, names: Iterable[str]) -> list[Value]:
    values = map(entity.properties.get, names)
    if isinstance(entity, Node):
        return [entity.number, entity.labels, None, None, None, *values]
    return [None, None, entity.source, entity.target, entity.type, *values]


def write_graph(entities: Iterable[Entity], file: IO[bytes]) -> None:
    with surveyed(entities, _kind) as survey:
        properties = survey.both()
        if clash := properties.keys() & STRUCTURE:
            raise CommandError(f'a property cannot be named "{min(clash)}" in a Parquet file')
        structure = zip(STRUCTURE, ("long", "string[]", "long", "long", "string"), strict=True)
        kinds = {name: {kind} for name, kind in structure} | properties
        rows = ([_row(entity, properties) for entity in batch] for batch in survey.batches)
        _write(file, [_Column(*column) for column in kinds.items()], rows, {PARQUET_MARK: VERSION})


def write_result(result: Result, file: IO[bytes]) -> None:
    kinds: list[set[str]] = [set() for _ in result.names]

    def note(row: list[Value]) -> list[Value]:
        for seen, value in zip(kinds, row, strict=True):
            if value is not None:
                seen.add(_kind(value))
        return row

    with spooled(map(note, result.rows)) as batches:
        _write(file, list(map(_Column, result.names, kinds)), batches, {})
