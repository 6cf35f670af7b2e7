-- tendril.load_nodes and tendril.load_relationships.
\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
SELECT tendril.create_graph('loaded');
SELECT tendril.load_nodes('loaded', '{Item,Thing,Item}', $$
    SELECT i AS id, 'item ' || i AS name, nullif(i % 2, 0) = 1 AS odd, ARRAY[i, 0.5]::real[] AS v,
           date '2020-01-01' + i AS day
    FROM generate_series(1, 3000) AS i $$, key => 'id');
SELECT * FROM cypher_json('loaded', 'MATCH (n:Item) WHERE n.id < 3 RETURN n ORDER BY n.id');
SELECT * FROM cypher_json('loaded', 'SHOW CONSTRAINTS YIELD name, type');
SELECT tendril.load_nodes('loaded', '{Tag}', $$ VALUES ('red'), ('blue'), ('twice'), ('twice') $$);
SELECT tendril.load_nodes('loaded', '{}', 'SELECT');
SELECT tendril.load_nodes('loaded', '{Item}', 'SELECT 1 AS id WHERE false', 'id');

-- Keys that are taken, also by an earlier row of the same load.
\set rows '''SELECT * FROM (VALUES (1, 10), (4000, 20), (4000, 30)) AS t (id, size)'''
SELECT tendril.load_nodes('loaded', '{Item}', :rows, 'id');
SELECT tendril.load_nodes('loaded', '{Item}', :rows, 'id', 'match');
SELECT * FROM cypher_json('loaded', 'UNWIND [1, 4000] AS i MATCH (n:Item {id: i}) RETURN n.name, n.size');
SELECT tendril.load_nodes('loaded', '{Item,New}', :rows, 'id', 'replace');
SELECT * FROM cypher_json('loaded', 'MATCH (n:New) RETURN labels(n), properties(n) ORDER BY n.id');
SELECT tendril.load_nodes('loaded', '{Fresh}', :rows, 'id');
SELECT tendril.load_nodes('loaded', '{Fresh}', :rows, 'id', 'match');

-- Few keys go through the index, many through a hash table; 2.0 finds 2 in both.
SELECT tendril.load_relationships('loaded', 'FEW', 'SELECT 1, 2.0::float8, 0.5 AS weight',
                                  'Item', 'id', 'Item', 'id');
SELECT tendril.load_relationships('loaded', 'NEXT',
    'SELECT i, (i + 1)::float8 FROM generate_series(1, 2999) AS i', 'Item', 'id', 'Item', 'id');
SELECT tendril.load_relationships('loaded', 'TAGGED', $$ VALUES (1, 'red'), (2, 'red'), (2, 'blue') $$,
                                  'Item', 'id', 'Tag', 'column1');
SELECT * FROM cypher_json('loaded', $$
    MATCH (:Item {id: 2})-[r]-(m)
    RETURN type(r) AS type, r.weight AS weight, coalesce(m.id, m.column1) AS other
    ORDER BY type, other $$);
SELECT * FROM cypher_json('loaded', 'MATCH (a)-[:NEXT]->(b) WHERE b.id = a.id + 1 RETURN count(*)');

-- A load reads the graph as it was when the load began.
SELECT tendril.load_nodes('loaded', '{Copy}', 'SELECT id AS original FROM loaded.nodes');

-- A map in the column "*" is spread, and ends without a label and a key are node ids.
SELECT tendril.load_nodes('loaded', '{Spread}', $$
    SELECT 1 AS id, '{id: 2, none: null, day: date("2020-01-02")}'::tendril.value AS "*" $$, 'id');
SELECT tendril.load_relationships('loaded', 'BY_ID', $$
    SELECT id, 1, '{"weight": 0.5}'::jsonb AS "*" FROM loaded.nodes WHERE labels = '{Spread}' $$,
    NULL, NULL, 'Spread', 'id');
SELECT * FROM cypher('loaded', 'MATCH (n:Spread)-[r]->(n) RETURN properties(n), properties(r)')
    AS (node tendril.value, relationship tendril.value);
SELECT tendril.load_nodes('loaded', '{X}', $$ SELECT '{"a": {}}'::jsonb AS "*" $$);
SELECT tendril.load_relationships('loaded', 'X', 'SELECT -1, 0', NULL, NULL, NULL, NULL);
SELECT tendril.load_relationships('loaded', 'X', 'SELECT 1::bigint << 62, 0', NULL, NULL, NULL, NULL);
SELECT tendril.load_relationships('loaded', 'X', $$ SELECT 'a', 0 $$, NULL, NULL, NULL, NULL);
SELECT tendril.load_relationships('loaded', 'X', 'SELECT 1, 1', NULL, 'id', NULL, NULL);

-- Each of these leaves nothing behind.
CREATE TEMP TABLE counts AS
SELECT (SELECT count(*) FROM loaded.nodes) AS n, (SELECT count(*) FROM loaded.relationships) AS r;
SELECT tendril.load_nodes('loaded', '{X}', 'SELECT 1 / (2000 - i) AS x FROM generate_series(1, 3000) i');
SELECT tendril.load_nodes('loaded', '{X}', 'SELECT NULL::int AS id', 'id');
SELECT tendril.load_nodes('loaded', '{X}', 'SELECT 1 AS other', 'id');
SELECT tendril.load_nodes('loaded', '{X}', 'SELECT 1 AS a, 2 AS a');
SELECT tendril.load_nodes('loaded', '{X}', $$ SELECT '{"a": 1}'::jsonb AS map $$);
SELECT tendril.load_nodes('loaded', '{X}', 'SELECT 1; SELECT 2');
SELECT tendril.load_nodes('loaded', '{X}', 'DROP TABLE counts');
SELECT tendril.load_nodes('loaded', '{X}', 'SELECT 1 AS id', on_conflict => 'match');
SELECT tendril.load_nodes('loaded', '{X}', 'SELECT 1 AS id', 'id', 'ignore');
SELECT tendril.load_nodes('loaded', '{}', 'SELECT 1 AS id', 'id');
SELECT tendril.load_nodes('loaded', '{X,NULL}', 'SELECT 1');
SELECT tendril.load_nodes('loaded', '{X}', NULL);
SELECT tendril.load_nodes('missing', '{X}', 'SELECT 1');
SELECT tendril.load_relationships('loaded', 'X', 'SELECT 1', 'Item', 'id', 'Item', 'id');
SELECT tendril.load_relationships('loaded', 'X', 'SELECT 1, NULL', 'Item', 'id', 'Item', 'id');
SELECT tendril.load_relationships('loaded', 'X', 'SELECT 1, generate_series(1, 3001)',
                                  'Item', 'id', 'Item', 'id');
SELECT tendril.load_relationships('loaded', 'X', 'SELECT 1, 1', 'Item', 'id', 'Unknown', 'id');
SELECT tendril.load_relationships('loaded', 'X', $$ SELECT 1, 'twice' $$, 'Item', 'id', 'Tag', 'column1');
SELECT tendril.load_relationships('loaded', 'X', $$
    SELECT 1, 1 FROM cypher_json('loaded', 'MATCH (n:Fresh) DELETE n RETURN 1') $$,
    'Item', 'id', 'Item', 'id');
SELECT n = (SELECT count(*) FROM loaded.nodes), r = (SELECT count(*) FROM loaded.relationships)
FROM counts;

SELECT * FROM tendril.verify('loaded');
SELECT tendril.drop_graph('loaded');
