-- Making, listing, renaming and dropping graphs.
\pset format unaligned
\pset tuples_only on
SELECT tendril.create_graph('made');
SELECT tendril.create_graph('made');
SELECT tendril.create_graph('made', if_not_exists => true);
SELECT attrelid::regclass, attname, atttypid::regtype, attstorage, attnotnull FROM pg_attribute
WHERE attrelid IN ('made.nodes'::regclass, 'made.relationships'::regclass) AND attnum > 0
ORDER BY attrelid, attnum;
CALL tendril.run('made', 'CREATE (:A)-[:R]->(:B), (:C)');
SELECT name, owner = current_user, nodes, relationships, size > 0 FROM tendril.graphs
WHERE name = 'made';

-- Names that cannot be had.
SELECT tendril.create_graph('');
SELECT tendril.create_graph(NULL);
SELECT tendril.create_graph(repeat('n', 64));
SELECT tendril.create_graph('pg_graph');
SELECT tendril.create_graph('public', if_not_exists => true);

-- A schema that only looks like a graph is none, and is not dropped.
CREATE SCHEMA lookalike CREATE TABLE nodes (id bigint) CREATE TABLE relationships (id bigint);
SELECT * FROM cypher_json('lookalike', 'MATCH (n) RETURN n');
SELECT tendril.drop_graph('lookalike');
DROP SCHEMA lookalike CASCADE;

-- A name is text, whatever it holds.
\set hostile '''a"; DROP SCHEMA made CASCADE; --\\''''é'''
SELECT tendril.create_graph(:hostile);
CALL tendril.run(:hostile, 'CREATE CONSTRAINT FOR (n:A) REQUIRE n.k IS NODE KEY; CREATE (:A {k: 1})');
SELECT name, nodes FROM tendril.graphs WHERE name IN ('made', :hostile) ORDER BY name COLLATE "C";
SELECT tendril.drop_graph(:hostile);

-- Renaming the schema renames the graph.
CALL tendril.run('made', 'CREATE INDEX by_k FOR (n:A) ON (n.k); CREATE (:A {k: 1})');
ALTER SCHEMA made RENAME TO renamed;
SELECT * FROM cypher_json('made', 'MATCH (n:A {k: 1}) RETURN n.k');
SELECT * FROM cypher_json('renamed', 'CREATE (n:A {k: 2}) RETURN n.k');
SELECT * FROM cypher_json('renamed', 'MATCH (n:A {k: 1}) RETURN n.k');
SELECT * FROM tendril.verify('renamed');

-- Nothing depends on the search path, even one that redefines what we use.
CREATE SCHEMA trap;
CREATE FUNCTION trap.sprung(text[], text[]) RETURNS boolean
    LANGUAGE plpgsql IMMUTABLE AS $$ BEGIN RAISE 'sprung'; END $$;
CREATE OPERATOR trap.@> (LEFTARG = text[], RIGHTARG = text[], FUNCTION = trap.sprung);
CREATE DOMAIN trap.text AS integer;
SET search_path = trap, pg_catalog;
SELECT tendril.create_graph('pathless');
SELECT tendril.load_nodes('pathless', '{A}', 'SELECT 1 AS k', 'k');
CALL tendril.run('pathless', 'CREATE CONSTRAINT FOR (n:A) REQUIRE n.k IS NOT NULL');
INSERT INTO pathless.nodes (labels, properties) VALUES ('{A}', '{k: 2}');
SELECT * FROM public.cypher_json('pathless', 'MATCH (n:A {k: 2}) RETURN n.k');
SHOW search_path;
SELECT tendril.drop_graph('pathless');
RESET search_path;
DROP OPERATOR trap.@> (text[], text[]);
DROP FUNCTION trap.sprung;
DROP DOMAIN trap.text;
DROP SCHEMA trap;

-- Dropping a graph takes nothing else with it.
CREATE VIEW node_ids AS SELECT id FROM renamed.nodes;
SELECT tendril.drop_graph('renamed');
DROP VIEW node_ids;
CREATE TABLE renamed.notes (note text);
SELECT tendril.drop_graph('renamed');
DROP TABLE renamed.notes;
SELECT tendril.drop_graph('renamed');
SELECT tendril.drop_graph('renamed');
SELECT tendril.drop_graph('renamed', if_exists => true);

-- A new graph of an old name shares nothing with the old one.
BEGIN;
SELECT tendril.create_graph('made');
SELECT * FROM cypher_json('made', 'MATCH (n:A {k: 1}) RETURN count(n)');
ROLLBACK;
SELECT * FROM tendril.verify('made');
