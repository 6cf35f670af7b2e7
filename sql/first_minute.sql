-- The short form. Each \c starts a connection that has not loaded the library.
\pset null NULL
-- A read sees an empty graph, and makes none.
SELECT * FROM cypher($$ MATCH (n) RETURN count(n) AS nodes $$);
SELECT * FROM cypher($$ MATCH (a:A {x: 1})-[r:R*]->(b) RETURN a, r, b $$);
SELECT * FROM cypher($$ CALL db.labels() $$);
SELECT count(*) AS graphs FROM pg_namespace WHERE nspname = 'graph';
\c
SELECT * FROM cypher($$ CREATE (:Person {name: 'Ada', born: 1815}) $$);
\c
SELECT * FROM cypher($$ MATCH (p:Person) RETURN p.name, p.born $$);
SELECT * FROM cypher($$ MATCH (p:Person) RETURN p.name, p.died $$) \gdesc
SELECT * FROM cypher($$ MATCH (p:Person) RETURN p.name, p.died $$);

-- Where * is widened.
SELECT 0 AS before, c.*, 3 AS after FROM cypher($$ RETURN 1 AS a, 2 AS b $$) c;
SELECT * FROM (VALUES (1), (2)) v(n), cypher($$ RETURN 'x' AS a, 'y' AS b $$) ORDER BY n DESC;
SELECT * FROM cypher($$ UNWIND [2, 3, 1] AS long RETURN long, -long AS a $$) ORDER BY 1 LIMIT 2;
SELECT DISTINCT * FROM cypher($$ UNWIND [1, 1, 2] AS a RETURN 0 AS z, a $$) ORDER BY 1;
SELECT * FROM cypher($$ UNWIND ['x', 'y'] AS a RETURN a, 1 AS b $$) WITH ORDINALITY;
SELECT *, rank() OVER (ORDER BY cypher) FROM cypher($$ UNWIND [1, 2] AS a RETURN -a AS long, a $$);
BEGIN;
DECLARE short CURSOR FOR SELECT * FROM cypher($$ RETURN 1 AS a, 2 AS b $$);
FETCH ALL short;
COMMIT;
PREPARE short AS SELECT * FROM cypher($$ RETURN 1 AS a, 2 AS b $$);
EXECUTE short;
CREATE TEMP TABLE copied AS SELECT * FROM cypher($$ RETURN 1 AS a, 2 AS b $$);
TABLE copied;
CREATE TEMP VIEW viewed AS SELECT * FROM cypher($$ RETURN 1 AS a, 2 AS b $$);
TABLE viewed;

-- Anywhere else a row is one object.
SELECT cypher($$ RETURN 1 AS a, 2 AS b $$);
SELECT cypher FROM cypher($$ RETURN 1 AS a, 2 AS b $$);
SELECT * FROM cypher($$ RETURN 1 AS a, 2 AS b $$) c(whole);
SELECT * FROM (SELECT * FROM cypher($$ RETURN 1 AS a, 2 AS b $$)) s;
WITH w AS (SELECT * FROM cypher($$ RETURN 1 AS a, 2 AS b $$)) SELECT * FROM w;
SELECT * FROM cypher('RETURN ' || '1 AS a, 2 AS b');
SELECT c.* FROM (VALUES ('RETURN 1 AS a'::varchar), ('RETURN 2 AS b')) v(q), cypher(q) c;

-- The setting is read at each execution, and a write that rolls back leaves no graph.
PREPARE people AS SELECT * FROM cypher($$ MATCH (p:Person) RETURN p.name $$);
EXECUTE people;
SET tendril.graph = 'first_minute';
EXECUTE people;
BEGIN;
SELECT * FROM cypher($$ CREATE (:Person {name: 'Grace'}) $$);
EXECUTE people;
ROLLBACK;
EXECUTE people;
SELECT count(*) AS graphs FROM pg_namespace WHERE nspname = 'first_minute';
RESET tendril.graph;

-- Nothing depends on the search path.
SET search_path = '';
SELECT * FROM public.cypher($$ MATCH (p:Person) RETURN p.name, p.born $$);
SELECT tendril.drop_graph('graph');
