"""What the stores' WAL is good for: standbys, backups, and recovery to any record."""

import os
import random

from harness import Graph
from harness.account import give_to_server
from harness.cluster import wait_until

# Zero stands for all of them.
RECORDS_TO_STOP_AT = int(os.environ.get("TENDRIL_RECOVERY_STOPS", "8"))

FILL = """
    INSERT INTO g.nodes (labels) SELECT ARRAY['L' || i % 2] FROM generate_series(1, 100) i;
    INSERT INTO g.relationships (type, source, target)
        SELECT 'T' || i % 2, 1, i FROM generate_series(1, 63) i;
"""
COUNTS = """
    MATCH (n:L0) OPTIONAL MATCH (n)-[r]-() RETURN count(DISTINCT n) AS nodes, count(r) AS hops
"""


def filled_graph(cluster) -> Graph:
    graph = Graph(cluster.create_database("d")).create()
    graph.connection.execute(FILL)
    return graph


def test_the_state_after_any_wal_record_is_valid(new_cluster):
    primary = new_cluster({"autovacuum": "off", "wal_keep_size": "1GB"})
    db = filled_graph(primary).connection
    db.execute("CREATE EXTENSION pg_walinspect")
    standby = new_cluster({"recovery_target_action": "pause"}, backup_of=primary, follow=True)
    standby.stop()

    ((start,),) = db.execute("SELECT pg_current_wal_insert_lsn()")
    for statement in [
        # Node 1 turns dense, and node 2 outgrows its segment.
        "INSERT INTO g.relationships (type, source, target) "
        "SELECT 'U', 1, 2 FROM generate_series(1, 5)",
        "UPDATE g.nodes SET labels = '{L0,New}', properties = to_jsonb(x) "
        "FROM (SELECT repeat('x', 500) AS text) x WHERE id IN (3, 5)",
        "DELETE FROM g.relationships WHERE target > 60",
        "DELETE FROM g.nodes WHERE id > 97",
        "VACUUM g.nodes, g.relationships",
        "CREATE TABLE flushed ()",
    ]:
        db.execute(statement)
    records = db.execute(
        "SELECT start_lsn FROM pg_get_wal_records_info(%s, pg_current_wal_flush_lsn()) "
        "WHERE resource_manager = 'Generic'",
        [start],
    ).fetchall()
    assert len(records) > 50

    count = RECORDS_TO_STOP_AT or len(records)
    for index in sorted(random.Random(1).sample(range(len(records)), count)):
        standby.configure({"recovery_target_lsn": records[index][0]})
        standby.start()
        with standby.connect("d") as replica:
            paused = "SELECT WHERE pg_get_wal_replay_pause_state() = 'paused'"
            wait_until(lambda: replica.execute(paused).rowcount, "the recovery target")  # noqa: B023
            assert Graph(replica).verify() == []
        standby.stop("immediate")


def test_vacuum_waits_for_the_snapshots_of_a_standby(new_cluster):
    primary = new_cluster({"autovacuum": "off"})
    graph = filled_graph(primary)
    graph.connection.execute("VACUUM g.nodes, g.relationships")
    standby = new_cluster({"max_standby_streaming_delay": -1}, backup_of=primary, follow=True)
    waiting = "SELECT FROM pg_stat_activity WHERE wait_event = 'RecoveryConflictSnapshot'"
    for table, change in [
        ("nodes", "CREATE (:L0)"),
        ("relationships", "MATCH (n:L0) CREATE (n)-[:V]->(n)"),
        ("relationships", "MATCH ()-[r:V]->() DELETE r"),
        ("nodes", "MATCH (n:L0) WHERE id(n) > 90 REMOVE n:L0"),
    ]:
        primary.wait_for_replay(standby)
        with standby.connect("d") as replica, standby.connect() as monitor:
            replica.execute("BEGIN ISOLATION LEVEL REPEATABLE READ")
            before = Graph(replica)(COUNTS)
            graph(change)
            graph.connection.execute(f"VACUUM g.{table}")
            graph.connection.execute("SELECT pg_logical_emit_message(true, 'flush', '')")
            wait_until(lambda: monitor.execute(waiting).rowcount, "the conflict")
            assert Graph(replica)(COUNTS) == before != graph(COUNTS)


def test_recovery_to_a_point_in_time(new_cluster):
    primary = new_cluster()
    archive = primary.directory / "archive"
    archive.mkdir()
    give_to_server(archive)
    primary.configure({"archive_mode": "on", "archive_command": f"cp %p {archive}/%f"})
    primary.restart()
    graph = filled_graph(primary)
    restored = new_cluster(
        {"archive_mode": "off", "recovery_target_action": "pause"}, backup_of=primary, follow=True
    )
    restored.stop()

    graph("MATCH (n:L0) CREATE (n)-[:KEPT]->(:L0)")
    graph.connection.execute("VACUUM g.nodes, g.relationships")
    expected = graph(COUNTS)
    graph.connection.execute("SELECT pg_create_restore_point('before_the_mistake')")
    graph("MATCH (n) DETACH DELETE n")
    ((last,),) = graph.connection.execute("SELECT pg_walfile_name(pg_switch_wal())")
    archived = "SELECT FROM pg_stat_archiver WHERE last_archived_wal >= %s"
    wait_until(lambda: graph.connection.execute(archived, [last]).rowcount, "the archiver")
    primary.stop()

    (restored.data_directory / "standby.signal").rename(restored.data_directory / "recovery.signal")
    restored.configure(
        {
            "restore_command": f"cp {archive}/%f %p",
            "recovery_target_name": "before_the_mistake",
            "recovery_target_action": "promote",
        }
    )
    restored.start()
    graph = Graph(restored.connect("d"))
    promoted = "SELECT WHERE NOT pg_is_in_recovery()"
    wait_until(lambda: graph.connection.execute(promoted).rowcount, "the promotion")
    assert graph(COUNTS) == expected
    graph("MATCH (n:L1) CREATE (n)-[:AFTER]->(:Later)")
    assert graph.verify() == []


def test_minimal_wal_and_unlogged_tables_survive_a_crash(new_cluster):
    cluster = new_cluster({"wal_level": "minimal", "max_wal_senders": 0, "wal_skip_threshold": 0})
    db = cluster.create_database("d")
    with db.transaction():
        graph = Graph(db).create()
        db.execute(FILL)
    graph("MATCH (n:L0) CREATE (n)-[:LOGGED]->(n)")
    db.execute("VACUUM FULL g.nodes")
    expected = graph(COUNTS)

    frozen = Graph(db, "frozen").create()
    with db.transaction():
        db.execute("TRUNCATE frozen.nodes, frozen.relationships")
        with db.cursor().copy("COPY frozen.nodes (id, labels) FROM STDIN (FREEZE)") as copy:
            copy.write("".join(f"{i}\t{{L0}}\n" for i in range(3000)))
        columns = "(id, type, source, target)"
        with db.cursor().copy(f"COPY frozen.relationships {columns} FROM STDIN (FREEZE)") as copy:
            copy.write("".join(f"{i}\tT\t0\t{i}\n" for i in range(1, 3000)))

    unlogged = Graph(db, "unlogged").create()
    db.execute("ALTER TABLE unlogged.nodes SET UNLOGGED")
    db.execute("ALTER TABLE unlogged.relationships SET UNLOGGED")
    unlogged("CREATE (:L0)-[:T]->(:L0)")

    cluster.kill()
    cluster.start()
    db = cluster.connect("d")
    graph, frozen, unlogged = (Graph(db, each.name) for each in (graph, frozen, unlogged))
    assert graph(COUNTS) == expected
    assert frozen(COUNTS) == [{"nodes": 3000, "hops": 5998}]
    assert unlogged(COUNTS) == [{"nodes": 0, "hops": 0}]
    unlogged("CREATE (:L0)-[:T]->(:L0)")
    assert graph.verify() == frozen.verify() == unlogged.verify() == []
