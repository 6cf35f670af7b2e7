"""Tendril through asyncpg."""

import asyncio
import json

import asyncpg

CREATE = "CREATE (:Note {title: $title, embedding: $embedding})"
NEAREST = "CALL vector.knn('Note', $v, 1) YIELD node RETURN node.title"
RUN = "SELECT * FROM cypher_json('example', $1, $2)"


async def main() -> None:
    # Without prepared statements, for PgBouncer in transaction mode.
    db = await asyncpg.connect(statement_cache_size=0)
    await db.set_type_codec("jsonb", encoder=json.dumps, decoder=json.loads, schema="pg_catalog")
    await db.execute("SELECT tendril.create_graph('example')")
    await db.execute(RUN, "CREATE CONSTRAINT FOR (n:Note) REQUIRE n.title IS UNIQUE", {})
    await db.execute(RUN, "CREATE VECTOR INDEX FOR (n:Note) ON n.embedding", {})

    async with db.transaction():
        await db.execute(RUN, CREATE, {"title": "Tides", "embedding": [0.9, 0.1]})
        await db.execute(RUN, CREATE, {"title": "Ferns", "embedding": [0.1, 0.9]})

    # asyncpg looks an array's type up between two steps of the statement. The transaction keeps
    # a pooler from handing the connection to another client meanwhile.
    async with db.transaction():
        search = "SELECT * FROM cypher('example', $1, 'v', $2::real[]) AS (title text)"
        print("nearest:", await db.fetchval(search, NEAREST, [1.0, 0.0]))

    try:
        async with db.transaction():
            await db.execute(RUN, CREATE, {"title": "Moss", "embedding": [0.2, 0.8]})
            await db.execute(RUN, CREATE, {"title": "Tides", "embedding": [0.5, 0.5]})
    except asyncpg.UniqueViolationError as error:
        print("rolled back:", error.sqlstate)

    row = await db.fetchval(RUN, "MATCH (n:Note) RETURN count(*) AS notes", {})
    print("notes:", row["notes"])
    await db.execute("SELECT tendril.drop_graph('example')")
    await db.close()


asyncio.run(main())
