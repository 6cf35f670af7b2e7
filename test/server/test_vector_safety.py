"""The vector index beside concurrent writers and VACUUM, crashes, standbys, dumps and damage."""

import contextlib
import itertools
import os
import struct
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psycopg
import pytest

from harness.cluster import wait_until
from vectors import VectorTable, clustered, send_vectors_in_binary

QUERIES = clustered(50, seed=99)
STABLE = 1500  # Rows with smaller ids are never changed.
CHECKED = {"wal_consistency_checking": "generic", "shared_buffers": "2MB"}
ROUNDS = int(os.environ.get("VECTOR_ROUNDS", 3))


def stable_table(db):
    table = VectorTable(db)
    table.add(clustered(STABLE, seed=1))
    table.index("m = 6, ef_construction = 16")
    return table


class Churn:
    """Threads that insert, delete and vacuum until they are stopped or the server goes away."""

    def __init__(self, connect, first_id=STABLE):
        self.kept, self.deleted = set(), set()
        self.vacuums = 0
        self._ids = itertools.count(first_id, 20)
        self._stop = threading.Event()
        self._pool = ThreadPoolExecutor(4)
        steps = [self._write, self._write, self._write, self._vacuum]
        self._work = [self._pool.submit(self._repeat, step, connect()) for step in steps]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._stop.set()
        self._pool.shutdown()
        for work in self._work:
            work.result()

    def has_run(self, vacuums, rows):
        ended = any(work.done() for work in self._work)
        return ended or (self.vacuums >= vacuums and len(self.deleted) >= rows)

    def _repeat(self, step, db):
        with contextlib.closing(send_vectors_in_binary(db)):
            try:
                while not self._stop.is_set():
                    step(db)
            except psycopg.OperationalError:
                if not db.broken:
                    raise

    def _write(self, db):
        first = next(self._ids)
        ids = range(first, first + 20)
        # New vectors, copies of one that stays, copies of one that comes and goes, and nulls.
        vectors = [*clustered(11, seed=first), *[clustered(STABLE, seed=1)[0]] * 3]
        vectors += [*[clustered(1, seed=first // 200)[0]] * 3, None, None, None]
        with db.transaction(force_rollback=first % 100 == 0) as transaction:
            db.cursor().executemany(
                "INSERT INTO items VALUES (%s, %s)", list(zip(ids, vectors, strict=True))
            )
        if not transaction.force_rollback:
            self.kept.add(first)
            db.execute("DELETE FROM items WHERE id BETWEEN %s AND %s", [ids[1], ids[-1]])
        self.deleted.update(ids[1:])

    def _vacuum(self, db):
        db.execute("VACUUM (INDEX_CLEANUP on, TRUNCATE off) items")
        self.vacuums += 1


def check_snapshot(table):
    """In one snapshot, a scan to the end gives each row once, and the index is sound."""
    with table.db.transaction():
        table.db.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        ids = [id for (id,) in table.db.execute("SELECT id FROM items ORDER BY id")]
        assert sorted(table.nearest(QUERIES[0], 10**9)) == ids
    assert table.faults() == []
    return set(ids)


def stable_recall(table):
    answers = [table.nearest(query, 10, f"id + 0 < {STABLE}") for query in QUERIES]
    return table.score(QUERIES, answers, 10)


def test_vacuum_beside_inserts_and_scans(db, connect):
    table = stable_table(db)
    with Churn(connect) as churn:
        while not churn.has_run(vacuums=5 * ROUNDS, rows=1000 * ROUNDS):
            check_snapshot(table)
    table.vacuum()
    assert check_snapshot(table) == set(range(STABLE)) | churn.kept
    assert stable_recall(table) >= 0.9


def test_open_cursor_outlives_the_reuse_of_its_slots(db, connect):
    table = stable_table(db)
    table.remove(range(0, STABLE, 2))
    reader = send_vectors_in_binary(connect(autocommit=False))
    reader.execute("SET enable_seqscan = off; SET tendril.ef_search = 10")
    with reader.cursor("scan") as cursor:
        cursor.execute("SELECT id FROM items ORDER BY v <-> %s", [QUERIES[0]])
        found = cursor.fetchmany(3)
        size = table.size()
        table.vacuum()
        table.add(clustered(STABLE // 3, seed=2))
        assert table.size() == size
        found += cursor.fetchall()
    assert sorted(id for (id,) in found) == list(range(1, STABLE, 2))


def test_racing_first_inserts(db, connect):
    table = VectorTable(db)
    table.index()
    writers = [send_vectors_in_binary(connect()) for _ in range(4)]
    barrier = threading.Barrier(len(writers))

    def insert(number):
        barrier.wait()
        for id, vector in enumerate([None, *clustered(3, seed=number)], number * 10):
            writers[number].execute("INSERT INTO items VALUES (%s, %s)", [id, vector])

    with ThreadPoolExecutor(len(writers)) as pool:
        for _ in range(20):
            db.execute("TRUNCATE items")
            list(pool.map(insert, range(len(writers))))
            assert len(check_snapshot(table)) == 16


def test_index_built_concurrently_beside_writers(db, connect):
    table = stable_table(db)
    writer = send_vectors_in_binary(connect())
    with ThreadPoolExecutor(1) as pool:
        building = pool.submit(connect().execute, "REINDEX INDEX CONCURRENTLY items_index")
        for id in itertools.takewhile(lambda _: not building.done(), itertools.count(STABLE)):
            writer.execute("INSERT INTO items VALUES (%s, %s)", [id, clustered(1, seed=id)[0]])
        building.result()
    assert len(check_snapshot(table)) > STABLE


def test_serializable_sees_conflicts_through_the_index(db, connect):
    stable_table(db)
    sessions = [send_vectors_in_binary(connect()) for _ in range(2)]
    for session in sessions:
        session.execute("SET enable_seqscan = off; BEGIN ISOLATION LEVEL SERIALIZABLE")
        session.execute("SELECT id FROM items ORDER BY v <-> %s LIMIT 1", [QUERIES[0]])
    for id, session in enumerate(sessions, STABLE):
        session.execute("INSERT INTO items VALUES (%s, %s)", [id, QUERIES[0]])
    sessions[0].execute("COMMIT")
    with pytest.raises(psycopg.errors.SerializationFailure):
        sessions[1].execute("COMMIT")


def test_crashes_under_load(new_cluster):
    cluster = new_cluster(CHECKED)
    table = stable_table(cluster.create_database("crash"))
    kept, deleted = set(range(STABLE)), set()
    for turn in range(ROUNDS):
        with Churn(lambda: cluster.connect("crash"), STABLE + turn * 100_000) as churn:
            wait_until(lambda: churn.has_run(vacuums=2, rows=200), "some writes")
            if turn % 2:
                cluster.stop("immediate")
            else:
                cluster.kill()
        kept |= churn.kept
        deleted |= churn.deleted
        cluster.start()
        table.use(cluster.connect("crash"))
        present = check_snapshot(table)
        assert kept <= present and not deleted & present
    table.vacuum()
    assert table.faults() == []
    assert stable_recall(table) >= 0.9


def test_build_survives_a_crash_with_minimal_wal(new_cluster):
    cluster = new_cluster({"wal_level": "minimal", "max_wal_senders": 0})
    db = cluster.create_database("crash")
    with db.transaction():
        table = stable_table(db)
        table.add(clustered(50, seed=2))
    before = [table.nearest(query) for query in QUERIES]
    cluster.restart("immediate")
    table.use(cluster.connect("crash"))
    assert [table.nearest(query) for query in QUERIES] == before
    assert table.faults() == []


def test_unlogged_table(new_cluster):
    cluster = new_cluster()
    table = VectorTable(cluster.create_database("crash"), kind="UNLOGGED")
    table.add(clustered(100, seed=1))
    table.index()
    cluster.restart()
    table.use(cluster.connect("crash"))
    assert len(check_snapshot(table)) == 100
    cluster.restart("immediate")
    table.use(cluster.connect("crash"))
    assert check_snapshot(table) == set()
    table.add(clustered(100, seed=2))
    assert len(check_snapshot(table)) == 100


def test_standby_agrees_and_takes_over(new_cluster):
    primary = new_cluster(CHECKED)
    db = primary.create_database("copy")
    standby = primary.standby({"max_standby_streaming_delay": -1})
    with standby:
        table = stable_table(db)
        primary.wait_for_replay(standby)
        table.use(standby.connect("copy"))
        with Churn(lambda: primary.connect("copy")) as churn:
            while not churn.has_run(vacuums=3 * ROUNDS, rows=300 * ROUNDS):
                check_snapshot(table)
        primary.wait_for_replay(standby)
        on_standby = [table.nearest(query) for query in QUERIES]
        table.use(db)
        assert [table.nearest(query) for query in QUERIES] == on_standby

        table.use(standby.connect("copy"))
        table.db.execute("SELECT pg_promote()")
        table.db.execute(
            "INSERT INTO items SELECT -id, v[2:] || 0::real FROM items LIMIT 50 OFFSET 1"
        )
        table.vacuum()
        assert len(check_snapshot(table)) == STABLE + len(churn.kept) + 50
        assert standby.take_crashes() == []


def test_recall_matches_a_fresh_build_whatever_happens(new_cluster):
    primary = new_cluster({"max_parallel_maintenance_workers": 0})  # So that builds are repeatable.
    table = VectorTable(primary.create_database("recall"))
    table.add(clustered(6000, seed=1))
    table.index("m = 6, ef_construction = 40")
    queries = clustered(300, seed=99)

    def recall_on(cluster):
        with cluster.connect("recall") as db:
            table.use(db, ef_search=20)
            return table.recall(queries)

    with primary.standby() as standby:
        table.remove(range(0, 6000, 2))
        table.add(clustered(3000, seed=2))
        recalls = {"replaced": recall_on(primary)}
        primary.restart("immediate")
        recalls["crashed"] = recall_on(primary)
        primary.psql("VACUUM (INDEX_CLEANUP on) items", "recall")
        recalls["vacuumed"] = recall_on(primary)
        standby.restart()  # Or it would wait for seconds before it connects again.
        primary.wait_for_replay(standby)
        recalls["standby"] = recall_on(standby)
    primary.psql("REINDEX INDEX items_index", "recall")
    fresh = recall_on(primary)
    assert 0.8 < fresh < 0.995, "the search must be narrow enough to tell graphs apart"
    assert min(recalls.values()) >= fresh - 0.02, recalls


def test_dump_and_restore(server, db):
    table = VectorTable(db, "cosine")
    table.add(clustered(STABLE, seed=1))
    table.index("dimensions = 24, m = 12")
    definition = "SELECT pg_get_indexdef('items_index'::regclass)"
    with server.restore(server.dump(db.info.dbname), "restored_vectors", "--jobs=2") as copy:
        table.use(copy)
        assert copy.execute(definition).fetchall() == db.execute(definition).fetchall()
        assert len(check_snapshot(table)) == STABLE
        assert table.recall(QUERIES) >= 0.95
    server.drop_database("restored_vectors")


@pytest.mark.parametrize(
    ("memory", "phase"), [("64MB", "linking in memory"), ("1MB", "linking on pages")]
)
@pytest.mark.parametrize("stop", ["pg_cancel_backend", "pg_terminate_backend"])
def test_build_reports_progress_and_stops_when_asked(db, connect, memory, phase, stop):
    table = VectorTable(connect())
    table.add(np.random.default_rng(1).normal(size=(20000, 64)).astype(np.float32))
    table.db.execute(f"SET maintenance_work_mem = '{memory}'")
    progress = """
        SELECT pid, tuples_total, tuples_done FROM pg_stat_progress_create_index
        WHERE datname = current_database() AND phase = 'building index: ' || %s AND tuples_done > 0
    """
    with ThreadPoolExecutor(1) as pool:
        building = pool.submit(table.index, "m = 48, ef_construction = 3200")
        wait_until(lambda: db.execute(progress, [phase]).rowcount, phase)
        ((pid, total, done),) = db.execute(progress, [phase])
        assert done < total == 20000
        # Measured in the build's own processor time, which a busy machine does not stretch.
        clock = (~pid << 3) | 2
        spent = before = time.clock_gettime(clock)
        db.execute(f"SELECT {stop}(%s)", [pid])
        with contextlib.suppress(OSError):
            while not building.done():
                spent = time.clock_gettime(clock)
                time.sleep(0.01)
        with pytest.raises((psycopg.errors.QueryCanceled, psycopg.errors.AdminShutdown)):
            building.result()
    assert spent - before < 1


# Offsets into the file of an index of 24 dimensions with m = 6; see src/hnsw/README.md.
_NODE = 8192 + 24
_DAMAGE = {
    "an invalid meta page": (24, b"none"),
    "an entry": (24 + 24, struct.pack("I", 1)),
    "a page of the wrong kind": (2 * 8192, bytes(8192)),
    "an invalid kind of slot": (_NODE, b"\x09"),
    "too many links": (_NODE + 3, b"\xff"),
    "a broken chain of rows": (_NODE + 4, struct.pack("I", 130)),
    "no entry for row": (_NODE + 12, bytes(6)),
    "several entries for row": (_NODE + 18, struct.pack("3H", 0, 0, 2)),
    "a link to no node": (_NODE + 24, struct.pack("I", 2**31)),
    "a code that does not match": (5 * 8192 + 24, struct.pack("f", 1234)),
}


def test_verify_notices_damage_and_reindex_mends_it(new_cluster):
    cluster = new_cluster()
    table = stable_table(cluster.create_database("damage"))

    def damage(offset, data):
        ((path,),) = table.db.execute("SELECT pg_relation_filepath('items_index')")
        cluster.stop()
        with (cluster.data_directory / path).open("r+b") as file:
            file.seek(offset)
            file.write(data)
        cluster.start()
        table.use(cluster.connect("damage"))

    for message, (offset, data) in _DAMAGE.items():
        damage(offset, data)
        assert any(message in fault for fault in table.faults()), message
        for statement in [
            "SELECT id FROM items ORDER BY v <-> (SELECT v FROM items WHERE id = 0)",
            "BEGIN; INSERT INTO items SELECT -1, v FROM items WHERE id = 0; ROLLBACK",
            "VACUUM (INDEX_CLEANUP on) items",
        ]:
            with contextlib.suppress(psycopg.errors.IndexCorrupted):
                table.db.execute(statement)
            table.db.rollback()
        table.db.execute("REINDEX INDEX items_index")
        assert table.faults() == []

    damage(24 + 4, struct.pack("I", 2))
    with pytest.raises(psycopg.errors.FeatureNotSupported, match="format version 2, not 1"):
        table.nearest(QUERIES[0])


@pytest.mark.parametrize("pattern", ["(x:A)", "()-[x:A]->()"])
def test_verify_notices_an_entity_that_its_vector_index_lacks(db, cypher, pattern):
    create = f"UNWIND $vectors AS v CREATE {pattern} SET x.v = v"
    cypher(create, vectors=[[1, 2], [3, 4]])
    # A build over updated rows is the kind that older snapshots must not use.
    cypher(f"MATCH {pattern} SET x.seen = true")
    cypher(f"CREATE VECTOR INDEX near FOR {pattern} ON x.v")
    assert cypher.verify() == []
    switch = (
        "UPDATE pg_index SET (indisready, indisvalid) = (%s, %s) WHERE indexrelid = %s::regclass"
    )
    db.execute(switch, [False, False, "g.near"])
    cypher(create, vectors=[[5, 6]])
    db.execute(switch, [True, True, "g.near"])
    (fault,) = cypher.verify()
    assert "no entry for row" in fault
