-- Distances between real[] vectors, and the index access method that orders rows by them.

CREATE FUNCTION tendril.l2_distance(real[], real[]) RETURNS double precision
  AS 'MODULE_PATHNAME', 'tendril_l2_distance'
  LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 20;

CREATE FUNCTION tendril.cosine_distance(real[], real[]) RETURNS double precision
  AS 'MODULE_PATHNAME', 'tendril_cosine_distance'
  LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 20;

CREATE FUNCTION tendril.negative_inner_product(real[], real[]) RETURNS double precision
  AS 'MODULE_PATHNAME', 'tendril_negative_inner_product'
  LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 20;

CREATE OPERATOR @extschema@.<-> (
  LEFTARG = real[], RIGHTARG = real[], FUNCTION = tendril.l2_distance,
  COMMUTATOR = OPERATOR(@extschema@.<->)
);

CREATE OPERATOR @extschema@.<=> (
  LEFTARG = real[], RIGHTARG = real[], FUNCTION = tendril.cosine_distance,
  COMMUTATOR = OPERATOR(@extschema@.<=>)
);

CREATE OPERATOR @extschema@.<#> (
  LEFTARG = real[], RIGHTARG = real[], FUNCTION = tendril.negative_inner_product,
  COMMUTATOR = OPERATOR(@extschema@.<#>)
);

CREATE FUNCTION tendril.hnsw_handler(internal) RETURNS index_am_handler
  AS 'MODULE_PATHNAME', 'tendril_hnsw_handler' LANGUAGE c;

CREATE ACCESS METHOD tendril_hnsw TYPE INDEX HANDLER tendril.hnsw_handler;
COMMENT ON ACCESS METHOD tendril_hnsw IS 'approximate nearest neighbours of real[] vectors';

-- The strategy number tells the index its metric.
CREATE OPERATOR CLASS tendril.l2_ops DEFAULT FOR TYPE real[] USING tendril_hnsw AS
  OPERATOR 1 @extschema@.<-> (real[], real[]) FOR ORDER BY pg_catalog.float_ops;

CREATE OPERATOR CLASS tendril.cosine_ops FOR TYPE real[] USING tendril_hnsw AS
  OPERATOR 2 @extschema@.<=> (real[], real[]) FOR ORDER BY pg_catalog.float_ops;

CREATE OPERATOR CLASS tendril.ip_ops FOR TYPE real[] USING tendril_hnsw AS
  OPERATOR 3 @extschema@.<#> (real[], real[]) FOR ORDER BY pg_catalog.float_ops;

CREATE FUNCTION tendril.verify_vector_index(index regclass) RETURNS SETOF text
  AS 'MODULE_PATHNAME', 'tendril_verify_vector_index' LANGUAGE c STRICT;

