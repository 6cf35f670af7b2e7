"""VACUUM, freezing, and the other things that an administrator does to a graph's tables."""

import concurrent.futures

import pytest
from store_files import run_on_files

from harness import Graph
from harness.account import give_to_server
from harness.cluster import wait_until

STAR = """
    CREATE (hub:Hub) WITH hub UNWIND range(1, $count) AS i
    CREATE (hub)-[:SPOKE {i: i}]->(:Leaf {i: i})
"""
SUMMARY = "MATCH (:Hub)-[r:SPOKE]->(n:Leaf) RETURN count(*) AS hops, sum(r.i + n.i) AS total"


def scalar(db, query: str, *arguments):
    return db.execute(query, arguments or None).fetchall()[0][0]


def test_size_levels_off_under_steady_create_and_delete(db, cypher):
    cypher("CREATE (:Hub)")
    sizes = []
    for round_ in range(10):
        cypher(
            "MATCH (hub:Hub) UNWIND range(1, 1500) AS i "
            "CREATE (hub)-[:SPOKE]->(n:Leaf {round: $round})-[:LOOP]->(n)",
            round=round_,
        )
        cypher("MATCH (n:Leaf) WHERE n.round < $round DETACH DELETE n", round=round_)
        db.execute("VACUUM g.nodes, g.relationships")
        sizes.append(
            [scalar(db, "SELECT pg_relation_size(%s)", t) for t in ("g.nodes", "g.relationships")]
        )
    # Never freeing records alone would add three pages to each table in each round.
    for early, late in zip(sizes[3], sizes[-1], strict=True):
        assert late <= early + 8 * 8192, sizes
    assert cypher.verify() == []


def test_vacuum_keeps_what_an_old_snapshot_needs(db, cypher, connect):
    cypher(STAR, count=700)
    old = Graph(connect())
    old.connection.execute("BEGIN ISOLATION LEVEL REPEATABLE READ")
    before = old(SUMMARY)
    cypher("MATCH (n:Leaf) WHERE n.i % 3 = 0 DETACH DELETE n")
    cypher("MATCH (n:Leaf) WHERE n.i % 3 = 1 REMOVE n:Leaf")
    cypher("MATCH (n:Leaf) SET n.i = 0, n.text = $text", text="x" * 300)
    cypher("MATCH (hub:Hub) CREATE (hub)-[:SPOKE {i: 1}]->(:Leaf {i: 1})")
    db.execute("VACUUM (FREEZE) g.nodes, g.relationships")
    assert old(SUMMARY) == before
    assert old.verify() == cypher.verify() == []


def test_an_open_cursor_survives_vacuum_moving_its_segments(db, cypher, connect):
    db.execute("ALTER TABLE g.relationships SET (autovacuum_enabled = off)")
    cypher(STAR, count=5000)
    cypher("MATCH (hub:Hub) UNWIND range(1, 3000) AS i CREATE (hub)-[:OTHER]->(hub)")
    cypher("MATCH ()-[r:OTHER]->() DELETE r")
    reader = connect(autocommit=False)
    with reader.cursor("hops") as cursor:
        cursor.execute(
            "SELECT * FROM cypher('g', 'MATCH (h:Hub) WITH h LIMIT 1 MATCH (h)-[r]->() "
            "RETURN r.i') AS (i bigint)"
        )
        rows = cursor.fetchmany(10)
        db.execute("VACUUM g.relationships")
        cypher(STAR, count=3000)  # Takes the freed space.
        rows += cursor.fetchall()
    assert sorted(i for (i,) in rows) == list(range(1, 5001))


def test_relfrozenxid_does_not_pass_a_stamp_that_vacuum_had_to_leave(db, cypher, connect):
    cypher(STAR, count=300)
    cypher("MATCH (n:Leaf) DETACH DELETE n")
    writer, vacuum = connect(autocommit=False), connect()
    Graph(writer)("CREATE (:Late)")
    xid = scalar(writer, "SELECT txid_current()")
    vacuum.execute("SET vacuum_cost_delay = 1; SET vacuum_cost_limit = 1")
    with concurrent.futures.ThreadPoolExecutor() as pool:
        done = pool.submit(vacuum.execute, "VACUUM (FREEZE) g.nodes")
        # It commits after the store's pass has begun, and before the heap's.
        started = "SELECT FROM pg_stat_activity WHERE wait_event = 'VacuumDelay' AND pid = %s"
        pid = vacuum.info.backend_pid
        wait_until(lambda: done.done() or db.execute(started, [pid]).rowcount, "VACUUM")
        writer.commit()
        done.result()
    frozen = "SELECT relfrozenxid::text::bigint FROM pg_class WHERE oid = 'g.nodes'::regclass"
    assert scalar(db, frozen) <= xid
    db.execute("VACUUM (FREEZE) g.nodes")
    assert scalar(db, frozen) > xid
    assert cypher.verify() == []


def test_autovacuum_processes_both_stores(new_cluster):
    cluster = new_cluster({"autovacuum_naptime": "1s"})
    graph = Graph(cluster.create_database("d")).create()
    graph(STAR, count=1500)
    graph("MATCH (n:Leaf) WHERE n.i > 100 DETACH DELETE n")
    graph.connection.close()  # Reports its statistics.
    graph = Graph(cluster.connect("d"))
    cleaned = "SELECT sum(nodes + relationships) FROM tendril.graphs"
    vacuumed = "SELECT count(*) FROM pg_stat_user_tables WHERE autovacuum_count > 0"
    wait_until(lambda: scalar(graph.connection, vacuumed) == 2, "autovacuum")
    wait_until(lambda: scalar(graph.connection, cleaned) == 201, "the statistics")
    assert graph.verify() == []


def test_transaction_ids_wrap_around(new_cluster):
    cluster = new_cluster({"autovacuum": "off", "autovacuum_freeze_max_age": 2_000_000_000})
    with cluster.create_database("d") as db:
        Graph(db).create()
        db.execute("ALTER DATABASE template0 ALLOW_CONNECTIONS true")
    stars = 0
    for next_xid in [1_500_000_000, 3_000_000_000, 2**32 - 20]:
        with cluster.connect("d") as db:
            graph = Graph(db)
            graph(STAR, count=100)
            stars += 1
            with db.transaction(force_rollback=True):
                graph(STAR, count=100)
                graph("MATCH (n:Leaf) WHERE n.i < 50 DETACH DELETE n")
        cluster.run("vacuumdb", "--all", "--freeze")
        cluster.stop()
        commit_log = cluster.data_directory / "pg_xact" / f"{next_xid // 2**20:04X}"
        commit_log.write_bytes(bytes(2**18))
        give_to_server(commit_log.parent)
        run_on_files(cluster, "pg_resetwal", "--next-transaction-id", str(next_xid))
        cluster.start()

    graph = Graph(cluster.connect("d"))
    for _ in range(40):
        graph(STAR, count=100)
    assert scalar(graph.connection, "SELECT txid_current()") > 2**32
    expected = [{"hops": (stars + 40) * 100, "total": (stars + 40) * 10100}]
    assert graph(SUMMARY) == expected
    graph.connection.execute("VACUUM g.nodes, g.relationships")
    assert graph(SUMMARY) == expected
    assert graph.verify() == []


@pytest.mark.parametrize(
    "command",
    [
        "VACUUM (FREEZE, ANALYZE, DISABLE_PAGE_SKIPPING) g.{table}",
        "VACUUM (INDEX_CLEANUP off, TRUNCATE on) g.{table}",
        "VACUUM FULL g.{table}",
        "CLUSTER g.{table} USING {table}_pkey",
        "REINDEX TABLE g.{table}",
        "REINDEX TABLE CONCURRENTLY g.{table}",
        "ALTER TABLE g.{table} SET TABLESPACE elsewhere",
        "ALTER TABLE g.{table} ALTER id TYPE bigint USING id + 0",
    ],
)
def test_maintenance_keeps_the_graph_whole(db, cypher, connect, command):
    cypher("CREATE INDEX FOR (n:Leaf) ON (n.i)")
    cypher(STAR, count=600)
    cypher("MATCH (n:Leaf) WHERE n.i % 2 = 0 DETACH DELETE n")
    other = Graph(connect())  # Has the old file in its caches.
    expected = other(SUMMARY)
    db.execute("SET allow_in_place_tablespaces = on")
    db.execute("CREATE TABLESPACE elsewhere LOCATION ''")
    try:
        for table in ("nodes", "relationships"):
            db.execute(command.format(table=table))
        assert other(SUMMARY) == expected
        other("MATCH (n:Leaf {i: 7}) CREATE (n)-[:NEW]->(:New)")
        assert cypher.value("MATCH (n)-[:NEW]->(:New) RETURN n.i") == 7
        assert cypher.verify() == []
    finally:
        db.execute("DROP SCHEMA g CASCADE")
        db.execute("DROP TABLESPACE elsewhere")


def test_truncate_empties_the_graph_for_every_connection(db, cypher, connect):
    cypher(STAR, count=100)
    other = Graph(connect())
    last_id = other.value("MATCH (n:Leaf) RETURN max(id(n))")
    db.execute("TRUNCATE g.nodes, g.relationships")
    assert other.value("MATCH (n:Leaf) RETURN count(*)") == 0
    # The dictionary starts again, and gives the old numbers to other names.
    assert cypher.value("CREATE (n:Leaf)-[:BACK]->(:Hub) RETURN id(n)") > last_id
    assert other("MATCH (a:Leaf)-[r]->(b) RETURN type(r) AS t, labels(b) AS l") == [
        {"t": "BACK", "l": ["Hub"]}
    ]
    assert other.verify() == []
