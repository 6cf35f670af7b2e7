"""Cypher on one graph, with exact values in both directions."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import psycopg
from psycopg import sql

from harness import Connection

from .literals import Tagged, read_value

Parameters = Mapping[str, str]  # Each value is a Cypher literal.


@dataclass
class CypherError(Exception):
    kind: str
    code: str
    message: str

    def __str__(self) -> str:
        return f"{self.kind}: {self.code}: {self.message}"


class Session:
    def __init__(self, connection: Connection, graph: str) -> None:
        self.connection = connection
        self.graph = graph
        connection.prepare_threshold = None
        connection.execute("SELECT tendril.create_graph(%s, if_not_exists => true)", [graph])
        connection.execute("SELECT set_config('tendril.graph', %s, false)", [graph])
        connection.execute("SET statement_timeout = '30s'")

    def clear(self) -> None:
        statement = sql.SQL("TRUNCATE {0}.nodes, {0}.relationships")
        self.connection.execute(statement.format(sql.Identifier(self.graph)))

    def columns(self, query: str) -> list[str]:
        """The names that the short form gives the columns. Does not run the query."""
        cursor = self._execute(sql.SQL("SELECT * FROM cypher({}) LIMIT 0").format(query))
        return [column.name for column in cursor.description or []]

    def explain(self, query: str, parameters: Parameters) -> None:
        """Compiles and plans the query."""
        call = self._call("cypher_json", query, parameters)
        self._execute(sql.SQL("EXPLAIN SELECT * FROM {}").format(call))

    def keys(self, query: str, parameters: Parameters) -> set[str]:
        """The whole names of the columns, if there are any rows. Undoes what the query wrote."""
        call = self._call("cypher_json", query, parameters)
        with self.connection.transaction(force_rollback=True):
            rows = self._execute(sql.SQL("SELECT * FROM {}").format(call)).fetchall()
        return {key for (row,) in rows for key in row}

    def rows(self, query: str, width: int = 1, parameters: Parameters | None = None) -> list[Any]:
        columns = sql.SQL(", ").join(
            sql.SQL("{} tendril.value").format(sql.Identifier(f"c{index}"))
            for index in range(max(width, 1))
        )
        call = self._call("cypher", query, parameters or {})
        cursor = self._execute(sql.SQL("SELECT * FROM {} AS ({})").format(call, columns))
        return [list(map(read_value, row)) for row in cursor]

    def entities(self) -> list[Tagged]:
        """All nodes and relationships."""
        query = "MATCH (e) RETURN e UNION ALL MATCH ()-[e]->() RETURN e"
        return [entity for (entity,) in self.rows(query)]

    def _call(self, function: str, query: str, parameters: Parameters) -> sql.Composable:
        arguments: list[sql.Composable] = [sql.Literal(self.graph), sql.Literal(query)]
        for name, literal in parameters.items():
            arguments.append(sql.SQL("{}, {}::tendril.value").format(name, literal))
        return sql.SQL("{}({})").format(sql.Identifier(function), sql.SQL(", ").join(arguments))

    def _execute(self, statement: sql.Composed) -> psycopg.Cursor[Any]:
        try:
            return self.connection.execute(statement)
        except psycopg.Error as error:
            if match := re.match(r"(\w+): (\w+)", error.diag.message_detail or ""):
                raise CypherError(match[1], match[2], error.diag.message_primary or "") from None
            raise
