"""SERIALIZABLE sees conflicts through records, adjacency, bitmaps and the dictionary."""

import psycopg
import pytest

from harness import Graph

# A read, and a write that changes its answer. Two transactions each read for one $k, and write
# for the other. The nodes with ids 1 and 2 exist, and have a relationship each to node 3.
NODE = "MATCH (n) WHERE id(n) = $k WITH n LIMIT 1 "
CASES = {
    "new entry": (NODE + "MATCH (n)-[r:T]->() RETURN count(r)", NODE + "CREATE (n)-[:T]->(n)"),
    "removed entry": (
        NODE + "MATCH (n)-[r:T]->() RETURN count(r)",
        NODE + "MATCH (n)-[r]->() DELETE r",
    ),
    "new type": (
        NODE + "MATCH (n)-[r:New$k]->() RETURN count(r)",
        NODE + "CREATE (n)-[:New$k]->(n)",
    ),
    "new member": ("MATCH (n:L$k) RETURN count(n)", "CREATE (:L$k)"),
    "gained label": ("MATCH (n:L$k) RETURN count(n)", "MATCH (n:Spare$k) SET n:L$k"),
    "lost label": ("MATCH (n:L$k) RETURN count(n)", NODE + "REMOVE n:L$k"),
    "new label": ("MATCH (n:New$k) RETURN count(n)", "CREATE (:New$k)"),
    "property": (NODE + "RETURN n.x", NODE + "SET n.x = 1"),
    "absent id": (
        "MATCH (n) WHERE id(n) = 10$k RETURN count(n)",
        "INSERT INTO g.nodes (id, labels) VALUES (10$k, '{}')",
    ),
}


@pytest.fixture
def run_pair(db, cypher, connect):
    cypher("CREATE (a:L1), (b:L2), (c), (a)-[:T]->(c), (b)-[:T]->(c), (:Spare1), (:Spare2)")
    db.execute("VACUUM (FREEZE) g.nodes, g.relationships")

    def run(steps: list[tuple[int, str, int]]) -> None:
        sessions = [Graph(connect()), Graph(connect())]
        for session in sessions:
            session.connection.execute("BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT 1")
        for who, statement, k in steps:
            execute = sessions[who].connection.execute if "INSERT" in statement else sessions[who]
            execute(statement.replace("$k", str(k)))
        for session in sessions:
            session.connection.execute("COMMIT")

    return run


@pytest.mark.parametrize("reads_first", [True, False])
@pytest.mark.parametrize("case", CASES)
def test_write_skew_fails(run_pair, case, reads_first):
    read, write = CASES[case]
    reads, writes = [(0, read, 1), (1, read, 2)], [(0, write, 2), (1, write, 1)]
    with pytest.raises(psycopg.errors.SerializationFailure):
        run_pair(reads + writes if reads_first else writes + reads)


def test_writers_of_different_labels_both_commit(run_pair, cypher):
    read, write = CASES["new member"]
    run_pair([(0, read, 1), (1, read, 2), (0, write, 1), (1, write, 2)])
    assert cypher.value("MATCH (n:L1|L2) RETURN count(n)") == 4
