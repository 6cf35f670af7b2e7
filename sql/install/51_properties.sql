-- Functions of a row's two property columns. Cypher's indexes and constraints are defined with
-- them, so dumps refer to them by name.

CREATE FUNCTION tendril.property(properties tendril.value, large_properties tendril.value, key text)
    RETURNS tendril.value
    AS 'MODULE_PATHNAME', 'tendril_property' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION tendril.property IS 'one property of a node or a relationship, or null';

CREATE FUNCTION tendril.index_key(tendril.value, tendril.value, key text) RETURNS tendril.value
    AS 'MODULE_PATHNAME', 'tendril_index_key' LANGUAGE c IMMUTABLE PARALLEL SAFE;

CREATE FUNCTION tendril.vector_key(tendril.value, tendril.value, key text) RETURNS real[]
    AS 'MODULE_PATHNAME', 'tendril_vector_key' LANGUAGE c IMMUTABLE PARALLEL SAFE;

CREATE FUNCTION tendril.has_properties(tendril.value, tendril.value, keys text[]) RETURNS boolean
    AS 'MODULE_PATHNAME', 'tendril_has_properties' LANGUAGE c IMMUTABLE PARALLEL SAFE;

CREATE FUNCTION tendril.has_type(tendril.value, tendril.value, key text, types text[])
    RETURNS boolean
    AS 'MODULE_PATHNAME', 'tendril_has_type' LANGUAGE c IMMUTABLE PARALLEL SAFE;

CREATE FUNCTION tendril.declares(kind text, name text) RETURNS boolean
    AS 'MODULE_PATHNAME', 'tendril_declares' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION tendril.declares IS
    'always true; gives an index or a constraint its kind and its name in Cypher';
