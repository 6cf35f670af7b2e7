-- The functions that read the graph, and values that pass through storage.
SELECT tendril.create_graph('fn');
\pset format unaligned
\pset tuples_only on
CALL tendril.run('fn', $$
  CREATE (:Town:Port {name: 'Malmö', longitude: 13.0, latitude: 55.6})-[:FERRY {km: 28}]->
         (:Town {name: 'København', longitude: 12.57, latitude: 55.68})
$$);

SELECT * FROM cypher_json('fn', $$
  MATCH p = (a)<-[r]-(b)
  RETURN [l IN labels(b) WHERE l <> 'Town'] AS labels, type(r) AS type, keys(a) AS keys,
         properties(r) AS properties, startNode(r).name AS start, endNode(r).name AS end,
         length(p) AS length, nodes(p) = [a, b] AND relationships(p) = [r] AS elements,
         elementId(a) = toString(id(a)) AS element_id
$$);

-- An entity serves as a map.
SELECT * FROM cypher_json('fn', $$
  MATCH (a)-->(b)
  RETURN round(point.distance(point(a), point(b)) / 1000) AS km,
         apoc.map.clean(a, ['longitude'], [55.6]) AS cleaned
$$);

-- Every type of property keeps its value and its type.
SELECT * FROM cypher_json('fn', $$
  UNWIND [1, 1.0, 'é', [1.5], date('2020-02-29'), localtime('10:00'), time('10:00+01:00'),
          localdatetime('2020-02-29T10:00'), datetime('2020-07-01T10:00[Europe/Paris]'),
          duration('P1M-2DT0.5S'), point({x: 1, y: 2})] AS value
  CREATE (n:Sample {value: value})
  RETURN n.value = value AS same, valueType(n.value) AS type, toStringOrNull(n.value) AS text
$$);

-- The clocks are the server's.
BEGIN;
SELECT at = now(), abs(millis - extract(epoch FROM statement_timestamp()) * 1000) < 1
FROM cypher('fn', 'RETURN datetime.transaction(), timestamp()') AS (at timestamptz, millis bigint);
COMMIT;

-- Work without end meets the memory limit or the timeout.
\set VERBOSITY sqlstate
SELECT * FROM cypher_json('fn', 'RETURN range(0, 1000000000000)');
SET statement_timeout = '100ms';
SELECT * FROM cypher_json('fn', 'RETURN $text =~ "(?=a)(a+)+b"', 'text', repeat('a', 100));
RESET statement_timeout;

SET client_min_messages = warning;
SELECT tendril.drop_graph('fn');
