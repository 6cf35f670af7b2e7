\echo Use "CREATE EXTENSION tendril" to load this file. \quit

CREATE SCHEMA tendril;
GRANT USAGE ON SCHEMA tendril TO PUBLIC;

-- Cypher's strings are UTF-8, so a database that would need them converted is refused.
CREATE FUNCTION tendril.check_encoding() RETURNS void
    AS 'MODULE_PATHNAME', 'tendril_check_encoding' LANGUAGE c;
SELECT tendril.check_encoding();
DROP FUNCTION tendril.check_encoding();

