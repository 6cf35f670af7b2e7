"""Temporary tables that hold what the files said, until the loaders read them."""

import contextlib
import itertools
import select
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import psycopg

from ..connection import Connection
from .options import EndOption
from .source import Source

Group = TypeVar("Group")

DEFAULT_LABEL = "Node"
DEFAULT_TYPE = "EDGE"
DEFAULT_KEY = "id"


@dataclass(frozen=True)
class Ids:
    """A text column of the ids by which a file refers to nodes."""

    column: str
    integers: bool
    space: str  # Ids are unique within a space.


@dataclass(kw_only=True)
class Rows(Generic[Group]):
    """A table whose column `line` tells where in the source each row came from."""

    table: str
    source: Source
    count: int
    # The labels or the type, for each value of the column `grouped_by`. Without that, one entry.
    groups: dict[str, Group]
    grouped_by: str | None
    # SQL for each property, or for a map of them all.
    columns: dict[str, str] = field(default_factory=dict)
    map: str | None = None


@dataclass(kw_only=True)
class Nodes(Rows[tuple[str, ...]]):
    ids: Ids | None
    key: str | None  # The property that must be unique.
    stores_ids: bool  # Whether the key is made from the ids, or is among the properties.


@dataclass(kw_only=True)
class Relationships(Rows[str]):
    ends: tuple[Ids, Ids]
    end_options: tuple[EndOption, EndOption]
    makes_ends: bool = False  # The format does not list nodes apart.


def escaped(text: str) -> str:
    """Text as COPY reads it."""
    return text.replace("\\", "\\\\").replace("\t", "\\t").replace("\n", "\\n").replace("\r", "\\r")


class Stage(contextlib.ExitStack[bool | None]):
    """As a context, ends the COPY that is under way."""

    def __init__(self, connection: Connection) -> None:
        super().__init__()
        self.nodes: list[Nodes] = []
        self.relationships: list[Relationships] = []
        self.column_names: set[str] = set()  # For noticing an option that names no column.
        self._connection = connection
        self._numbers = itertools.count(1)
        self._copying: tuple[str, psycopg.Copy] | None = None

    def new_name(self) -> str:
        return f"pg_temp.tendril_import_{next(self._numbers)}"

    def new_table(self, text_columns: Sequence[str]) -> str:
        self.close()
        name = self.new_name()
        columns = "".join(f', {column} text COLLATE "C"' for column in text_columns)
        self._connection.execute(f"CREATE TEMP TABLE {name} (line bigint{columns}) ON COMMIT DROP")
        return name

    def write(self, table: str, rows: str) -> None:
        """Adds rows in COPY's text format, in which an empty field is null."""
        if not self._copying or self._copying[0] != table:
            self.close()
            statement = f"COPY {table} FROM STDIN (NULL '')"
            self._copying = table, self.enter_context(self._connection.cursor().copy(statement))
            self.callback(setattr, self, "_copying", None)
        self._copying[1].write(rows.encode())
        # libpq would otherwise buffer, without limit, what a slow server has not yet taken.
        socket = self._connection.pgconn
        while socket.flush():
            if select.select([socket.socket], [socket.socket], [])[0]:
                socket.consume_input()
