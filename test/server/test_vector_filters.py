"""Searches in Cypher that a label, a property or a pattern restricts, against the exact scan."""

import re

import numpy as np
import psycopg
import pytest

from harness import Graph
from vectors import VectorTable, clustered

SIZE = 12000
VECTORS = clustered(SIZE, seed=1, dimensions=12)
# All on one side, so that `side` can oppose them.
QUERIES = [query.tolist() for query in clustered(60, seed=99, dimensions=12) if query[0] > 1][:5]
COSINE = "vector.similarity.cosine"
SCORE = f"{COSINE}(n.v, $v)"
TOP = f"RETURN n.id ORDER BY {SCORE} DESC LIMIT 10"


@pytest.fixture(scope="module")
def items(module_db):
    """Items, some of which have moved to other rows; a hundred users, who each wrote some."""
    graph = Graph(module_db).create()
    VectorTable(module_db).add(VECTORS)
    module_db.execute("""
        SELECT tendril.load_nodes('g', '{Item}', $$
            SELECT id, v, id % 1000 AS lot, id % 10 AS shelf, v[1] AS side FROM items $$, 'id')
    """)
    graph.run("""
        MATCH (n:Item) WHERE n.id % 7 = 0 SET n:Rare;
        MATCH (n:Item) WHERE n.id % 9 = 0 SET n.seen = true;
        CREATE INDEX FOR (n:Item) ON (n.shelf);
        CREATE VECTOR INDEX near FOR (n:Item) ON n.v
            OPTIONS {indexConfig: {`vector.hnsw.ef_construction`: 40}};
        UNWIND range(0, 99) AS id CREATE (:User {id: id});
        MATCH (a:User), (b:User) WHERE a.id = 0 AND 1 <= b.id <= 90 CREATE (a)-[:KNOWS]->(b);
        MATCH (u:User) UNWIND range(u.id, 3999, 100) AS id MATCH (n:Item {id: id})
        CREATE (u)-[:WROTE {id: id, v: n.v}]->(n);
        CREATE VECTOR INDEX FOR ()-[w:WROTE]-() ON w.v OPTIONS {indexConfig:
            {`vector.hnsw.ef_construction`: 40, `vector.similarity_function`: 'euclidean'}}
    """)
    return graph


@pytest.fixture
def graph(items):
    """Whatever the test changes is undone."""
    with items.connection.transaction(force_rollback=True):
        approximate(items, True)
        yield items


def approximate(graph, on):
    graph.connection.execute(f"SET LOCAL tendril.approximate_search = {on}")


def column(graph, query, **parameters):
    return [value for (value,) in graph.rows(query, 1, **parameters)]


def exactly(graph, query, **parameters):
    approximate(graph, False)
    rows = column(graph, query, **parameters)
    approximate(graph, True)
    return rows


def ways(graph, query, **parameters):
    """How the query's vector searches ran."""
    plan = " ".join(column(graph, "PROFILE " + query, **parameters))
    return set(re.findall(r"(Probes|Guided Searches|Exact Scans): ", plan))


def check_against_exact(graph, query, queries=QUERIES, **parameters):
    hits = possible = 0
    for v in queries:
        found = column(graph, query, v=v, **parameters)
        exact = exactly(graph, query, v=v, **parameters)
        assert len(found) == len(exact) > 0
        common = [row for row in found if row in exact]
        assert common == [row for row in exact if row in found]
        hits, possible = hits + len(common), possible + len(exact)
    assert hits >= 0.95 * possible


PROBES, GUIDED, EXACT = {"Probes"}, {"Guided Searches"}, {"Exact Scans"}
FRIENDS = "(:User {id: 0})-[:KNOWS]->()-[:WROTE]->(n:Item)"


@pytest.mark.parametrize(
    ("match", "expected"),
    [
        ("(n:Item)", PROBES),
        ("(n:Item) WHERE n.lot < 900", PROBES),
        ("(n:Item) WHERE n.lot < 100", None),
        ("(n:Item) WHERE n.lot < 50", None),
        ("(n:Item) WHERE n.lot < 10", EXACT),
        ("(n:Item) WHERE n.lot < 1", EXACT),
        ("(n:Item) WHERE n.id < 3", EXACT),
        ("(n:Item) WHERE n.side < -1", PROBES | GUIDED),
        ("(n:Item) WHERE n.side < -3", None),
        ("(n:Item:Rare)", None),
        ("(n:Item) WHERE n.seen", None),
        ("(n:Item {shelf: 3})", None),
        ("(n:Item) WHERE n.shelf >= 2 AND NOT n:Rare", PROBES),
        ("(n:Item) WHERE EXISTS { (n)<-[:WROTE]-() } AND n.lot < 300", None),
        (FRIENDS, GUIDED),
        ("(:User {id: 1})-[:WROTE]->(n:Item)", EXACT),
    ],
)
def test_filters(graph, match, expected):
    query = f"MATCH {match} {TOP}"
    check_against_exact(graph, query, QUERIES[:3])
    found = ways(graph, query, v=QUERIES[0])
    assert found == expected if expected else found


@pytest.mark.parametrize(
    "match", ["(n:Item) WHERE n.lot < 1", "(:User {id: 1})-[:WROTE]->(n:Item)"]
)
def test_a_search_among_few_reads_no_more_pages_than_the_exact_scan(graph, match):
    def pages(on):
        approximate(graph, on)
        ((plans,),) = graph.connection.execute(
            "EXPLAIN (ANALYZE, BUFFERS, FORMAT JSON) SELECT * FROM cypher_json('g', %s)",
            [f"MATCH {match} {TOP}".replace("$v", str(QUERIES[0]))],
        )
        return plans[0]["Plan"]["Shared Hit Blocks"] + plans[0]["Plan"]["Shared Read Blocks"]

    pages(True)
    assert 0 < pages(True) <= pages(False)


LOT = "MATCH (n:Item) WHERE n.lot < 200"


@pytest.mark.parametrize(
    "query",
    [
        # As LangChain and LlamaIndex, Graphiti and mem0 write it.
        f"{LOT} AND n.v IS NOT NULL AND size(n.v) = toInteger(12) WITH n AS node, {SCORE} AS score"
        " ORDER BY score DESC LIMIT toInteger(5) RETURN node.id",
        f"{LOT} WITH n, {SCORE} AS s WHERE s > 0.6 RETURN n.id ORDER BY s DESC LIMIT 10",
        f"{LOT} WITH n, round(2 * {SCORE} - 1, 6) AS s WHERE s >= 0.7"
        " RETURN n.id ORDER BY s DESC LIMIT 100",
        f"{LOT} AND 0.85 <= {SCORE} RETURN n.id ORDER BY n.id",
        f"{LOT} AND {SCORE} > 0.1 RETURN count(*)",
        f"{LOT} RETURN n.id ORDER BY {COSINE}($v, n.v) DESC SKIP 15 LIMIT 5",
        f"{LOT} RETURN n.id ORDER BY {SCORE} DESC LIMIT 200",
        f"{LOT} RETURN n.id ORDER BY {SCORE} DESC LIMIT 9223372036854775807",
        # Steps after the search drop rows, or add some.
        f"{LOT} AND n.v[0] < 0 {TOP}",
        f"MATCH (n:Item) WHERE n.v[0] < -2 {TOP}",
        f"MATCH (n:Item) WITH n, {SCORE} AS s WHERE s < 0.8 RETURN n.id ORDER BY s DESC LIMIT 10",
        f"{LOT} WITH n, {SCORE} AS s MATCH (n)<-[:WROTE]-(u) RETURN u.id ORDER BY s DESC LIMIT 10",
        f"{LOT} UNWIND [1, 2, 3] AS i {TOP}",
        f"{LOT} UNWIND [1, 2, 3] AS i WITH DISTINCT n, {SCORE} AS s"
        " RETURN n.id ORDER BY s DESC LIMIT 10",
        f"{LOT} WITH n, {SCORE} AS s OPTIONAL MATCH (n)<-[w]-() WITH n, s, w WHERE w IS NULL"
        " RETURN n.id ORDER BY s DESC LIMIT 10",
        # Candidates that take more than a pattern.
        f"MATCH {FRIENDS} WITH DISTINCT n {TOP}",
        f"WITH $v AS q MATCH {FRIENDS} WITH q, n, count(*) AS c"
        f" RETURN [n.id, c] ORDER BY {COSINE}(n.v, q) DESC LIMIT 10",
        f"MATCH (n:Item) WITH n ORDER BY n.id DESC LIMIT 2000 {TOP}",
        f"MATCH p = {FRIENDS} RETURN [x IN nodes(p) | x.id] ORDER BY {SCORE} DESC LIMIT 10",
        # A vector from the graph, and several searches.
        f"MATCH (a:Item {{id: 5}}) {LOT} AND n <> a"
        f" RETURN n.id ORDER BY {COSINE}(n.v, a.v) DESC LIMIT 10",
        f"UNWIND [$v, reverse($v)] AS q {LOT} RETURN n.id ORDER BY {COSINE}(n.v, q) DESC LIMIT 30",
        f"UNWIND [1, 500] AS lot CALL (lot) {{ MATCH (n:Item) WHERE n.lot < lot"
        f" RETURN n.id AS id ORDER BY {SCORE} DESC LIMIT 10 }} RETURN [lot, id]",
        f"RETURN COLLECT {{ {LOT} {TOP} }}",
        f"{LOT} WITH n AS a ORDER BY {SCORE} DESC LIMIT 2 MATCH (n:Item:Rare) WHERE n <> a"
        f" RETURN n.id ORDER BY {COSINE}(n.v, a.v) DESC LIMIT 10",
        "MATCH (u:User)-[n:WROTE]->() WHERE u.id < 50"
        " RETURN n.id ORDER BY vector.similarity.euclidean(n.v, $v) DESC LIMIT 10",
    ],
)
def test_forms_that_search_the_index(graph, query):
    assert ways(graph, query, v=QUERIES[0])
    check_against_exact(graph, query, QUERIES[:1])


@pytest.mark.parametrize(
    "query",
    [
        f"MATCH (n:Rare) {TOP}",
        f"MATCH (n:Item) RETURN n ORDER BY {SCORE} DESC",
        f"MATCH (n:Item) RETURN n ORDER BY {SCORE} LIMIT 10",
        f"MATCH (n:Item) RETURN n ORDER BY {SCORE} DESC, n.id LIMIT 10",
        f"MATCH (n:Item) RETURN n ORDER BY 1 - {SCORE} DESC LIMIT 10",
        f"MATCH (n:Item) RETURN n ORDER BY -2 * {SCORE} DESC LIMIT 10",
        f"MATCH (n:Item) RETURN n ORDER BY {COSINE}(n.other, $v) DESC LIMIT 10",
        f"MATCH (n:Item) RETURN n ORDER BY {COSINE}(n.v, reverse(n.v)) DESC LIMIT 10",
        "MATCH (n:Item) RETURN n ORDER BY vector.similarity.euclidean(n.v, $v) DESC LIMIT 10",
        f"MATCH (n:Item) RETURN n.lot, max({SCORE}) AS s ORDER BY s DESC LIMIT 10",
        f"MATCH (n:Item) WHERE {SCORE} < 0.1 OR n.lot = 1 RETURN n",
        f"MATCH (n:Item) WHERE {SCORE} > n.side RETURN n",
        f"MATCH (n:Item) WITH n ORDER BY n.id WITH n WHERE {SCORE} > 0.9 RETURN n",
        f"MATCH (n:Item) SET n.seen = true {TOP}",
    ],
)
def test_forms_that_stay_exact(graph, query):
    assert "Vector Search" not in graph.explain(query, v=QUERIES[0])


def test_the_setting_decides_and_explain_shows_it(graph):
    query = f"MATCH {FRIENDS} {TOP}"
    statement = "EXPLAIN ANALYZE SELECT * FROM cypher_json('g', %s, 'v', %s::real[])"
    plan = str(graph.connection.execute(statement, [query, QUERIES[0]]).fetchall())
    assert all(part in plan for part in ["Vector Search", "Index: near", "Guided Searches: 1"])
    approximate(graph, False)
    assert not ways(graph, query, v=QUERIES[0])


@pytest.mark.parametrize("where", ["true", "n.lot < 500", "n.lot < 50", "n.lot < 1"])
def test_sees_its_own_transaction_and_leaves_out_nodes_without_a_vector(graph, where):
    query, v = f"MATCH (n:Item) WHERE {where} {TOP}", QUERIES[0]
    first = column(graph, query, v=v)
    graph("MATCH (n:Item) WHERE n.id IN $ids DETACH DELETE n", ids=first[:2])
    graph("MATCH (n:Item {id: $id}) SET n.note = 'moved'", id=first[2])
    graph("CREATE (:Item {id: -1, lot: 0, v: $v}), (:Item {id: -2, lot: 0})", v=v)
    second = column(graph, query, v=v)
    assert len(second) == 10
    assert second[:9] == [-1, *first[2:]]


def test_odd_vectors_and_limits(graph):
    query = f"{LOT} {TOP}"
    assert len(column(graph, query, v=None)) == 10
    assert column(graph, f"{LOT} RETURN n ORDER BY {SCORE} DESC LIMIT 0", v=QUERIES[0]) == []
    assert column(graph, f"MATCH (n:Item {{lot: -1}}) {TOP}", v=QUERIES[0]) == []
    assert column(graph, f"{LOT} AND {SCORE} > $x RETURN n", v=QUERIES[0], x=None) == []
    for vector, message in [
        ([1, 2], "dimensions"),
        ([], "cannot be empty"),
        ([0] * 12, "not zero"),
        (["a"] * 12, "only numbers"),
        ("a", "LIST"),
    ]:
        with pytest.raises(psycopg.Error, match=message), graph.connection.transaction():
            graph(query, v=vector)


@pytest.mark.parametrize("every", [1, 10, 500, 5000])
def test_knn_among_a_list(graph, every):
    """The list has repeats, a null, and a node that the index does not cover."""
    graph("CREATE (:Other {id: -1, v: $v})", v=QUERIES[0])
    found = column(
        graph,
        """
        MATCH (n:Item) WHERE n.id % $every = 0 WITH collect(n) AS chosen MATCH (other:Other)
        CALL vector.knn('Item', $v, 10, [null, other] + chosen + chosen) YIELD node RETURN node.id
        """,
        every=every,
        v=QUERIES[0],
    )
    chosen = VECTORS[::every]
    best = np.argsort(-(chosen @ QUERIES[0]) / np.linalg.norm(chosen, axis=1))[:10] * every
    assert found == best.tolist()


def test_knn_among_odd_lists(graph):
    knn = "CALL vector.knn('Item', $v, 3, $among) YIELD node RETURN node.id"
    assert column(graph, knn, v=QUERIES[0], among=[]) == []
    assert len(column(graph, knn, v=QUERIES[0], among=None)) == 3
    with pytest.raises(psycopg.Error, match='"among" must hold only nodes, not INTEGER'):
        graph(knn, v=QUERIES[0], among=[1])
