-- Values on their way between SQL and Cypher: parameters, columns and JSON.
\pset null NULL
\pset format unaligned
\pset tuples_only on
SET timezone = 'UTC';
SET datestyle = ISO;
SET intervalstyle = iso_8601;
SELECT tendril.create_graph('types');
CREATE TYPE pg_temp.mood AS ENUM ('calm');
CREATE DOMAIN pg_temp.positive AS int NOT NULL CHECK (VALUE > 0);

-- What Cypher makes of an SQL value, and what comes back in a column of the same type.
CREATE FUNCTION pg_temp.there(x anyelement) RETURNS tendril.value LANGUAGE sql AS $$
  SELECT * FROM cypher('types', 'RETURN $x', 'x', x) AS (x tendril.value) $$;
CREATE FUNCTION pg_temp.trip(x anyelement) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  back text;
BEGIN
  EXECUTE format($q$ SELECT x::text FROM cypher('types', 'RETURN $x', 'x', $1) AS (x %s) $q$,
                 pg_typeof(x)) INTO back USING x;
  RETURN format('%s, back %s', pg_temp.there(x),
                CASE WHEN back = x::text THEN 'the same' ELSE back END);
END $$;
SELECT pg_temp.trip(true), pg_temp.trip(-2::int2), pg_temp.trip(-3), pg_temp.trip(4::oid);
SELECT pg_temp.trip(x) FROM unnest('{-9223372036854775808,9223372036854775807}'::int8[]) x;
SELECT pg_temp.trip(x) FROM unnest('{1,-0,0.1,1e300,5e-324,NaN,-Infinity}'::float8[]) x;
SELECT pg_temp.trip(x) FROM unnest('{1,1.0,1.50,1e19,NaN,Infinity}'::numeric[]) x;
SELECT pg_temp.trip(0.5::real), pg_temp.trip('é''"'::text), pg_temp.there('a  '::char(3));
SELECT pg_temp.trip('\x00ff'::bytea), pg_temp.trip(''::bytea);
SELECT pg_temp.trip(x) FROM unnest('{2020-02-29,1969-12-31,0001-01-01 BC}'::date[]) x;
SELECT pg_temp.trip('1969-12-31 23:59:59.999999'::timestamp);
SELECT pg_temp.trip('2020-01-01 12:00:00.5+02'::timestamptz);
SELECT pg_temp.trip('12:34:56.789'::time), pg_temp.trip('12:00+05:30'::timetz);
SELECT pg_temp.trip(x) FROM unnest('{1 year 2 days 3 hours,-0.5 seconds}'::interval[]) x;
SELECT pg_temp.trip('a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'::uuid), pg_temp.trip('calm'::pg_temp.mood);
SELECT pg_temp.trip(point(1, 2)), pg_temp.trip(5::pg_temp.positive);
SELECT pg_temp.trip('{0.5,1}'::real[]), pg_temp.trip('{0.5,NULL}'::real[]), pg_temp.trip('{}'::real[]);
SELECT pg_temp.trip('{{1,2},{3,NULL}}'::int8[]), pg_temp.trip('{a,b}'::text[]);
SELECT pg_temp.trip('{2020-01-01}'::date[]), pg_temp.trip(ARRAY['[1]', '[2, 3]']::jsonb[]);
SELECT pg_temp.trip('{"a": [1, 1.0, null], "b": {"c": "d"}}'::jsonb), pg_temp.trip('[true]'::json);
SELECT pg_temp.trip($$[date('2020-01-01'), NaN]$$::tendril.value);
SELECT pg_temp.there(r) FROM (SELECT 1 AS b, ARRAY['x'] AS a, NULL::date AS c) r;
SELECT pg_temp.there(NULL::int);
SELECT pg_temp.there('infinity'::date);
SELECT pg_temp.there(1e400);

-- A JSON parameter is a float when it has decimals.
SELECT * FROM cypher('types', 'RETURN [$a, $b, $c]', '{"a": 1, "b": 1.0, "c": 1e3}')
  AS (x tendril.value);

-- Results as JSON.
SELECT * FROM cypher_json('types', 'RETURN [1, 1.0, 0.1, 1e20, 1.5e-7, 0.0 / 0, 1.0 / 0, -1.0 / 0] AS x');
SELECT * FROM cypher_json('types', $$
  RETURN [date('2020-01-31'), datetime('2020-06-01T12:00[Europe/London]'), duration('P1DT2H'),
          point({x: 1, y: 2}), point({longitude: 1, latitude: 2, height: 3}), $b] AS x $$,
  'b', '\x00ff'::bytea);
SELECT jsonb_pretty(r) FROM cypher_json('types', $$
  CREATE p = (n:A {x: 1})-[r:R {y: 2.0}]->(:B) RETURN n, r, p $$) r;
SELECT a IS NULL, b IS NULL, c FROM cypher('types', 'RETURN null AS a, null AS b, [null] AS c')
  AS (a jsonb, b tendril.value, c jsonb);

-- An entity can come back as a parameter.
SELECT y FROM cypher('types', 'MATCH (n:A) RETURN n') a(n tendril.value),
  cypher('types', 'MATCH (m)-[r]->() WHERE m = $n RETURN r.y', 'n', n) AS (y float8);

-- Values that fit a column of another type.
SELECT * FROM cypher('types', $$ RETURN 1, 2.0, 1.5, true, date('2020-01-01'), 1.005, [1, 2.5], 'ab' $$)
  AS (a float8, b int, c text, d text, e text, f numeric(4, 2), g real[], h char(3));
SELECT * FROM cypher('types', $$ RETURN datetime('2020-01-01T00:00:00.123456789+01:00') $$)
  AS (a timestamptz);

-- Values that do not.
\set VERBOSITY terse
SELECT * FROM cypher('types', 'RETURN "1"') AS (age bigint);
SELECT * FROM cypher('types', 'RETURN 1.5') AS (age bigint);
SELECT * FROM cypher('types', 'RETURN 9223372036854775808.0') AS (age bigint);
SELECT * FROM cypher('types', 'RETURN 32768') AS (age smallint);
SELECT * FROM cypher('types', 'RETURN 1e300') AS (weight real);
SELECT * FROM cypher('types', 'RETURN 1') AS (flag boolean);
SELECT * FROM cypher('types', 'MATCH (n:A) RETURN n') AS (name text);
SELECT * FROM cypher('types', 'RETURN [1, "a"]') AS (ids bigint[]);
SELECT * FROM cypher('types', 'RETURN [[1], [2, 3]]') AS (ids bigint[]);
SELECT * FROM cypher('types', 'RETURN 1') AS (ids bigint[]);
SELECT * FROM cypher('types', 'RETURN [1, null]') AS (ids oidvector);
SELECT * FROM cypher('types', 'RETURN localdatetime("2020-01-01T00:00")') AS (at timestamptz);
SELECT * FROM cypher('types', 'RETURN date({year: 99999999})') AS (day date);
SELECT * FROM cypher('types', 'RETURN duration({days: 9999999999})') AS (span interval);
SELECT * FROM cypher('types', 'RETURN "abc"') AS (code varchar(2));
SELECT * FROM cypher('types', 'RETURN 0') AS (n pg_temp.positive);
SELECT * FROM cypher('types', 'RETURN null') AS (n pg_temp.positive);
SELECT * FROM cypher('types', 'RETURN "a\u0000b"') AS (name text);
SELECT * FROM cypher_json('types', 'RETURN "a\u0000b"');
\set VERBOSITY default
SELECT * FROM cypher('types', 'RETURN "x"') AS (id uuid);

-- tendril.value and jsonb.
SELECT $${b: [1, 2.0, 'x'], a: date('2020-01-01')}$$::tendril.value::jsonb;
SELECT x::tendril.value FROM unnest(ARRAY['{"b": [1, 2.0], "a": null}', '"s"', 'null', '[]']::jsonb[]) x;

SELECT tendril.drop_graph('types');
