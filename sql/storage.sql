-- The table access methods under plain SQL.
SELECT tendril.create_graph('s');
CREATE VIEW s.problems AS SELECT * FROM tendril.verify('s');

-- An empty file is a valid store.
VACUUM s.nodes, s.relationships;
VACUUM FULL s.nodes, s.relationships;
SELECT pg_relation_size('s.nodes') AS bytes;
TABLE s.problems;

-- Node 1 is dense, with a chain of several segments. The others are sparse.
INSERT INTO s.nodes (labels, properties)
    SELECT ARRAY['All', 'L' || i % 3], jsonb_build_object('i', i) FROM generate_series(1, 3000) i;
INSERT INTO s.relationships (type, source, target)
    SELECT 'T' || i % 2, 1, i FROM generate_series(1, 3000) i;
INSERT INTO s.relationships (type, source, target)
    SELECT 'NEXT', i, i + 1 FROM generate_series(1, 2999) i;
COPY s.nodes (id, labels) FROM stdin;
5000	{Copied}
1099511600000	{Copied,Far}
\.
COPY s.relationships (id, type, source, target) FROM stdin;
1099511600000	FAR	1099511600000	5000
\.
TABLE s.problems;

-- What the store is built from cannot change, but for labels.
UPDATE s.nodes SET id = 4000 WHERE id = 2;
UPDATE s.relationships SET type = 'OTHER' WHERE id = 1;
UPDATE s.relationships SET source = 2 WHERE id = 1;
UPDATE s.relationships SET target = 2 WHERE id = 1;
UPDATE s.relationships SET type = type, properties = '{a: 1}' WHERE id <= 100;
UPDATE s.nodes SET labels = '{All,Changed}' WHERE id % 7 = 0;
UPDATE s.nodes SET properties = jsonb_build_object('pad', repeat('x', 300)) WHERE id % 5 = 0;
DELETE FROM s.relationships WHERE id % 3 = 0;
TABLE s.problems;

-- Aborted changes, also of subtransactions.
BEGIN;
DELETE FROM s.relationships WHERE id % 4 = 0;
SAVEPOINT a;
UPDATE s.nodes SET labels = '{Never}' WHERE id < 100;
INSERT INTO s.relationships (type, source, target) SELECT 'NEVER', 1, 2 FROM generate_series(1, 9);
TABLE s.problems;
ROLLBACK TO a;
TABLE s.problems;
ROLLBACK;
TABLE s.problems;

-- An id may come back: as it was, as something else, and after VACUUM.
INSERT INTO s.relationships (id, type, source, target) VALUES (3, 'T1', 1, 3), (6, 'NEW', 7, 8);
INSERT INTO s.relationships (id, type, source, target) VALUES (3, 'T1', 1, 3);
TABLE s.problems;
VACUUM s.nodes, s.relationships;
INSERT INTO s.relationships (id, type, source, target) VALUES (9, 'T1', 1, 9);
TABLE s.problems;

-- Speculative insertion.
INSERT INTO s.nodes (id, labels) VALUES (2, '{Lost}'), (4001, '{Won}') ON CONFLICT DO NOTHING;
INSERT INTO s.nodes (id, labels) VALUES (2, '{Upserted}')
    ON CONFLICT (id) DO UPDATE SET labels = excluded.labels;
INSERT INTO s.relationships (id, type, source, target) VALUES (1, 'X', 2, 3), (9000, 'X', 2, 3)
    ON CONFLICT DO NOTHING;
TABLE s.problems;

-- Index builds of each kind.
CREATE INDEX by_source ON s.relationships (source);
CREATE INDEX CONCURRENTLY by_target ON s.relationships (target) WHERE type = 'NEXT';
CREATE INDEX ON s.relationships USING brin (target);
CREATE INDEX ON s.nodes USING gin (labels);
CREATE UNIQUE INDEX ON s.relationships (type);
SET min_parallel_table_scan_size = 0;
SET maintenance_work_mem = '128MB';
CREATE INDEX by_type ON s.relationships (type, id);
RESET min_parallel_table_scan_size;
RESET maintenance_work_mem;
REINDEX TABLE CONCURRENTLY s.nodes;
SELECT relname, reltuples FROM pg_class WHERE relname IN ('by_source', 'by_target', 'by_type')
    ORDER BY 1;
SELECT count(*) AS total, count(*) FILTER (WHERE type = 'NEXT') AS next FROM s.relationships;
SET enable_seqscan = off;
SELECT count(*) FROM s.nodes WHERE labels @> '{Changed}';
SELECT count(*) FROM s.relationships WHERE type = 'NEXT' AND target > 0;
RESET enable_seqscan;

-- Other scans pass over the store's pages.
SELECT count(*) FROM s.nodes TABLESAMPLE SYSTEM (100);
SELECT count(*) FROM s.nodes WHERE ctid >= '(0,0)';
SELECT count(*) FROM s.nodes WHERE ctid = '(0,1)';

-- The row count does not drift.
VACUUM s.nodes;
UPDATE s.nodes SET properties = NULL WHERE id % 2 = 0;
VACUUM s.nodes;
VACUUM (FREEZE) s.nodes;
SELECT reltuples FROM pg_class WHERE oid = 's.nodes'::regclass;
ANALYZE s.nodes;
SELECT reltuples FROM pg_class WHERE oid = 's.nodes'::regclass;

-- Rewrites, also of versions that the transaction itself has made.
VACUUM FULL s.nodes;
CLUSTER s.relationships USING by_source;
TABLE s.problems;
BEGIN;
UPDATE s.nodes SET labels = '{Rewritten}' WHERE id < 50;
DELETE FROM s.relationships WHERE id < 50;
CLUSTER s.nodes USING nodes_pkey;
CLUSTER s.relationships;
TABLE s.problems;
COMMIT;
ALTER TABLE s.relationships SET UNLOGGED;
ALTER TABLE s.relationships SET LOGGED;
TABLE s.problems;

-- TRUNCATE, also undone, and in place when it comes twice.
BEGIN;
TRUNCATE s.nodes, s.relationships;
INSERT INTO s.nodes (labels) VALUES ('{First}');
TRUNCATE s.nodes, s.relationships;
COPY s.nodes (id, labels) FROM stdin WITH (FREEZE);
1	{Second}
\.
TABLE s.problems;
ROLLBACK;
SELECT count(*) FROM s.nodes;
TABLE s.problems;

-- Anyone can make a table with these access methods.
CREATE TABLE s.wrong (id integer) USING tendril_node;
INSERT INTO s.wrong VALUES (1);
VACUUM s.wrong;
CREATE TEMPORARY TABLE loose (id bigint, type text, source bigint, target bigint,
                              small tendril.value, large tendril.value, extra text)
    USING tendril_relationship;
INSERT INTO loose VALUES (NULL, 'T', 1, 2);
INSERT INTO loose VALUES (1, NULL, 1, 2);
INSERT INTO loose VALUES (-1, 'T', 1, 2);
INSERT INTO loose VALUES (1, 'T', 1, 1099511627776);
INSERT INTO loose VALUES (1, repeat('T', 8001), 1, 2);
INSERT INTO loose VALUES (1099511627775, 'T', 0, 1099511627775);
INSERT INTO loose SELECT i, repeat('T', 8000), 1, 2 FROM generate_series(1, 100) i;
DELETE FROM loose WHERE id > 1;
VACUUM loose;
SELECT id, length(type) FROM loose;
ALTER TABLE loose DROP COLUMN source;
INSERT INTO loose VALUES (2, 'T', 2);
VACUUM FULL loose;
INSERT INTO s.nodes (id, labels) VALUES (7000, ARRAY['A', NULL]);
INSERT INTO s.nodes (id, labels) SELECT 7000, array_agg('L' || i) FROM generate_series(1, 2001) i;
INSERT INTO s.nodes (id, labels) SELECT 7000, array_agg('L' || i) FROM generate_series(1, 2000) i;
TABLE s.problems;

DROP VIEW s.problems;
DROP TABLE s.wrong;
SELECT tendril.drop_graph('s');
