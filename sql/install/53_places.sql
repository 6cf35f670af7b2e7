-- The keys of point indexes, and their operator class. Dumps refer to both by name.

CREATE FUNCTION tendril.point_key(tendril.value, tendril.value, key text) RETURNS point
    AS 'MODULE_PATHNAME', 'tendril_point_key' LANGUAGE c IMMUTABLE PARALLEL SAFE;

CREATE FUNCTION tendril.place_distance(internal, point, smallint, oid, internal)
    RETURNS double precision
    AS 'MODULE_PATHNAME', 'tendril_place_distance' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE OPERATOR CLASS tendril.place_ops FOR TYPE point USING gist AS
    OPERATOR 15 <-> (point, point) FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 28 <@ (point, box),
    FUNCTION 1 gist_point_consistent(internal, point, smallint, oid, internal),
    FUNCTION 2 gist_box_union(internal, internal),
    FUNCTION 3 gist_point_compress(internal),
    FUNCTION 5 gist_box_penalty(internal, internal, internal),
    FUNCTION 6 gist_box_picksplit(internal, internal),
    FUNCTION 7 gist_box_same(box, box, internal),
    FUNCTION 8 tendril.place_distance(internal, point, smallint, oid, internal),
    FUNCTION 11 gist_point_sortsupport(internal),
    STORAGE box;
