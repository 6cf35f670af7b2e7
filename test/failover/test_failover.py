"""Crashes the primary of a Patroni cluster under load, twice, and looks for every commit."""

import itertools
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import psycopg

from harness import Graph
from harness.cluster import wait_until
from vectors import clustered

from .patroni import PatroniCluster

WRITERS = 4
COMMITS_A_TURN = 300


def vector_of(id):
    return clustered(1, seed=id)[0].tolist()


def write(cluster, ids, committed, stop):
    """Each transaction adds a node with a vector, a relationship, and a row with that vector."""
    while not stop.is_set():
        try:
            with cluster.connect() as db:
                while not stop.is_set():
                    id = next(ids)
                    with db.transaction():
                        Graph(db)(
                            "MATCH (r:Root) CREATE (r)-[:HAS]->(:Item {id: $id, v: $v})",
                            id=id,
                            v=vector_of(id),
                        )
                        db.execute("INSERT INTO items VALUES (%s, %s)", [id, vector_of(id)])
                    committed.append(id)
        except psycopg.OperationalError:
            time.sleep(0.1)  # The transaction may or may not have committed.


def answers(db, committed):
    """Checks one member, and returns what it answers."""
    graph = Graph(db)
    linked = [row["id"] for row in graph("MATCH (:Root)-[:HAS]->(i:Item) RETURN i.id AS id")]
    assert set(committed) <= set(linked)
    db.execute("SET enable_seqscan = off")
    by_distance = db.execute("SELECT id FROM items ORDER BY v <-> %s::real[]", [vector_of(0)])
    in_table = [id for (id,) in by_distance]
    search = "CALL vector.knn('Item', $v, $k) YIELD node RETURN node.id AS id"
    in_graph = [row["id"] for row in graph(search, v=vector_of(0), k=2 * len(linked))]
    assert sorted(in_table) == sorted(in_graph) == sorted(linked)
    assert db.execute("SELECT tendril.verify('g')").fetchall() == []
    assert db.execute("SELECT tendril.verify_vector_index('items_index')").fetchall() == []
    return in_table, in_graph


def test_failover_loses_no_commit():
    with PatroniCluster() as cluster:
        wait_until(cluster.is_whole, "the cluster to form")
        with cluster.connect() as db:
            db.execute("""
                CREATE EXTENSION tendril;
                CREATE TABLE items (id int, v real[]);
                CREATE INDEX items_index ON items USING tendril_hnsw (v)
            """)
            graph = Graph(db).create()
            graph("CREATE VECTOR INDEX item_vectors FOR (i:Item) ON i.v")
            graph("CREATE (:Root)")

        ids, committed, stop = itertools.count(), [], threading.Event()

        def wait_for_commits(count):
            goal = len(committed) + count
            wait_until(lambda: len(committed) >= goal or any(w.done() for w in writers), "commits")

        with ThreadPoolExecutor(WRITERS) as pool:
            writers = [pool.submit(write, cluster, ids, committed, stop) for _ in range(WRITERS)]
            try:
                for _ in range(2):
                    wait_for_commits(COMMITS_A_TURN)
                    lost = cluster.primary()
                    lost.crash()
                    start = time.monotonic()
                    wait_for_commits(WRITERS + 1)  # more than can have been on their way
                    print(
                        f"\n{lost.name} crashed; {cluster.primary().name} took commits "
                        f"{time.monotonic() - start:.0f} s later"
                    )
                    lost.start()
                    wait_until(cluster.is_whole, f"{lost.name} to rejoin")
                wait_for_commits(COMMITS_A_TURN)
            finally:
                stop.set()
        for writer in writers:
            writer.result()

        with cluster.connect() as db:
            expected = answers(db, committed)
            (position,) = db.execute("SELECT pg_current_wal_flush_lsn()")
        replayed = "SELECT WHERE NOT pg_is_in_recovery() OR pg_last_wal_replay_lsn() >= %s::pg_lsn"
        for member in cluster.members:
            with cluster.connect(member) as db:
                wait_until(lambda db=db: db.execute(replayed, position).rowcount, "replay")
                assert answers(db, committed) == expected
        print(f"All {len(committed)} commits are on all three members.")
