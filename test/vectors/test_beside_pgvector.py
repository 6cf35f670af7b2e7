"""Tendril and pgvector in one database and one schema. "make test-pgvector" runs this."""

import os
import shutil
from pathlib import Path

import pytest

from harness import Graph
from harness.paths import pg_config


@pytest.fixture(scope="module")
def both(server):
    source = Path(os.environ["TENDRIL_PGVECTOR"])
    stage = server.directory / "stage"
    shutil.copy(source / "lib/vector.so", f"{stage}{pg_config('pkglibdir')}")
    for file in (source / "share/extension").glob("vector*"):
        shutil.copy(file, f"{stage}{pg_config('sharedir')}/extension")
    return server


@pytest.mark.parametrize(("first", "second"), [("tendril", "vector"), ("vector", "tendril")])
def test_each_keeps_its_operators_and_its_index(both, first, second):
    with both.create_database(first, extension=False) as db:
        db.execute(f"""
            CREATE EXTENSION {first}; CREATE EXTENSION {second};
            CREATE TABLE items AS SELECT id, ours, ours::vector(3) AS theirs
            FROM generate_series(1, 200) AS id, CAST(ARRAY[sin(id), cos(id), 1] AS real[]) AS ours;
            SET enable_seqscan = off
        """)
        for metric, operator in [("l2", "<->"), ("cosine", "<=>"), ("ip", "<#>")]:
            answers = []
            for column, method, literal in [
                ("ours", f"tendril_hnsw (ours tendril.{metric}_ops)", "{1, 0, 1}"),
                ("theirs", f"hnsw (theirs vector_{metric}_ops)", "[1, 0, 1]"),
            ]:
                db.execute(f"CREATE INDEX {column}_{metric} ON items USING {method}")
                query = f"SELECT id FROM items ORDER BY {column} {operator} '{literal}' LIMIT 3"
                assert f"{column}_{metric}" in str(db.execute("EXPLAIN " + query).fetchall())
                answers.append(db.execute(query).fetchall())
            assert answers[0] == answers[1]

        # A column of pgvector's type serves as a key, a property and a parameter, through a cast.
        db.execute("CREATE INDEX by_cast ON items USING tendril_hnsw ((theirs::real[]))")
        query = "SELECT id FROM items ORDER BY theirs::real[] <-> '{1, 0, 1}' LIMIT 3"
        assert "by_cast" in str(db.execute("EXPLAIN " + query).fetchall())
        graph = Graph(db).create()
        db.execute(
            "SELECT tendril.load_nodes('g', '{I}', 'SELECT id, theirs::real[] v FROM items')"
        )
        graph("CREATE VECTOR INDEX FOR (n:I) ON n.v")
        found = db.execute("""
            SELECT * FROM cypher('g', $$ CALL vector.knn('I', $v, 3) YIELD node RETURN node.id $$,
                                 'v', '[1, 0, 1]'::vector::real[]) AS (id int)
        """)
        assert found.fetchall() == answers[0]

        with both.restore(both.dump(first), f"{first}_copy") as copy:
            assert copy.execute(query).fetchall() == answers[0]
