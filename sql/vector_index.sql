-- tendril_hnsw on ordinary tables. Indexes this small are searched exactly.
SET enable_seqscan = off;

SELECT opcname, amvalidate(c.oid)
FROM pg_opclass c JOIN pg_am a ON a.oid = opcmethod WHERE amname = 'tendril_hnsw' ORDER BY 1;

-- Half of the rows are there for the build, and half are inserted.
CREATE TABLE items (id int, v real[]);
INSERT INTO items VALUES (1, NULL), (2, '{0,0,0}'), (3, '{1,2,2}'), (4, '{-4,0,3}');
CREATE INDEX items_l2 ON items USING tendril_hnsw (v tendril.l2_ops) WITH (m = 16, ef_construction = 200);
CREATE INDEX items_cosine ON items USING tendril_hnsw (v tendril.cosine_ops);
CREATE INDEX items_ip ON items USING tendril_hnsw (v tendril.ip_ops);
INSERT INTO items VALUES (5, '{1,2,2}'), (6, '{6,8,0}'), (7, '{0,1e-30,0}'), (8, NULL), (9, '{0,0,0}');

EXPLAIN (COSTS OFF) SELECT id FROM items ORDER BY v <-> '{1,0,0}' LIMIT 3;
EXPLAIN (COSTS OFF) SELECT id FROM items ORDER BY '{1,0,0}' <=> v LIMIT 3;
EXPLAIN (COSTS OFF) SELECT id FROM items ORDER BY v <#> '{1,0,0}' LIMIT 3;

-- As in a sort, NaN follows the numbers and null comes last.
SELECT id, (v <-> '{1,2,3}')::real AS distance FROM items ORDER BY v <-> '{1,2,3}' LIMIT 2;
SELECT id, (v <=> '{1,0,0}')::real AS distance FROM items ORDER BY v <=> '{1,0,0}';
SELECT id, (v <#> '{1,1,0}')::real AS distance FROM items ORDER BY v <#> '{1,1,0}';

-- Queries from which no row has a distance, or every row the same.
SET plan_cache_mode = force_generic_plan;
PREPARE by_cosine (real[]) AS SELECT ARRAY(SELECT v <=> $1 FROM items ORDER BY 1);
EXECUTE by_cosine('{0,0,0}');
EXECUTE by_cosine(NULL);
SELECT ARRAY(SELECT v <#> '{0,0,0}' FROM items ORDER BY 1);
RESET plan_cache_mode;

-- A filter, and a scan that is restarted for each outer row.
SELECT id FROM items WHERE id IN (4, 6, 8) ORDER BY v <-> '{0,0,0}' LIMIT 3;
SELECT q, (SELECT id FROM items ORDER BY v <-> q LIMIT 1)
FROM (VALUES ('{6,7,0}'::real[]), ('{-4,0,2}')) AS queries (q);

-- The index serves nothing but one distance. Version 18 adds a line for each disabled node.
CREATE FUNCTION pg_temp.plan(query text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE line text;
BEGIN
  FOR line IN EXECUTE 'EXPLAIN (COSTS OFF) ' || query LOOP
    IF line !~ 'Disabled' THEN RETURN NEXT line; END IF;
  END LOOP;
END $$;
SELECT pg_temp.plan('SELECT count(*) FROM items');
SELECT pg_temp.plan($$ SELECT id FROM items ORDER BY v <-> '{1,0,0}', v <-> '{0,1,0}' $$);

-- Bad vectors.
INSERT INTO items VALUES (0, '{1,2}');
INSERT INTO items VALUES (0, '{1,NaN,2}');
INSERT INTO items VALUES (0, '{1,2,Infinity}');
INSERT INTO items VALUES (0, '{1,NULL,2}');
INSERT INTO items VALUES (0, '{}');
INSERT INTO items VALUES (0, '{{1,2,3}}');
SELECT id FROM items ORDER BY v <-> '{1,2,3,4}' LIMIT 1;
SELECT id FROM items ORDER BY v <=> '{NaN,2,3}' LIMIT 1;

-- Changes, and maintenance.
BEGIN;
INSERT INTO items VALUES (10, '{9,9,9}');
ROLLBACK;
UPDATE items SET v = '{8,8,8}' WHERE id = 1;
DELETE FROM items WHERE id IN (2, 3, 6, 7);
SELECT ARRAY(SELECT id FROM items ORDER BY v <-> '{9,9,9}');
VACUUM items;
SELECT ARRAY(SELECT id FROM items ORDER BY v <-> '{9,9,9}');
SELECT indexrelid::regclass, reltuples, ARRAY(SELECT tendril.verify_vector_index(indexrelid)) AS faults
FROM pg_index JOIN pg_class ON oid = indexrelid WHERE indrelid = 'items'::regclass ORDER BY 1;
REINDEX TABLE CONCURRENTLY items;
VACUUM FULL items;
SELECT ARRAY(SELECT id FROM items ORDER BY v <-> '{9,9,9}');
CLUSTER items USING items_l2;
DELETE FROM items;
VACUUM items;
INSERT INTO items VALUES (11, '{1,1,1}');
SELECT ARRAY(SELECT id FROM items ORDER BY v <-> '{9,9,9}');

-- Without the option, the first vector since the last rebuild decides the length.
TRUNCATE items;
SELECT id FROM items ORDER BY v <-> '{1}';
INSERT INTO items SELECT n, NULL FROM generate_series(1, 3000) AS n;
INSERT INTO items VALUES (0, '{1,2}');
INSERT INTO items SELECT n, NULL FROM generate_series(1, 100) AS n;
SELECT count(*), count(v) FROM (SELECT v FROM items ORDER BY v <-> '{1,1}') AS scan;
DELETE FROM items WHERE id > 50;
VACUUM items;
SELECT count(*), count(v) FROM (SELECT v FROM items ORDER BY v <-> '{1,1}') AS scan;
SELECT tendril.verify_vector_index('items_l2');

-- Options.
CREATE INDEX ON items USING tendril_hnsw (v) WITH (dimensions = 3);
CREATE INDEX ON items USING tendril_hnsw (v) WITH (dimensions = 7001);
CREATE INDEX ON items USING tendril_hnsw (v) WITH (m = 1);
CREATE INDEX ON items USING tendril_hnsw (v) WITH (lists = 10);
CREATE INDEX ON items USING tendril_hnsw (v, v);
CREATE UNIQUE INDEX ON items USING tendril_hnsw (v);
CREATE INDEX ON items USING tendril_hnsw (id);
SET tendril.ef_search = 0;

-- Verification takes the right to read the table.
CREATE ROLE regress_vector_reader;
SET ROLE regress_vector_reader;
SELECT tendril.verify_vector_index('items_l2');
RESET ROLE;
GRANT SELECT ON items TO regress_vector_reader;
SET ROLE regress_vector_reader;
SELECT tendril.verify_vector_index('items_l2');
RESET ROLE;
ALTER TABLE items ENABLE ROW LEVEL SECURITY;
SET ROLE regress_vector_reader;
SELECT tendril.verify_vector_index('items_l2');
RESET ROLE;
SELECT tendril.verify_vector_index('items');
SELECT tendril.verify_vector_index('pg_class_oid_index');
DROP TABLE items;
DROP ROLE regress_vector_reader;

-- The longest vectors with the most links, in a partial index on an expression of a temporary table.
CREATE TEMP TABLE wide (id int, v double precision[]);
INSERT INTO wide SELECT n, ARRAY(SELECT sin(n * i) FROM generate_series(1, 7000) AS i)
FROM generate_series(1, 10) AS n;
CREATE INDEX wide_index ON wide USING tendril_hnsw ((v::real[])) WITH (m = 100) WHERE id > 0;
INSERT INTO wide SELECT id + 10, v[2:] || 1::float8 FROM wide;
SELECT count(*) AS found_themselves FROM wide AS q
WHERE id = (SELECT id FROM wide WHERE id > 0 ORDER BY v::real[] <-> q.v::real[] LIMIT 1);
SELECT tendril.verify_vector_index('wide_index');
TRUNCATE wide;
INSERT INTO wide VALUES (1, array_fill(1, ARRAY[7001]));
DROP TABLE wide;
