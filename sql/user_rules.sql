-- Cypher's writes obey the triggers, foreign keys, checks and indexes that SQL has added.
\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
SELECT tendril.create_graph('ruled');
CREATE FUNCTION tell() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE NOTICE '% % % %: % -> %', TG_WHEN, TG_OP, TG_LEVEL, TG_TABLE_NAME, OLD, NEW;
    RETURN coalesce(NEW, OLD);
END $$;
CREATE TRIGGER t1 BEFORE INSERT OR UPDATE OR DELETE ON ruled.nodes EXECUTE FUNCTION tell();
CREATE TRIGGER t2 BEFORE INSERT OR UPDATE OR DELETE ON ruled.nodes FOR EACH ROW EXECUTE FUNCTION tell();
CREATE TRIGGER t3 AFTER INSERT OR UPDATE OR DELETE ON ruled.nodes FOR EACH ROW EXECUTE FUNCTION tell();
CREATE TRIGGER t4 AFTER INSERT OR UPDATE OR DELETE ON ruled.nodes EXECUTE FUNCTION tell();
CREATE TRIGGER t5 AFTER INSERT OR DELETE ON ruled.relationships FOR EACH ROW EXECUTE FUNCTION tell();
CALL tendril.run('ruled', 'CREATE (a:A {k: 1})-[:R]->(a) SET a.k = 2');
CALL tendril.run('ruled', 'MATCH (a:A) DETACH DELETE a');
DROP FUNCTION tell CASCADE;

-- Transition tables hold the whole statement's rows.
CREATE FUNCTION count_new() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN RAISE NOTICE '% rows', (SELECT count(*) FROM fresh); RETURN NULL; END $$;
CREATE TRIGGER counted AFTER INSERT ON ruled.nodes REFERENCING NEW TABLE AS fresh
    EXECUTE FUNCTION count_new();
CALL tendril.run('ruled', 'UNWIND range(1, 2500) AS i CREATE (:Many)');
DROP FUNCTION count_new CASCADE;

-- A BEFORE trigger may change labels and properties, and the indexes follow.
CALL tendril.run('ruled', 'CREATE INDEX FOR (n:Stamped) ON (n.stamp)');
CREATE FUNCTION meddle() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'DELETE' OR NEW.labels = '{Skip}' THEN RETURN NULL; END IF;
    IF NEW.labels = '{Move}' THEN NEW.id := NEW.id + 1000; END IF;
    NEW.properties := CASE NEW.labels WHEN '{Spoil}' THEN '[]' ELSE '{stamp: 7}' END;
    NEW.labels := '{Stamped}';
    RETURN NEW;
END $$;
CREATE TRIGGER meddle BEFORE INSERT OR UPDATE OR DELETE ON ruled.nodes
    FOR EACH ROW EXECUTE FUNCTION meddle();
CALL tendril.run('ruled', 'CREATE (:A); MATCH (n:Stamped) SET n.stamp = 8; MATCH (n:Stamped) DELETE n');
SELECT * FROM cypher_json('ruled', 'MATCH (n:Stamped {stamp: 7}) RETURN count(n)');
CALL tendril.run('ruled', 'CREATE (:Skip)');
CALL tendril.run('ruled', 'CREATE (:Move)');
CALL tendril.run('ruled', 'CREATE (:Spoil)');
DROP FUNCTION meddle CASCADE;

-- A trigger cannot make a relationship dangle by deleting its end just in time.
CREATE FUNCTION cut() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN DELETE FROM ruled.nodes WHERE id = NEW.target; RETURN NEW; END $$;
CREATE TRIGGER cut BEFORE INSERT ON ruled.relationships FOR EACH ROW EXECUTE FUNCTION cut();
CALL tendril.run('ruled', 'CREATE ()-[:R]->()');
DROP FUNCTION cut CASCADE;

CREATE TABLE notes (node bigint REFERENCES ruled.nodes);
INSERT INTO notes SELECT * FROM cypher('ruled', 'CREATE (n:Noted) RETURN id(n)') AS (id bigint);
CALL tendril.run('ruled', 'MATCH (n:Noted) DELETE n');
DROP TABLE notes;

ALTER TABLE ruled.nodes ADD CONSTRAINT few_labels CHECK (cardinality(labels) < 3);
CALL tendril.run('ruled', 'CREATE (:A:B:C)');
CALL tendril.run('ruled', 'MATCH (n:Noted) SET n:B:C');

CALL tendril.run('ruled', 'CREATE CONSTRAINT FOR (n:K) REQUIRE n.k IS NOT NULL');
CALL tendril.run('ruled', 'MERGE (n:K) SET n.k = 1');
CALL tendril.run('ruled', 'CREATE (:K)');

CREATE UNIQUE INDEX one_link ON ruled.relationships (source, target);
CALL tendril.run('ruled', 'MATCH (n:Noted) CREATE (n)-[:R]->(n)');
CALL tendril.run('ruled', 'MATCH (n:Noted) CREATE (n)-[:S]->(n)');

SELECT * FROM tendril.verify('ruled');
SELECT tendril.drop_graph('ruled');
