"""Sends Cypher to one graph over one connection."""

from typing import Any, Self

from psycopg.types.json import Jsonb

from .cluster import Connection


class Graph:
    def __init__(self, connection: Connection, name: str = "g") -> None:
        self.connection = connection
        self.name = name

    def create(self) -> Self:
        self.connection.execute("SELECT tendril.create_graph(%s)", [self.name])
        return self

    def __call__(self, query: str, /, **parameters: object) -> list[dict[str, Any]]:
        """The result's rows, each keyed by column name."""
        statement = "SELECT * FROM cypher_json(%s, %s, %s)"
        return [row for (row,) in self._execute(statement, query, parameters)]

    def value(self, query: str, /, **parameters: object) -> Any:
        """The only column of the only row."""
        (row,) = self(query, **parameters)
        (value,) = row.values()
        return value

    def rows(self, query: str, width: int, /, **parameters: object) -> list[list[Any]]:
        """The result's rows, each a list of `width` values in the order of RETURN."""
        columns = ", ".join(f"c{index} jsonb" for index in range(width))
        statement = f"SELECT * FROM cypher(%s, %s, %s) AS ({columns})"
        return [list(row) for row in self._execute(statement, query, parameters)]

    def explain(self, query: str, /, **parameters: object) -> str:
        statement = "EXPLAIN (COSTS OFF) SELECT * FROM cypher_json(%s, %s, %s)"
        return "\n".join(line for (line,) in self._execute(statement, query, parameters))

    def run(self, script: str, /, **parameters: object) -> None:
        """Runs statements separated by semicolons."""
        self.connection.execute(
            "CALL tendril.run(%s, %s, %s)", [self.name, script, Jsonb(parameters)]
        )

    def verify(self) -> list[str]:
        """The inconsistencies in the graph's stores and indexes."""
        cursor = self.connection.execute("SELECT * FROM tendril.verify(%s)", [self.name])
        return [problem for (problem,) in cursor]

    def _execute(
        self, statement: str, query: str, parameters: dict[str, object]
    ) -> list[tuple[Any, ...]]:
        return self.connection.execute(statement, [self.name, query, Jsonb(parameters)]).fetchall()
