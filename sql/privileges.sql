-- Rights on a graph's tables govern every path to it.
\pset format unaligned
\pset tuples_only on
CREATE ROLE regress_owner;
CREATE ROLE regress_user;
GRANT CREATE ON DATABASE :DBNAME TO regress_owner;

-- Tries every path, undoes it, and tells which ones were let through.
CREATE FUNCTION allowed() RETURNS text LANGUAGE plpgsql AS $body$
DECLARE
    path text[];
    passed text[] := '{}';
BEGIN
    FOREACH path SLICE 1 IN ARRAY ARRAY[
        ['match', $$SELECT * FROM cypher_json('kept', 'MATCH (n:A {k: 1}) RETURN n')$$],
        ['explain', $$EXPLAIN SELECT * FROM cypher_json('kept', 'MATCH (n:A) RETURN n')$$],
        ['knn', $$SELECT * FROM cypher_json('kept', 'CALL vector.knn("A", [1], 1)')$$],
        ['show', $$CALL tendril.run('kept', 'SHOW INDEXES')$$],
        ['verify', $$SELECT * FROM tendril.verify('kept')$$],
        ['node', $$CALL tendril.run('kept', 'CREATE (:B)')$$],
        ['merge', $$CALL tendril.run('kept', 'MERGE (:A {k: 2})')$$],
        ['link', $$CALL tendril.run('kept', 'MATCH (n:A) CREATE (n)-[:R]->(n)')$$],
        ['set', $$CALL tendril.run('kept', 'MATCH (n:A) SET n.x = 1')$$],
        ['vector', $$CALL tendril.run('kept',
                     'MATCH (n:A) CALL db.create.setNodeVectorProperty(n, "v", [2]) RETURN 1')$$],
        ['detach', $$CALL tendril.run('kept', 'MATCH (n:A) DETACH DELETE n')$$],
        ['load', $$SELECT tendril.load_nodes('kept', '{A}', 'SELECT 3 AS k', 'k')$$],
        ['load-links', $$SELECT tendril.load_relationships('kept', 'R', 'SELECT 1, 1', 'A', 'k', 'A', 'k')$$],
        ['load-keyed', $$SELECT tendril.load_nodes('kept', '{C}', 'SELECT 3 AS k', 'k')$$],
        ['index', $$CALL tendril.run('kept', 'CREATE INDEX FOR (n:B) ON (n.x)')$$],
        ['unconstrain', $$CALL tendril.run('kept', 'DROP CONSTRAINT a_k')$$],
        ['grant', $$SELECT tendril.grant('kept', 'public', 'read')$$],
        ['drop', $$SELECT tendril.drop_graph('kept')$$]]
    LOOP
        BEGIN
            EXECUTE path[2];
            passed := passed || path[1];
            RAISE SQLSTATE 'U0001';
        EXCEPTION WHEN SQLSTATE 'U0001' OR insufficient_privilege OR read_only_sql_transaction THEN
        END;
    END LOOP;
    IF (SELECT nodes FROM tendril.graphs WHERE name = 'kept') IS NOT NULL THEN
        passed := passed || 'counts'::text;
    END IF;
    RETURN 'allowed: ' || array_to_string(passed, ' ');
END $body$;
\set as_user 'SET ROLE regress_user; SELECT allowed(); SET ROLE regress_owner;'

SET ROLE regress_owner;
SELECT tendril.create_graph('kept');
CALL tendril.run('kept', $$
    CREATE CONSTRAINT a_k FOR (n:A) REQUIRE n.k IS UNIQUE;
    CREATE VECTOR INDEX FOR (n:A) ON n.v;
    CREATE (n:A {k: 1, v: [1.0]})-[:R]->(n)
$$);
SELECT owner FROM tendril.graphs WHERE name = 'kept';
SELECT allowed();
:as_user
SELECT tendril.grant('kept', 'regress_user', 'read');
:as_user
SELECT tendril.grant('kept', 'regress_user', 'write');
:as_user
SELECT tendril.grant('kept', 'regress_user', 'admin');
:as_user
SELECT tendril.revoke('kept', 'regress_user', 'write');
:as_user

-- Each table's own rights count.
GRANT INSERT ON kept.relationships TO regress_user;
GRANT UPDATE, DELETE ON kept.nodes TO regress_user;
:as_user

-- A prepared plan outlives no right.
SET ROLE regress_user;
PREPARE counted AS SELECT * FROM cypher_json('kept', 'MATCH (n) RETURN count(n)');
EXECUTE counted;
SET ROLE regress_owner;
REVOKE USAGE ON SCHEMA kept FROM regress_user;
SET ROLE regress_user;
EXECUTE counted;
SET ROLE regress_owner;
SELECT tendril.grant('kept', 'regress_user', 'admin');

-- A loader's query runs with the caller's rights, and plain SQL needs none on the sequence.
CREATE TABLE kept.secrets AS SELECT 1 AS k;
SET ROLE regress_user;
\set VERBOSITY terse
SELECT tendril.load_nodes('kept', '{Secret}', 'TABLE kept.secrets', 'k');
INSERT INTO kept.nodes (id) VALUES (100000);
SELECT tendril.create_graph('mine');
SET ROLE regress_owner;
DROP TABLE kept.secrets;

-- Row-level security is never bypassed.
ALTER TABLE kept.relationships ENABLE ROW LEVEL SECURITY;
SET ROLE regress_user;
SELECT allowed();
EXECUTE counted;
SET ROLE regress_owner;
EXECUTE counted;
ALTER TABLE kept.relationships FORCE ROW LEVEL SECURITY;
EXECUTE counted;
ALTER TABLE kept.relationships DISABLE ROW LEVEL SECURITY;

BEGIN READ ONLY;
SELECT allowed();
CALL tendril.run('kept', 'MATCH (n:Nothing) DELETE n');
ROLLBACK;

SELECT tendril.grant('kept', 'regress_user', 'all');
SELECT tendril.grant('kept', 'regress_user"; --', 'read');
SELECT tendril.revoke('kept', 'regress_user');
:as_user
SELECT tendril.drop_graph('kept');
RESET ROLE;
DROP FUNCTION allowed;
REVOKE CREATE ON DATABASE :DBNAME FROM regress_owner;
DROP ROLE regress_owner, regress_user;
