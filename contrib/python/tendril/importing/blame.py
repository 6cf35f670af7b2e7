"""Runs a load, and if the server refuses it, finds the line of the file that is at fault."""

from collections.abc import Callable
from typing import Any

import psycopg

from ..connection import Connection
from ..errors import from_database
from .staging import Rows

# Given a condition on the staged rows, loads those and returns how many entities it made.
Load = Callable[[str], int]

# Not the classes of a cancellation, a lost connection, a deadlock or a lack of resources.
_ROW_FAULTS = ("21", "22", "23", "42", "54", "P0")


def _try(connection: Connection, load: Load, condition: str) -> int | psycopg.Error:
    try:
        with connection.transaction():
            return load(condition)
    except psycopg.Error as error:
        if not (error.sqlstate or "").startswith(_ROW_FAULTS):
            raise
        return error


def _find_line(
    connection: Connection, load: Load, rows: Rows[Any], condition: str
) -> tuple[int, psycopg.Error] | None:
    """Bisects. The halves that load are kept, since a later row may conflict with them."""
    if isinstance(_try(connection, load, "false"), psycopg.Error):
        return None
    low, high = 1, connection.execute(f"SELECT max(line) FROM {rows.table}").fetchall()[0][0] or 0
    while low <= high:
        middle = (low + high) // 2
        outcome = _try(connection, load, f"{condition} AND line BETWEEN {low} AND {middle}")
        if isinstance(outcome, int):
            low = middle + 1
        elif low == middle:
            return low, outcome
        else:
            high = middle
    return None


def load_or_blame(
    connection: Connection,
    load: Load,
    rows: Rows[Any],
    condition: str,
    explain: Callable[[int], Exception | None] = lambda _: None,
) -> int:
    """`explain` may know more about a faulty line than the server's message tells."""
    outcome = _try(connection, load, condition)
    if isinstance(outcome, int):
        return outcome
    line, error = _find_line(connection, load, rows, condition) or (None, outcome)
    if line and (explained := explain(line)):
        raise explained
    report = from_database(error)
    if isinstance(error, psycopg.errors.UniqueViolation):
        report.hint = "--on-conflict match keeps the node that is there, and replace updates it."
    raise rows.source.error(line, report.message, detail=report.detail, hint=report.hint)
