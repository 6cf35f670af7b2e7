-- The keys of full-text indexes. Dumps refer to this function by name.

CREATE FUNCTION tendril.text_keys(tendril.value, tendril.value, keys text[], format integer,
                                  analyzer text, k1 double precision, b double precision)
    RETURNS bytea[]
    AS 'MODULE_PATHNAME', 'tendril_text_keys' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100;
