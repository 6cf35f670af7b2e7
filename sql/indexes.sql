-- Creating, listing and dropping indexes.
\pset format unaligned
\pset tuples_only on
SELECT tendril.create_graph('indexed');
CREATE FUNCTION pg_temp.q(query text, params jsonb DEFAULT '{}') RETURNS SETOF jsonb
    LANGUAGE sql AS $$ SELECT * FROM cypher_json('indexed', query, params) $$;
\set VERBOSITY terse
CALL tendril.run('indexed', $$
    CREATE (:Person {name: 'Ada', born: 1815})-[:KNOWS {since: 1833}]->(:Person {name: 'Charles'});
    CREATE INDEX by_name FOR (p:Person) ON (p.name);
    CREATE INDEX FOR (p:Person) ON (p.born, p.name);
    CREATE INDEX since FOR ()-[k:KNOWS]-() ON (k.since);
    CREATE TEXT INDEX name_text FOR (p:Person) ON (p.name);
    CREATE POINT INDEX home FOR (p:Person) ON (p.home);
    CREATE LOOKUP INDEX labels FOR (n) ON EACH labels(n)
$$);
SELECT * FROM cypher('indexed', 'SHOW INDEXES') AS (id int, name text, state text, percent float8,
    type text, entity text, labels text[], keys text[], provider text, owner text, read text, reads int);
SELECT pg_temp.q('SHOW RANGE INDEXES YIELD createStatement');
SELECT pg_get_indexdef('indexed.by_name'::regclass);

-- Duplicates, by name or by meaning.
SELECT pg_temp.q('CREATE INDEX by_name FOR (p:Other) ON (p.x)');
SELECT pg_temp.q('CREATE INDEX again FOR (p:Person) ON (p.name)');
SELECT pg_temp.q('CREATE INDEX by_name IF NOT EXISTS FOR (p:Other) ON (p.x)');
SELECT pg_temp.q('CREATE INDEX again IF NOT EXISTS FOR (p:Person) ON (p.name)');
SELECT pg_temp.q('DROP INDEX again');
SELECT pg_temp.q('DROP INDEX again IF EXISTS');

-- What cannot be made.
SELECT pg_temp.q('CREATE INDEX FOR (n:A) ON (n.a, n.a)');
SELECT pg_temp.q('CREATE INDEX FOR (n:A) ON (n.a, n.b, n.c, n.d, n.e, n.f, n.g, n.h, n.i)');
SELECT pg_temp.q('CREATE INDEX FOR (n:A) ON (n.a) OPTIONS {indexConfig: {speed: 11}}');

-- Any name will do, even one that PostgreSQL could not take.
SELECT pg_temp.q('CREATE INDEX $name FOR (n:`it''s "a", {b}\`) ON (n.`x''); --`)',
                 jsonb_build_object('name', repeat('é', 40) || 1));
SELECT pg_temp.q('CREATE INDEX $name FOR (n:NULL) ON (n.x)',
                 jsonb_build_object('name', repeat('é', 40) || 2));
SELECT pg_temp.q('CREATE INDEX nodes FOR (n:B) ON (n.x)');
SELECT pg_temp.q('CREATE (:`it''s "a", {b}\` {`x''); --`: 1}), (:NULL {x: 2})');
SELECT pg_temp.q($$ SHOW INDEXES YIELD name, labelsOrTypes AS labels, properties
                    WHERE name >= 'no' AND name <> 'since' $$);
SELECT pg_temp.q('DROP INDEX nodes');
SELECT pg_temp.q('DROP INDEX $name', jsonb_build_object('name', repeat('é', 40) || 2));

-- They are PostgreSQL's indexes: its commands work on them, and so does ROLLBACK.
REINDEX INDEX CONCURRENTLY indexed.by_name;
ALTER INDEX indexed.by_name RENAME TO sql_name;
DROP INDEX indexed.home;
BEGIN;
SELECT pg_temp.q('DROP INDEX since');
SELECT pg_temp.q('CREATE INDEX fleeting FOR (n:B) ON (n.x)');
ROLLBACK;
SELECT pg_temp.q('SHOW INDEXES YIELD name RETURN collect(left(name, 12)) AS names');
SELECT pg_temp.q('CALL db.awaitIndexes()'), pg_temp.q('CALL db.awaitIndex("by_name", 1)');
SELECT pg_temp.q('CALL db.awaitIndex("fleeting")');

-- An index that merely resembles ours is maintained by the executor, and not offered to Cypher.
CREATE INDEX resembling ON indexed.nodes (tendril.index_key(properties, large_properties, 'x') DESC)
    WHERE labels @> '{B}' AND tendril.declares('RANGE', 'resembling');
SELECT pg_temp.q('SHOW INDEXES YIELD name WHERE name = "resembling"');
SELECT * FROM tendril.verify('indexed');

-- verify notices an index that has missed rows.
UPDATE pg_index SET indisready = false WHERE indexrelid = 'indexed.sql_name'::regclass;
SELECT pg_temp.q('CREATE (:Person {name: "Missed"})');
UPDATE pg_index SET indisready = true WHERE indexrelid = 'indexed.sql_name'::regclass;
SELECT * FROM tendril.verify('indexed');
SELECT tendril.drop_graph('indexed');
