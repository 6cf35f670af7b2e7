-- CALL runs the SQL functions of the graph's schema.
\pset null NULL
SELECT tendril.create_graph('procs'), tendril.create_graph('procs_other');
SET tendril.graph = 'procs';

CREATE FUNCTION procs."my.words"(sentence text, separator text DEFAULT ' ')
  RETURNS TABLE (word text, place bigint) LANGUAGE sql
  AS $$ SELECT * FROM string_to_table(sentence, separator) WITH ORDINALITY $$;
SELECT * FROM cypher($$ CALL my.words('a b') $$);
SELECT * FROM cypher($$
  UNWIND ['a,b', null, 'c'] AS s CALL my.words(s, ',') YIELD word AS w, place WHERE place = 1 RETURN w $$);
SELECT * FROM cypher($$ CALL my.words($s) YIELD word RETURN count(*) $$);
SELECT * FROM cypher_json('procs', 'CALL my.words($s) YIELD word RETURN count(*)', 's', repeat('a ', 2999));

CREATE FUNCTION procs.half(x float8) RETURNS float8 RETURN x / 2;
CREATE FUNCTION procs.same(x numeric, OUT y numeric) RETURN x;
CREATE FUNCTION procs.echo(x tendril.value) RETURNS TABLE (y tendril.value) LANGUAGE sql AS 'SELECT x';
SELECT * FROM cypher($$ CALL half(3) $$);
SELECT * FROM cypher($$ UNWIND [1, 1.0] AS x CALL same(x) YIELD y RETURN y $$);
SELECT * FROM cypher($$ CREATE (n {a: 1}) WITH n CALL echo(n) YIELD y RETURN y = n, y.a $$);

-- A function without a result passes each row once.
CREATE TABLE procs_log (line text);
CREATE FUNCTION procs.log(line text) RETURNS void LANGUAGE sql AS 'INSERT INTO procs_log VALUES (line)';
SELECT * FROM cypher($$ UNWIND ['x', 'y'] AS s CALL log(s) RETURN s $$);
TABLE procs_log;

-- The same text follows the function as it changes, and belongs to one graph.
SELECT * FROM cypher_json('procs', 'CALL half(3)');
DROP FUNCTION procs.half;
CREATE FUNCTION procs.half(x bigint, OUT whole bigint) RETURN x / 2;
SELECT * FROM cypher_json('procs', 'CALL half(3)');
\set VERBOSITY sqlstate
SELECT * FROM cypher_json('procs_other', 'CALL half(3)');
SELECT * FROM cypher_json('procs', 'CALL half("3")');
\set VERBOSITY terse
CREATE FUNCTION procs.half(x text) RETURNS text RETURN x;
SELECT * FROM cypher_json('procs', 'CALL half(3)');

-- It runs with the caller's rights.
CREATE ROLE regress_procs_reader;
GRANT USAGE ON SCHEMA procs TO regress_procs_reader;
GRANT SELECT ON procs.nodes, procs.relationships TO regress_procs_reader;
REVOKE EXECUTE ON FUNCTION procs.same FROM PUBLIC;
SET ROLE regress_procs_reader;
SELECT * FROM cypher($$ CALL my.words('a') $$);
SELECT * FROM cypher($$ CALL same(1) $$);
SELECT * FROM cypher($$ CALL log('z') $$);
RESET ROLE;

SET client_min_messages = warning;
DROP SCHEMA procs, procs_other CASCADE;
DROP TABLE procs_log;
DROP ROLE regress_procs_reader;
