-- The db.* and apoc.* procedures.
\pset null NULL
SELECT tendril.create_graph('survey');
SET tendril.graph = 'survey';
CALL tendril.run('survey', $$
  CREATE CONSTRAINT FOR (p:Person) REQUIRE p.name IS UNIQUE;
  CREATE (a:Person {name: 'a', born: 1}), (b:Person {name: 'b', born: 1.5}),
         (c:Person:Admin {name: 'c', tags: ['x']}), (d:City {name: 'd'}), (e {name: 'e'}), (:Bare),
         (a)-[:KNOWS {since: date('2020-01-01')}]->(b), (a)-[:KNOWS]->(c), (b)-[:KNOWS]->(c),
         (c)-[:LIVES_IN]->(d), (e)-[:LIKES]->(a);
  CREATE (:Gone {gone: 1})-[:GONE]->(:Gone);
  MATCH (n:Gone) DETACH DELETE n
$$);

SELECT * FROM cypher($$ CALL db.labels() $$);
SELECT * FROM cypher($$ CALL db.relationshipTypes() $$);
SELECT * FROM cypher($$ CALL db.propertyKeys() $$);
SELECT * FROM cypher($$ CALL db.schema.nodeTypeProperties() $$);
SELECT * FROM cypher($$ CALL db.schema.relTypeProperties() $$);
SELECT * FROM cypher($$ CALL dbms.components() $$);
SELECT * FROM cypher($$ CALL apoc.meta.data() $$);
SELECT * FROM cypher($$
  CALL apoc.meta.data({includeLabels: ['Admin', 'City'], excludeRels: ['LIVES_IN'], sample: 10})
  YIELD label, property RETURN label, property $$);

-- apoc.path.subgraphAll
SELECT config, nodes, relationships FROM unnest(ARRAY[
    '{}', '{"maxLevel": 0}', '{"maxLevel": 1}', '{"minLevel": 1, "maxLevel": 1}', '{"limit": 1}',
    '{"relationshipFilter": "KNOWS>"}', '{"relationshipFilter": "<"}',
    '{"relationshipFilter": "<LIKES | KNOWS"}', '{"relationshipFilter": "NONE"}',
    '{"labelFilter": "-Admin"}', '{"labelFilter": "+Person"}', '{"labelFilter": "/Person:Admin"}',
    '{"labelFilter": ">Admin|>City"}', '{"labelFilter": "City", "filterStartNode": true}'
  ]::jsonb[]) config,
  cypher('survey', $$
    MATCH (a:Person {name: 'a'}) CALL apoc.path.subgraphAll(a, $config) YIELD nodes, relationships
    RETURN COLLECT { UNWIND nodes AS n RETURN n.name ORDER BY n.name }, size(relationships)
  $$, 'config', config) AS (nodes text[], relationships int);
SELECT * FROM cypher($$
  MATCH (c:Admin), (d:City), (e {name: 'e'})
  CALL apoc.path.subgraphAll([elementId(d), id(e)], {denylistNodes: [c], maxLevel: 1}) YIELD nodes
  RETURN [n IN nodes | n.name] AS names $$);

-- The merges, with an index and without.
SELECT * FROM cypher($$
  UNWIND [['Person', 'a'], ['Person', 'f'], ['Person', 'f'], ['Pet', 'a'], ['Pet', 'a']] AS row
  CALL apoc.merge.node([row[0]], {name: row[1]}, {made: true}, {seen: true, born: null}) YIELD node
  RETURN labels(node) AS labels, properties(node) AS properties $$);
SELECT * FROM cypher($$ CALL apoc.merge.node([], {name: 'a'}) YIELD node RETURN count(*) $$);
SELECT * FROM cypher($$
  MATCH (a:Person {name: 'a'}), (b:Person {name: 'b'})
  UNWIND [[a, b, {}], [b, a, {}], [b, a, {n: 1}], [b, a, {n: 1}]] AS row
  CALL apoc.merge.relationship(row[0], 'KNOWS', row[2], {made: true}, row[1], {seen: true}) YIELD rel
  RETURN startNode(rel).name AS source, properties(rel) AS properties $$);
SELECT * FROM cypher($$
  MATCH (d:City) CALL apoc.create.addLabels(d, ['Place', 'odd `label', 'Place', 'City']) YIELD node
  UNWIND labels(node) AS label RETURN label ORDER BY label $$);

\set VERBOSITY terse
SELECT * FROM cypher($$ CALL apoc.merge.node(['Person'], {}) $$);
SELECT * FROM cypher($$ CALL apoc.merge.node(['Person'], {name: null}) $$);
SELECT * FROM cypher($$ CALL apoc.merge.node([1], {name: 'a'}) $$);
SELECT * FROM cypher($$ CALL apoc.merge.relationship(null, 'R', {}, {}, null) $$);
SELECT * FROM cypher($$ CALL apoc.create.addLabels(123456, ['A']) $$);
SELECT * FROM cypher($$ CALL apoc.create.addLabels(1.5, ['A']) $$);
SELECT * FROM cypher($$ CALL apoc.path.subgraphAll([], {maxLevel: 'x'}) $$);
SELECT * FROM cypher($$ CALL apoc.path.subgraphAll([], {minLevel: 2}) $$);
SELECT * FROM cypher($$ CALL apoc.path.subgraphAll([], {relationshipFilter: 'A,B'}) $$);
\set VERBOSITY sqlstate
SELECT * FROM cypher($$ CALL apoc.merge.node(['Person'], {name: 'a', other: 1}) $$);
BEGIN READ ONLY;
SELECT * FROM cypher($$ CALL apoc.merge.node(['Person'], {name: 'z'}) $$);
ROLLBACK;

SELECT * FROM tendril.verify('survey');
SELECT tendril.drop_graph('survey');
