"""What the vector index finds: after a build, inserts and VACUUM, and on awkward data.

An index of a few thousand vectors is large enough for a narrow search to walk its graph.
"""

import numpy as np
import pytest

from vectors import OPERATORS, VectorTable, clustered

SIZE = 5000
QUERIES = clustered(100, seed=99)


def built(db, vectors, metric="l2"):
    table = VectorTable(db, metric)
    table.add(vectors)
    table.index()
    return table


def inserted(db, vectors, metric="l2"):
    table = VectorTable(db, metric)
    table.index()
    table.add(vectors)
    return table


def fresh_recall(table, queries):
    table.db.execute("REINDEX INDEX items_index")
    return table.recall(queries)


both_ways = pytest.mark.parametrize("make", [built, inserted])


@both_ways
@pytest.mark.parametrize("metric", OPERATORS)
def test_recall(db, make, metric):
    table = make(db, clustered(SIZE, seed=1), metric)
    assert table.recall(QUERIES) >= 0.95
    assert table.faults() == []
    # A search that runs out of links reads every page and is exact. This one must not have to.
    table.use(db, ef_search=1)
    assert 0.5 < table.recall(QUERIES, k=1) < 1


def test_build_past_maintenance_work_mem(db):
    notices = []
    db.add_notice_handler(lambda notice: notices.append(notice.message_primary))
    db.execute("SET maintenance_work_mem = '3500kB'")
    table = built(db, clustered(SIZE, seed=1))
    (notice,) = notices
    assert 0 < int(notice.split()[1]) < SIZE
    assert notice.endswith(f"of {SIZE} vectors fit in maintenance_work_mem")
    assert table.recall(QUERIES) >= 0.95
    assert table.faults() == []


def test_build_with_no_room_for_a_graph(db):
    db.execute("SET maintenance_work_mem = '1MB'")
    table = built(db, clustered(2000, seed=1))
    assert table.recall(QUERIES) >= 0.95
    assert table.faults() == []


def test_planner_chooses_the_index_for_a_few_rows_and_a_sort_for_all(db):
    built(db, clustered(SIZE, seed=1))
    db.execute("RESET enable_seqscan; ANALYZE items")
    query = "EXPLAIN SELECT id FROM items ORDER BY v <-> %s"
    assert "items_index" in str(db.execute(query + " LIMIT 10", [QUERIES[0]]).fetchall())
    assert "items_index" not in str(db.execute(query, [QUERIES[0]]).fetchall())


def test_distances_are_computed_only_where_they_are_needed(db):
    db.execute("SET track_functions = 'all'")
    table = built(db, clustered(200, seed=1))
    table.add(np.array([table.rows[0]]))
    search = "FROM items ORDER BY v <-> %(v)s"
    calls = "SELECT coalesce(sum(calls), 0) FROM pg_stat_xact_user_functions"

    def run(query):
        with db.transaction():
            ((before,),) = db.execute(calls)
            rows = db.execute(query, {"v": table.rows[0]}).fetchall()
            return sorted(rows), db.execute(calls).fetchall()[0][0] > before

    assert run(f"SELECT id {search} LIMIT 2") == ([(0,), (200,)], False)
    assert run(f"SELECT count(*) FROM (SELECT id {search} LIMIT 5) AS top") == ([(5,)], False)
    assert run(f"SELECT v <-> %(v)s {search} LIMIT 2") == ([(0,), (0,)], True)
    assert run(f"SELECT id {search} FETCH FIRST ROW WITH TIES") == ([(0,), (200,)], True)


def test_temporary_table(db):
    table = VectorTable(db, kind="TEMPORARY")
    table.add(clustered(1500, seed=1))
    table.index()
    table.add(clustered(100, seed=2))
    assert table.recall(QUERIES) >= 0.95


def test_nearest_rows_deleted_and_not_vacuumed(db):
    table = built(db, clustered(SIZE, seed=1))
    for query in QUERIES[:10]:
        table.remove(table.nearest(query, 100))
    assert all(len(table.nearest(query)) == 10 for query in QUERIES[:10])
    assert table.recall(QUERIES[:10]) >= 0.95


def test_large_limits_are_met_in_order(db):
    table = built(db, clustered(20000, seed=1))
    found = table.nearest(QUERIES[0], 5000)
    assert len(set(found)) == 5000
    assert (np.diff(table.distances(QUERIES[0], found)) >= -1e-9).all()
    assert table.score(QUERIES[:1], [found], 5000) >= 0.99
    assert sorted(table.nearest(QUERIES[0], 30000)) == list(table.rows)


@pytest.mark.parametrize("every", [10, 100, 500])
def test_filters(db, every):
    table = built(db, clustered(SIZE, seed=1))
    queries = QUERIES[:20]
    answers = [table.nearest(query, 10, f"mod(id, {every}) = 0") for query in queries]
    assert {len(answer) for answer in answers} == {10}
    assert table.score(queries, answers, 10, list(range(0, SIZE, every))) >= 0.95


def test_filter_that_opposes_the_query(db):
    vectors = clustered(SIZE, seed=1)
    table = built(db, vectors)
    queries = QUERIES[QUERIES[:, 0] > 1]
    answers = [table.nearest(query, 10, "v[1] < -2") for query in queries]
    assert table.score(queries, answers, 10, np.flatnonzero(vectors[:, 0] < -2).tolist()) >= 0.95


@both_ways
def test_half_of_all_vectors_identical(db, make):
    vectors = clustered(SIZE * 2, seed=1)
    vectors[::2] = vectors.mean(0)
    table = make(db, vectors)
    assert table.recall(QUERIES) >= 0.95
    assert sorted(table.nearest(vectors[0], SIZE)) == list(range(0, SIZE * 2, 2))
    table.remove(range(0, SIZE * 2 - 2, 2))
    table.vacuum()
    assert table.nearest(vectors[0], 1) == [SIZE * 2 - 2]
    assert table.faults() == []


@both_ways
def test_many_vectors_of_one_direction(db, make):
    vectors = clustered(SIZE, seed=1)
    vectors[::4] = np.outer(np.arange(1, SIZE // 4 + 1), vectors.mean(0))
    table = make(db, vectors, "cosine")
    assert table.recall(QUERIES) >= 0.95
    assert sorted(table.nearest(vectors[0], SIZE // 4)) == list(range(0, SIZE, 4))


@pytest.mark.parametrize("metric", OPERATORS)
@pytest.mark.parametrize("scale", [1e-38, 1e37])
def test_tiny_and_huge_vectors(db, metric, scale):
    table = built(db, clustered(SIZE, seed=1) * np.float32(scale), metric)
    assert table.recall(QUERIES * np.float32(scale)) >= 0.95
    assert table.faults() == []


@pytest.mark.parametrize("metric", OPERATORS)
def test_zero_and_null_vectors_neither_hide_rows_nor_go_missing(db, metric):
    built(db, clustered(SIZE, seed=1), metric)
    db.execute("""
        INSERT INTO items SELECT -n, CASE WHEN n % 2 = 0 THEN array_fill(0::real, '{24}') END
        FROM generate_series(1, 2000) AS n
    """)
    order = f"SELECT v {OPERATORS[metric]} %s FROM items ORDER BY 1"
    found = [distance for (distance,) in db.execute(order, [QUERIES[0]])]
    db.execute("SET enable_indexscan = off")
    exact = [distance for (distance,) in db.execute(order, [QUERIES[0]])]
    assert sorted(map(str, found)) == sorted(map(str, exact))
    assert len(set(found[:10]) & set(exact[:10])) >= 9
    assert found[-1000:] == [None] * 1000


def test_differences_too_fine_for_the_codes(db):
    offset = np.arange(24, dtype=np.float32) * 1000
    table = built(db, clustered(SIZE, seed=1) + offset)
    assert table.recall(QUERIES[:20] + offset) >= 0.95


@both_ways
def test_inner_product_with_very_unequal_lengths(db, make):
    lengths = 10 ** np.random.default_rng(2).uniform(-3, 3, size=(SIZE, 1))
    table = make(db, (clustered(SIZE, seed=1) * lengths).astype(np.float32), "ip")
    assert table.recall(QUERIES) >= 0.95


def test_inner_products_that_are_all_negative(db):
    lengths = 10 ** np.random.default_rng(2).uniform(-1, 1, size=(SIZE, 1))
    table = built(db, (abs(clustered(SIZE, seed=1)) * lengths).astype(np.float32), "ip")
    table.use(db, ef_search=60)
    assert table.recall(-abs(QUERIES)) >= 0.95


def test_4096_dimensions(db):
    table = built(db, clustered(300, seed=1, dimensions=4096), "cosine")
    table.add(clustered(20, seed=2, dimensions=4096))
    assert table.recall(clustered(10, seed=3, dimensions=4096)) >= 0.95
    assert table.faults() == []


def test_churn_keeps_recall_and_reuses_space(db):
    table = built(db, clustered(SIZE, seed=1))
    size = table.size()
    random = np.random.default_rng(3)
    for turn in range(4):
        table.remove(random.choice(list(table.rows), SIZE // 3, replace=False))
        table.vacuum()
        table.add(clustered(SIZE // 3, seed=10 + turn))
    assert table.faults() == []
    assert table.size() <= size * 1.05
    assert table.recall(QUERIES) >= fresh_recall(table, QUERIES) - 0.02


@pytest.mark.parametrize("kept", [0.5, 0.05])
def test_deleting_most_rows(db, kept):
    table = built(db, clustered(2 * SIZE, seed=1))
    table.remove(range(int(2 * SIZE * kept), 2 * SIZE))
    table.vacuum()
    assert table.faults() == []
    assert table.recall(QUERIES) >= fresh_recall(table, QUERIES) - 0.02


def test_deleting_every_row(db):
    table = built(db, clustered(SIZE, seed=1))
    size = table.size()
    table.remove(list(table.rows))
    table.vacuum()
    assert table.nearest(QUERIES[0]) == []
    table.add(clustered(SIZE // 2, seed=2))
    assert table.recall(QUERIES) >= 0.95
    assert (table.size(), table.faults()) == (size, [])


def test_updates_of_other_columns_share_the_vector(db):
    table = built(db, clustered(1000, seed=1))
    size = table.size()
    for _ in range(3):
        db.execute("UPDATE items SET id = -1 - id")
        table.vacuum()
    assert (table.size(), table.faults()) == (size, [])


def test_graph_index_after_inserts_updates_and_vacuum(db, cypher):
    """Through Cypher, on the node store. The table only holds the true answers."""
    truth = VectorTable(db, "cosine")
    truth.add(clustered(SIZE, seed=1))
    load = "SELECT tendril.load_nodes('g', '{Item}', 'SELECT * FROM items WHERE id %s')"
    db.execute(load % ">= 500")
    cypher("CREATE VECTOR INDEX FOR (i:Item) ON i.v")
    db.execute(load % "< 500")
    cypher("MATCH (i:Item) WHERE i.id % 20 = 0 DELETE i")
    truth.remove(range(0, SIZE, 20))
    cypher("MATCH (i:Item) WHERE i.id % 20 = 1 SET i.seen = true")
    search = "CALL vector.knn('Item', $v, 10) YIELD node RETURN collect(node.id)"
    for _ in range(2):
        answers = [cypher.value(search, v=query.tolist()) for query in QUERIES]
        assert truth.score(QUERIES, answers, 10) >= 0.95
        assert cypher.verify() == []
        db.execute("VACUUM (INDEX_CLEANUP on) g.nodes")
