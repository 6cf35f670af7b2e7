"""Timeouts and cancellation, the memory cap, the stated limits, and leaks."""

import contextlib
import os
import re
import threading
from pathlib import Path

import psycopg
import pytest
from psycopg import errors

from harness import Graph
from harness.cluster import wait_until

# `make test-leaks` runs the long form.
QUERIES = int(os.environ.get("TENDRIL_LEAK_QUERIES", "2400"))

# Each would run for hours, in little memory.
ENDLESS = [
    "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b UNWIND range(1, 100) AS c "
    "WITH a + b + c AS d WHERE d < 0 RETURN d",
    "MATCH (a), (b), (c), (d), (e), (f), (g), (h) WHERE a.i + d.i + h.i < b.i - 99 + "
    "0 * (c.i + e.i + f.i + g.i) RETURN 1",
    "MATCH p = (:N {i: 0})-[*]-(b) WHERE length(p) > 100000 + b.i RETURN 1",
    "MATCH (:N {i: 0}) ((x)-[r]->(y) WHERE x <> y){1,} (b) RETURN count(r)",
    "WITH range(1, 100000) AS l RETURN reduce(s = 0, a IN l | reduce(t = s, b IN l | "
    "reduce(u = t, c IN l | c - u)))",
    "WITH range(1, 100000) AS l RETURN any(a IN l WHERE any(b IN l WHERE -a - b IN l))",
    "RETURN COUNT { MATCH p = (:N {i: 0})-[*]-() RETURN p }",
    "WITH reduce(l = [1], i IN range(1, 60) | [l, l]) AS a, "
    "reduce(l = [1], i IN range(1, 60) | [l, l]) AS b RETURN a = b",
    "RETURN reduce(l = [1], i IN range(1, 60) | [l, l])",
    "UNWIND [1, 2] AS n WITH DISTINCT reduce(l = [1], i IN range(1, 60) | [l, l]) AS a RETURN 1",
    "UNWIND range(1, 100000) AS a MATCH (n:N) UNWIND range(1, 100000) AS b "
    "CALL apoc.meta.data() YIELD count RETURN sum(count)",
    "MATCH (n:N {i: 0}) FOREACH (a IN range(1, 100000) | FOREACH (b IN range(1, 100000) | "
    "SET n.x = b))",
    "UNWIND range(1, 100000) AS a CALL (a) { MATCH p = (:N {i: 0})-[*]-() WITH count(p) AS c "
    "CREATE (:Late {c: c}) } IN TRANSACTIONS OF 1 ROW ON ERROR CONTINUE",
]


@pytest.fixture(scope="module")
def clique(module_db):
    graph = Graph(module_db).create()
    graph.run("""UNWIND range(0, 29) AS i CREATE (:N {i: i});
        MATCH (a:N), (b:N) WHERE a <> b CREATE (a)-[:R]->(b)""")
    return graph


@pytest.fixture
def settings(module_db):
    yield lambda name, value: module_db.execute("SELECT set_config(%s, %s, false)", [name, value])
    module_db.execute("RESET ALL")


@pytest.mark.parametrize("query", ENDLESS, ids=range(len(ENDLESS)))
def test_a_timeout_stops_the_query(clique, settings, query):
    settings("statement_timeout", "150ms")
    with pytest.raises(errors.QueryCanceled):
        clique(query)
    with pytest.raises(errors.QueryCanceled):
        clique.run(query)
    settings("statement_timeout", "0")
    assert clique.value("MATCH (n) WHERE n.x IS NULL RETURN count(n)") == 30


@pytest.mark.parametrize(
    ("signal", "error"), [("cancel", errors.QueryCanceled), ("terminate", errors.AdminShutdown)]
)
def test_a_signal_stops_the_query(server, clique, signal, error):
    connection = server.connect(clique.connection.info.dbname)

    def cancel():
        with server.connect(connection.info.dbname) as watcher:
            running = "SELECT backend_xid IS NOT NULL FROM pg_stat_activity WHERE pid = %s"
            pid = [connection.info.backend_pid]
            wait_until(lambda: watcher.execute(running, pid).fetchone()[0], "the query to start")
            watcher.execute(f"SELECT pg_{signal}_backend(%s)", pid)

    canceller = threading.Thread(target=cancel)
    canceller.start()
    with pytest.raises(error), contextlib.closing(connection):
        connection.execute(
            f"SELECT * FROM cypher_json('g', $$CREATE (:Late) WITH 1 AS x {ENDLESS[2]}$$)"
        )
    canceller.join()
    assert clique("MATCH (n:Late) RETURN n") == []


MILLIONS = "UNWIND range(1, 3000) AS a UNWIND range(1, 3000) AS b"
SHARED_TREE = "reduce(l = [1], i IN range(1, 19) | [l, l])"
GREEDY = [
    f"{MILLIONS} RETURN size(collect(a))",
    f"{MILLIONS} RETURN a, b ORDER BY b, a DESC",
    f"{MILLIONS} WITH DISTINCT a, b RETURN count(*)",
    f"{MILLIONS} RETURN a, b, count(*)",
    f"{MILLIONS} RETURN count(DISTINCT a * 3000 + b)",
    f"{MILLIONS} CREATE (:Late) RETURN a",
    "RETURN range(1, 1000000000000)",
    "RETURN reduce(s = 'x', i IN range(1, 60) | s + s)",
    "RETURN reduce(l = [1], i IN range(1, 60) | l + l)",
    "MATCH p = (:N {i: 0})-[*]->() RETURN collect(p)",
    f"RETURN {SHARED_TREE}",
]


@pytest.mark.parametrize("query", GREEDY, ids=range(len(GREEDY)))
def test_a_query_fails_at_the_memory_cap_and_gives_all_back(clique, settings, query):
    settings("tendril.query_memory", "2MB")
    with pytest.raises(errors.OutOfMemory, match="query_memory"):
        clique(query)
    assert clique.value("RETURN size([x IN range(1, $n) | x])", n=20000) == 20000


@pytest.mark.parametrize("column", ["jsonb", "tendril.value", "text", "int[]", "jsonb[]"])
def test_a_value_that_grows_on_its_way_out_is_refused(clique, settings, column):
    settings("tendril.query_memory", "2MB")
    with pytest.raises((errors.OutOfMemory, errors.DatatypeMismatch)):
        clique.connection.execute(
            f"SELECT * FROM cypher('g', 'RETURN {SHARED_TREE}') AS (x {column})"
        )


def test_streaming_needs_little_memory(clique, settings):
    settings("tendril.query_memory", "2MB")
    statement = (
        "SELECT count(*) FROM cypher('g', 'MATCH (a)-->(b)-->(c)-->(d) RETURN d.i') AS (i int)"
    )
    assert clique.connection.execute(statement).fetchone() == (30 * 29 * 29 * 29 - 30 * 29,)


@pytest.mark.parametrize(("length", "count"), [(20_000, 70), (100_000, 15)])
def test_the_statement_cache_does_not_use_up_the_cap(clique, settings, length, count):
    settings("tendril.query_memory", "1MB")
    for number in range(count):
        text = f"{number:x>{length}}"
        assert clique.value(f"RETURN '{text}' AS text") == text


DEEP = 20_000
TOO_MUCH = {
    "parentheses": f"RETURN {'(' * DEEP}1{')' * DEEP}",
    "lists": f"RETURN {'[' * DEEP}{']' * DEEP}",
    "maps": f"RETURN {'{a: ' * DEEP}1{'}' * DEEP}",
    "subqueries": f"{'CALL { ' * DEEP}RETURN 1 AS a{' } RETURN a' * DEEP}",
    "negations": f"RETURN {'NOT ' * DEEP}true",
    "built value": "RETURN reduce(l = [], i IN range(1, 501) | [l])",
    "label": f"CREATE (:{'x' * DEEP})",
    "type": f"CREATE ()-[:{'x' * DEEP}]->()",
    "key": f"CREATE ({{{'x' * DEEP}: 1}})",
}


@pytest.mark.parametrize("name", TOO_MUCH)
def test_too_much_is_refused(clique, name):
    with pytest.raises(psycopg.DatabaseError) as raised:
        clique(TOO_MUCH[name])
    assert raised.value.sqlstate.startswith("54") or raised.value.sqlstate == "42622"
    assert len(str(raised.value)) < 1000


def test_a_deep_parameter_is_refused(clique):
    statement = "SELECT * FROM cypher_json('g', 'RETURN size($x)', 'x', %s::jsonb)"
    assert clique.connection.execute(statement, ["[" * 499 + "]" * 499]).fetchall()
    with pytest.raises(errors.StatementTooComplex):
        clique.connection.execute(statement, ["[" * 2000 + "]" * 2000])


def test_recursion_follows_max_stack_depth(clique, settings):
    query = "UNWIND [1] AS a " + "WITH a + 1 AS a UNWIND [a] AS b " * 400 + "RETURN a"
    settings("max_stack_depth", "100kB")
    with pytest.raises(errors.StatementTooComplex):
        clique(query)
    settings("max_stack_depth", "6MB")
    assert clique.value(query) == 401


def test_a_function_that_calls_itself_through_cypher_is_stopped(cypher):
    cypher.connection.execute("""CREATE FUNCTION g.again() RETURNS SETOF jsonb LANGUAGE plpgsql
        AS $$ BEGIN RETURN QUERY SELECT * FROM cypher_json('g', 'CALL again()'); END $$""")
    with pytest.raises(errors.StatementTooComplex):
        cypher("CALL again()")


WORKLOAD = [
    ("cypher('g', 'MATCH (p:P {id: $n})-->(q) RETURN p, q.id', 'n', %d % 9) AS (p jsonb, q int)"),
    ("cypher_json('g', 'MATCH (p:P) WHERE p.id < %d RETURN collect(p) AS distinct_text')"),
    ("cypher('UNWIND range(%d, 999999) AS a RETURN a') LIMIT 1"),
    ("(SELECT cypher_json('g', 'MATCH (p:P) RETURN p, %d') LIMIT 1) s"),
    ("cypher_json('g', 'MERGE (p:P {id: $n}) SET p.seen = $n', 'n', %d % 9)"),
    ("cypher_json('g', 'CALL twice(%d)')"),
    ("cypher_json('g', 'MATCH (p:P RETURN %d')"),
    ("cypher_json('g', 'MATCH (p:P) RETURN unknown + %d')"),
    ("cypher_json('g', 'MATCH (p:P) WITH collect(p) AS all RETURN $n / (size(all) - 9)', 'n', %d)"),
    ("cypher_json('g', 'CREATE (:P {id: $n})', 'n', %d % 9)"),
    ("cypher('g', 'MATCH (p:P) RETURN p, $n', 'n', %d) AS (p int, n int)"),
    ("cypher('g', 'MATCH (p:P) RETURN p.id') AS (id int) WHERE %d / (id - 4) < -99999999"),
]
FAILING = 6


def private_kilobytes(connection):
    status = Path(f"/proc/{connection.info.backend_pid}/status").read_text()
    return int(re.search(r"RssAnon:\s+(\d+)", status).group(1))


def run_from_client(connection, numbers):
    failures = 0
    for number in numbers:
        source = WORKLOAD[number % len(WORKLOAD)].replace("%d", str(number))
        try:
            connection.execute(f"SELECT * FROM {source}", prepare=False)
        except psycopg.DatabaseError:
            failures += 1
    return failures


def run_in_one_transaction(connection, numbers):
    arguments = [WORKLOAD, numbers.start, numbers.stop]
    return connection.execute("SELECT run_all(%s, %s, %s)", arguments).fetchone()[0]


@pytest.mark.parametrize("run", [run_from_client, run_in_one_transaction])
def test_memory_stays_flat(db, cypher, run):
    cypher.run("""CREATE CONSTRAINT FOR (p:P) REQUIRE p.id IS UNIQUE;
        UNWIND range(0, 8) AS id CREATE (p:P {id: id})-[:R]->(p)""")
    db.execute("""CREATE FUNCTION g.twice(x bigint) RETURNS bigint RETURN 2 * x;
        CREATE FUNCTION run_all(sources text[], start int, stop int) RETURNS int
        LANGUAGE plpgsql AS $$
        DECLARE failures int := 0;
        BEGIN
          FOR n IN start..stop - 1 LOOP
            BEGIN
              EXECUTE 'SELECT * FROM '
                || replace(sources[n % cardinality(sources) + 1], '%d', n::text);
            EXCEPTION WHEN OTHERS THEN failures := failures + 1;
            END;
          END LOOP;
          RETURN failures;
        END $$""")
    db.execute("SET log_min_messages = fatal")
    rounds = QUERIES // len(WORKLOAD)
    warm = 120 * len(WORKLOAD)  # enough texts to fill the statement cache
    db.autocommit = run is run_from_client
    run(db, range(warm))
    before = private_kilobytes(db)
    assert run(db, range(warm, warm + rounds * len(WORKLOAD))) == rounds * FAILING
    # A sanitizer holds on to freed memory.
    if "TENDRIL_SERVER_PRELOAD" not in os.environ:
        assert private_kilobytes(db) - before < 512
    db.rollback()
