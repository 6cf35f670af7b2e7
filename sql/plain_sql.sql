-- Plain SQL keeps a graph whole, or is refused.
\pset format unaligned
\pset tuples_only on
SELECT tendril.create_graph('plain');
CALL tendril.run('plain', 'CREATE CONSTRAINT a_key FOR (n:A) REQUIRE n.k IS NODE KEY');
INSERT INTO plain.nodes (labels, properties) VALUES ('{A}', '{k: 1}'), ('{A,B}', '{"k": 2}'::jsonb);
INSERT INTO plain.nodes DEFAULT VALUES;
INSERT INTO plain.relationships (type, source, target) VALUES ('R', 1, 2);
COPY plain.relationships (type, source, target, properties) FROM stdin;
S	2	3	{w: 0.5}
\.
UPDATE plain.nodes SET labels = '{C}', large_properties = '{text: "long"}' WHERE id = 3;
SELECT * FROM cypher_json('plain', 'MATCH (:A {k: 1})-->(b:B)-[s]->(c:C) RETURN b.k, s.w, c.text');
SELECT id, tendril.property(properties, large_properties, 'k') AS k FROM plain.nodes ORDER BY k DESC;

-- Cypher's constraints hold.
\set VERBOSITY terse
INSERT INTO plain.nodes (labels, properties) VALUES ('{A}', '{k: 1.0}');
INSERT INTO plain.nodes (labels) VALUES ('{A}');

-- Rows that Cypher could not have made.
INSERT INTO plain.nodes (labels) VALUES (NULL);
INSERT INTO plain.nodes (labels) VALUES ('{X,NULL}');
INSERT INTO plain.nodes (labels) VALUES ('{X,X}');
INSERT INTO plain.nodes (labels) VALUES ('{""}');
INSERT INTO plain.nodes (properties) VALUES ('[1]');
INSERT INTO plain.nodes (labels, properties) VALUES ('{A}', '1');
INSERT INTO plain.nodes (properties) VALUES ('{a: null}');
INSERT INTO plain.nodes (properties) VALUES ('{a: {b: 1}}');
INSERT INTO plain.nodes (properties, large_properties) VALUES ('{a: 1}', '{a: 2}');
INSERT INTO plain.nodes (id) VALUES (-1);
INSERT INTO plain.nodes (id) VALUES (1);
INSERT INTO plain.relationships (type, source, target) VALUES ('', 1, 2);
UPDATE plain.relationships SET properties = '{a: [1, "b"]}';
UPDATE plain.nodes SET id = 100 WHERE id = 1;
UPDATE plain.relationships SET target = 3 WHERE id = 1;

-- No relationship dangles.
INSERT INTO plain.relationships (type, source, target) VALUES ('R', 1, 999);
INSERT INTO plain.relationships (type, source, target) VALUES ('R', 999, 1);
DELETE FROM plain.nodes WHERE id = 1;
DELETE FROM plain.nodes WHERE id = 3;
TRUNCATE plain.nodes;
\set VERBOSITY default
WITH gone AS (DELETE FROM plain.nodes WHERE id = 3 RETURNING id)
DELETE FROM plain.relationships WHERE target IN (SELECT id FROM gone);
WITH made AS (INSERT INTO plain.nodes (id) VALUES (50) RETURNING id)
INSERT INTO plain.relationships (id, type, source, target) SELECT 70, 'LOOP', id, id FROM made;

-- New ids stay ahead of explicit ones, near or far.
SELECT * FROM cypher_json('plain', 'CREATE (n)-[r:R]->(n) RETURN id(n), id(r)');
INSERT INTO plain.nodes (id) VALUES (1000000), (40);
SELECT * FROM cypher_json('plain', 'CREATE (n) RETURN id(n)');

INSERT INTO plain.nodes (id, labels) VALUES (40, '{D}')
ON CONFLICT (id) DO UPDATE SET labels = excluded.labels;
SELECT * FROM cypher_json('plain', 'MATCH (n:D) RETURN id(n)');
SELECT * FROM tendril.verify('plain');

TRUNCATE plain.nodes, plain.relationships;
SELECT * FROM cypher_json('plain', 'MERGE (n:A {k: 1}) RETURN id(n)');
SELECT * FROM tendril.verify('plain');

-- What gets past disabled triggers, verify reports.
ALTER TABLE plain.nodes DISABLE TRIGGER guard;
INSERT INTO plain.nodes (properties) VALUES ('{a: null}');
SELECT * FROM tendril.verify('plain');
SELECT tendril.drop_graph('plain');
