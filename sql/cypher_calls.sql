-- The forms of cypher() and cypher_json(), and the places in SQL where they can stand.
\pset null NULL
SELECT tendril.create_graph('calls');
CALL tendril.run('calls', $$
  CREATE (:P {id: 1, name: 'a;b'});  // a comment; with a semicolon
  UNWIND $ids AS id CREATE (:P {id: id, name: 'n' + id});
  MATCH (p:P) RETURN p
$$, '{"ids": [2, 3]}');
\c

SELECT * FROM cypher('calls', 'MATCH (p:P) RETURN p.id, p.name ORDER BY p.id') AS (id int, name text);
SELECT * FROM cypher('calls', 'MATCH (p:P {id: $id}) RETURN p.name', '{"id": 2}') AS (name text);
SELECT * FROM cypher('calls', 'RETURN $a + $b', 'a', 1, 'b', 2.5) AS (sum float8);
SELECT * FROM cypher_json('calls', 'MATCH (p:P {id: $id}) RETURN p.name, p.age', '{"id": 2}');
SELECT * FROM cypher_json('calls', 'RETURN $a AS a, $b AS b', 'a', 'text', 'b', NULL);
SELECT * FROM cypher_json(query => 'RETURN 1 AS a', params => NULL, graph => 'calls');

-- Any expression can be an argument.
SELECT id, name FROM generate_series(3, 0, -1) id
  LEFT JOIN LATERAL cypher('calls', 'MATCH (p:P {id: $id}) RETURN p.name', 'id', id) AS (name text)
  ON true;
SELECT r FROM (VALUES ('calls', 'RETURN 1 AS a'), ('calls', 'RETURN $x AS b')) v(g, q),
  cypher_json(g, q, jsonb_build_object('x', length(q))) r;
SELECT id, (SELECT name FROM cypher('calls', 'MATCH (p:P {id: $id}) RETURN p.name', 'id', id)
  AS (name text)) FROM generate_series(1, 2) id;
SELECT * FROM cypher_json((SELECT 'calls'), 'RETURN $x AS x', 'x', (SELECT max(id) > 0 FROM calls.nodes));
DO $$
DECLARE
  query text := 'MATCH (p:P {id: $id}) RETURN p.name';
BEGIN
  FOR id IN 1..8 LOOP
    RAISE NOTICE '%', (SELECT name FROM cypher('calls', query, 'id', id % 4) AS (name text));
  END LOOP;
END $$;

-- The whole row, filters on the scan, and a query that needs no column.
SELECT t, to_jsonb(t), t.b FROM cypher('calls', 'UNWIND [1, 2] AS a RETURN a, "x"') t(a int, b text)
  WHERE a > 1;
SELECT count(*) FROM cypher_json('calls', 'MATCH (p:P) RETURN p');

-- The plain function.
SELECT cypher_json('calls', 'UNWIND [$n, -$n] AS a RETURN a', 'n', n) FROM generate_series(1, 2) n;
SELECT cypher_json('calls', 'UNWIND range(1, 5000) AS a RETURN 1 / (5000 - a) AS b') LIMIT 1;
SELECT * FROM ROWS FROM (cypher('calls', 'UNWIND [5, 6] AS a RETURN a') AS (a int),
  cypher_json('calls', 'RETURN 1 AS b')) WITH ORDINALITY;
CREATE TEMP TABLE people AS SELECT id, NULL::text AS name FROM generate_series(1, 2) id;
UPDATE people SET name = c.name
  FROM cypher('calls', 'MATCH (p:P) RETURN p.id, p.name') c(id int, name text) WHERE c.id = people.id;
SELECT * FROM people ORDER BY id;

-- A reading query stops at the LIMIT; a writing one runs to its end, unless it never starts.
SELECT * FROM cypher('calls', 'UNWIND range(1, 5000) AS a RETURN 1 / (5000 - a)') AS (b int) LIMIT 1;
CREATE FUNCTION pg_temp.made() RETURNS bigint LANGUAGE sql AS $$
  SELECT * FROM cypher('calls', 'MATCH (w:W) DELETE w RETURN count(*)') AS (n bigint) $$;
SELECT * FROM cypher('calls', 'UNWIND range(1, 3000) AS i CREATE (:W) RETURN i') AS (i int) LIMIT 1;
SELECT pg_temp.made();
SELECT cypher_json('calls', 'UNWIND range(1, 3000) AS i CREATE (:W) RETURN i') LIMIT 1;
SELECT pg_temp.made();
SELECT * FROM cypher('calls', 'CREATE (:W) RETURN 1') AS (i int) LIMIT 0;
SELECT pg_temp.made();
SELECT * FROM cypher('calls', 'CREATE (:W)') AS (a int, b text);
SELECT pg_temp.made();

-- A rescan replays a write, and runs it again for new arguments, also for equal ones.
SELECT n, (SELECT sum(i) FROM (SELECT i FROM
    cypher('calls', 'UNWIND [1, 2, 3] AS i CREATE (:W) RETURN i') AS (i int) LIMIT n) s)
  FROM unnest(ARRAY[1, 3, 2, 3]) n;
SELECT pg_temp.made();
CREATE TEMP TABLE repeats AS SELECT n % 2 AS n FROM generate_series(1, 200) n;
ANALYZE repeats;
SELECT count(*) FROM repeats, cypher('calls', 'CREATE (:W) RETURN $n', 'n', n) AS (m int);
SELECT pg_temp.made();
SELECT count(*) FROM repeats,
  ROWS FROM (cypher_json('calls', 'CREATE (:W) RETURN $n', 'n', n)) WITH ORDINALITY;
SELECT pg_temp.made();
SET work_mem = '64kB';
SELECT n, (SELECT count(*) FROM
    cypher('calls', 'CREATE (:W) WITH 1 AS x UNWIND range(1, 20000) AS i RETURN i') AS (i int)
    WHERE i > n) FROM unnest(ARRAY[0, 5000, 19999]) n;
SELECT pg_temp.made();
RESET work_mem;

-- Each run sees what the statement has written through Cypher before it.
SELECT count(*) FROM repeats, cypher_json('calls', 'MERGE (w:W {n: $n}) RETURN w', 'n', n);
SELECT pg_temp.made();
SELECT seen FROM cypher('calls', 'CREATE (w:W {n: 7}) RETURN id(w)') w(id bigint),
  cypher('calls', 'MATCH (w) WHERE id(w) = $id RETURN w.n', 'id', id) AS (seen int);
SELECT pg_temp.made();

-- A cursor keeps the snapshot of its declaration.
BEGIN;
DECLARE plain CURSOR FOR SELECT * FROM cypher('calls', 'MATCH (p:P) RETURN p.id') AS (id int);
DECLARE both_ways SCROLL CURSOR FOR
  SELECT * FROM cypher('calls', 'MATCH (p:P) RETURN p.id') AS (id int);
DECLARE held CURSOR WITH HOLD FOR
  SELECT * FROM cypher('calls', 'MATCH (p:P) RETURN p.id') AS (id int);
DECLARE abandoned CURSOR FOR SELECT cypher_json('calls', 'MATCH (p:P) RETURN p.id');
FETCH held;
FETCH abandoned;
SELECT * FROM cypher_json('calls', 'CREATE (:P {id: 4})');
SAVEPOINT s;
FETCH plain;
ROLLBACK TO s;
FETCH ALL plain;
FETCH LAST both_ways;
FETCH BACKWARD ALL both_ways;
COMMIT;
FETCH ALL held;
CLOSE held;

-- A prepared statement follows the graph, also when that is made anew.
SET plan_cache_mode = force_generic_plan;
PREPARE named(int) AS
  SELECT * FROM cypher('calls', 'MATCH (p:P {id: $id}) RETURN p.name', 'id', $1) AS (name text);
EXECUTE named(1);
CALL tendril.run('calls', 'CREATE INDEX by_id FOR (p:P) ON (p.id)');
EXECUTE named(2);
CALL tendril.run('calls', 'DROP INDEX by_id');
EXECUTE named(3);
SELECT tendril.drop_graph('calls');
EXECUTE named(1);
SELECT tendril.create_graph('calls');
CALL tendril.run('calls', 'CREATE (:Other), (:P {id: 1, name: "new"})');
EXECUTE named(1);

-- Bad calls.
SELECT * FROM cypher_json(NULL, 'RETURN 1');
SELECT * FROM cypher_json('calls', NULL);
SELECT * FROM cypher_json('calls', 'RETURN 1', '[1]');
SELECT * FROM cypher_json('calls', 'RETURN 1', 'a', 1, 'b');
SELECT * FROM cypher_json('calls', 'RETURN 1', 'a', 1, 2, 3);
SELECT * FROM cypher_json('calls', 'RETURN 1', NULL, 1);
SELECT * FROM cypher_json('calls', 'RETURN 1', 'a', 1, 'a', 2);
SELECT * FROM cypher_json('calls', 'RETURN 1', 'a', VARIADIC ARRAY[1]);
SELECT * FROM cypher('calls', 'CREATE (:W) RETURN 1 AS a, 2 AS b') AS (a int);
SELECT * FROM cypher('calls', 'RETURN 1 AS a') AS (a int, b int);
SELECT cypher('calls', 'RETURN 1');
CALL tendril.run('calls', NULL);
SELECT pg_temp.made();

SELECT tendril.drop_graph('calls');
