"""Many writers at once, under READ COMMITTED."""

import random
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from harness import Graph

WRITERS = 8


@pytest.fixture
def race(connect):
    """Runs work(graph, random) on several connections, and returns their results."""

    def run(work):
        graphs = [Graph(connect()) for _ in range(WRITERS)]
        with ThreadPoolExecutor(WRITERS) as pool:
            return list(pool.map(work, graphs, map(random.Random, range(WRITERS))))

    return run


@pytest.mark.parametrize("indexed", [False, True])
def test_no_increment_is_lost(cypher, race, indexed):
    if indexed:
        cypher("CREATE CONSTRAINT FOR (c:Counter) REQUIRE c.id IS UNIQUE")
    cypher("CREATE (:Counter {id: 1, n: 0})")
    add = "MATCH (c:Counter {id: 1}) SET c.n = c.n + 1 RETURN c.n"
    seen = race(lambda graph, _: [graph.value(add) for _ in range(500)])
    assert sorted(n for one in seen for n in one) == list(range(1, 4001))
    assert cypher.value("MATCH (c:Counter) RETURN c.n") == 4000
    assert cypher.verify() == []


def test_racing_merges_make_each_node_once(cypher, race):
    cypher("CREATE CONSTRAINT FOR (n:Key) REQUIRE n.k IS UNIQUE")
    merge = "MERGE (n:Key {k: $k}) ON CREATE SET n.seen = 1 ON MATCH SET n.seen = n.seen + 1"
    race(lambda graph, _: [graph(merge, k=k) for k in range(200)])
    assert cypher.rows("MATCH (n:Key) RETURN n.seen, count(*)", 2) == [[WRITERS, 200]]
    assert cypher.verify() == []


def test_racing_batches_of_merges_make_each_node_once(cypher, race):
    cypher("CREATE CONSTRAINT FOR (n:Key) REQUIRE n.k IS UNIQUE")
    merge = "UNWIND range($k, $k + 19) AS k MERGE (n:Key {k: k}) SET n += {v: k} RETURN count(n)"
    counts = race(lambda graph, _: [graph.value(merge, k=k) for k in range(0, 200, 20)])
    assert counts == [[20] * 10] * WRITERS
    assert cypher.value("MATCH (n:Key) RETURN count(*)") == 200
    assert cypher.verify() == []


def test_racing_merges_make_each_relationship_once(cypher, race):
    cypher("UNWIND range(0, 9) AS k CREATE (:Key {k: k})")
    merge = "MATCH (a:Key {k: $a}), (b:Key {k: $b}) MERGE (a)-[:LINK]->(b)"
    race(lambda graph, _: [graph(merge, a=a, b=b) for a in range(10) for b in range(10)])
    assert cypher.value("MATCH ()-[r:LINK]->() RETURN count(r)") == 100
    assert cypher.verify() == []


def test_racing_loaders_make_each_node_once(cypher, race):
    load = "SELECT tendril.load_nodes('g', '{Key}', %s, 'k', 'match')"
    rows = "SELECT generate_series(1, 500) AS k"
    made = race(lambda graph, _: graph.connection.execute(load, [rows]).fetchone()[0])
    assert sum(made) == cypher.value("MATCH (n:Key) RETURN count(*)") == 500


def test_racing_creators_make_one_graph(db, race):
    def work(graph, _):
        graph.connection.execute("SELECT tendril.create_graph('g', if_not_exists => true)")
        graph("CREATE CONSTRAINT IF NOT EXISTS FOR (n:Key) REQUIRE n.k IS UNIQUE")
        graph("CREATE CONSTRAINT IF NOT EXISTS FOR (n:Key) REQUIRE n.k IS NOT NULL")
        graph("MERGE (:Key {k: 1})")

    race(work)
    assert len(Graph(db)("SHOW CONSTRAINTS")) == 2
    assert Graph(db).value("MATCH (n) RETURN count(n)") == 1


def test_the_sequence_ends_ahead_of_racing_explicit_ids(db, cypher, race):
    def work(graph, chance):
        explicit = 0
        for _ in range(100):
            explicit += chance.choice([1, 2000, 50_000])
            graph.connection.execute(
                "INSERT INTO g.nodes (id) VALUES (%s) ON CONFLICT DO NOTHING", [explicit]
            )

    race(work)
    (highest,) = db.execute("SELECT max(id) FROM g.nodes").fetchone()
    assert cypher.value("CREATE (n) RETURN id(n)") == highest + 1


def test_no_relationship_dangles(db, cypher, race):
    cypher("CREATE CONSTRAINT FOR (n:Key) REQUIRE n.k IS UNIQUE")
    statements = [
        "MERGE (:Key {k: $a})",
        "MERGE (:Key {k: $b})",
        "MATCH (a:Key {k: $a}), (b:Key {k: $b}) CREATE (a)-[:LINK]->(b)",
        "MATCH (a:Key {k: $a}), (b:Key {k: $b}) MERGE (a)-[:ONCE]->(b)",
        "MATCH (a:Key {k: $a}) SET a.b = $b",
        "MATCH (a:Key {k: $a}) DELETE a",
        "MATCH (a:Key {k: $a}) DETACH DELETE a",
    ]
    dangling = """
        SELECT count(*) FROM g.relationships
        WHERE source NOT IN (SELECT id FROM g.nodes) OR target NOT IN (SELECT id FROM g.nodes)
    """

    def work(graph, chance):
        graph.connection.execute("SET deadlock_timeout = 20")
        for _ in range(250):
            try:
                graph(chance.choice(statements), a=chance.randrange(5), b=chance.randrange(5))
            except (psycopg.errors.ForeignKeyViolation, psycopg.errors.DeadlockDetected):
                assert graph.connection.execute(dangling).fetchone() == (0,)

    race(work)
    assert db.execute(dangling).fetchone() == (0,)
    assert cypher("MATCH (a)-[:ONCE]->(b) WITH a, b, count(*) AS n WHERE n > 1 RETURN n") == []
    assert cypher.verify() == []
