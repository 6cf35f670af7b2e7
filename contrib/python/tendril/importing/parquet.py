"""Reads Parquet, whose rows are flat records."""

import contextlib
import datetime
import tempfile
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from ..dialects import PARQUET_MARK, PARQUET_TYPE, STRUCTURE, VERSION
from ..values import INTEGERS, Typed, Value
from . import cells
from .records import Records
from .source import Source, shown

_BATCH_ROWS = 2000


def _decimal(number: Decimal) -> Value:
    """As the extension reads numeric. Only text holds a larger integer exactly."""
    if number.as_tuple().exponent == 0:
        return int(number) if int(number) in INTEGERS else str(number)
    return float(number)


def _duration(span: datetime.timedelta) -> Value:
    return Typed("duration", f"P{span.days}DT{span.seconds}.{span.microseconds:06}S")


def _conversion(kind: Any) -> tuple[Any, Callable[[Any], Value]]:
    """The type to cast a column to, and what makes a value of an item. Raises TypeError."""
    types = pa.types
    if types.is_dictionary(kind):
        return _conversion(kind.value_type)
    if types.is_list(kind) or types.is_large_list(kind) or types.is_fixed_size_list(kind):
        if types.is_float32(kind.value_type):
            return kind, lambda items: Typed("vector", items)
        item_kind, convert = _conversion(kind.value_type)
        return pa.large_list(item_kind), lambda items: [
            None if item is None else convert(item) for item in items
        ]
    # Through text, since Python's own types would lose nanoseconds.
    if types.is_timestamp(kind):
        return pa.string(), cells.reader("datetime" if kind.tz else "localdatetime")
    if types.is_date(kind) or types.is_time(kind):
        return pa.string(), cells.reader("date" if types.is_date(kind) else "localtime")
    if types.is_duration(kind):
        return pa.duration("us"), _duration
    if types.is_decimal(kind):
        return kind, _decimal
    if types.is_binary(kind) or types.is_large_binary(kind) or types.is_fixed_size_binary(kind):
        return kind, lambda data: Typed("bytes", data.hex())
    if types.is_nested(kind):
        raise TypeError
    if types.is_boolean(kind) or types.is_integer(kind) or types.is_floating(kind):
        return pa.float64() if types.is_floating(kind) else kind, lambda item: item
    return kind, str


def _values(column: Any, field: Any, source: Source) -> list[Value]:
    declared = (field.metadata or {}).get(PARQUET_TYPE, b"").decode()
    try:
        kind, convert = _conversion(field.type)
        if cells.is_type(declared):
            convert = cells.reader(declared)
        return [None if item is None else convert(item) for item in column.cast(kind).to_pylist()]
    except (TypeError, ValueError, OverflowError):
        cause = f"column {shown(field.name)} of type {field.type} cannot become a property"
        raise source.error(None, cause, hint="Leave it out with --properties.") from None


@contextlib.contextmanager
def _seekable(source: Source) -> Iterator[Any]:
    """Parquet is read from its end."""
    if source.seekable_path:
        with open(source.seekable_path, "rb") as file:
            yield file
        return
    with tempfile.TemporaryFile() as copy:
        copy.writelines(source.blocks())
        yield copy


def _read(file: Any, source: Source, records: Records) -> None:
    schema = file.schema_arrow
    version = (schema.metadata or {}).get(PARQUET_MARK, b"").decode()
    if version not in ("", VERSION):
        raise source.error(None, f"version {shown(version)} of the format is not supported")
    names = tuple(schema.names)
    if version:
        records.mark_as_export()
    wanted = [True] * len(names) if version else records.uses(names)
    number = 0
    for batch in file.iter_batches(_BATCH_ROWS, use_threads=False):
        columns = [
            _values(column, field, source) if used else [None] * len(column)
            for column, field, used in zip(batch.columns, schema, wanted, strict=True)
        ]
        for row in zip(*columns, strict=True):
            number += 1
            if not version:
                records.row(number, names, row)
                continue
            id, labels, start, end, kind = row[: len(STRUCTURE)]
            pairs = zip(names[len(STRUCTURE) :], row[len(STRUCTURE) :], strict=True)
            properties = {name: value for name, value in pairs if value is not None}
            if id is None:
                records.relationship(number, start, end, kind, properties)
            else:
                records.node(number, id, labels, properties)


def read_parquet(source: Source, records: Records) -> None:
    source.unit = "row"
    with _seekable(source) as stream:
        try:
            _read(pq.ParquetFile(stream, buffer_size=1 << 20, pre_buffer=False), source, records)
        except (pa.ArrowException, OSError) as error:
            raise source.error(None, "invalid Parquet", detail=str(error)) from None
