"""One transaction of one caller, and the results of the queries in it."""

import json
from collections.abc import AsyncIterator
from typing import Any

from psycopg import sql
from psycopg.rows import dict_row
from psycopg.types.json import Jsonb

from .caller import Query
from .pools import Connection

_FIRST_BATCH_ROWS = 16
_MOST_BATCH_ROWS = 2000
_BATCH_CHARACTERS = 1 << 20
_NO_COLUMNS = "(no columns)"


class Result:
    """Rows as the JSON text that the database wrote, so that no number is rounded on the way."""

    def __init__(self, connection: Connection, limit: int | None) -> None:
        self.columns: list[str] = []
        self.count = 0
        self.truncated = False
        self._connection = connection
        self._limit = limit
        self._batch_rows = _FIRST_BATCH_ROWS
        self._exhausted = False
        self._pending: list[str] = []

    async def start(self, clipped_columns: list[str]) -> None:
        self._pending = await self._fetch()
        # SQL clips a column's name to 63 bytes, but a row has the whole of it.
        keys = list(json.loads(self._pending[0])) if self._pending else []
        for clipped in clipped_columns:
            whole = min((key for key in keys if key.startswith(clipped)), key=len, default=None)
            if whole is not None:
                keys.remove(whole)
            self.columns.append(whole or clipped)

    async def batches(self) -> AsyncIterator[list[str]]:
        while self._pending:
            yield self._pending
            self._pending = await self._fetch()

    async def take(self, characters: int) -> list[str]:
        """As many of the first rows as fit into that much text."""
        rows: list[str] = []
        while self._pending:
            for row in self._pending:
                characters -= len(row)
                if characters < 0:
                    self.truncated = True
                    return rows
                rows.append(row)
            self._pending = await self._fetch()
        return rows

    async def _fetch(self) -> list[str]:
        if self._exhausted:
            return []
        wanted = self._batch_rows
        if self._limit is not None:
            wanted = min(wanted, self._limit - self.count + 1)
        cursor = await self._connection.execute(sql.SQL("FETCH {} FROM result").format(wanted))
        rows = [row for (row,) in await cursor.fetchall()]
        if self._limit is not None and self.count + len(rows) > self._limit:
            self.truncated = True
            rows.pop()
        self._exhausted = len(rows) < wanted
        self.count += len(rows)
        fitting = _BATCH_CHARACTERS // max(map(len, rows), default=1)
        self._batch_rows = max(1, min(fitting, 4 * wanted, _MOST_BATCH_ROWS))
        return rows


class Session:
    def __init__(self, connection: Connection, graph: str, extension_schema: str) -> None:
        self.connection = connection
        self.graph = graph
        self._short_form = sql.Identifier(extension_schema, "cypher")
        self._call = sql.SQL(" SELECT r::text FROM {}(%s, %s, %s) AS r").format(
            sql.Identifier(extension_schema.replace("%", "%%"), "cypher_json")
        )

    async def open(self, query: Query, limit: int | None) -> Result:
        """Starts a query of any size. One that writes has done all its writing on return."""
        columns = await self._columns(query)
        await self._execute("DECLARE result NO SCROLL CURSOR FOR", query)
        result = Result(self.connection, limit)
        await result.start(columns)
        return result

    async def cypher(self, text: str, **params: object) -> list[dict[str, Any]]:
        """All rows of a query whose result is small."""
        return [json.loads(row) for (row,) in await self._execute("", Query(text, params))]

    async def explain(self, query: Query, analyze: bool) -> dict[str, Any]:
        options = "ANALYZE, FORMAT JSON" if analyze else "FORMAT JSON"
        report: dict[str, Any] = (await self._execute(f"EXPLAIN ({options})", query))[0][0][0]
        return report

    async def select(self, statement: str, **params: object) -> list[dict[str, Any]]:
        cursor = self.connection.cursor(row_factory=dict_row)
        return await (await cursor.execute(statement, params)).fetchall()

    async def _execute(self, prefix: str, query: Query) -> list[tuple[Any, ...]]:
        arguments = [self.graph, query.text, Jsonb(query.params)]
        cursor = await self.connection.execute(sql.SQL(prefix) + self._call, arguments)
        return await cursor.fetchall() if cursor.description else []

    async def _columns(self, query: Query) -> list[str]:
        """jsonb keeps no order of keys. The short form does, and under LIMIT 0 it runs nothing."""
        cursor = await self.connection.execute(
            sql.SQL("SELECT * FROM {}({}) AS {} LIMIT 0").format(
                self._short_form, query.text, sql.Identifier(_NO_COLUMNS)
            )
        )
        return [column.name for column in cursor.description or [] if column.name != _NO_COLUMNS]
