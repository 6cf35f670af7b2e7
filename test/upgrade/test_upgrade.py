"""What an earlier build has stored opens in this one, and what it offered is still offered."""

import os
from dataclasses import dataclass

import psycopg
import pytest

from harness import Cluster, Graph
from harness.paths import has_extension_destdir

DEFINITIONS = """
    CREATE CONSTRAINT FOR (n:Item) REQUIRE n.k IS NODE KEY;
    CREATE CONSTRAINT FOR ()-[r:NEXT]-() REQUIRE r.step IS UNIQUE;
    CREATE INDEX FOR (n:Item) ON (n.day, n.text);
    CREATE POINT INDEX FOR (n:Item) ON (n.at);
    CREATE VECTOR INDEX FOR (n:Item) ON n.v;
    CREATE FULLTEXT INDEX FOR (n:Item) ON EACH [n.text]
    OPTIONS {indexConfig: {`fulltext.analyzer`: 'english'}};
    CREATE (:Hub {
        long: $long, whole: 9007199254740993, far: -1.0 / 0.0, flags: [true, false], none: [],
        at: datetime('2020-01-01T00:00:00.000000001[Europe/Paris]'), span: duration('P1M2DT3S'),
        noon: time('12:00+02:00'), local: [localtime('01:02')], then: localdatetime('1066-10-14')
    })
"""
ADD = """
    MATCH (hub:Hub) UNWIND range($first, $first + 2999) AS k
    CREATE (hub)-[:HAS]->(:Item {
        k: k, day: date('2020-01-01') + duration({days: k % 400}), text: 'running words w' + k % 13,
        v: [sin(k), cos(k), k / 3000.0],
        at: point({longitude: k * 37 % 360, latitude: k % 179 - 89})
    });
    MATCH (a:Item) WHERE a.k >= $first MATCH (b:Item {k: a.k + 1})
    CREATE (a)-[:NEXT {step: a.k}]->(b);
    MATCH (n:Item) WHERE n.k % 97 = 0 DETACH DELETE n;
    MATCH (n:Item) WHERE n.k >= $first AND n.k % 5 = 0 SET n:Fifth, n.text = 'changed words'
"""
PLAIN_TABLE = """
    CREATE TABLE items AS SELECT k, ARRAY[sin(k), cos(k), k / 3000.0]::real[] AS v
    FROM generate_series(1, 3000) k;
    CREATE INDEX items_v ON items USING tendril_hnsw (v)
"""
CYPHER_VIEWS = [
    "MATCH (n) RETURN id(n), labels(n), properties(n) ORDER BY id(n)",
    "MATCH (a)-[r]->(b) RETURN id(a), id(r), type(r), properties(r), id(b) ORDER BY id(r)",
    "MATCH (:Item {k: 8})-[:NEXT*]->(b:Fifth) RETURN b.k ORDER BY b.k",
    "MATCH (n:Item) WHERE n.day < date('2020-01-03') RETURN n.k ORDER BY n.k",
    "MATCH (n:Item) WHERE point.distance(n.at, point({longitude: 0, latitude: -90})) < 5e5"
    " RETURN n.k ORDER BY n.k",
    "CALL vector.knn('Item', [1, 0, 0.5], 5) YIELD node RETURN node.k",
    "CALL text.search('Item', 'text', 'run w7') YIELD node RETURN node.k",
    "MATCH (n:Item {k: 5}) CALL history.revisions(n) YIELD revision, state RETURN revision, state",
    "SHOW INDEXES YIELD name, type, labelsOrTypes, properties, state",
    "SHOW CONSTRAINTS YIELD name, type, labelsOrTypes, properties",
]
SQL_VIEWS = [
    "SELECT tendril.checksum('g', ids => true)",
    "SELECT position, operation, id, entity::jsonb FROM tendril.changes('g', after => 0)",
    "SELECT k FROM items ORDER BY v <-> '{1, 0, 0.5}' LIMIT 5",
]
OBJECTS = """
    SELECT pg_describe_object(classid, objid, 0), pg_get_functiondef(p.oid)
    FROM pg_depend LEFT JOIN pg_proc p
        ON classid = 'pg_proc'::regclass AND p.oid = objid AND prokind <> 'a'
    WHERE refobjid = (SELECT oid FROM pg_extension WHERE extname = 'tendril') AND deptype = 'e'
"""
# A later release may add to these, and take nothing away.
SQL_OFFERS = [
    "SELECT proname, pg_get_function_arguments(oid), pg_get_function_result(oid) FROM pg_proc",
    "SELECT oid::regoperator::text FROM pg_operator",
    "SELECT name, vartype FROM pg_settings",
]
CYPHER_OFFERS = ["SHOW PROCEDURES YIELD name, signature", "SHOW FUNCTIONS YIELD name, signature"]


def views(db):
    answers = {query: Graph(db)(query) for query in CYPHER_VIEWS}
    return answers | {query: db.execute(query).fetchall() for query in SQL_VIEWS}


def offers(db):
    found = {tuple(row.values()) for query in CYPHER_OFFERS for row in Graph(db)(query)}
    return found | {row for query in SQL_OFFERS for row in db.execute(query)}


@dataclass
class Earlier:
    cluster: Cluster
    views: dict
    offers: set
    dump: object


@pytest.fixture(scope="module")
def earlier():
    """It has stopped without a checkpoint, so its WAL is replayed too."""
    assert has_extension_destdir(), "Two builds side by side need Debian's PostgreSQL"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TENDRIL_STAGE", os.environ["TENDRIL_EARLIER_STAGE"])
        cluster = Cluster()
    with cluster:
        with cluster.create_database("d") as db:
            graph = Graph(db).create()
            db.execute("SELECT tendril.enable_history('g'), tendril.enable_feed('g')")
            db.execute(PLAIN_TABLE)
            graph.run(DEFINITIONS, long="line\n\t é " * 5000)
            graph.run(ADD, first=1)
            db.execute("VACUUM")
            graph.run(ADD, first=3001)
            stored = Earlier(cluster, views(db), offers(db), cluster.dump("d"))
        assert all(stored.views.values())
        cluster.stop("immediate")
        yield stored


@pytest.fixture
def updated(earlier, new_cluster):
    with new_cluster(copy_of=earlier.cluster.data_directory).connect("d") as db:
        db.execute("ALTER EXTENSION tendril UPDATE")
        yield db


def assert_whole(db, earlier):
    assert views(db) == earlier.views
    graph = Graph(db)
    with pytest.raises(psycopg.errors.UniqueViolation):
        graph("CREATE (:Item {k: 1})")
    graph.run(ADD, first=6001)
    db.execute("INSERT INTO items SELECT k + 3000, v FROM items")
    db.execute("VACUUM")
    assert graph.verify() == []
    assert db.execute("SELECT * FROM tendril.verify_vector_index('items_v')").fetchall() == []


def test_its_files_open(earlier, updated):
    assert_whole(updated, earlier)


def test_its_dump_restores(earlier, server):
    with server.restore(earlier.dump, "restored") as db:
        assert_whole(db, earlier)


def test_nothing_that_it_offered_is_gone(earlier, cypher):
    assert earlier.offers - offers(cypher.connection) == set()


def test_the_update_gives_what_a_new_installation_has(updated, db):
    assert set(updated.execute(OBJECTS)) == set(db.execute(OBJECTS)) != set()
