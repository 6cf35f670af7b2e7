"""Damaged store pages: verify names the damage, nothing crashes, and VACUUM FULL repairs it."""

import contextlib
import random

import psycopg
import pytest
import store_files as layout
from store_files import BODY, PAGE, StoreFile, table_path

from harness import Cluster, Graph

FILL = """
    INSERT INTO nodes (labels) SELECT ARRAY['L' || i % 2] FROM generate_series(1, 200) i;
    INSERT INTO relationships (type, source, target)
        SELECT 'T', 1, i FROM generate_series(101, 200) i
        UNION ALL SELECT 'T', i, i + 1 FROM generate_series(2, 99) i;
"""
HOPS = "MATCH (:L0)-[r]-(n) RETURN count(labels(n))"


def record(file: StoreFile, id_: int) -> int:
    return file.pages(layout.RECORDS)[0] + BODY + 16 * id_


def head(file: StoreFile, owner: int) -> int:
    return file.pages(layout.HEADS)[0] + BODY + 8 * owner


def first(file: StoreFile, kind: int) -> int:
    return next(file.segments(kind))


def copy(file: StoreFile, source: int, target: int, size: int) -> None:
    file.bytes[target : target + size] = file.bytes[source : source + size]


def page_in_use(file: StoreFile, kind: int) -> int:
    """VACUUM may have emptied the first page of segments."""
    return next(file.segments()) // PAGE * PAGE if kind == layout.SEGMENTS else file.pages(kind)[0]


def zero_page(file: StoreFile, kind: int) -> None:
    file.put(page_in_use(file, kind), f"{PAGE}s", b"")


def make_circle(file: StoreFile) -> None:
    groups = first(file, layout.GROUPS)
    copy(file, head(file, file.get(groups, "I")), groups + 16, 8)


def add_lost_segment(file: StoreFile) -> None:
    """What a crash leaves between writing a segment and linking it."""
    page = next(p for p in file.pages(layout.SEGMENTS) if file.bytes[p + layout.TAKEN + 62] == 0)
    file.bytes[page + layout.STARTS + 62] = 1
    file.bytes[page + layout.TAKEN + 62] = 3
    file.put(page + layout.CELLS + 16 * 496, "IBBHHHI", 5, 0, layout.ENTRIES, 0, 0, 1, 77)


# A name, the table, the damage, and what verify says.
DAMAGE = {
    "lost_record": ("nodes", lambda f: f.put(record(f, 7), "16s", b""), "node 7 is missing"),
    "wrong_root": ("nodes", lambda f: copy(f, record(f, 9), record(f, 7), 8), "not lead to"),
    "wrong_labels": (
        "nodes",
        lambda f: copy(f, record(f, 8) + 12, record(f, 7) + 12, 4),
        "other labels",
    ),
    "extra_record": ("nodes", lambda f: copy(f, record(f, 7), record(f, 300), 16), "but no row"),
    "old_stamp": ("nodes", lambda f: f.put(record(f, 7) + 8, "I", 5), "older than relfrozenxid"),
    "future_stamp": ("nodes", lambda f: f.put(record(f, 7) + 8, "I", 10**9), "in the future"),
    "bitmap": ("nodes", lambda f: f.put(first(f, layout.BITMAP) + 32, "I", 0), "is malformed"),
    "lost_bitmap": ("nodes", lambda f: f.put(head(f, 0), "Q", 0), "scan of label"),
    "dictionary": (
        "nodes",
        lambda f: f.put(f.pages(layout.DICTIONARY)[0] + BODY, "H", 9),
        "dictionary",
    ),
    "magic": ("nodes", lambda f: f.put(BODY, "I", 0), "not its meta page"),
    "version": ("nodes", lambda f: f.put(BODY + 4, "I", 99), "format version 99"),
    "zero_meta": ("nodes", lambda f: zero_page(f, layout.META), "meta page is zeroed"),
    "zero_records": ("nodes", lambda f: zero_page(f, layout.RECORDS), "page directory"),
    "lost_head": ("relationships", lambda f: f.put(head(f, 5), "Q", 0), "no entry at its source 5"),
    "far_head": ("relationships", lambda f: f.put(head(f, 5), "I", 9999), "past the end"),
    "foreign_head": ("relationships", lambda f: copy(f, head(f, 6), head(f, 5), 8), "no segment"),
    "neighbour": (
        "relationships",
        lambda f: f.put(first(f, layout.ENTRIES) + 16, "I", 199),
        "differs from",
    ),
    "twin": (
        "relationships",
        lambda f: copy(f, first(f, layout.GROUP) + 32, first(f, layout.GROUP) + 48, 16),
        "two entries",
    ),
    "circle": ("relationships", make_circle, "circle"),
    "allocation": (
        "relationships",
        lambda f: f.put(page_in_use(f, layout.SEGMENTS) + layout.TAKEN, "64s", b""),
        "allocation map",
    ),
    "zero_segments": ("relationships", lambda f: zero_page(f, layout.SEGMENTS), "no segment"),
}
NOISE = [f"noise_{seed}" for seed in range(12)]


def add_noise(file: StoreFile, seed: str) -> None:
    choice = random.Random(seed)
    used = [at for page in file.pages() for at in range(page + 24, page + PAGE) if file.bytes[at]]
    for at in choice.sample(used, 12):
        file.bytes[at] = choice.randrange(256)


@pytest.fixture(scope="module")
def damaged():
    """A cluster with one graph for each kind of damage."""
    with Cluster({"autovacuum": "off"}) as cluster:
        paths = {}
        with cluster.create_database("d") as db:
            for name in [*DAMAGE, *NOISE, "leak"]:
                Graph(db, name).create()
                db.execute(f"SET search_path = {name}, public; {FILL}")
                db.execute("VACUUM nodes, relationships")
                for table in ("nodes", "relationships"):
                    paths[name, table] = table_path(cluster, db, table)
        cluster.stop()
        for (name, table), path in paths.items():
            file = StoreFile(path)
            if name in NOISE:
                add_noise(file, name)
            elif name in DAMAGE and DAMAGE[name][0] == table:
                DAMAGE[name][1](file)
            elif (name, table) == ("leak", "relationships"):
                add_lost_segment(file)
            file.save()
        cluster.start()
        yield cluster
        assert cluster.take_crashes() == []


def assert_repairable(graph: Graph) -> None:
    graph.connection.execute(f"VACUUM FULL {graph.name}.nodes, {graph.name}.relationships")
    assert graph.verify() == []
    assert graph.value(HOPS) == 148


@pytest.mark.parametrize("name", DAMAGE)
def test_verify_names_the_damage(damaged, name):
    with damaged.connect("d") as db:
        graph = Graph(db, name)
        assert DAMAGE[name][2] in "\n".join(graph.verify())
        assert_repairable(graph)


@pytest.mark.parametrize("name", NOISE)
def test_random_damage_gives_errors_and_no_crash(damaged, name):
    with damaged.connect("d") as db:
        graph = Graph(db, name)
        assert graph.verify() != []
        refusals = (psycopg.errors.DataCorrupted, psycopg.errors.IntegrityError)
        for query in [HOPS, "MATCH (n:L1) CREATE (n)-[:T]->(:L0) WITH n DETACH DELETE n"]:
            with contextlib.suppress(*refusals), db.transaction(force_rollback=True):
                graph(query)
        for table in ("nodes", "relationships"):
            with contextlib.suppress(*refusals):
                db.execute(f"VACUUM {name}.{table}")
        assert_repairable(graph)


def test_vacuum_frees_a_segment_that_was_never_linked(damaged):
    with damaged.connect("d") as db:

        def segment_count() -> int:
            db.execute("CHECKPOINT")
            return len(list(StoreFile(table_path(damaged, db, "leak.relationships")).segments()))

        before = segment_count()
        assert Graph(db, "leak").verify() == []
        db.execute("VACUUM leak.relationships")
        assert segment_count() == before - 1
        assert Graph(db, "leak").verify() == []
