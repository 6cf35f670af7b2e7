"""Whatever happens, replaying the feed or taking the last revisions gives the graph as it is."""

import contextlib
import itertools
import random
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from harness import Graph
from harness.cluster import wait_until

STATEMENTS = [
    "CREATE (:N {k: $a, n: 0})",
    "CREATE (n:N {k: $a}) WITH n SET n.n = 0",
    "MATCH (n:N {k: $a}) SET n.n = n.n + 1",
    "MATCH (n:N {k: $a}) SET n:Marked, n.text = reduce(s = 'x', i IN range(0, $b) | s + s + i)",
    "MATCH (a:N {k: $a}), (b:N {k: $b}) WITH a, b LIMIT 2 CREATE (a)-[:R {n: 0}]->(b)",
    "MATCH (:N {k: $a})-[r]->() SET r.n = r.n + 1",
    "MATCH (:N {k: $a})-[r]->(:N {k: $b}) DELETE r",
    "MATCH (n:N {k: $a}) WITH n LIMIT 1 DETACH DELETE n",
    "CALL history.revisions($a + 10 * $b) YIELD revision, state WITH state LIMIT 1"
    " CALL history.restore(state.id) YIELD entity RETURN 1",
]
CONFLICTS = (
    psycopg.errors.DeadlockDetected,
    psycopg.errors.SerializationFailure,
    psycopg.errors.ForeignKeyViolation,
    psycopg.errors.UniqueViolation,
    psycopg.errors.NoDataFound,
)


def recorded(db):
    graph = Graph(db).create()
    db.execute("SELECT tendril.enable_history('g'), tendril.enable_feed('g')")
    return graph


def write(db, seed, transactions):
    graph, rng = Graph(db), random.Random(seed)
    db.execute("SET deadlock_timeout = '20ms'; SET synchronous_commit = off")
    for _ in transactions:
        level = rng.choice(["READ COMMITTED", "REPEATABLE READ", "SERIALIZABLE"])
        with contextlib.suppress(*CONFLICTS), db.transaction(force_rollback=rng.random() < 0.1):
            db.execute(f"SET TRANSACTION ISOLATION LEVEL {level}")
            for _ in range(rng.randint(1, 3)):
                with db.transaction(force_rollback=rng.random() < 0.2):
                    graph(rng.choice(STATEMENTS), a=rng.randrange(12), b=rng.randrange(12))


class Mirror:
    """A client that keeps a copy of the graph."""

    def __init__(self):
        self.position = 0
        self.entities = {}

    def catch_up(self, db):
        query = (
            "SELECT position, operation, kind, id, entity::jsonb FROM tendril.changes('g', %s, 7)"
        )
        while rows := db.execute(query, [self.position]).fetchall():
            for position, operation, kind, number, entity in rows:
                assert position == self.position + 1
                self.position = position
                if operation == "delete":
                    self.entities.pop((kind, number), None)
                else:
                    self.entities[kind, number] = entity
        return self.position


def assert_recorded(graph, mirror):
    actual = {
        (kind, row["e"]["id"]): row["e"]
        for kind, pattern in [("node", "(e)"), ("relationship", "()-[e]->()")]
        for row in graph(f"MATCH {pattern} RETURN e")
    }
    assert actual
    mirror.catch_up(graph.connection)
    assert mirror.entities == actual

    living = {}
    known = (
        "SELECT DISTINCT CASE kind WHEN 'n' THEN 'node' ELSE 'relationship' END, id FROM g.history"
    )
    for kind, number in graph.connection.execute(known).fetchall():
        revisions = graph("CALL history.revisions($entity)", entity={kind: number})
        assert [r["revision"] for r in revisions] == list(range(1, len(revisions) + 1))
        operations = ["delete", *(r["operation"] for r in revisions)]
        for before, after in itertools.pairwise(operations):
            assert (before == "delete") == (after == "create")
        if operations[-1] != "delete":
            living[kind, number] = revisions[-1]["state"]
    assert living == actual
    assert graph.verify() == []


def test_under_concurrent_writers_rollbacks_and_savepoints(db, connect):
    graph, mirror = recorded(db), Mirror()
    with ThreadPoolExecutor(5) as pool:
        writers = [pool.submit(write, connect(), seed, range(80)) for seed in range(5)]
        wait_until(lambda: mirror.catch_up(db) and all(w.done() for w in writers), "the writers")
    assert [writer.result() for writer in writers] == [None] * 5
    assert_recorded(graph, mirror)


def test_when_a_trigger_changes_rows_before_they_are_recorded(db):
    graph = recorded(db)
    db.execute("""
        CREATE FUNCTION meddle() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN
            UPDATE g.nodes SET labels = labels || ('L' || cardinality(labels));
            DELETE FROM g.nodes WHERE id = 3;
            RETURN NULL;
        END $$;
        CREATE TRIGGER meddle AFTER INSERT OR UPDATE ON g.nodes
        FOR EACH ROW WHEN (pg_trigger_depth() = 0) EXECUTE FUNCTION meddle()""")
    mirror = Mirror()
    for statement in ["CREATE (), (), ()", "MATCH (n) SET n.v = 1"]:
        graph(statement)
        assert_recorded(graph, mirror)


def test_across_a_crash_a_standby_and_a_restore_elsewhere(new_cluster):
    cluster = new_cluster({"max_prepared_transactions": "1"})
    graph, mirror = recorded(cluster.create_database("recorded")), Mirror()
    with pytest.raises(psycopg.errors.FeatureNotSupported, match="graph with a feed"):
        graph.connection.execute(
            "BEGIN; INSERT INTO g.nodes DEFAULT VALUES; PREPARE TRANSACTION 'p'"
        )
    with ThreadPoolExecutor(3) as pool:
        writers = [
            pool.submit(write, cluster.connect("recorded"), seed, itertools.count())
            for seed in range(3)
        ]
        try:
            wait_until(lambda: mirror.catch_up(graph.connection) > 150, "some changes")
        finally:
            cluster.kill()
    assert all(isinstance(writer.exception(), psycopg.OperationalError) for writer in writers)
    cluster.start()
    graph = Graph(cluster.connect("recorded"))
    assert_recorded(graph, mirror)

    with cluster.standby() as standby:
        write(graph.connection, 3, range(20))
        cluster.wait_for_replay(standby)
        assert_recorded(Graph(standby.connect("recorded")), mirror)

    # Its transaction ids start anew, and the client carries on from the same position.
    copy = Graph(new_cluster().restore(cluster.dump("recorded"), "copy", "--jobs=2"))
    assert_recorded(copy, Mirror())
    write(copy.connection, 4, range(20))
    assert_recorded(copy, mirror)
