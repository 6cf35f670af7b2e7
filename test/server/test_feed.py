"""The feed of committed changes: its order, its notifications and its retention."""

import pytest
from psycopg import errors

from harness import Graph


@pytest.fixture
def graph(cypher):
    cypher.connection.execute("SELECT tendril.enable_feed('g')")
    return cypher


def changes(db, after=0, most=None, columns="position, operation, kind, id"):
    query = f"SELECT {columns} FROM tendril.changes('g', %s, %s)"
    return db.execute(query, [after, most]).fetchall()


def test_changes_come_in_order_and_can_be_resumed_anywhere(graph):
    db = graph.connection
    assert changes(db) == []
    graph("CREATE (:A {v: 1})-[:R]->()")
    graph("MATCH (n:A) SET n.v = 1")
    (updated,) = graph("MATCH (n:A) SET n.v = 2 RETURN n")
    db.execute("DELETE FROM g.relationships")
    db.execute("TRUNCATE g.nodes, g.relationships")
    everything = changes(db)
    assert everything[:5] == [
        (1, "create", "node", 1),
        (2, "create", "node", 2),
        (3, "create", "relationship", 1),
        (4, "update", "node", 1),
        (5, "delete", "relationship", 1),
    ]
    assert sorted(row[1:] for row in everything[5:]) == [("delete", "node", n) for n in (1, 2)]
    assert [end for (end,) in changes(db, columns="commit_position")] == [3, 3, 3, 4, 5, 7, 7]
    assert changes(db, 3, 1, "entity::jsonb") == [(updated["n"],)]
    for after in range(8):
        for most in range(4):
            assert changes(db, after, most) == everything[after : after + most]
    assert db.execute("SELECT tendril.feed_position('g')").fetchone() == (7,)
    for after, most in [(8, 1), (-1, 1), (0, -1)]:
        with pytest.raises(errors.InvalidParameterValue):
            changes(db, after, most)


def test_a_transaction_that_commits_late_is_not_missed(graph, connect):
    db = graph.connection
    db.execute("LISTEN tendril_feed")
    early, late, undone = (Graph(connect(autocommit=False)) for _ in range(3))
    for writer in [late, undone, early]:
        writer("CREATE ()")
    assert changes(db) == changes(late.connection) == []
    early.connection.commit()
    assert changes(db) == [(1, "create", "node", 3)]
    undone.connection.rollback()
    late.connection.commit()
    assert changes(db, 1) == [(2, "create", "node", 1)]
    assert [n.payload for n in db.notifies(timeout=60, stop_after=2)] == ["g", "g"]


def test_only_what_commits_is_published(graph):
    db = graph.connection
    db.execute("""
        LISTEN tendril_feed;
        CREATE TABLE late (v int);
        CREATE FUNCTION add() RETURNS trigger LANGUAGE plpgsql
        AS 'BEGIN INSERT INTO g.nodes (id) VALUES (100); RETURN NULL; END';
        CREATE CONSTRAINT TRIGGER add AFTER INSERT ON late INITIALLY DEFERRED
        FOR EACH ROW EXECUTE FUNCTION add()""")
    create = "INSERT INTO g.nodes DEFAULT VALUES"
    db.execute(f"BEGIN; SAVEPOINT s; {create}; ROLLBACK TO s; COMMIT")
    assert list(db.notifies(timeout=0)) == changes(db) == []
    db.execute(f"BEGIN; {create}; SAVEPOINT s; {create}; ROLLBACK TO s; {create}; COMMIT")
    db.execute("INSERT INTO late VALUES (1)")
    graph.run("""UNWIND [1, 0, 1] AS d
                 CALL (d) { CREATE (n) WITH n MATCH (n) SET n.v = 1 / d }
                 IN TRANSACTIONS OF 1 ROW ON ERROR CONTINUE""")
    created = [
        row for row in changes(db, columns="operation, id, commit_position") if row[0] == "create"
    ]
    assert [row[1] for row in created] == [2, 4, 100, 101, 103]
    assert len({row[2] for row in created}) == 4


def test_a_pruned_position_is_an_error_and_not_a_gap(graph):
    db = graph.connection
    graph("CREATE (), ()")
    graph("CREATE ()")
    (cut,) = db.execute("SELECT now()").fetchone()
    graph("CREATE ()")
    graph("CREATE ()")
    prune = "SELECT tendril.prune_feed('g', %s)"
    assert db.execute(prune, [cut]).fetchone() == (3,)
    assert changes(db, 3, columns="id") == changes(db, None, columns="id") == [(4,), (5,)]
    with pytest.raises(errors.Error, match="from position 3 to 3 have been pruned") as caught:
        changes(db, 2)
    assert caught.value.sqlstate == "72000"
    assert db.execute(prune, ["infinity"]).fetchone() == (1,)
    graph("CREATE ()")
    assert changes(db, 5) == [(6, "create", "node", 6)]


def test_the_feed_follows_the_graph(graph):
    db = graph.connection
    db.execute("SELECT tendril.grant('g', 'pg_monitor', 'write'); SET ROLE pg_monitor")
    graph("CREATE ()")
    assert len(changes(db)) == 1
    db.execute("RESET ROLE; REVOKE SELECT ON g.nodes FROM pg_monitor; SET ROLE pg_monitor")
    with pytest.raises(errors.InsufficientPrivilege):
        changes(db)
    db.execute("RESET ROLE; INSERT INTO g.nodes DEFAULT VALUES; ALTER SCHEMA g RENAME TO h")
    assert db.execute("SELECT tendril.feed_position('h')").fetchone() == (2,)
    db.execute("INSERT INTO h.nodes DEFAULT VALUES; SELECT tendril.disable_feed('h')")
    with pytest.raises(errors.ObjectNotInPrerequisiteState, match="has no feed"):
        db.execute("SELECT tendril.feed_position('h')")
    db.execute("SELECT tendril.enable_feed('h'), tendril.enable_feed('h')")
    db.execute("INSERT INTO h.nodes DEFAULT VALUES; SELECT tendril.drop_graph('h')")
