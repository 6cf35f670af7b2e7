"""A query gives the same answer with an index as without, for values of every type and size."""

import random

import pytest

from harness import Graph

STEM = "é" * 119 + "x"  # one byte short of where keys are cut
SCALARS = [
    *["0", "-0.0", "1", "1.0", "1.5", "-300", "64", "9007199254740993", "9007199254740992.0"],
    *["-9223372036854775808", "1e308", "0.0 / 0.0", "true", "false", "''", "'a'", "'ab'", "'é'"],
    *["date('2020-01-01')", "datetime('2020-01-01T00:00[Europe/Paris]')", "duration('P1D')"],
    *["point({x: 1, y: 2})", "[]", "[1]", "[1.0, 2.0]", "['a']"],
]


def long_values():
    endings = ["", "a", "é", "€", "aa", "ab", "a" * 4000 + "b", "a" * 4000 + "a", "z", "0" * 41]
    values = [f"'{STEM}{ending}'" for ending in endings]
    values += [f"['a', '{STEM}{ending}', 'b']" for ending in endings[3:8]]
    for last in (23, 24, 25, 26, 2000):
        values += [f"range(1, {last})", f"[i IN range(1, {last}) | toFloat(i)]"]
        values += [f"range(1, {last}) + [0]"]
    return values


VALUES = SCALARS + long_values()


@pytest.fixture(scope="module")
def graph(module_db):
    """Each node has both labels, but only Fast has indexes. Half are there before the indexes."""
    graph = Graph(module_db).create()
    chance = random.Random(1)
    pairs = [(a, chance.choice([*VALUES, "null"])) for a in [*VALUES, "null"] for _ in range(3)]
    chance.shuffle(pairs)
    creates = [
        f"CREATE (n:Fast:Slow {{a: {a}, b: {b}, c: {a}}}), (n)-[:FAST {{a: {a}}}]->(n), "
        f"(n)-[:SLOW {{a: {a}}}]->(n)"
        for a, b in pairs
    ]
    graph.run(";".join(creates[::2]))
    graph.run("""
        CREATE INDEX single FOR (n:Fast) ON (n.a);
        CREATE INDEX pair FOR (n:Fast) ON (n.c, n.b);
        CREATE INDEX link FOR ()-[r:FAST]-() ON (r.a)
    """)
    graph.run(";".join(creates[1::2]))
    graph("UNWIND range(1, 2000) AS i CREATE (:Fast)-[:FAST]->()")
    return graph


def test_the_indexes_are_sound(graph):
    assert graph.verify() == []


@pytest.mark.parametrize(
    ("index", "query"),
    [
        ("single", "MATCH (n:Fast) WHERE n.a = v"),
        ("single", "MATCH (n:Fast) WHERE n.a > v"),
        ("single", "MATCH (n:Fast) WHERE n.a <= v"),
        ("pair", "MATCH (n:Fast) WHERE n.c = v"),
        ("pair", "MATCH (n:Fast) WHERE n.c = v AND n.b >= 'a'"),
        ("link", "MATCH (n)-[r:FAST]->() WHERE r.a = v"),
    ],
)
def test_searches(graph, index, query):
    values = ", ".join([*VALUES, "{a: 1}", "[[1]]", "[1, null]", "null"])
    whole = f"""WITH [{values}] AS values UNWIND range(0, size(values) - 1) AS i
                WITH i, values[i] AS v {query} RETURN i, id(n) ORDER BY i, id(n)"""
    assert index in graph.explain(whole)
    assert graph(whole) == graph(whole.replace("Fast", "Slow").replace("FAST", "SLOW")) != []


@pytest.mark.parametrize("direction", ["ASC", "DESC"])
def test_order_among_long_strings(graph, direction):
    query = f"MATCH (n:Fast) WHERE n.a >= '' RETURN n.a ORDER BY n.a {direction} LIMIT 100"
    assert "single" in graph.explain(query)
    assert graph(query) == graph(query.replace("Fast", "Slow")) != []


def test_prefix_longer_than_a_key(graph):
    query = "MATCH (n:Fast) WHERE n.a STARTS WITH $prefix RETURN count(n)"
    assert graph.value(query, prefix=STEM + "a" * 300) == 6


def test_sql_sorts_as_cypher_does(graph):
    key = "tendril.property(properties, large_properties, 'a')"
    ids = graph.connection.execute(
        f"SELECT id FROM g.nodes WHERE 'Slow' = ANY (labels) ORDER BY {key}, id"
    )
    assert [list(row) for row in ids] == graph.rows(
        "MATCH (n:Slow) RETURN id(n) ORDER BY n.a, id(n)", 1
    )


@pytest.mark.parametrize("isolation", ["READ COMMITTED", "SERIALIZABLE"])
def test_many_rows_under_one_key_some_of_them_dead(cypher, isolation):
    cypher.run("""
        CREATE INDEX FOR (n:Item) ON (n.shelf);
        UNWIND range(0, 2999) AS id CREATE (:Item {id: id, shelf: id % 2});
        MATCH (n:Item) WHERE 200 <= n.id < 1400 DELETE n;
        MATCH (n:Item) WHERE n.id % 5 = 0 SET n.note = 'moved';
        MATCH (n:Item) WHERE n.id % 7 = 0 SET n.shelf = 2
    """)
    query = "MATCH (n:Item {shelf: 0}) RETURN n.id ORDER BY n.id"
    plan = cypher.explain(query)
    assert "Index Seek" in plan
    assert "Filter" not in plan
    with cypher.connection.transaction():
        cypher.connection.execute(f"SET TRANSACTION ISOLATION LEVEL {isolation}")
        cypher("MATCH (n:Item) WHERE n.id >= 2900 DELETE n")
        found = cypher.rows(query, 1)
    assert found == [[i] for i in range(0, 2900, 2) if i % 7 and not 200 <= i < 1400]


def test_the_widest_entry_fits(cypher):
    keys = [f"k{i}" for i in range(8)]
    cypher(f"CREATE INDEX FOR (n:Wide) ON ({', '.join(f'n.{key}' for key in keys)})")
    chance = random.Random(2)
    for make in (
        lambda: chance.randbytes(500).hex(),
        lambda: [chance.random() for _ in range(100)],
        lambda: [chance.randbytes(1).hex() for _ in range(100)],
        lambda: [chance.randbytes(100).hex() for _ in range(5)],
    ):
        cypher("CREATE (n:Wide) SET n = $all", all={key: make() for key in keys})
    assert cypher.verify() == []


def test_a_write_opens_only_the_indexes_of_its_labels(db, cypher):
    cypher.run("CREATE INDEX mine FOR (n:Mine) ON (n.k); CREATE INDEX other FOR (n:Other) ON (n.k)")
    locked = "SELECT FROM pg_locks WHERE relation = %s::regclass AND pid = pg_backend_pid()"
    with db.transaction():
        cypher("CREATE (:Mine {k: 1})")
        assert [db.execute(locked, [name]).rowcount for name in ("g.mine", "g.other")] == [1, 0]
