"""Searches that go straight to their candidates' codes, by what an earlier search has seen."""

import numpy as np
import pytest

from harness import Graph
from vectors import VectorTable, clustered

SIZE = 6000
DIMENSIONS = 200
VECTORS = clustered(SIZE, seed=1, dimensions=DIMENSIONS)
QUERY = VECTORS[0].tolist()
SCORE = "vector.similarity.euclidean(n.v, $v)"
# No walk from the query gets to these, and they are too few for a first search to sweep.
FAR = np.argsort(np.linalg.norm(VECTORS - VECTORS[0], axis=1))[-300:].tolist()


@pytest.fixture
def graph(db):
    graph = Graph(db).create()
    VectorTable(db).add(VECTORS)
    db.execute("SELECT tendril.load_nodes('g', '{Item}', 'SELECT id, v FROM items', 'id')")
    graph("MATCH (n:Item) WHERE n.id IN $ids SET n:Far", ids=FAR)
    graph.run("""
        CREATE VECTOR INDEX near FOR (n:Item) ON n.v OPTIONS {indexConfig:
            {`vector.hnsw.ef_construction`: 16, `vector.similarity_function`: 'euclidean'}}
    """)
    return graph


def search(graph, k=10):
    """Checks a search among the far nodes, and returns how many pages of the index it read."""
    knn = f"""MATCH (n:Far) WITH collect(n) AS far
              CALL vector.knn('Item', $v, {k}, far) YIELD node, score RETURN id(node), score"""
    exact = f"""MATCH (n:Far:Item) WHERE n.v IS NOT NULL
                RETURN {SCORE} AS score ORDER BY score DESC LIMIT {k}"""
    reads = "SELECT pg_stat_get_xact_blocks_fetched('g.near'::regclass)"
    db = graph.connection
    with db.transaction():
        (before,) = db.execute(reads).fetchone()
        found = graph.rows(knn, 2, v=QUERY)
        (after,) = db.execute(reads).fetchone()
    assert len({node for node, _ in found}) == k
    expected = [score for (score,) in graph.rows(exact, 1, v=QUERY)]
    assert [score for _, score in found] == pytest.approx(expected, rel=1e-5)
    return after - before


def settle(graph, k=10):
    return [search(graph, k) for _ in range(6)]


def test_repeated_searches_sweep_once_and_then_read_only_their_candidates(graph):
    first, *between, last = reads = settle(graph)
    assert first < len(FAR) <= last < max(between)
    assert reads.count(max(reads)) == 1


def test_nodes_without_a_vector_bring_no_further_sweep(graph):
    graph("UNWIND range(1, 50) AS i CREATE (:Item:Far), (:Far {v: $v})", v=QUERY)
    settle(graph)
    assert len(set(settle(graph))) == 1


def test_rows_that_have_come_gone_or_moved(graph):
    settle(graph)
    graph("MATCH (n:Far) WHERE n.id % 3 = 0 DELETE n")
    graph("MATCH (n:Far) WHERE n.id % 9 = 1 SET n.v = reverse(n.v)")
    search(graph)
    graph.connection.execute("VACUUM g.nodes")
    # These take the freed places, in the table and in the index.
    graph("UNWIND $all AS v CREATE (:Item:Far {v: v})", all=(VECTORS[FAR[:100]] * 0.99).tolist())
    settle(graph)


def test_a_rebuilt_and_smaller_index(graph):
    settle(graph)
    graph("MATCH (n:Item) WHERE NOT n:Far AND n.id > 2000 DELETE n")
    graph.connection.execute("REINDEX INDEX g.near")
    settle(graph)


def test_rows_that_share_a_vector(graph):
    graph("UNWIND range(1, 20) AS i CREATE (:Item:Far {v: $v})", v=(VECTORS[FAR[0]] * 0.9).tolist())
    settle(graph, 25)
    graph("CREATE (:Item:Far {v: $v})", v=(VECTORS[FAR[0]] * 0.9).tolist())
    search(graph, 25)


def test_a_cursor_goes_on_after_the_index_is_rebuilt(graph):
    db = graph.connection
    query = f"MATCH (n:Item) WHERE {SCORE} > 0 RETURN n.id"
    graph("MATCH (n:Item) WHERE n.id < 1000 DELETE n")
    db.execute("SET tendril.approximate_search = on")
    assert "Vector Search" in graph.explain(query, v=QUERY)
    with db.transaction(), db.cursor("nearest") as cursor:
        cursor.execute("SELECT * FROM cypher('g', %s, 'v', %s::real[]) AS (id int)", [query, QUERY])
        rows = cursor.fetchmany(5)
        db.execute("REINDEX INDEX g.near")
        rows += cursor.fetchall()
    assert sorted(rows) == [(number,) for number in range(1000, SIZE)]
