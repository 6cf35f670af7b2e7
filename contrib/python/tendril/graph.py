"""A graph on a connection, and the SQL that runs Cypher on it."""

from psycopg import sql

from .connection import Connection


def sql_text(text: str) -> str:
    return sql.quote(text)


def sql_name(name: str) -> str:
    return sql.Identifier(name).as_string()


class Graph:
    def __init__(self, connection: Connection, name: str) -> None:
        self.connection = connection
        self.name = name
        # A transaction pooler does not keep prepared statements, and none here runs often.
        connection.prepare_threshold = None
        # The search path may lack the extension's schema, or lead to Apache AGE's cypher() first.
        query = (
            "SELECT extnamespace::regnamespace::text FROM pg_extension WHERE extname = 'tendril'"
        )
        self.function = connection.execute(query).fetchall()[0][0] + ".cypher"

    def exists(self) -> bool:
        query = "SELECT FROM tendril.graphs WHERE name = %s"
        return self.connection.execute(query, [self.name]).rowcount > 0

    def cypher(self, query: str, columns: str, **parameters: str) -> str:
        """An item for FROM. The parameters are SQL expressions."""
        pairs = "".join(f", '{name}', {value}" for name, value in parameters.items())
        return f"{self.function}({sql_text(self.name)}, {sql_text(query)}{pairs}) AS ({columns})"

    def count(self, pattern: str) -> int:
        counting = self.cypher(f"MATCH {pattern} RETURN count(*)", "total bigint")
        return int(self.connection.execute(f"SELECT * FROM {counting}").fetchall()[0][0])
