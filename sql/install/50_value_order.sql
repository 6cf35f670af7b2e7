-- tendril.value sorts as Cypher's ORDER BY does, and is equal where DISTINCT would say so.

CREATE FUNCTION tendril.value_lt(tendril.value, tendril.value) RETURNS boolean
    AS 'MODULE_PATHNAME', 'tendril_value_lt' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION tendril.value_le(tendril.value, tendril.value) RETURNS boolean
    AS 'MODULE_PATHNAME', 'tendril_value_le' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION tendril.value_eq(tendril.value, tendril.value) RETURNS boolean
    AS 'MODULE_PATHNAME', 'tendril_value_eq' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION tendril.value_ne(tendril.value, tendril.value) RETURNS boolean
    AS 'MODULE_PATHNAME', 'tendril_value_ne' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION tendril.value_ge(tendril.value, tendril.value) RETURNS boolean
    AS 'MODULE_PATHNAME', 'tendril_value_ge' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION tendril.value_gt(tendril.value, tendril.value) RETURNS boolean
    AS 'MODULE_PATHNAME', 'tendril_value_gt' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION tendril.value_cmp(tendril.value, tendril.value) RETURNS integer
    AS 'MODULE_PATHNAME', 'tendril_value_cmp' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION tendril.value_sortsupport(internal) RETURNS void
    AS 'MODULE_PATHNAME', 'tendril_value_sortsupport' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE OPERATOR tendril.< (
    LEFTARG = tendril.value, RIGHTARG = tendril.value, FUNCTION = tendril.value_lt,
    COMMUTATOR = OPERATOR(tendril.>), NEGATOR = OPERATOR(tendril.>=),
    RESTRICT = scalarltsel, JOIN = scalarltjoinsel
);
CREATE OPERATOR tendril.<= (
    LEFTARG = tendril.value, RIGHTARG = tendril.value, FUNCTION = tendril.value_le,
    COMMUTATOR = OPERATOR(tendril.>=), NEGATOR = OPERATOR(tendril.>),
    RESTRICT = scalarlesel, JOIN = scalarlejoinsel
);
CREATE OPERATOR tendril.= (
    LEFTARG = tendril.value, RIGHTARG = tendril.value, FUNCTION = tendril.value_eq,
    COMMUTATOR = OPERATOR(tendril.=), NEGATOR = OPERATOR(tendril.<>),
    RESTRICT = eqsel, JOIN = eqjoinsel, MERGES
);
CREATE OPERATOR tendril.<> (
    LEFTARG = tendril.value, RIGHTARG = tendril.value, FUNCTION = tendril.value_ne,
    COMMUTATOR = OPERATOR(tendril.<>), NEGATOR = OPERATOR(tendril.=),
    RESTRICT = neqsel, JOIN = neqjoinsel
);
CREATE OPERATOR tendril.>= (
    LEFTARG = tendril.value, RIGHTARG = tendril.value, FUNCTION = tendril.value_ge,
    COMMUTATOR = OPERATOR(tendril.<=), NEGATOR = OPERATOR(tendril.<),
    RESTRICT = scalargesel, JOIN = scalargejoinsel
);
CREATE OPERATOR tendril.> (
    LEFTARG = tendril.value, RIGHTARG = tendril.value, FUNCTION = tendril.value_gt,
    COMMUTATOR = OPERATOR(tendril.<), NEGATOR = OPERATOR(tendril.<=),
    RESTRICT = scalargtsel, JOIN = scalargtjoinsel
);

CREATE OPERATOR CLASS tendril.value_ops DEFAULT FOR TYPE tendril.value USING btree AS
    OPERATOR 1 tendril.<,
    OPERATOR 2 tendril.<=,
    OPERATOR 3 tendril.=,
    OPERATOR 4 tendril.>=,
    OPERATOR 5 tendril.>,
    FUNCTION 1 tendril.value_cmp(tendril.value, tendril.value),
    FUNCTION 2 tendril.value_sortsupport(internal);
