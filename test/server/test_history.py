"""Revisions, tombstones, restoring and retention."""

import pytest
from psycopg import errors

from harness import Graph


@pytest.fixture
def graph(module_db):
    """Has a history, and in it node 1 with a relationship to node 2."""
    graph = Graph(module_db).create()
    graph("CREATE (:Old {v: 0})-[:R {w: 1}]->(:Other)")
    module_db.execute("SELECT tendril.enable_history('g')")
    yield graph
    module_db.execute("RESET ALL; RESET ROLE")
    assert graph.verify() == []
    module_db.execute("SELECT tendril.drop_graph('g')")


def story(graph, entity="1"):
    query = f"""CALL history.revisions({entity}) YIELD revision, operation, state
                RETURN revision, operation, state.properties"""
    return [tuple(row) for row in graph.rows(query, 3)]


def now(graph):
    return graph.connection.execute("SELECT clock_timestamp()").fetchone()[0].isoformat()


def state_at(graph, when):
    query = "CALL history.at(1, $when) YIELD state RETURN state.properties.v"
    return [v for (v,) in graph.rows(query, 1, when=when)]


def test_each_statement_that_changes_an_entity_leaves_a_revision(graph):
    graph.run("""
        MATCH (n:Old) SET n.v = 1 WITH n SET n.v = 2;
        MATCH (n:Old) SET n.v = 2;
        MATCH (n:Old) SET n.v = 3 WITH n SET n.v = 2;
        MATCH (n:Old) SET n:New;
        CREATE (n {a: 1}) WITH n SET n.b = 2;
        CREATE (n) DELETE n""")
    assert story(graph) == [
        (1, "baseline", {"v": 0}),
        (2, "update", {"v": 2}),
        (3, "update", {"v": 2}),
    ]
    assert story(graph, "{node: 3}") == [(1, "create", {"a": 1, "b": 2})]
    assert story(graph, "4") == story(graph, "null") == []
    assert graph.value(
        "MATCH (n:New) CALL history.at(n, 3) YIELD state RETURN state"
    ) == graph.value("MATCH (n:New) RETURN n")


def test_plain_sql_and_the_loaders_are_recorded(graph):
    graph.connection.execute("""
        UPDATE g.nodes SET properties = '{v: 5}' WHERE id = 1;
        SELECT tendril.load_nodes('g', '{L}', 'SELECT 7 AS k');
        SELECT tendril.load_relationships('g', 'S', 'SELECT 7, 7, 1 AS n', 'L', 'k', 'L', 'k');
        TRUNCATE g.nodes, g.relationships""")
    assert story(graph)[1:] == [(2, "update", {"v": 5}), (3, "delete", {"v": 5})]
    assert story(graph, "3") == [(1, "create", {"k": 7}), (2, "delete", {"k": 7})]
    assert story(graph, "{relationship: 2}") == [(1, "create", {"n": 1}), (2, "delete", {"n": 1})]


def test_a_deletion_leaves_tombstones_from_which_all_can_be_restored(graph):
    db = graph.connection
    graph(
        """MATCH (n:Old) SET n.text = $text CREATE (n)-[:LOOP]->(n), (n)<-[:IN]-()
           WITH n CALL db.create.setNodeVectorProperty(n, 'e', [0.1, 0.2]) RETURN 1""",
        text="".join(map(str, range(9000))),
    )
    checksum = "SELECT tendril.checksum('g', ids => true)"
    before = db.execute(checksum).fetchone()
    db.execute("SELECT tendril.grant('g', 'pg_monitor', 'write'); SET ROLE pg_monitor")
    with db.transaction():
        db.execute("SET LOCAL tendril.change_reason = 'duplicate'")
        graph("MATCH (n:Old) DETACH DELETE n")
    db.execute("RESET ROLE")
    db.execute("VACUUM g.nodes, g.relationships")
    db.execute("SET ROLE pg_monitor")

    audit = """CALL history.deletedRelationships(1) YIELD state, role, reason
               RETURN state.type, role, reason"""
    assert graph.rows(audit, 3) == [
        [name, "pg_monitor", "duplicate"] for name in ["R", "LOOP", "IN"]
    ]
    with pytest.raises(errors.ForeignKeyViolation):
        graph("CALL history.restore({relationship: 1})")
    graph("""CALL history.restore(1) YIELD entity AS node
             CALL history.deletedRelationships(node) YIELD state
             CALL history.restore({relationship: state.id}) YIELD entity RETURN count(*)""")
    assert db.execute(checksum).fetchone() == before
    assert graph.value("MATCH (:Old)-[r]-() RETURN count(r)") == 3
    assert graph.rows(audit, 3) == []
    assert graph.rows(
        "CALL history.revisions(1) YIELD operation, reason RETURN operation, reason", 2
    )[2:] == [
        ["delete", "duplicate"],
        ["create", None],
    ]


def test_an_earlier_state_can_be_read_and_restored(graph):
    times = [now(graph)]
    for statement in ["SET n = {v: 1, x: 1}, n:New REMOVE n:Old", "DETACH DELETE n"]:
        graph(f"MATCH (n) WHERE id(n) = 1 {statement}")
        times.append(now(graph))
    assert [state_at(graph, when) for when in ["2000-01-01", *times]] == [[], [0], [1], []]
    assert [state_at(graph, number) for number in range(5)] == [[], [0], [1], [1], []]
    for missing in [9, times[2]]:
        with pytest.raises(errors.NoDataFound, match="no such state of node 1"):
            graph("CALL history.restore(1, $when)", when=missing)

    restore = (
        "CALL history.restore(1, $when) YIELD entity RETURN labels(entity), properties(entity)"
    )
    assert graph.rows(restore, 2, when=times[1]) == [[["New"], {"v": 1, "x": 1}]]
    assert graph.rows(restore, 2, when=1) == [[["Old"], {"v": 0}]]
    assert [operation for _, operation, _ in story(graph)][3:] == ["create", "update"]


def test_a_statement_can_restore_what_it_has_deleted(graph):
    query = """MATCH (n:Old)-[r]->() SET r.w = 2 DETACH DELETE n WITH n, r
               CALL history.restore(n) YIELD entity AS node
               CALL history.restore(r) YIELD entity RETURN node.v, entity.w"""
    assert graph.rows(query, 2) == [[0, 1]]
    assert len(story(graph)) == len(story(graph, "{relationship: 1}")) == 1


def test_a_restore_obeys_constraints_and_rights(graph):
    graph.run("""CREATE CONSTRAINT FOR (n:Old) REQUIRE n.v IS UNIQUE;
                 MATCH (n:Old) DETACH DELETE n; CREATE (:Old {v: 0})""")
    with pytest.raises(errors.UniqueViolation):
        graph("CALL history.restore(1)")
    graph.connection.execute("SELECT tendril.grant('g', 'pg_monitor', 'read'); SET ROLE pg_monitor")
    assert len(story(graph)) == 2
    for statement in [
        "SELECT * FROM cypher_json('g', 'CALL history.restore(2)')",
        "SELECT tendril.prune_history('g', now())",
        "SELECT tendril.disable_history('g')",
        "SELECT tendril.enable_feed('g')",
        "DELETE FROM g.history",
    ]:
        with pytest.raises(errors.InsufficientPrivilege):
            graph.connection.execute(statement)


def test_retention_keeps_what_was_true_at_the_time(graph):
    graph.run("MATCH (n:Old) SET n.v = 1; MATCH (n:Other) DETACH DELETE n")
    cut = now(graph)
    graph("MATCH (n:Old) SET n.v = 2")
    prune = "SELECT tendril.prune_history('g', %s)"
    assert graph.connection.execute(prune, [cut]).fetchone() == (5,)
    assert story(graph) == [(2, "update", {"v": 1}), (3, "update", {"v": 2})]
    assert state_at(graph, cut) == [1]
    assert story(graph, "2") == story(graph, "{relationship: 1}") == []
    assert graph.connection.execute(prune, ["infinity"]).fetchone() == (1,)
    graph("MATCH (n:Old) SET n.v = 3")
    assert [number for number, *_ in story(graph)] == [3, 4]


def test_a_baseline_holds_what_an_old_snapshot_cannot_see(cypher, connect):
    cypher.connection.execute("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1")
    Graph(connect())("CREATE ({v: 1})")
    cypher.connection.execute("SELECT tendril.enable_history('g'); COMMIT")
    assert story(cypher) == [(1, "baseline", {"v": 1})]


@pytest.mark.parametrize(
    "damage",
    [
        "DROP TABLE g.history",
        "ALTER TABLE g.history ALTER role TYPE bigint USING 0",
        "ALTER TABLE g.history DROP CONSTRAINT history_pkey",
        "ALTER TABLE g.history DROP CONSTRAINT history_pkey, ADD PRIMARY KEY (time, kind, id)",
    ],
)
def test_a_damaged_history_refuses_writes_until_it_is_disabled(graph, damage):
    graph.connection.execute(damage)
    with pytest.raises(errors.ObjectNotInPrerequisiteState, match='cannot use table "history"'):
        graph("CREATE ()")
    graph.connection.execute("SELECT tendril.disable_history('g')")
    graph("CREATE ()")
    with pytest.raises(errors.ObjectNotInPrerequisiteState, match="has no history"):
        story(graph)
