"""The plans that queries get, and that each rewrite keeps the answer."""

import random
from collections import Counter

import pytest

from harness import Graph


@pytest.fixture(scope="module")
def people(module_db):
    graph = Graph(module_db).create()
    graph.run("""
        CREATE CONSTRAINT person_id FOR (p:Person) REQUIRE p.id IS UNIQUE;
        CREATE INDEX person_name FOR (p:Person) ON (p.name);
        CREATE INDEX person_place FOR (p:Person) ON (p.town, p.street);
        CREATE INDEX knows_key FOR ()-[k:KNOWS]-() ON (k.key);
        UNWIND range(0, 599) AS i
        CREATE (:Person {id: i, name: 'n' + i, town: i % 30, street: i % 7, code: i});
        UNWIND range(0, 2) AS i CREATE (:City {id: i});
        MATCH (a:Person) UNWIND [1, 2, 3, 50] AS step
        MATCH (b:Person {id: (a.id + step) % 600})
        CREATE (a)-[:KNOWS {key: a.id * 100 + step}]->(b);
        MATCH (a:Person), (c:City {id: a.id % 3}) CREATE (a)-[:LIVES_IN]->(c)
    """)
    return graph


def both_ways(graph, query, **parameters):
    """The query's rows, which must not depend on the optimizer."""
    optimized = graph(query, **parameters)
    graph.connection.execute("SET tendril.optimizer = off")
    try:
        plain = graph(query, **parameters)
    finally:
        graph.connection.execute("RESET tendril.optimizer")
    if "ORDER BY" in query:
        assert optimized == plain
    else:
        assert Counter(map(repr, optimized)) == Counter(map(repr, plain))
    return optimized


@pytest.mark.parametrize(
    ("match", "index", "count"),
    [
        ("MATCH (p:Person {id: 7})", "person_id", 1),
        ("MATCH (p:Person) WHERE 7.0 = p.id", "person_id", 1),
        ("MATCH (p:Person) WHERE p.id = $x", "person_id", 1),
        ("MATCH (p:Person) WHERE p.id IN [1, 1.0, 2, null, 'a']", "person_id", 2),
        ("MATCH (p:Person) WHERE p.id = 1 OR p.id = 2 OR 1 = p.id", "person_id", 2),
        ("MATCH (p:Person) WHERE 10 < p.id <= 13", "person_id", 3),
        ("MATCH (p:Person) WHERE p.name STARTS WITH 'n59'", "person_name", 11),
        ("MATCH (p) WITH p WHERE p:Person AND p.name = 'n3'", "person_name", 1),
        ("UNWIND [4, 5, 5] AS i MATCH (p:Person {id: i})", "person_id", 3),
        ("MATCH (p:Person {town: 3, street: 3})", "person_place", 3),
        ("MATCH (p:Person) WHERE p.town IN [3, 4] AND p.street > 5", "person_place", 6),
        ("OPTIONAL MATCH (p:Person {id: 7})", "person_id", 1),
        ("MATCH (p)-[:KNOWS {key: 701}]-()", "knows_key", 2),
        ("MATCH (:City)<-[:LIVES_IN]-(p)<-[:KNOWS]-(:Person {id: 7})", "person_id", 4),
    ],
)
def test_an_index_serves_however_the_filter_is_spelled(people, match, index, count):
    query = f"{match} RETURN p.id AS id"
    plan = people.explain(query, x=7)
    assert f"Index: {index}" in plan
    assert "Label Scan" not in plan
    assert len(both_ways(people, query, x=7)) == count


@pytest.mark.parametrize(
    ("query", "operator"),
    [
        ("MATCH (n) WHERE id(n) = 5 RETURN n", "Id Seek"),
        ("MATCH (n) WHERE elementId(n) IN ['5', '05', '6'] RETURN n", "Id Seek"),
        ("MATCH (a)-[r]-(b) WHERE id(r) = 5 RETURN a, b", "Endpoints"),
        ("UNWIND range(1, 50) AS i MATCH (p:Person {code: i}) RETURN p.id", "Hash Seek"),
        ("MATCH (a:Person)-->(b)-->(c)<--(a) RETURN count(*)", "Connect"),
        ("MATCH (c:City)<--(p) RETURN c.id, count(p), sum(c.id), collect(1)", "Count Expand"),
        ("MATCH (:Person {id: 1})--()--(p) RETURN count(DISTINCT p.town)", "Distinct Expand"),
        ("MATCH (:Person {id: 1})-[:KNOWS*..3]-(p) RETURN DISTINCT p.id", "Breadth-First"),
        ("MATCH (p:Person) RETURN p.id ORDER BY p.street DESC, p.id SKIP 3 LIMIT 40", "Top"),
        ("MATCH (p:Person) WHERE p.id > 5 RETURN p.id ORDER BY p.id DESC LIMIT 3", "Backward"),
    ],
)
def test_a_rewrite_is_made_and_keeps_the_answer(people, query, operator):
    assert operator in people.explain(query)
    assert both_ways(people, query)


@pytest.fixture(scope="module")
def skewed(module_db):
    """Large enough for many batches, with mixed labels, hubs, loops and parallel relationships."""
    graph = Graph(module_db, "skewed").create()
    rng = random.Random(1)
    graph("UNWIND $l AS l CREATE (n:$(l[1]) {id: l[0], v: l[0] % 17})", l=[
        [i, rng.choice([["A"], ["B"], ["A", "B"], ["C"]])] for i in range(3000)
    ])  # fmt: skip
    graph.run("CREATE INDEX FOR (n:A) ON (n.id)")
    links = [[rng.randrange(3000), int(3000 * rng.random() ** 6)] for _ in range(12000)]
    graph(
        """UNWIND $e AS e MATCH (a {id: e[0]}), (b {id: e[1]})
           CREATE (a)-[:T {w: (e[0] + e[1]) % 50}]->(b)""",
        e=links,
    )
    graph("MATCH (n:A) WHERE n.id % 5 = 0 REMOVE n:A SET n:C")
    return graph


@pytest.mark.parametrize(
    ("query", "operator"),
    [
        ("MATCH (:C)-->(n:A) RETURN n.id, count(*), sum(n.v)", "Grouping Expand"),
        ("MATCH (a:C)-->()-[:T]->(n:A) RETURN a.v, n.v, count(*)", "Grouping Expand"),
        ("MATCH (:A {v: 7})<--()-->()-->(n) RETURN n.v, count(n.id), avg(n.v)", "Grouping Expand"),
        ("MATCH (:A)<--(b:C)-->(n) WHERE n.v > 3 RETURN n.v, count(*)", "Expand"),
        ("MATCH (a:C)-->()-->(n) RETURN a.id, count(DISTINCT n.v)", "Distinct Expand"),
        ("MATCH (n:B) WHERE (n)<--(:C) RETURN n.id", "Semi Join"),
        ("MATCH (n) WHERE NOT EXISTS { (n:B)<-[:T]-(:A:B) } RETURN n.v, count(*)", "Anti Join"),
        ("MATCH (a:A)-->(b) WHERE NOT (b)-->(a) RETURN a.id, b.id", "Anti Join"),
        ("MATCH (n:A) OPTIONAL MATCH (n)-->(m) WHERE (m)-->(:C) RETURN n.id, m.id", "Semi Join"),
        (
            "MATCH (n:A) OPTIONAL MATCH (n)-->(m:C) WITH m WHERE NOT (m)-->() RETURN count(*)",
            "Anti Join",
        ),
        (
            "MATCH (a)-[t]->(b) RETURN a.id, b.id ORDER BY t.w DESC, a.id, b.id SKIP 230 LIMIT 30",
            "Cutoff",
        ),
        ("MATCH (n) RETURN n.missing AS m, n.id AS id ORDER BY m, id DESC LIMIT 5", "Cutoff"),
    ],
)
def test_a_rewrite_keeps_the_answer_over_many_batches(skewed, query, operator):
    assert operator in skewed.explain(query)
    assert both_ways(skewed, query)


def test_kept_label_answers_follow_the_snapshot(skewed):
    db = skewed.connection
    count = "MATCH ()-->(n:B) RETURN count(*)"
    by_sql = """SELECT count(*) FROM skewed.relationships JOIN skewed.nodes n ON n.id = target
                WHERE 'B' = ANY (labels)"""
    before = db.execute(by_sql).fetchone()[0]
    assert skewed.value(count) == before
    with db.transaction(force_rollback=True):
        skewed("CREATE (:Early)")
        db.execute(
            "DECLARE c CURSOR FOR SELECT * FROM cypher('skewed', "
            "'MATCH ()-->(n:B) RETURN n.id') AS (id int)"
        )
        assert len(db.execute("FETCH 1000 FROM c").fetchall()) == 1000
        after = skewed.value(f"""
            MATCH ()-->(n:B) WHERE n.v < 9 REMOVE n:B CREATE ()-[:T]->(:B)
            WITH count(*) AS changed {count}""")
        assert after == db.execute(by_sql).fetchone()[0]
        skewed("MATCH (n:C) CREATE (n)-[:T]->(:B)")
        assert len(db.execute("FETCH ALL FROM c").fetchall()) == before - 1000


def test_merge_uses_the_index(people):
    assert "Index: person_id" in people.explain("MERGE (p:Person {id: 7})")


def test_a_cached_plan_follows_the_schema(cypher):
    query = "MATCH (n:A {k: 1}) RETURN count(*) AS n"
    cypher("CREATE (:A {k: 1})")
    assert "Index Seek" not in cypher.explain(query)
    cypher("CREATE INDEX a_k FOR (n:A) ON (n.k)")
    assert "Index Seek" in cypher.explain(query)
    assert cypher.value(query) == 1
    cypher("DROP INDEX a_k")
    assert cypher.value(query) == 1


@pytest.mark.parametrize("seed", range(6))
def test_searches_agree_with_listing_every_trail(cypher, seed):
    """On small graphs with loops and parallel relationships, where ends and cycles are subtle."""
    rng = random.Random(seed)
    pairs = [[rng.randrange(8), rng.randrange(8)] for _ in range(10)]
    cypher("UNWIND range(0, 7) AS i CREATE (:N {id: i})")
    cypher("UNWIND $e AS e MATCH (a {id: e[0]}), (b {id: e[1]}) CREATE (a)-[:T]->(b)", e=pairs)
    for arrow in ("-", "->"):
        for bounds in ("1..1", "1..2", "0..2", "1..3", "1..4", "1.."):
            pattern = f"(a:N)-[*{bounds}]{arrow}(b:N)"
            both_ways(cypher, f"MATCH {pattern} RETURN DISTINCT a.id, b.id")

            lengths = {}
            for a, b, length in cypher.rows(f"MATCH p = {pattern} RETURN a.id, b.id, length(p)", 3):
                lengths.setdefault((a, b), []).append(length)
            for selector, choose in {
                "SHORTEST 1": lambda found: found[:1],
                "SHORTEST 3": lambda found: found[:3],
                "ALL SHORTEST": lambda found: [n for n in found if n == found[0]],
            }.items():
                rows = cypher.rows(
                    f"MATCH p = {selector} {pattern} RETURN a.id, b.id, length(p)", 3
                )
                assert sorted(rows) == sorted(
                    [*ends, n] for ends, found in lengths.items() for n in choose(sorted(found))
                )


def test_a_set_after_merge_sees_the_graph_that_all_rows_left(cypher):
    cypher("UNWIND [1, 1, 2] AS k MERGE (n:A {k: k}) SET n.k = k + 1")
    assert cypher.value("MATCH (n:A) WITH n ORDER BY n.k RETURN collect(n.k)") == [2, 3]
    cypher("UNWIND [[5, 'a'], [5, 'b'], [6, 'c']] AS r MERGE (n:B {k: r[0]}) SET n.v = r[1]")
    assert cypher.value("MATCH (n:B) WITH n ORDER BY n.k RETURN collect(n.v)") == ["b", "c"]


def test_a_script_of_thousands_of_merges_is_one_statement(cypher):
    clauses = [f"MERGE (n{i}:A {{k: {i}}})" for i in range(1500)]
    clauses += [f"MERGE (n{i})-[:NEXT]->(n{i + 1})" for i in range(1499)]
    cypher.run("CREATE INDEX FOR (n:A) ON (n.k); " + "\n".join(clauses))
    assert cypher.value("MATCH p = (:A {k: 0})-[:NEXT*]->(:A {k: 1499}) RETURN length(p)") == 1499


def test_a_set_after_create_does_not_see_its_own_later_rows(cypher):
    rows = cypher("""
        UNWIND [1, 2] AS i CREATE (n:A)
        SET n.v = CASE i WHEN 1 THEN COUNT { (:A {v: 9}) } ELSE 9 END RETURN n.v AS v
    """)
    assert rows == [{"v": 0}, {"v": 9}]


def test_a_lone_bound_variable_matches_only_a_node(cypher):
    cypher("CREATE ()")
    assert cypher.value("MATCH (n) UNWIND [n, 5, null] AS x MATCH (x) RETURN count(*)") == 1


TWO_HOPS = "MATCH (p:Person {id: $id})-[:KNOWS]-()-[:KNOWS]-(f:Person)"
BY_UNIQUE_KEY = [
    f"{TWO_HOPS} WHERE f.id <> $id RETURN count(DISTINCT f.id)",
    f"{TWO_HOPS} WHERE p.id <> f.id RETURN count(f.id)",
    f"{TWO_HOPS} RETURN f.id, f.name, count(*) AS n ORDER BY n DESC, f.id, f.name LIMIT 5",
    f"{TWO_HOPS} RETURN f.town, p.id, f.id, count(*) + f.id, f.town + 1",
    f"{TWO_HOPS} WITH f.id AS id, f, count(*) AS n WHERE n > 1 RETURN id, f.name, n",
    f"{TWO_HOPS} WITH DISTINCT f WHERE f.id <> $id RETURN count(f.id)",
    f"MATCH (c:City) RETURN c.id, COUNT {{ {TWO_HOPS} WHERE f.id <> $id }}",
    f"UNWIND [1, 2] AS i CALL () {{ {TWO_HOPS} RETURN f.id AS id, count(*) AS n }} RETURN i, id, n",
    "MATCH (c:City) OPTIONAL MATCH (c)<--(f:Person {town: 4}) RETURN f.id, count(*)",
]


def test_a_node_stands_for_its_unique_key(people):
    assert "Fetch" not in people.explain(BY_UNIQUE_KEY[0], id=7)
    assert "Cutoff" in people.explain(BY_UNIQUE_KEY[2], id=7)


@pytest.mark.parametrize("query", BY_UNIQUE_KEY)
def test_a_cached_plan_notices_nodes_without_the_unique_key(people, query):
    assert both_ways(people, query, id=7)
    with people.connection.transaction(force_rollback=True):
        people("MATCH (f:Person) WHERE f.id IN [5, 9] REMOVE f.id")
        people("MATCH (f:Person {id: 8}) CREATE (f)-[:KNOWS]->(:Person {name: 'new'})")
        assert both_ways(people, query, id=7)


def test_a_key_that_is_not_equal_to_itself(people):
    query = "MATCH (a:Person {name: 'n1'}), (b:Person) WHERE a.id <> b.id RETURN count(*) AS n"
    with people.connection.transaction(force_rollback=True):
        people("MATCH (a:Person {id: 1}) SET a.id = 0.0 / 0.0")
        assert both_ways(people, query) == both_ways(people, "RETURN 600 AS n")
