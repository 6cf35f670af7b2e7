-- Making, listing, checking, sharing and loading graphs.

CREATE FUNCTION tendril.create_graph(name text, if_not_exists boolean DEFAULT false) RETURNS void
    AS 'MODULE_PATHNAME', 'tendril_create_graph' LANGUAGE c;
COMMENT ON FUNCTION tendril.create_graph IS 'make a graph, which is a schema with two tables';

CREATE FUNCTION tendril.drop_graph(name text, if_exists boolean DEFAULT false) RETURNS void
    AS 'MODULE_PATHNAME', 'tendril_drop_graph' LANGUAGE c;
COMMENT ON FUNCTION tendril.drop_graph IS 'drop a graph and its schema';

CREATE FUNCTION tendril.guard() RETURNS trigger
    AS 'MODULE_PATHNAME', 'tendril_guard' LANGUAGE c;
COMMENT ON FUNCTION tendril.guard IS 'keeps a graph whole under plain SQL';

CREATE FUNCTION tendril.estimate_rows(regclass) RETURNS bigint
    AS 'MODULE_PATHNAME', 'tendril_estimate_rows' LANGUAGE c STABLE STRICT;

CREATE VIEW tendril.graphs AS
    SELECT s.nspname::pg_catalog.text AS name,
           pg_catalog.pg_get_userbyid(n.relowner)::pg_catalog.text AS owner,
           tendril.estimate_rows(n.oid) AS nodes,
           tendril.estimate_rows(r.oid) AS relationships,
           pg_catalog.pg_total_relation_size(n.oid) + pg_catalog.pg_total_relation_size(r.oid) AS size
    FROM pg_catalog.pg_namespace s
    JOIN pg_catalog.pg_class n ON n.relnamespace = s.oid AND n.relname = 'nodes' AND n.relkind = 'r'
    JOIN pg_catalog.pg_am na ON na.oid = n.relam AND na.amname = 'tendril_node'
    JOIN pg_catalog.pg_class r
        ON r.relnamespace = s.oid AND r.relname = 'relationships' AND r.relkind = 'r'
    JOIN pg_catalog.pg_am ra ON ra.oid = r.relam AND ra.amname = 'tendril_relationship';
COMMENT ON VIEW tendril.graphs IS 'graphs, with estimated counts and their size in bytes';
GRANT SELECT ON tendril.graphs TO PUBLIC;

CREATE FUNCTION tendril.verify(graph text) RETURNS SETOF text
    AS 'MODULE_PATHNAME', 'tendril_verify' LANGUAGE c STRICT;
COMMENT ON FUNCTION tendril.verify IS 'one row for each inconsistency in a graph';

CREATE FUNCTION tendril.grant(graph text, role text, level text) RETURNS void
    AS 'MODULE_PATHNAME', 'tendril_grant' LANGUAGE c;
COMMENT ON FUNCTION tendril.grant IS 'let a role read, write or administer a graph';

CREATE FUNCTION tendril.revoke(graph text, role text, level text DEFAULT 'read') RETURNS void
    AS 'MODULE_PATHNAME', 'tendril_revoke' LANGUAGE c;
COMMENT ON FUNCTION tendril.revoke IS 'take a level of access, and those above it, from a role';

CREATE FUNCTION tendril.load_nodes(graph text, labels text[], query text, key text DEFAULT NULL,
                                   on_conflict text DEFAULT 'error') RETURNS bigint
    AS 'MODULE_PATHNAME', 'tendril_load_nodes' LANGUAGE c;
COMMENT ON FUNCTION tendril.load_nodes IS 'make a node of each row of a query';

CREATE FUNCTION tendril.load_relationships(graph text, type text, query text,
                                           source_label text, source_key text,
                                           target_label text, target_key text) RETURNS bigint
    AS 'MODULE_PATHNAME', 'tendril_load_relationships' LANGUAGE c;
COMMENT ON FUNCTION tendril.load_relationships IS 'make a relationship of each row of a query';
