-- The calls that run Cypher.

-- The argument of the short form is text under a type of its own. Reading a literal of that type
-- loads the library, which can then widen SELECT * in a connection's very first statement.
CREATE TYPE tendril.query;

CREATE FUNCTION tendril.query_in(cstring) RETURNS tendril.query
    AS 'MODULE_PATHNAME', 'tendril_query_in' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION tendril.query_out(tendril.query) RETURNS cstring
    AS 'textout' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION tendril.query_recv(internal) RETURNS tendril.query
    AS 'textrecv' LANGUAGE internal STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION tendril.query_send(tendril.query) RETURNS bytea
    AS 'textsend' LANGUAGE internal STABLE STRICT PARALLEL SAFE;

CREATE TYPE tendril.query (
    INPUT = tendril.query_in,
    OUTPUT = tendril.query_out,
    RECEIVE = tendril.query_recv,
    SEND = tendril.query_send,
    LIKE = pg_catalog.text,
    CATEGORY = 'S',
    PREFERRED = true
);
COMMENT ON TYPE tendril.query IS 'text of a Cypher query';

CREATE CAST (pg_catalog.text AS tendril.query) WITHOUT FUNCTION AS IMPLICIT;
CREATE CAST (pg_catalog.varchar AS tendril.query) WITHOUT FUNCTION AS IMPLICIT;

CREATE FUNCTION tendril.cypher_support(internal) RETURNS internal
    AS 'MODULE_PATHNAME', 'tendril_cypher_support' LANGUAGE c STRICT;

CREATE FUNCTION @extschema@.cypher(query tendril.query)
    RETURNS SETOF jsonb AS 'MODULE_PATHNAME', 'tendril_cypher'
    LANGUAGE c VOLATILE PARALLEL UNSAFE ROWS 100 SUPPORT tendril.cypher_support;
COMMENT ON FUNCTION @extschema@.cypher(tendril.query)
    IS 'run a Cypher query on the graph named by tendril.graph';

CREATE FUNCTION @extschema@.cypher(graph text, query text, params jsonb DEFAULT '{}')
    RETURNS SETOF record AS 'MODULE_PATHNAME', 'tendril_cypher'
    LANGUAGE c VOLATILE PARALLEL UNSAFE ROWS 100 SUPPORT tendril.cypher_support;
COMMENT ON FUNCTION @extschema@.cypher(text, text, jsonb)
    IS 'run a Cypher query with JSON parameters';

CREATE FUNCTION @extschema@.cypher(graph text, query text, name text, VARIADIC "any")
    RETURNS SETOF record AS 'MODULE_PATHNAME', 'tendril_cypher'
    LANGUAGE c VOLATILE PARALLEL UNSAFE ROWS 100 SUPPORT tendril.cypher_support;
COMMENT ON FUNCTION @extschema@.cypher(text, text, text, "any")
    IS 'run a Cypher query with parameters as name, value pairs';

CREATE FUNCTION @extschema@.cypher_json(graph text, query text, params jsonb DEFAULT '{}')
    RETURNS SETOF jsonb AS 'MODULE_PATHNAME', 'tendril_cypher'
    LANGUAGE c VOLATILE PARALLEL UNSAFE ROWS 100 SUPPORT tendril.cypher_support;
COMMENT ON FUNCTION @extschema@.cypher_json(text, text, jsonb)
    IS 'run a Cypher query with JSON parameters, one JSON object a row';

CREATE FUNCTION @extschema@.cypher_json(graph text, query text, name text, VARIADIC "any")
    RETURNS SETOF jsonb AS 'MODULE_PATHNAME', 'tendril_cypher'
    LANGUAGE c VOLATILE PARALLEL UNSAFE ROWS 100 SUPPORT tendril.cypher_support;
COMMENT ON FUNCTION @extschema@.cypher_json(text, text, text, "any")
    IS 'run a Cypher query with parameters as name, value pairs, one JSON object a row';

CREATE PROCEDURE tendril.run(graph text, script text, params jsonb DEFAULT '{}')
    AS 'MODULE_PATHNAME', 'tendril_run' LANGUAGE c;
COMMENT ON PROCEDURE tendril.run IS 'run Cypher statements separated by semicolons';

