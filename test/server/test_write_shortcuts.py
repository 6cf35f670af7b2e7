"""Ids drawn as ranges, primary keys filled a page at a time, and HOT updates beside indexes."""

import threading

import psycopg
import pytest

from harness import Graph

CREATE = "UNWIND range(1, 3000) AS i CREATE (:Item {i: i})-[:OWNS]->()"


def check_btrees(db):
    db.execute("CREATE EXTENSION IF NOT EXISTS amcheck")
    checked = db.execute("""
        SELECT bt_index_parent_check(c.oid) FROM pg_class c JOIN pg_am a ON a.oid = relam
        WHERE relnamespace = 'g'::regnamespace AND amname = 'btree'
    """).fetchall()
    assert len(checked) >= 2


def count_by_key(db, table):
    with db.transaction():
        db.execute("SET LOCAL enable_seqscan = off; SET LOCAL enable_hashjoin = off")
        db.execute("SET LOCAL enable_mergejoin = off")
        query = f"SELECT count(*) FROM generate_series(1, 200000) i JOIN g.{table} ON id = i"
        return db.execute(query).fetchall()[0][0]


def test_runs_of_keys_survive_a_crash_and_reach_a_standby(new_cluster):
    cluster = new_cluster({"wal_consistency_checking": "all"})
    with cluster.create_database("runs") as db, cluster.standby() as standby:
        graph = Graph(db).create()
        for _ in range(3):
            graph(CREATE)
            graph("CREATE (:Item)")
        cluster.wait_for_replay(standby)
        with standby.connect("runs") as copy:
            assert count_by_key(copy, "nodes") == 18003
    cluster.kill()
    cluster.start()
    with cluster.connect("runs") as db:
        graph = Graph(db)
        graph(CREATE)
        check_btrees(db)
        assert (count_by_key(db, "nodes"), count_by_key(db, "relationships")) == (24003, 12000)
        assert graph.verify() == []


def test_racing_batches_get_different_ids(cypher, connect):
    def write(db):
        for _ in range(4):
            Graph(db)(CREATE)
            Graph(db)("CREATE (:Item)")

    threads = [threading.Thread(target=write, args=[connect()]) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    check_btrees(cypher.connection)
    assert count_by_key(cypher.connection, "nodes") == 16 * 6001


def test_a_batch_waits_for_no_open_transaction(cypher, connect):
    other = connect(autocommit=False)
    Graph(other)(CREATE)
    cypher.connection.execute("SET lock_timeout = '2s'")
    cypher(CREATE)
    other.commit()
    assert count_by_key(cypher.connection, "nodes") == 12000


def test_a_run_of_keys_meets_an_id_that_is_taken(cypher, db):
    cypher(CREATE)
    db.execute("ALTER TABLE g.nodes ALTER id RESTART WITH 5990")
    with pytest.raises(psycopg.errors.UniqueViolation):
        cypher(CREATE)


@pytest.mark.parametrize(("setting", "step"), [("INCREMENT 2", 2), ("CACHE 500", 1)])
def test_an_altered_sequence_is_obeyed(cypher, db, connect, setting, step):
    db.execute(f"ALTER TABLE g.nodes ALTER id SET {setting}")
    for graph in [cypher, Graph(connect()), cypher, Graph(connect())]:
        graph("UNWIND range(1, 100) AS i CREATE ()")
    ids = [id for (id,) in db.execute("SELECT id FROM g.nodes ORDER BY id")]
    assert len(ids) == 400
    assert ids[:100] == list(range(1, 1 + 100 * step, step))


def test_a_range_stops_at_the_end_of_the_sequence(cypher, db):
    db.execute("ALTER TABLE g.nodes ALTER id SET MAXVALUE 150")
    cypher("UNWIND range(1, 100) AS i CREATE ()")
    with pytest.raises(psycopg.errors.SequenceGeneratorLimitExceeded):
        cypher("UNWIND range(1, 100) AS i CREATE ()")


@pytest.fixture
def indexed(cypher):
    cypher.run("""
        CREATE CONSTRAINT FOR (n:Doc) REQUIRE n.key IS UNIQUE;
        CREATE INDEX FOR (n:Doc) ON (n.absent);
        CREATE INDEX FOR (n:Other) ON (n.hits);
        CREATE FULLTEXT INDEX words FOR (n:Doc) ON EACH [n.body];
        CREATE VECTOR INDEX FOR (n:Doc) ON n.v;
        CREATE INDEX FOR ()-[r:CITES]-() ON (r.key);
        CREATE (n:Doc {key: 1, hits: 0, v: [1.0, 0.0],
                       body: reduce(s = '', i IN range(1, 999) | s + ' tide' + i)}),
               (n)-[:CITES {key: 1}]->(n)
    """)
    return cypher


def is_hot(graph, change):
    db = graph.connection
    query = "SELECT sum(n_tup_hot_upd) FROM pg_stat_xact_user_tables WHERE schemaname = 'g'"
    with db.transaction():
        ((before,),) = db.execute(query)
        graph(f"MATCH (n:Doc)-[r]->() {change}")
        ((after,),) = db.execute(query)
    return after > before


@pytest.mark.parametrize(
    ("change", "hot"),
    [
        ("SET n.hits = 1", True),
        ("SET n += {key: 1, fresh: true}", True),
        ("SET n.notes = range(1, 5000)", True),
        ("REMOVE n.hits", True),
        ("SET r.weight = 1", True),
        ("SET n.key = 2", False),
        ("SET n.key = 1.0", False),
        ("REMOVE n.key", False),
        ("SET n.absent = 1", False),
        ("SET n.body = n.body + ' fern'", False),
        ("SET n.body = 'short'", False),
        ("SET n.v = [0.0, 1.0]", False),
        ("SET n:Other, n.hits = 1", False),
        ("SET r.key = 2", False),
    ],
)
def test_an_update_is_hot_unless_it_concerns_an_index(indexed, change, hot):
    assert is_hot(indexed, change) == hot
    assert indexed.verify() == []


def test_other_updates_still_reach_the_indexes_after_a_hot_one(indexed, db):
    assert is_hot(indexed, "SET n.hits = 1")
    db.execute("UPDATE g.nodes SET properties = tendril.value '{key: 7}'")
    assert indexed.value("MATCH (n:Doc {key: 7}) RETURN count(*)") == 1
    assert indexed.verify() == []


def test_other_updates_still_reach_the_indexes_after_one_that_failed(indexed, db, connect):
    holder = connect(autocommit=False)
    holder.execute("SELECT FROM g.nodes FOR UPDATE")
    db.execute("SET lock_timeout = '50ms'")
    with pytest.raises(psycopg.errors.LockNotAvailable):
        indexed("MATCH (n:Doc) SET n.hits = 1")
    holder.rollback()
    assert not is_hot(indexed, "SET n.key = 2")


def test_an_index_made_in_sql_sees_every_change(indexed, db):
    db.execute("CREATE INDEX ON g.nodes (md5(properties::text))")
    assert not is_hot(indexed, "SET n.hits = 1")


def test_an_index_on_a_property_that_changed_in_a_hot_chain(indexed, connect):
    old = connect(autocommit=False)
    old.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; SELECT 1")
    assert is_hot(indexed, "SET n.hits = 1")
    indexed.run("CREATE INDEX FOR (n:Doc) ON (n.hits)")
    query = "MATCH (n:Doc {hits: $hits}) RETURN count(*)"
    assert [Graph(old).value(query, hits=hits) for hits in (0, 1)] == [1, 0]
    assert [indexed.value(query, hits=hits) for hits in (0, 1)] == [0, 1]


def test_a_fill_factor_leaves_room_for_hot_updates(cypher, db):
    db.execute("ALTER TABLE g.nodes SET (fillfactor = 80)")
    cypher.run("""
        CREATE INDEX FOR (n:Doc) ON (n.key);
        UNWIND range(1, 1000) AS i CREATE (n:Doc {key: i})-[:CITES]->(n)
    """)
    assert is_hot(cypher, "WHERE n.key = 1 SET n.hits = 1")
