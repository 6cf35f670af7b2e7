"""What reading a graph costs, counted in buffers."""

import pytest

from harness import Graph


def buffers(graph: Graph, query: str, *, warm: bool = True) -> int:
    explain = "EXPLAIN (ANALYZE, BUFFERS, FORMAT JSON) SELECT * FROM cypher_json(%s, %s)"
    if warm:
        graph(query)  # Fills the catalog caches.
    plan = graph.connection.execute(explain, [graph.name, query]).fetchall()[0][0][0]["Plan"]
    assert plan["Actual Rows"] > 0
    return plan["Shared Hit Blocks"] + plan["Shared Read Blocks"]


@pytest.fixture(scope="module")
def star(module_db) -> Graph:
    """Node 1 has 50,000 relationships of one type, around three of another."""
    graph = Graph(module_db).create()
    module_db.execute("""
        SELECT tendril.load_nodes('g', '{N}', 'SELECT i FROM generate_series(1, 20000) i', 'i');
        SELECT tendril.load_relationships('g', 'MANY',
            'SELECT 1, i % 20000 + 1 FROM generate_series(1, 25000) i', 'N', 'i', 'N', 'i');
        INSERT INTO g.relationships (type, source, target)
            SELECT 'FEW', 1, i FROM generate_series(2, 4) i;
        SELECT tendril.load_relationships('g', 'MANY',
            'SELECT 1, i % 20000 + 1 FROM generate_series(1, 25000) i', 'N', 'i', 'N', 'i');
        INSERT INTO g.nodes (labels) VALUES ('{Rare}');
    """)
    return graph


def test_finding_by_id_and_expanding_read_no_index(star):
    db = star.connection
    fetched = "SELECT sum(pg_stat_get_xact_blocks_fetched(indexrelid)) FROM pg_index WHERE "
    fetched += "indrelid IN ('g.nodes'::regclass, 'g.relationships'::regclass)"
    queries = [
        "MATCH (n) WHERE id(n) = 9000 RETURN n.i",
        "MATCH ()-[r]->() WHERE id(r) = 40000 RETURN type(r)",
        "MATCH (n)<-[r]-(m) WHERE id(n) = 9000 RETURN m.i",
    ]
    assert all(buffers(star, query) <= 20 for query in queries)
    with db.transaction():
        before = db.execute(fetched).fetchall()
        assert all(star(query) for query in queries)
        assert db.execute(fetched).fetchall() == before


def test_a_new_connection_loads_nothing_before_it_expands(star, server):
    query = "MATCH (n)-[:FEW]->(m) WHERE id(n) = 1 RETURN m.i"
    with server.connect(star.connection.info.dbname) as db:
        assert buffers(Graph(db), query, warm=False) <= 40


def test_expanding_one_type_passes_over_the_others(star):
    query = "MATCH (n) WHERE id(n) = 1 WITH n LIMIT 1 MATCH (n)-[:{}]->(m) RETURN max(id(m))"
    assert buffers(star, query.format("FEW")) <= 10
    assert buffers(star, query.format("MANY")) >= 100


def test_scanning_a_label_passes_over_the_others(star):
    assert buffers(star, "MATCH (n:Rare) RETURN id(n)") <= 8


def test_a_small_property_costs_the_same_beside_large_ones(cypher):
    cypher("CREATE (:Lean {name: 'a'})")
    cypher(
        "CREATE (:Heavy {name: 'b', embedding: $embedding, text: $text})",
        embedding=[i / 7 for i in range(1536)],
        text="".join(str(i) for i in range(12000)),
    )
    lean = buffers(cypher, "MATCH (n:Lean) RETURN n.name")
    assert buffers(cypher, "MATCH (n:Heavy) RETURN n.name") == lean
    assert buffers(cypher, "MATCH (n:Heavy) RETURN size(n.text)") > lean + 5


def test_a_real_array_is_stored_packed_and_is_still_a_list(db, cypher):
    db.execute(
        "SELECT * FROM cypher_json('g', 'CREATE ({v: $v})', 'v', "
        "(SELECT array_agg(i / 4.0)::real[] FROM generate_series(1, 1536) i))"
    )
    ((size,),) = db.execute("SELECT pg_column_size(large_properties) FROM g.nodes")
    assert 1536 * 4 < size < 1536 * 4 + 32
    assert cypher.value("MATCH (n) RETURN [size(n.v), n.v[1]]") == [1536, 0.5]


def test_vacuum_spares_readers_the_rows_and_packs_a_scattered_graph(db, cypher):
    db.execute("ALTER TABLE g.relationships SET (autovacuum_enabled = off)")
    cypher("UNWIND range(1, 1000) AS i CREATE (:N)")
    db.execute("""
        INSERT INTO g.relationships (type, source, target)
        SELECT 'T', abs(hashint4(i)) % 1000 + 1, abs(hashint4(-i)) % 1000 + 1
        FROM generate_series(1, 8000) i
    """)
    with db.transaction(force_rollback=True):
        db.execute("DELETE FROM g.relationships WHERE id % 10 = 0")
    query = "MATCH (n:N) WITH n ORDER BY id(n) LIMIT 1000 MATCH (n)-->(m) RETURN max(id(m))"
    scattered = buffers(cypher, query)
    db.execute("VACUUM g.relationships")
    # The entries alone fill 34 pages.
    assert buffers(cypher, query) < 100 < scattered / 4


def test_hundreds_of_labels_and_types(cypher):
    labels = [f"L{i}" for i in range(200)]
    cypher(f"CREATE (:{':'.join(labels)}), (:L199)")
    cypher.connection.execute(
        "INSERT INTO g.relationships (type, source, target) "
        "SELECT repeat('T', 20) || i, 1, 2 FROM generate_series(1, 700) i"
    )
    assert sorted(cypher.value("MATCH (n:L70:L199) RETURN labels(n)")) == sorted(labels)
    assert cypher.value("MATCH (n:L199) RETURN count(*)") == 2
    assert cypher.value("MATCH (:L0)-[r]->() RETURN count(DISTINCT type(r))") == 700
    assert cypher.value(f"MATCH (:L0)-[r:{'T' * 20}1|{'T' * 20}700]->() RETURN count(*)") == 2
    assert cypher.verify() == []
