"""What of the SQL calls needs a driver, several connections or the structure of a plan."""

import re
import threading
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import psycopg
import pytest
from psycopg import errors

from harness import REPOSITORY, Graph
from harness.cluster import wait_until

FRIENDS = "MATCH (a:P)-[:KNOWS]->(b) RETURN b.id"


@pytest.fixture
def people(cypher):
    cypher("UNWIND range(1, 5) AS i CREATE (:P {id: i})-[:KNOWS]->(:Q {id: -i})")
    return cypher


def plan_nodes(node):
    yield node
    for child in node.get("Plans", []):
        yield from plan_nodes(child)


def explain(db, options, statement):
    (plans,) = db.execute(f"EXPLAIN ({options}, FORMAT JSON) {statement}").fetchone()
    return list(plan_nodes(plans[0]["Plan"]))


def operators(nodes):
    return [node for node in nodes if node.get("Custom Plan Provider") not in (None, "Cypher")]


def test_first_statements_of_new_connections(connect):
    connect().execute("SELECT * FROM cypher($$ CREATE (:Person {name: 'Ada', born: 1815}) $$)")
    read = "SELECT * FROM cypher($$ MATCH (p:Person) RETURN p.name, p.born $$)"
    for prepare in (False, True):
        cursor = connect().execute(read, prepare=prepare)
        assert [column.name for column in cursor.description] == ["p.name", "p.born"]
        assert cursor.fetchall() == [("Ada", 1815)]
    assert connect().execute("SELECT * FROM cypher(%s)", ["RETURN 1 AS a"]).fetchall() == [
        ({"a": 1},)
    ]
    assert operators(explain(connect(), "COSTS", "SELECT * FROM cypher_json('graph', 'RETURN 1')"))


def test_racing_first_writes_make_one_graph(db, connect):
    write = "SELECT * FROM cypher($$ CREATE (:A) $$)"
    threads = [threading.Thread(target=connect().execute, args=[write]) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert db.execute("SELECT * FROM cypher($$ MATCH (a:A) RETURN count(a) $$)").fetchone() == (4,)


def test_explain_shows_operators_and_runs_nothing(db, people):
    nodes = explain(db, "VERBOSE", f"SELECT * FROM cypher('g', '{FRIENDS}') AS (id int)")
    assert nodes[0]["Custom Plan Provider"] == "Cypher"
    assert any("Expand" in node["Custom Plan Provider"] for node in operators(nodes))
    assert all(node["Plan Rows"] >= 1 and "Actual Rows" not in node for node in nodes)
    assert nodes[0]["Plan Rows"] == nodes[1]["Plan Rows"]

    assert operators(explain(db, "COSTS", "SELECT * FROM cypher_json('g', 'CREATE (:New)')"))
    assert operators(explain(db, "COSTS", "SELECT * FROM cypher('CREATE (:New)')"))
    assert people("MATCH (n:New) RETURN n") == []
    assert db.execute("SELECT name FROM tendril.graphs").fetchall() == [("g",)]


def test_explain_analyze_counts_rows_over_rescans(db, people):
    statement = f"""SELECT * FROM generate_series(1, 3) n,
        cypher('g', '{FRIENDS}, $n', 'n', n) AS (id int, m int)"""
    top = operators(explain(db, "ANALYZE, BUFFERS, VERBOSE", statement))[0]
    assert (top["Actual Rows"], top["Actual Loops"]) == (5, 3)
    assert top["Actual Total Time"] > 0


def test_explain_analyze_of_a_scan_that_stopped_or_never_ran(db, people):
    scan = f"cypher_json('g', '{FRIENDS}')"
    assert (
        operators(explain(db, "ANALYZE", f"SELECT * FROM {scan} LIMIT 1"))[0]["Actual Loops"] == 1
    )
    assert (
        operators(explain(db, "ANALYZE", f"SELECT * FROM {scan} LIMIT 0"))[0]["Actual Loops"] == 0
    )


def test_a_text_known_only_at_run_time_is_explained_by_analyze(db, people):
    statement = f"SELECT * FROM unnest(ARRAY['{FRIENDS}']) q, cypher_json('g', q)"
    assert operators(explain(db, "COSTS", statement)) == []
    assert operators(explain(db, "ANALYZE", statement))[0]["Actual Rows"] == 5


@pytest.mark.parametrize("form", ["TEXT", "XML", "YAML"])
def test_explain_formats(db, people, form):
    statement = f"SELECT t, t.id + 1 FROM cypher('g', '{FRIENDS}') t(id int) WHERE id < 0"
    lines = db.execute(f"EXPLAIN (ANALYZE, VERBOSE, BUFFERS, WAL, FORMAT {form}) {statement}")
    text = "\n".join(line for (line,) in lines)
    for node in operators(explain(db, "COSTS", statement)):
        assert node["Custom Plan Provider"] in text
    if form == "XML":
        assert ElementTree.fromstring(text).find(".//{*}Custom-Plan-Provider").text == "Cypher"


@pytest.mark.parametrize("analyze", ["on", "off"])
@pytest.mark.parametrize("limit", [0, 1, 100])
def test_auto_explain_shows_operators(db, people, analyze, limit):
    plans = []
    db.add_notice_handler(lambda notice: plans.append(notice.message_primary))
    db.execute(f"""LOAD 'auto_explain'; SET auto_explain.log_min_duration = 0;
        SET auto_explain.log_level = notice; SET auto_explain.log_analyze = {analyze}""")
    db.execute(f"SELECT * FROM cypher_json('g', '{FRIENDS}') LIMIT {limit}")
    assert "Expand" in plans[-1]


def test_the_optimizer_setting_applies_to_cached_statements(db, people):
    people("UNWIND range(6, 500) AS i CREATE (:P {id: i})")
    people.run("CREATE INDEX by_id FOR (p:P) ON (p.id)")
    query = "MATCH (p:P {id: 3}) RETURN p.id"
    assert "by_id" in people.explain(query)
    db.execute("SET tendril.optimizer = off")
    assert "by_id" not in people.explain(query)
    assert people.value(query) == 3


def test_execute_is_checked_at_every_execution(db, people, connect):
    role = f"{db.info.dbname}_reader"
    db.execute(f"CREATE ROLE {role}")
    db.execute("SELECT tendril.grant('g', %s, 'read')", [role])
    reader = connect()
    reader.execute("SET plan_cache_mode = force_generic_plan")
    reader.execute(f"PREPARE friends AS SELECT count(*) FROM cypher_json('g', '{FRIENDS}')")
    db.execute("REVOKE EXECUTE ON FUNCTION cypher_json(text, text, jsonb) FROM PUBLIC")
    assert reader.execute("EXECUTE friends").fetchone() == (5,)
    reader.execute(f"SET ROLE {role}")
    with pytest.raises(errors.InsufficientPrivilege, match="function cypher_json"):
        reader.execute("EXECUTE friends")
    db.execute(f"GRANT EXECUTE ON FUNCTION cypher_json(text, text, jsonb) TO {role}")
    assert reader.execute("EXECUTE friends").fetchone() == (5,)
    db.execute(f"REVOKE SELECT ON g.nodes FROM {role}")
    with pytest.raises(errors.InsufficientPrivilege, match="nodes"):
        reader.execute("EXECUTE friends")


@pytest.mark.parametrize(
    ("statement", "sqlstate", "words"),
    [
        ("cypher_json('g', 'MATCH (n RETURN n')", "42601", "line 1, column 10"),
        ("cypher('MATCH (n RETURN n')", "42601", "line 1, column 10"),
        (
            "cypher_json('g', E'MATCH (n)\\nRETURN é, m')",
            "42",
            "line 2, column 8\nRETURN é, m\n       ^",
        ),
        ("cypher_json('g', '')", "42601", ""),
        ("cypher_json('g', 'RETURN 1; RETURN 2')", "42601", ""),
        ("cypher_json('nowhere', 'RETURN 1')", "", '"nowhere" does not exist'),
        ("cypher_json('g', 'RETURN $x')", "42P02", "x"),
        ("cypher_json('g', 'UNWIND [1, 0] AS x CREATE ({a: 1 / x})')", "22012", "zero"),
        ("cypher('g', 'CREATE () RETURN 1, 2') AS (a int)", "42804", "2 columns"),
        ("cypher('g', 'CREATE (n) RETURN n') AS (a int)", "42804", 'NODE does not fit column "a"'),
    ],
)
def test_bad_input_gets_an_error_and_changes_nothing(db, cypher, statement, sqlstate, words):
    with pytest.raises(psycopg.DatabaseError) as raised:
        db.execute(f"SELECT * FROM {statement}")
    assert raised.value.sqlstate.startswith(sqlstate)
    assert not raised.value.sqlstate.startswith("XX")
    assert words in str(raised.value)
    assert cypher.value("MATCH (n) RETURN count(n)") == 0


def test_a_script_is_atomic_and_its_errors_are_located_in_it(cypher):
    with pytest.raises(errors.SyntaxError, match="line 3, column 22"):
        cypher.run("CREATE (:A);\nCREATE (:B);\nCREATE (:C); CREATE (;")
    with pytest.raises(errors.DivisionByZero, match="line 2"):
        cypher.run("CREATE (:A {x: 0});\nMATCH (a:A) RETURN 1 / a.x")
    assert cypher.value("MATCH (n) RETURN count(n)") == 0


BATCHES = (
    "UNWIND [1, 2, 3, 4, 0] AS x CALL (x) { CREATE (:B {v: 1 / x}) } IN TRANSACTIONS OF 2 ROWS"
)


def test_batches_commit_only_outside_a_transaction_block(db, cypher):
    def made():
        return cypher.value("MATCH (b:B) RETURN count(b)")

    with pytest.raises(errors.DivisionByZero):
        cypher(BATCHES)
    with pytest.raises(errors.DivisionByZero), db.transaction():
        cypher.run(BATCHES)
    assert made() == 0
    with pytest.raises(errors.DivisionByZero):
        cypher.run(BATCHES)
    assert made() == 4
    cypher.run(f"{BATCHES} ON ERROR CONTINUE; CREATE (:B); {BATCHES} ON ERROR CONTINUE")
    assert made() == 13
    with pytest.raises(errors.DivisionByZero):
        db.execute(f"DO $$ BEGIN CALL tendril.run('g', '{BATCHES}'); END $$")
    assert made() == 17
    assert cypher.verify() == []


def test_an_update_rechecks_a_changed_row_against_its_cypher_row(db, people, connect):
    db.execute("CREATE TABLE t AS SELECT id, 0 AS n FROM generate_series(1, 5) id")
    first, second = connect(autocommit=False), connect()
    first.execute("UPDATE t SET n = 100 WHERE id = 3")
    update = """UPDATE t SET n = n + c.id
        FROM cypher('g', 'MATCH (p:P) CREATE (:Ran) RETURN p.id') c(id int) WHERE c.id = t.id"""
    waiter = threading.Thread(target=second.execute, args=[update])
    waiter.start()
    blocked = "SELECT pg_blocking_pids(%s) <> '{}'"
    wait_until(lambda: db.execute(blocked, [second.info.backend_pid]).fetchone()[0], "the update")
    first.commit()
    waiter.join()
    assert db.execute("SELECT array_agg(n ORDER BY id) FROM t").fetchone() == ([1, 2, 103, 4, 5],)
    assert people.value("MATCH (r:Ran) RETURN count(r)") == 5


def test_racing_apoc_merges_make_one_of_each(cypher, connect):
    cypher.run("CREATE CONSTRAINT FOR (k:K) REQUIRE k.id IS UNIQUE; CREATE (:K {id: -1})")
    merge = """CALL apoc.merge.node(['K'], {id: $id}) YIELD node
        MATCH (root:K {id: -1})
        CALL apoc.merge.relationship(node, 'TO', {}, {}, root) YIELD rel RETURN count(*)"""

    def work(graph):
        return [graph.value(merge, id=key) for key in range(50)]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, [Graph(connect()) for _ in range(4)])) == [[1] * 50] * 4
    assert cypher.value("MATCH (k:K) RETURN count(k)") == 51
    assert cypher.value("MATCH ()-[r]->() RETURN count(r)") == 50


def test_binary_io_of_values(db):
    literal = "{a: [1, 2.5, 'é'], b: date('2020-01-01'), c: vector([0.5])}"
    db.execute("CREATE TABLE v (x tendril.value)")

    def receive(payload):
        with db.cursor().copy("COPY v FROM STDIN (FORMAT binary)") as copy:
            copy.set_types(["bytea"])
            copy.write_row([payload])

    (sent,) = db.execute("SELECT %s::tendril.value", [literal], binary=True).fetchone()
    receive(sent)
    assert db.execute("SELECT x::text FROM v").fetchall() == [(literal,)]
    for damaged in [*(sent[:length] for length in range(len(sent))), sent + b"\0"]:
        with pytest.raises(errors.InvalidBinaryRepresentation):
            receive(damaged)


def test_database_encodings(server, db):
    def database(encoding):
        name = f"{db.info.dbname}_{encoding}"
        db.execute(f"CREATE DATABASE {name} ENCODING {encoding} LOCALE 'C' TEMPLATE template0")
        return server.connect(name)

    with database("latin1") as latin, pytest.raises(errors.FeatureNotSupported, match="LATIN1"):
        latin.execute("CREATE EXTENSION tendril")
    with database("sql_ascii") as unchecked:
        unchecked.execute("SET client_encoding = UTF8; CREATE EXTENSION tendril")
        assert unchecked.execute("SELECT * FROM cypher($$RETURN size('é')$$)").fetchone() == (1,)
        with pytest.raises(errors.CharacterNotInRepertoire):
            unchecked.execute(r"""SELECT * FROM cypher(E'RETURN "\xff"')""")


def test_the_extension_can_be_made_again_in_one_connection(db):
    query = """SELECT x::text
        FROM cypher('g', 'RETURN $x', 'x', '[1]'::tendril.value) AS (x tendril.value)"""
    for _ in range(2):
        Graph(db).create()
        assert db.execute(query).fetchone() == ("[1]",)
        db.execute("SELECT tendril.drop_graph('g')")
        db.execute("DROP EXTENSION tendril; CREATE EXTENSION tendril")


def test_the_page_lists_every_procedure(cypher):
    page = (REPOSITORY / "docs" / "procedures.md").read_text()
    documented = re.findall(r"^\| `([\w.]+)\(", page, flags=re.MULTILINE)
    assert sorted(documented) == sorted(row["name"] for row in cypher("SHOW PROCEDURES"))
