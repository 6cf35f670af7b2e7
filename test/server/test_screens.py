"""A screen drops nodes before their properties are fetched, and must change no answer."""

import re

import psycopg
import pytest

from harness import Graph

SIZE = 4000
VALUES = [
    *("null", "true", "false", "0", "7", "-7", "64", "9007199254740993", "7.0", "7.5", "0.0 / 0.0"),
    *("''", "'a'", "'é'", "'a' + $long", "[7]", "[]", "date('2020-02-29')", "duration('P1D')"),
    *("datetime('2020-02-29T12:00Z')", "datetime('2020-02-29T13:00+01:00')", "point({x: 1, y: 2})"),
]
LONG = "x" * 3000  # It goes to the column of large properties.


@pytest.fixture(scope="module")
def mixed(module_db):
    """`x` runs through the values again and again, so that every batch has them all."""
    graph = Graph(module_db).create()
    graph(
        f"WITH [{', '.join(VALUES)}] AS values UNWIND range(0, {SIZE - 1}) AS i"
        " CREATE (:L {id: i, lot: i % 100, x: values[i % size(values)], flag: i % 10 = 0})"
        " WITH i WHERE i % 50 = 0 CREATE (:L), (:L {text: $long})",
        long=LONG,
    )
    return graph


@pytest.fixture
def lots(cypher):
    cypher(f"UNWIND range(0, {SIZE - 1}) AS i CREATE (:L {{id: i, lot: i % 100, spare: 0}})")
    return cypher


def ids(graph, condition, match="(n:L)", **parameters):
    query = f"MATCH {match} WHERE {condition} RETURN id(n)"
    return [id for (id,) in graph.rows(query, 1, **parameters)]


def check(graph, condition, **parameters):
    """The number of nodes that pass. No screen is made for the other spelling."""
    found = ids(graph, condition, **parameters)
    assert found == ids(graph, f"coalesce({condition}, false)", **parameters)
    return len(found)


def screened(graph, condition, match="(n:L)"):
    """How many nodes the screen lets through, or None if there is none."""
    plan = graph.connection.execute(
        "EXPLAIN (ANALYZE, COSTS OFF, TIMING OFF) SELECT * FROM cypher_json('g', %s)",
        [f"MATCH {match} WHERE {condition} RETURN count(*)"],
    )
    found = re.search(r"\(Screen\) \(actual rows=(\d+)", "\n".join(line for (line,) in plan))
    return found and int(found[1])


@pytest.mark.parametrize("value", VALUES)
def test_every_comparison_of_every_type(mixed, value):
    passed = 0
    for operator in ("=", "<>", "<", "<=", ">", ">="):
        passed += check(mixed, f"n.x {operator} {value}", long=LONG)
        passed += check(mixed, f"{value} {operator} n.x", long=LONG)
    assert (passed == 0) == (value == "null")


@pytest.mark.parametrize(
    ("condition", "count"),
    [
        ("n.lot = 3", 40),
        ("97 < n.lot", 80),
        ("n.lot >= 50 AND n.lot < 51.5", 80),
        ("n.id > 3000 + 900", 99),
        ("n.flag", 400),
        ("NOT n.flag AND n.lot < 2", 40),
        ("n.absent = 1", 0),
    ],
)
def test_it_drops_most_of_what_fails(mixed, condition, count):
    assert check(mixed, condition) == count
    assert count <= screened(mixed, condition) < count + 400
    assert count <= screened(mixed, condition, "(n)") < count + 400


def test_the_spelling_that_checks_it_has_none(mixed):
    assert screened(mixed, "coalesce(n.lot = 3, false)") is None


def test_it_pauses_where_it_does_not_pay(cypher):
    cypher("""
        UNWIND range(0, 19999) AS i
        CREATE (:$(CASE i % 20 WHEN 0 THEN 'Rare' ELSE 'L' END) {id: i, lot: i % 100})
    """)
    assert screened(cypher, "n.lot < 80") > 18000
    assert screened(cypher, "n.lot < 0", "(n:Rare)") > 700
    assert screened(cypher, "n.id < 500") < 3000


def test_errors_are_those_of_the_filters(mixed):
    with pytest.raises(psycopg.Error, match="BOOLEAN"):
        ids(mixed, "n.late", "(n:L) WHERE n.id = 3000 SET n.late = 1 WITH 1 AS one MATCH (n:L)")
    assert ids(mixed, "n.lot = -1 AND n.id < 1 / $zero", zero=0) == []


@pytest.mark.parametrize("indexed", [False, True], ids=["HOT", "not HOT"])
def test_each_snapshot_gets_its_own_versions(lots, db, connect, indexed):
    change = "MATCH (n:L) WHERE n.id % 100 = $old SET n.lot = $new, n.spare = n.spare + 1"
    if indexed:
        lots("CREATE INDEX FOR (n:L) ON (n.spare)")
    lots("MATCH (n:L) WHERE n.id % 10 = 9 DELETE n")
    db.execute("VACUUM g.nodes")  # It leaves room for new versions on each page.

    def counts(graph):
        assert screened(graph, "n.lot = 1") < 600
        return [check(graph, f"n.lot = {lot}") for lot in (1, 2)]

    early, writer = Graph(connect()), Graph(connect())
    early.connection.execute("BEGIN ISOLATION LEVEL REPEATABLE READ")
    assert counts(early) == [40, 40]
    with writer.connection.transaction():
        writer(change, old=1, new=2)
        assert (counts(writer), counts(lots)) == ([0, 80], [40, 40])
    assert (counts(early), counts(lots)) == ([40, 40], [0, 80])
    with writer.connection.transaction(force_rollback=True):
        writer(change, old=2, new=1)
    assert counts(lots) == [0, 80]
    early.connection.execute("COMMIT")
    db.execute("VACUUM g.nodes")
    assert counts(lots) == [0, 80]
    lots(change, old=1, new=1)
    assert counts(lots) == [40, 40]


def test_a_repeated_scan_sees_the_writes_in_between(lots, db):
    lots("MATCH (n:L) WHERE n.id % 10 = 9 DELETE n")
    db.execute("VACUUM g.nodes")
    query = """
        UNWIND [3000, 2000, 1000] AS i
        CALL (i) {
            MATCH (n:L {lot: -1}) WITH count(n) AS seen
            MATCH (m:L) WHERE m.id + 0 = i SET m.lot = -1 RETURN seen
        }
        RETURN collect(seen)
    """
    assert "(Screen)" in lots.explain(query)
    assert lots.value(query) == [0, 1, 2]


def test_serializable_transactions_depend_on_the_nodes_that_fail(lots, connect):
    sessions = [Graph(connect()), Graph(connect())]
    for k, session in enumerate(sessions):
        session.connection.execute("BEGIN ISOLATION LEVEL SERIALIZABLE")
        assert screened(session, f"n.lot = {-1 - k}") == SIZE
    with pytest.raises(psycopg.errors.SerializationFailure):
        for k, session in enumerate(sessions):
            session("MATCH (n) WHERE id(n) = 3000 + 500 * $k SET n.lot = $k - 2", k=k)
            session.connection.execute("COMMIT")
