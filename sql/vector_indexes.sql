-- Vector indexes on graphs, and the procedures that search them.
\pset format unaligned
\pset tuples_only on
SELECT tendril.create_graph('near');
CREATE FUNCTION pg_temp.q(query text) RETURNS SETOF jsonb
    LANGUAGE sql AS $$ SELECT * FROM cypher_json('near', query) $$;
\set VERBOSITY terse
CALL tendril.run('near', $$
    CREATE VECTOR INDEX directions FOR (n:Doc) ON n.v;
    CREATE (e:Doc {name: 'east', v: [1, 0]}), (n:Doc {name: 'north', v: [0.0, 2.0]}),
           (:Doc {name: 'west', v: [-1.0, 0.0]}), (:Doc {name: 'none'}),
           (:Doc {name: 'text', v: 'no vector'}), (:Other {name: 'other', v: [1, 0]}),
           (e)-[:LINK {v: [3, 4]}]->(n), (n)-[:LINK {v: [0, 1]}]->(e);
    CREATE VECTOR INDEX places FOR ()-[r:LINK]-() ON (r.v)
    OPTIONS {indexConfig: {`vector.dimensions`: 2, `vector.similarity_function`: 'euclidean'}}
$$);
SELECT pg_temp.q('SHOW VECTOR INDEXES YIELD name, options, createStatement');

SELECT pg_temp.q('CALL vector.knn("Doc", [1, 0], 10) YIELD node, score RETURN node.name, score');
SELECT pg_temp.q('CALL db.index.vector.queryNodes("directions", 1, [0, 1]) YIELD node RETURN node.name');
SELECT pg_temp.q('CALL db.index.vector.queryRelationships("places", 2, [0, 0])
                  YIELD relationship AS r, score RETURN r.v, round(score, 4) AS score');
SELECT pg_temp.q('CALL vector.knn("Doc", [1, 0], 0) YIELD node RETURN count(*)');

-- The index follows updates, labels and deletions.
SELECT pg_temp.q('MATCH (n:Doc {name: "none"}) CALL db.create.setNodeVectorProperty(n, "v", [1, 0.5])
                  RETURN n.v');
SELECT pg_temp.q('MATCH ()-[r:LINK {v: [3, 4]}]->()
                  CALL db.create.setRelationshipVectorProperty(r, "v", [0, 0]) RETURN r.v');
CALL tendril.run('near', $$
    MATCH (n:Other) SET n:Doc;
    MATCH (n:Doc {name: 'west'}) DELETE n;
    MATCH (n:Doc {name: 'east'}) REMOVE n:Doc
$$);
SELECT pg_temp.q('CALL vector.knn("Doc", [1, 0], 10) YIELD node RETURN collect(node.name) AS names');
SELECT pg_temp.q('CALL db.index.vector.queryRelationships("places", 1, [0, 0]) YIELD score RETURN score');

-- An index that its snapshot cannot use gives the same answers.
BEGIN ISOLATION LEVEL REPEATABLE READ;
SELECT pg_temp.q('DROP INDEX directions');
SELECT pg_temp.q('MATCH (n:Doc) SET n.seen = true');
SELECT pg_temp.q('CREATE VECTOR INDEX directions FOR (n:Doc) ON n.v');
SELECT pg_temp.q('SHOW INDEXES YIELD name, state WHERE name = "directions"');
SELECT pg_temp.q('CALL vector.knn("Doc", [1, 0], 2) YIELD node RETURN collect(node.name) AS names');
COMMIT;
SELECT pg_temp.q('SHOW INDEXES YIELD name, state WHERE name = "directions"');

SELECT pg_temp.q('CALL vector.knn("Doc", [1, 0, 0], 1)');
SELECT pg_temp.q('CREATE (:Doc {v: [1, 0, 0]})');
SELECT pg_temp.q('CALL vector.knn("Doc", ["a", "b"], 1)');
SELECT pg_temp.q('CALL vector.knn("Doc", [1e300, 0], 1)');
SELECT pg_temp.q('CALL vector.knn("Doc", null, 1)');
SELECT pg_temp.q('CALL vector.knn("Doc", [1, 0], -1)');
SELECT pg_temp.q('CALL vector.knn("Other", [1, 0], 1)');
SELECT pg_temp.q('CALL db.index.vector.queryNodes("places", 1, [1, 0])');
SELECT pg_temp.q('CALL db.index.vector.queryNodes("missing", 1, [1, 0])');
SELECT pg_temp.q('CREATE VECTOR INDEX FOR (n:A) ON n.v OPTIONS {indexConfig: {`vector.dimensions`: 0}}');
SELECT pg_temp.q('CREATE VECTOR INDEX FOR (n:A) ON n.v
                  OPTIONS {indexConfig: {`vector.similarity_function`: "manhattan"}}');
SELECT pg_temp.q('CREATE VECTOR INDEX second FOR (n:Doc) ON n.w');
SELECT pg_temp.q('CALL vector.knn("Doc", [1, 0], 1)');
SELECT pg_temp.q('CALL db.index.vector.queryNodes("second", 1, [1, 2, 3])');

SELECT * FROM tendril.verify('near');
SELECT tendril.drop_graph('near');
