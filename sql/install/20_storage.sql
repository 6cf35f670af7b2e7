-- The two record stores. src/storage/README.md describes them.

CREATE FUNCTION tendril.node_handler(internal) RETURNS table_am_handler
    AS 'MODULE_PATHNAME', 'tendril_node_handler' LANGUAGE c;
CREATE ACCESS METHOD tendril_node TYPE TABLE HANDLER tendril.node_handler;
COMMENT ON ACCESS METHOD tendril_node IS 'the nodes of a graph';

CREATE FUNCTION tendril.relationship_handler(internal) RETURNS table_am_handler
    AS 'MODULE_PATHNAME', 'tendril_relationship_handler' LANGUAGE c;
CREATE ACCESS METHOD tendril_relationship TYPE TABLE HANDLER tendril.relationship_handler;
COMMENT ON ACCESS METHOD tendril_relationship IS 'the relationships of a graph';

