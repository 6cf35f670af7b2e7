"""Neo4j as an engine: embedded, with a unique constraint on each label's id, timed inside Java."""

import contextlib
import itertools
from collections.abc import Iterator
from typing import Any

from differential.neo4j import Neo4j
from social.files import CsvFile
from social.queries import Query, Rows

from .engine import Prepared

_LOAD_BATCH_ROWS = 20_000


def _records(file: CsvFile) -> Iterator[dict[str, Any]]:
    """The file's rows, typed, without their empty fields."""
    readers: dict[str, Any] = {"bigint": int, "text": str, "text[]": lambda text: text.split(";")}
    with file.path.open() as lines:
        for line in itertools.islice(lines, 1, None):
            fields = zip(file.columns, line.rstrip("\n").split("|"), strict=True)
            yield {column.name: readers[column.sql_type](text) for column, text in fields if text}


def _creation(file: CsvFile, labels: str) -> str:
    properties = ", ".join(f"{column.name}: row.{column.name}" for column in file.properties)
    if file.holds_nodes:
        return f"UNWIND $rows AS row CREATE (:{labels.replace(';', ':')} {{{properties}}})"
    source, name, target = file.pattern
    return (
        f"UNWIND $rows AS row MATCH (s:{source} {{id: row.s}}), (d:{target} {{id: row.d}}) "
        f"CREATE (s)-[:{name} {{{properties}}}]->(d)"
    )


class Neo4jPeer:
    name = "neo4j"
    warm_up_seconds = 3.0  # For the JVM's compiler.

    def __init__(self, database: Neo4j) -> None:
        self._database = database

    def run(self, cypher: str, parameters: dict[str, Any] | None = None) -> tuple[Rows, float]:
        answer = self._database.run(cypher, parameters)
        return answer.rows, answer.nanoseconds / 1e9

    def load(self, files: list[CsvFile]) -> None:
        for file in files:
            if file.holds_nodes:
                self.run(f"CREATE CONSTRAINT FOR (n:{file.name}) REQUIRE n.id IS UNIQUE")
            records = _records(file)
            while batch := list(itertools.islice(records, _LOAD_BATCH_ROWS)):
                for labels in sorted({record.get("labels", "") for record in batch}):
                    rows = [record for record in batch if record.get("labels", "") == labels]
                    self.run(_creation(file, labels), {"rows": rows})
        self.run("CALL db.prepareForReplanning()")

    def prepare(self, query: Query) -> Prepared:
        return lambda parameters: self.run(query.cypher, parameters)


@contextlib.contextmanager
def open_neo4j() -> Iterator[Neo4jPeer]:
    settings = {"server.memory.pagecache.size": "4g", "db.tx_log.preallocate": "true"}
    with Neo4j(["-Xmx4g"], settings) as database:
        yield Neo4jPeer(database)
