-- tendril.value holds any Cypher value. Its text is a Cypher literal.

CREATE TYPE tendril.value;

CREATE FUNCTION tendril.value_in(cstring) RETURNS tendril.value
    AS 'MODULE_PATHNAME', 'tendril_value_in' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION tendril.value_out(tendril.value) RETURNS cstring
    AS 'MODULE_PATHNAME', 'tendril_value_out' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION tendril.value_recv(internal) RETURNS tendril.value
    AS 'MODULE_PATHNAME', 'tendril_value_recv' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION tendril.value_send(tendril.value) RETURNS bytea
    AS 'MODULE_PATHNAME', 'tendril_value_send' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE TYPE tendril.value (
    INPUT = tendril.value_in,
    OUTPUT = tendril.value_out,
    RECEIVE = tendril.value_recv,
    SEND = tendril.value_send,
    INTERNALLENGTH = VARIABLE,
    STORAGE = extended
);
COMMENT ON TYPE tendril.value IS 'any Cypher value';

CREATE FUNCTION tendril.value_to_jsonb(tendril.value) RETURNS jsonb
    AS 'MODULE_PATHNAME', 'tendril_value_to_jsonb' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION tendril.value_from_jsonb(jsonb) RETURNS tendril.value
    AS 'MODULE_PATHNAME', 'tendril_value_from_jsonb' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE CAST (tendril.value AS jsonb) WITH FUNCTION tendril.value_to_jsonb AS ASSIGNMENT;
CREATE CAST (jsonb AS tendril.value) WITH FUNCTION tendril.value_from_jsonb AS ASSIGNMENT;

