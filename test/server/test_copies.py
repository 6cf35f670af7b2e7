"""Dumps and logical replication keep ids, value types, indexes and constraints."""

import contextlib

import psycopg
import pytest

from harness import Graph
from harness.cluster import wait_until

DEFINITIONS = r"""
    CREATE CONSTRAINT `a key with a name that is far too long for any of PostgreSQL's own objects`
    FOR (n:Item) REQUIRE n.k IS NODE KEY;
    CREATE CONSTRAINT FOR (n:Item) REQUIRE n.tags IS :: STRING | LIST<STRING NOT NULL>;
    CREATE CONSTRAINT FOR ()-[r:NEXT]-() REQUIRE r.step IS UNIQUE;
    CREATE INDEX FOR (n:`odd "label", {x}\`) ON (n.`it's`, n.text);
    CREATE TEXT INDEX FOR (n:Item) ON (n.tags);
    CREATE LOOKUP INDEX FOR (n) ON EACH labels(n);
    CREATE VECTOR INDEX FOR (n:Item) ON n.v
    OPTIONS {indexConfig: {`vector.dimensions`: 2, `vector.similarity_function`: 'euclidean'}}
"""
DATA = r"""
    UNWIND range(1, 300) AS k CREATE (n:Item {k: k, tags: ['t' + toString(k)]})
    WITH n CALL db.create.setNodeVectorProperty(n, 'v', [n.k, 0.1]) RETURN count(*);
    MATCH (a:Item) MATCH (b:Item {k: a.k + 1}) CREATE (a)-[:NEXT {step: a.k}]->(b);
    MATCH (n:Item) WHERE n.k % 7 = 0 DETACH DELETE n;
    CREATE (:`odd "label", {x}\` {
        `it's`: 1.0, text: $text, whole: 9007199254740993, far: -1.0 / 0.0, zero: -0.0, none: [],
        day: date('2020-02-29'), at: datetime('2020-01-01T00:00:00.000000001[Europe/Paris]'),
        span: duration('P1M2DT3S'), place: point({latitude: 1, longitude: 2})
    })
"""
VIEWS = [
    "SHOW INDEXES YIELD *",
    "SHOW CONSTRAINTS YIELD *",
    "MATCH (a:Item {k: 8})-[:NEXT*]->(b) RETURN id(b) ORDER BY b.k",
    "MATCH ()-[r:NEXT {step: 9}]->() RETURN r",
    "CALL vector.knn('Item', [20.2, 0], 4) YIELD node, score RETURN id(node), score",
]


def fill(graph):
    graph.run(DATA, text="line\n\ttab \\ é " * 5000)


def rows(graph):
    """The stored bytes, which tell 1 from 1.0 and a packed vector from a list."""
    properties = "tendril.value_send(properties), tendril.value_send(large_properties)"
    return [
        graph.connection.execute(
            f"SELECT {columns}, {properties} FROM g.{table} ORDER BY id"
        ).fetchall()
        for table, columns in [
            ("nodes", "id, labels"),
            ("relationships", "id, type, source, target"),
        ]
    ]


def assert_same(copy, original):
    assert rows(copy) == rows(original)
    assert [copy(view) for view in VIEWS] == [original(view) for view in VIEWS]
    assert copy.verify() == []
    for statement, error in [
        ("CREATE (:Item {k: 1})", psycopg.errors.UniqueViolation),
        ("CREATE (:Item)", psycopg.errors.NotNullViolation),
        ("CREATE (:Item {k: 0, tags: 1})", psycopg.errors.CheckViolation),
    ]:
        with pytest.raises(error):
            copy(statement)
    with pytest.raises(psycopg.errors.ForeignKeyViolation):
        copy.connection.execute("DELETE FROM g.nodes WHERE id = 1")
    node, relationship = copy.value("CREATE (n)-[r:NEW]->(n) RETURN [id(n), id(r)]")
    assert node > rows(original)[0][-1][0]
    assert relationship > rows(original)[1][-1][0]


@pytest.fixture(scope="module")
def original(module_db):
    graph = Graph(module_db).create()
    graph.run(DEFINITIONS)
    fill(graph)
    Graph(module_db, "other").create()("CREATE ()")
    return graph


@pytest.fixture
def target(server):
    """The name of a database for the test to make."""
    yield "restored"
    server.drop_database("restored")


@pytest.mark.parametrize(
    ("dump_options", "restore_options"),
    [([], []), (["--format=directory", "--jobs=2"], ["--jobs=4"]), ([], ["--single-transaction"])],
    ids=["custom", "parallel", "one transaction"],
)
def test_pg_restore(server, original, target, dump_options, restore_options):
    dump = server.dump(original.connection.info.dbname, *dump_options)
    with server.restore(dump, target, *restore_options) as copy:
        assert_same(Graph(copy), original)


@pytest.mark.parametrize("options", [[], ["--inserts", "--no-comments"]], ids=["copy", "inserts"])
def test_plain_dump(server, original, target, options):
    dump = server.dump(original.connection.info.dbname, "--format=plain", *options)
    with server.create_database(target, extension=False) as copy:
        server.psql(dump.read_text(), target)
        assert_same(Graph(copy), original)


def test_one_graph(server, original, db):
    dump = server.dump(original.connection.info.dbname, "--schema=g")
    server.run("pg_restore", "--exit-on-error", "--dbname", db.info.dbname, dump)
    assert db.execute("SELECT name FROM tendril.graphs").fetchall() == [("g",)]
    assert_same(Graph(db), original)


def test_data_into_an_existing_graph(server, original, cypher):
    cypher.run(DEFINITIONS)
    dump = server.dump(original.connection.info.dbname, "--schema=g", "--data-only")
    server.run("pg_restore", "--exit-on-error", "--dbname", cypher.connection.info.dbname, dump)
    assert_same(cypher, original)


def test_logical_replication(new_cluster, db, cypher):
    publisher = new_cluster({"wal_level": "logical"})
    with contextlib.closing(publisher.create_database("published")) as connection:
        source = Graph(connection).create()
        for graph in (source, cypher):
            graph.run(DEFINITIONS)
        fill(source)
        connection.execute("CREATE PUBLICATION whole FOR TABLES IN SCHEMA g")
        dsn = publisher.dsn("published")
        db.execute(f"CREATE SUBSCRIPTION whole CONNECTION '{dsn}' PUBLICATION whole")
        try:
            copying = "SELECT FROM pg_subscription_rel WHERE srsubstate NOT IN ('r', 's')"
            wait_until(lambda: db.execute(copying).rowcount == 0, "the first copy")
            source.run("""
                MATCH (n:Item {k: 20}) SET n.v = [500.0, 0.0], n:Moved;
                MATCH (n:Item {k: 11}) DETACH DELETE n;
                MERGE (n:Item {tags: 0}) SET n.k = 999, n.tags = 'mended';
                MATCH (n) WHERE n.text IS NOT NULL SET n.whole = 1;
                MATCH (a:Item {k: 10}) MERGE (b:Item {k: 1000}) MERGE (a)-[:NEXT {step: 0}]->(b)
            """)
            wait_until(lambda: rows(cypher) == rows(source), "the changes")
        finally:
            db.execute("DROP SUBSCRIPTION whole")
        assert_same(cypher, source)
