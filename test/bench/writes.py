"""Times single and batched writes."""

import contextlib
import random
import statistics
from collections.abc import Callable
from typing import Any

from psycopg.types.json import Jsonb
from psycopg.types.numeric import Int8

from harness import Cluster, Connection, Graph

from .neo4j_peer import open_neo4j
from .options import Options
from .timing import Table, check, timed

_SINGLE_ROWS = 5000
_BATCHES = 100
_BATCH_ROWS = 1000

_CONSTRAINT = "CREATE CONSTRAINT FOR (n:Item) REQUIRE n.id IS UNIQUE"
_TABLES = """
CREATE TABLE items (id bigint PRIMARY KEY, name text);
CREATE TABLE links (s bigint REFERENCES items, d bigint REFERENCES items, weight bigint);
CREATE INDEX ON links (s, d);
CREATE INDEX ON links (d, s)
"""
# Each has the same effect in Cypher and in SQL.
_MERGE = {
    "cypher": "UNWIND $rows AS row MERGE (n:Item {id: row.id}) SET n += row",
    "sql": """INSERT INTO items SELECT * FROM jsonb_populate_recordset(NULL::items, %s)
              ON CONFLICT (id) DO UPDATE SET name = excluded.name""",
}
_LINK = {
    "cypher": """UNWIND $rows AS row MATCH (s:Item {id: row.s}), (d:Item {id: row.d})
                 CREATE (s)-[:LINK {weight: row.weight}]->(d)""",
    "sql": "INSERT INTO links SELECT * FROM jsonb_populate_recordset(NULL::links, %s)",
}
_TOTALS = {
    "cypher": """MATCH (s:Item)-[l:LINK]->(d:Item)
                 RETURN count(*), sum(s.id * l.weight + d.id), min(s.name)""",
    "sql": "SELECT count(*), sum(s * weight + d), min(name) FROM links JOIN items ON id = s",
}

Batch = list[dict[str, Any]]
Writer = Callable[[dict[str, str], Batch], float]


def _single_rows(db: Connection) -> None:
    statements = {
        "tendril": "SELECT * FROM cypher_json('g', $$CREATE (:Item {id: $id, name: $name})$$,"
        " 'id', %s, 'name', %s::text)",
        "sql": "INSERT INTO items VALUES (%s, %s)",
    }
    # Waiting for the disk would hide the difference.
    db.execute("SET synchronous_commit = off")
    cursor = db.cursor()
    samples: dict[str, list[float]] = {name: [] for name in statements}
    for key in range(-_SINGLE_ROWS, 0):
        for name, statement in statements.items():
            samples[name].append(timed(cursor.execute, statement, [Int8(key), f"item {key}"])[1])
    db.execute("RESET synchronous_commit")
    check("single CREATEs", Graph(db).value("MATCH (n:Item) RETURN count(*)"), _SINGLE_ROWS)
    table = Table("Single rows, asynchronous commit", "ms", ["sql"])
    table.add("CREATE or INSERT", {n: 1000 * statistics.median(s) for n, s in samples.items()})


def _workloads() -> list[tuple[str, dict[str, str], Batch]]:
    generator = random.Random(1)
    keys = list(range(_BATCHES * _BATCH_ROWS))
    generator.shuffle(keys)
    links: Batch = [{"s": s, "d": generator.choice(keys), "weight": s % 100} for s in keys]
    # A batch of the first order changes whole pages, which leaves no room for HOT updates.
    reordered = generator.sample(keys, len(keys))
    return [
        ("MERGE of new nodes", _MERGE, [{"id": key, "name": f"old {key}"} for key in keys]),
        ("MERGE of existing nodes", _MERGE, [{"id": key, "name": f"new {key}"} for key in keys]),
        ("The same, in another order", _MERGE, [{"id": k, "name": f"last {k}"} for k in reordered]),
        ("CREATE of relationships", _LINK, links),
    ]


def writes(options: Options) -> None:
    """Writes"""
    with contextlib.ExitStack() as stack:
        cluster = stack.enter_context(Cluster(options.settings()))
        db = stack.enter_context(cluster.create_database("writes"))
        db.execute(_TABLES)
        graph = Graph(db).create()
        graph.run(_CONSTRAINT)
        _single_rows(db)

        writers: dict[str, Writer] = {
            "tendril": lambda text, rows: timed(lambda: graph(text["cypher"], rows=rows))[1],
            "sql": lambda text, rows: timed(db.execute, text["sql"], [Jsonb(rows)])[1],
        }
        neo4j = stack.enter_context(open_neo4j()) if "neo4j" in options.peers else None
        if neo4j:
            neo4j.run(_CONSTRAINT)
            writers["neo4j"] = lambda text, rows: neo4j.run(text["cypher"], {"rows": rows})[1]

        title = f"Batches of {_BATCH_ROWS:,} rows, synchronous commit"
        table = Table(title, "ms per batch", list(writers)[1:])
        for name, text, rows in _workloads():
            batches = [rows[start::_BATCHES] for start in range(_BATCHES)]
            times = {
                engine: 1000 * statistics.median(write(text, batch) for batch in batches)
                for engine, write in writers.items()
            }
            table.add(name, times)

        totals = [list(row) for row in db.execute(_TOTALS["sql"])]
        check("Tendril's written graph", graph.rows(_TOTALS["cypher"], 3), totals)
        if neo4j:
            check("Neo4j's written graph", neo4j.run(_TOTALS["cypher"])[0], totals)
