"""Tendril through psycopg 3."""

import psycopg
from psycopg.types.json import Jsonb

CREATE = "CREATE (:Note {title: $title, embedding: $embedding})"
NEAREST = "CALL vector.knn('Note', $v, 1) YIELD node RETURN node.title"
RUN = "SELECT * FROM cypher_json('example', %s, %s)"

# Without prepared statements, for PgBouncer in transaction mode.
with psycopg.connect(autocommit=True, prepare_threshold=None) as db:
    db.execute("SELECT tendril.create_graph('example')")
    db.execute(RUN, ["CREATE CONSTRAINT FOR (n:Note) REQUIRE n.title IS UNIQUE", Jsonb({})])
    db.execute(RUN, ["CREATE VECTOR INDEX FOR (n:Note) ON n.embedding", Jsonb({})])

    with db.transaction():
        db.execute(RUN, [CREATE, Jsonb({"title": "Tides", "embedding": [0.9, 0.1]})])
        db.execute(RUN, [CREATE, Jsonb({"title": "Ferns", "embedding": [0.1, 0.9]})])

    search = "SELECT * FROM cypher('example', %s, 'v', %s::real[]) AS (title text)"
    for (title,) in db.execute(search, [NEAREST, [1.0, 0.0]]):
        print("nearest:", title)

    try:
        with db.transaction():
            db.execute(RUN, [CREATE, Jsonb({"title": "Moss", "embedding": [0.2, 0.8]})])
            db.execute(RUN, [CREATE, Jsonb({"title": "Tides", "embedding": [0.5, 0.5]})])
    except psycopg.errors.UniqueViolation as error:
        print("rolled back:", error.sqlstate)

    for (row,) in db.execute(RUN, ["MATCH (n:Note) RETURN count(*) AS notes", Jsonb({})]):
        print("notes:", row["notes"])
    db.execute("SELECT tendril.drop_graph('example')")
