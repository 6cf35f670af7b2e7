"""Cypher's writes commit, roll back and stay hidden as a table's do."""

import psycopg
import pytest

from harness import Graph

SETUP = """
    CREATE CONSTRAINT FOR (n:A) REQUIRE n.k IS UNIQUE;
    CREATE VECTOR INDEX FOR (n:A) ON n.v;
    CREATE (:A {k: 1, v: [1.0, 0.0]})-[:R {w: 1}]->(:A {k: 2, v: [0.0, 1.0]})
"""
WRITES = """
    MATCH (a:A {k: 1}) CREATE (a)-[:NEW]->(:A:New {k: 3, v: [1.0, 1.0], fresh: true});
    MATCH (a:A {k: 1}) SET a.k = 4, a.v = [-1.0, 0.0], a:Marked;
    MATCH (b:A {k: 2}) DETACH DELETE b
"""
VIEWS = [
    "MATCH (n) RETURN n ORDER BY id(n)",
    "MATCH (n)-[r]-() RETURN id(n), r ORDER BY id(n), id(r)",
    "MATCH (n:New) RETURN count(n)",
    "MATCH (n:Marked) RETURN count(n)",
    "UNWIND range(1, 4) AS k MATCH (n:A {k: k}) RETURN k ORDER BY k",
    "CALL vector.knn('A', [1.0, 0.5], 5) YIELD node, score RETURN node.k, score",
    "CALL db.labels()",
    "CALL db.relationshipTypes()",
    "CALL db.propertyKeys()",
]


def state(graph):
    return [graph(view) for view in VIEWS]


def test_rollback_leaves_no_trace(db, cypher):
    cypher.run(SETUP)
    before = state(cypher)
    with db.transaction(force_rollback=True):
        cypher.run(WRITES)
        assert all(now != then for now, then in zip(state(cypher), before, strict=True))
    assert state(cypher) == before
    db.execute("VACUUM g.nodes, g.relationships")
    assert state(cypher) == before
    assert cypher.verify() == []


def test_another_connection_sees_only_what_is_committed(db, cypher, connect):
    cypher.run(SETUP)
    other = Graph(connect())
    before = state(other)
    with db.transaction():
        cypher.run(WRITES)
        after = state(cypher)
        assert state(other) == before
    assert state(other) == after != before


@pytest.mark.parametrize("outcome", ["COMMIT", "ROLLBACK"])
def test_a_prepared_transaction_survives_a_crash(new_cluster, outcome):
    cluster = new_cluster({"max_prepared_transactions": 1})
    with cluster.create_database("prepared") as db:
        graph = Graph(db).create()
        graph.run(SETUP)
        before = state(graph)
        db.execute("BEGIN")
        graph.run(WRITES)
        after = state(graph)
        db.execute("PREPARE TRANSACTION 'pending'")
    cluster.restart("immediate")
    with cluster.connect("prepared") as db:
        graph = Graph(db)
        db.execute("VACUUM g.nodes, g.relationships")
        assert state(graph) == before
        db.execute("SET lock_timeout = 50")
        with pytest.raises(psycopg.errors.LockNotAvailable):
            graph("MATCH (a:A {k: 1}) DETACH DELETE a")
        db.execute(f"{outcome} PREPARED 'pending'")
        assert state(graph) == (after if outcome == "COMMIT" else before)
        assert graph.verify() == []


def batches(on_error=""):
    return f"""
        UNWIND [1, 2, 3, 1, 5, 6] AS k
        CALL {{ WITH k OPTIONAL MATCH (m:A {{k: k - 1}}) CREATE (:A {{k: k}}) }}
        IN TRANSACTIONS OF 2 ROWS {on_error}
    """


def keys(graph):
    return graph.value("MATCH (n:A) WITH n ORDER BY n.k RETURN collect(n.k)")


def test_batches_before_a_failure_stay_committed(cypher):
    cypher("CREATE CONSTRAINT FOR (n:A) REQUIRE n.k IS UNIQUE")
    with pytest.raises(psycopg.errors.UniqueViolation):
        cypher.run(batches())
    assert keys(cypher) == [1, 2]


def test_batches_in_a_transaction_block_fail_with_it(db, cypher):
    cypher("CREATE CONSTRAINT FOR (n:A) REQUIRE n.k IS UNIQUE")
    with pytest.raises(psycopg.errors.UniqueViolation), db.transaction():
        cypher.run(batches())
    assert keys(cypher) == []


@pytest.mark.parametrize("commits", [True, False])
def test_a_failed_batch_is_undone_alone(db, cypher, commits):
    cypher("CREATE CONSTRAINT FOR (n:A) REQUIRE n.k IS UNIQUE")
    warnings = []
    db.add_notice_handler(lambda notice: warnings.append(notice.message_primary))
    (cypher.run if commits else cypher)(batches("ON ERROR CONTINUE"))
    assert keys(cypher) == [1, 2, 5, 6]
    assert warnings == []
    assert cypher.verify() == []


def test_a_batch_does_not_recover_from_a_timeout(db, cypher):
    db.execute("SET statement_timeout = 100")
    with pytest.raises(psycopg.errors.QueryCanceled):
        cypher.run("""
            CALL { UNWIND range(1, 100000) AS i UNWIND range(1, 100000) AS j CREATE () }
            IN TRANSACTIONS ON ERROR CONTINUE
        """)


def test_a_large_value_is_not_rewritten_with_its_neighbours(db, cypher):
    cypher("CREATE (:A {n: 0, text: $text})", text="long " * 20_000)
    toast = db.execute(
        "SELECT reltoastrelid::regclass FROM pg_class WHERE oid = 'g.nodes'::regclass"
    )
    chunks = f"SELECT array_agg(DISTINCT chunk_id) FROM {toast.fetchone()[0]}"
    before = db.execute(chunks).fetchone()
    cypher.run("MATCH (a:A) SET a.n = 1; MATCH (a:A) SET a.m = 2, a:B; MATCH (a:A) REMOVE a.n")
    assert db.execute(chunks).fetchone() == before != (None,)
    assert cypher.value("MATCH (a:A) RETURN [a.n, a.m, size(a.text)]") == [None, 2, 100_000]
    cypher("MATCH (a:A) SET a.m = a.text, a.text = 'short'")
    assert cypher.value("MATCH (a:A) RETURN [size(a.m), a.text]") == [100_000, "short"]
    assert cypher.verify() == []


def test_an_index_scan_outlives_a_savepoint_and_a_commit(db, cypher):
    cypher.run("CREATE INDEX FOR (n:A) ON (n.k); UNWIND range(1, 5000) AS k CREATE (:A {k: k})")
    warnings = []
    db.add_notice_handler(lambda notice: warnings.append(notice.message_primary))
    query = "MATCH (n:A) WHERE n.k > 1000 RETURN n.k ORDER BY n.k LIMIT 3000"
    with db.transaction():
        db.execute(
            "DECLARE c NO SCROLL CURSOR WITH HOLD FOR "
            f"SELECT * FROM cypher('g', '{query}') AS (k int)"
        )
        db.execute("SAVEPOINT s")
        seen = db.execute("FETCH 10 c").fetchall()
        db.execute("ROLLBACK TO s")
        cypher("MATCH (n:A) SET n.k = -n.k")
        seen += db.execute("FETCH 1500 c").fetchall()
    seen += db.execute("FETCH ALL c").fetchall()
    assert seen == [(k,) for k in range(1001, 4001)]
    assert warnings == []


def test_failed_writes_and_loads_leave_no_memory_behind(db, cypher):
    cypher.run("CREATE CONSTRAINT FOR (n:A) REQUIRE n.k IS UNIQUE; CREATE (:A {k: 1})")
    for statement in [
        "SELECT * FROM cypher_json('g', 'MATCH (n:A {k: 1}) SET n.x = 1 CREATE (:A {k: 1})')",
        "SELECT tendril.load_nodes('g', '{A}', 'SELECT 1 AS k')",
    ]:
        with pytest.raises(psycopg.errors.UniqueViolation):
            db.execute(statement)
    cypher("MATCH (n:A {k: 1}) SET n.x = 2")
    contexts = "SELECT count(*) FROM pg_backend_memory_contexts WHERE name = 'tendril graph'"
    assert db.execute(contexts).fetchone() == (0,)
