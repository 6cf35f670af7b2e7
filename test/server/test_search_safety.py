"""Search indexes through crashes, on standbys, in dumps, beside VACUUM and under privileges."""

import concurrent.futures
import itertools

import psycopg
import pytest
from store_files import table_path

from harness import Graph

INDEXES = """
    CREATE FULLTEXT INDEX words FOR (n:Item|Other) ON EACH [n.text, n.`it's`]
    OPTIONS {indexConfig: {`fulltext.analyzer`: 'english', `fulltext.bm25.k1`: 0.9}};
    CREATE FULLTEXT INDEX notes FOR ()-[r:A|B]-() ON EACH [r.text];
    CREATE POINT INDEX places FOR (n:Item) ON (n.at)
"""
ADD = """
    UNWIND range($first, $last) AS k
    CREATE (n:Item {k: k, text: 'common words w' + k % 13 + ' unique' + k,
                    at: point({longitude: k * 37 % 360, latitude: k % 179 - 89})})
    CREATE (n)-[:A {k: k, text: n.text}]->(n)
"""
NEAR_POLE = "point.distance(n.at, point({longitude: 0, latitude: -90})) < 2e6"
# Each search, and the same question put to the rows.
SEARCHES = {
    f"MATCH (n:Item) WHERE {NEAR_POLE}": f"MATCH (n:Item) WHERE ({NEAR_POLE}) = true",
    "CALL text.search('Item', 'text', 'word') YIELD node AS n": "MATCH (n:Item)",
    "CALL db.index.fulltext.queryNodes('words', '\"word w7\" AND uniq*') YIELD node AS n": (
        "MATCH (n:Item) WHERE n.text CONTAINS 'w7 '"
    ),
    "CALL db.index.fulltext.queryRelationships('notes', 'w3') YIELD relationship AS n": (
        "MATCH ()-[n:A]->() WHERE n.text CONTAINS 'w3 '"
    ),
}
KEYS = " RETURN n.k ORDER BY n.k"
SCORES = "CALL text.search('Item', 'text', 'w1 unique27') YIELD node, score RETURN node.k, score"
CHANGE = """
    MATCH (n:Item) WHERE n.k % 5 = 0 DETACH DELETE n;
    MATCH (n:Item) WHERE n.k % 5 = 1 SET n.text = 'words w7 unique', n.at = null
"""


def assert_searches_agree(graph):
    for search, scan in SEARCHES.items():
        assert graph.rows(search + KEYS, 1) == graph.rows(scan + KEYS, 1) != []


def assert_sound(graph):
    assert "Index: places" in graph.explain(next(iter(SEARCHES)) + KEYS)
    assert_searches_agree(graph)
    assert graph.verify() == []


def fill(graph):
    """Some rows come through the build, and enough through inserts to split pages."""
    graph(ADD, first=1, last=500)
    graph.run(INDEXES)
    graph(ADD, first=501, last=3000)
    return graph


@pytest.fixture(scope="module")
def original(module_db):
    return fill(Graph(module_db).create())


def test_crash_and_standby(new_cluster):
    primary = new_cluster({"autovacuum": "off", "wal_keep_size": "1GB"})
    primary.create_database("d").close()
    standby = new_cluster(backup_of=primary, follow=True)
    graph = fill(Graph(primary.connect("d")).create())
    graph.run(CHANGE)
    graph.connection.execute("VACUUM")
    unfinished = Graph(primary.connect("d", autocommit=False))
    unfinished(ADD, first=5000, last=5200)
    graph(ADD, first=3001, last=3100)
    scores = graph(SCORES)

    primary.wait_for_replay(standby)
    with standby.connect("d") as connection:
        assert_sound(Graph(connection))
        assert Graph(connection)(SCORES) == scores

    primary.kill()
    for connection in (graph.connection, unfinished.connection):
        connection.close()
    primary.start()
    with primary.connect("d") as connection:
        recovered = Graph(connection)
        assert recovered(SCORES) == scores
        recovered(ADD, first=3101, last=3200)
        assert_sound(recovered)


@pytest.mark.parametrize("options", [["--jobs=2"], ["--single-transaction"]])
def test_dump_and_restore(server, original, options):
    dump = server.dump(original.connection.info.dbname)
    try:
        with server.restore(dump, "restored", *options) as connection:
            copy = Graph(connection)
            assert_sound(copy)
            for view in (SCORES, "SHOW INDEXES YIELD *"):
                assert copy(view) == original(view)
    finally:
        server.drop_database("restored")


def test_plain_sql_and_maintenance(cypher):
    cypher.run(INDEXES)
    cypher(ADD, first=1, last=200)
    cypher.run(CHANGE)
    for statement in [
        "INSERT INTO g.nodes (labels, properties) SELECT labels, properties FROM g.nodes",
        "VACUUM FULL g.nodes, g.relationships",
        "REINDEX TABLE CONCURRENTLY g.nodes",
    ]:
        cypher.connection.execute(statement)
        assert_sound(cypher)
    cypher.connection.execute("TRUNCATE g.nodes, g.relationships")
    assert [cypher(search + KEYS) for search in SEARCHES] == [[]] * len(SEARCHES)


def test_searches_beside_writers_and_vacuum(cypher, connect):
    fill(cypher)
    writer, vacuumer = Graph(connect()), connect()

    def churn():
        for first in range(3001, 6000, 500):
            writer(ADD, first=first, last=first + 499)
            writer("MATCH (n:Item) WHERE n.k < $k DETACH DELETE n", k=first - 2400)

    cypher.connection.isolation_level = psycopg.IsolationLevel.REPEATABLE_READ
    with concurrent.futures.ThreadPoolExecutor() as pool:
        writing = pool.submit(churn)
        while not writing.done():
            vacuuming = pool.submit(vacuumer.execute, "VACUUM (INDEX_CLEANUP ON) g.nodes")
            with cypher.connection.transaction():
                assert_searches_agree(cypher)
            vacuuming.result()
        writing.result()
    assert_sound(cypher)


def test_searches_need_the_right_to_read(original):
    db = original.connection
    with db.transaction(force_rollback=True):
        db.execute("CREATE ROLE searcher")
        for setup, allowed in [
            ("GRANT USAGE ON SCHEMA g TO searcher", False),
            ("SELECT tendril.grant('g', 'searcher', 'read')", True),
            ("ALTER TABLE g.nodes ENABLE ROW LEVEL SECURITY", False),
        ]:
            db.execute(f"RESET ROLE; {setup}; SET ROLE searcher")
            if allowed:
                assert_searches_agree(original)
            refused = [] if allowed else [search + KEYS for search in SEARCHES]
            for query in [*refused, "DROP INDEX words", *INDEXES.split(";")]:
                errors = (psycopg.errors.InsufficientPrivilege, psycopg.errors.FeatureNotSupported)
                with pytest.raises(errors), db.transaction():
                    original(query)


def test_verify_finds_an_index_that_is_out_of_date(new_cluster):
    cluster = new_cluster({"autovacuum": "off"})
    with cluster.create_database("d") as db:
        graph = Graph(db).create()
        graph.run(INDEXES)
        graph(ADD, first=1, last=2)
        db.execute("CHECKPOINT")
        names = ["words", "places"]
        paths = [table_path(cluster, db, f"g.{name}") for name in names]
        old = [path.read_bytes() for path in paths]
        # Node 3 takes the place of node 2, and node 4 a new one.
        graph("MATCH (n {k: 2}) DETACH DELETE n")
        db.execute("VACUUM (INDEX_CLEANUP ON)")
        graph(ADD, first=3, last=4)
    cluster.stop()
    for path, content in zip(paths, old, strict=True):
        path.write_bytes(content)
    cluster.start()
    with cluster.connect("d") as db:
        problems = Graph(db).verify()
        for name, node in itertools.product(names, (3, 4)):
            assert any(f'"{name}"' in line and line.endswith(f"node {node}") for line in problems)
        assert not any(line.endswith("node 1") for line in problems)
        db.execute("REINDEX TABLE g.nodes")
        assert Graph(db).verify() == []
