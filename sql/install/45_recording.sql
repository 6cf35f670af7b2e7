-- A graph's checksum, its history and its feed of changes.

CREATE FUNCTION tendril.checksum(graph text, ids boolean DEFAULT false) RETURNS text
    AS 'MODULE_PATHNAME', 'tendril_checksum' LANGUAGE c STABLE;
COMMENT ON FUNCTION tendril.checksum IS 'a digest of the content of a graph';

CREATE FUNCTION tendril.enable_history(graph text) RETURNS void
    AS 'MODULE_PATHNAME', 'tendril_enable_history' LANGUAGE c;
COMMENT ON FUNCTION tendril.enable_history IS 'keep a revision for each change to a graph';

CREATE FUNCTION tendril.disable_history(graph text) RETURNS void
    AS 'MODULE_PATHNAME', 'tendril_disable_history' LANGUAGE c;
COMMENT ON FUNCTION tendril.disable_history IS 'stop keeping revisions, and drop those kept';

CREATE FUNCTION tendril.prune_history(graph text, before timestamptz) RETURNS bigint
    AS 'MODULE_PATHNAME', 'tendril_prune_history' LANGUAGE c;
COMMENT ON FUNCTION tendril.prune_history IS 'remove the revisions that were outdated by a time';

CREATE FUNCTION tendril.record_history() RETURNS trigger
    AS 'MODULE_PATHNAME', 'tendril_record_history' LANGUAGE c;
COMMENT ON FUNCTION tendril.record_history IS 'adds revisions to the history of a graph';

CREATE FUNCTION tendril.enable_feed(graph text) RETURNS void
    AS 'MODULE_PATHNAME', 'tendril_enable_feed' LANGUAGE c;
COMMENT ON FUNCTION tendril.enable_feed IS 'let clients follow the changes to a graph';

CREATE FUNCTION tendril.disable_feed(graph text) RETURNS void
    AS 'MODULE_PATHNAME', 'tendril_disable_feed' LANGUAGE c;
COMMENT ON FUNCTION tendril.disable_feed IS 'stop and drop the feed of a graph';

CREATE FUNCTION tendril.prune_feed(graph text, before timestamptz) RETURNS bigint
    AS 'MODULE_PATHNAME', 'tendril_prune_feed' LANGUAGE c;
COMMENT ON FUNCTION tendril.prune_feed IS 'remove the changes that were committed before a time';

CREATE FUNCTION tendril.record_feed() RETURNS trigger
    AS 'MODULE_PATHNAME', 'tendril_record_feed' LANGUAGE c;
COMMENT ON FUNCTION tendril.record_feed IS 'adds changes to the feed of a graph';

CREATE FUNCTION tendril.feed_position(graph text) RETURNS bigint
    AS 'MODULE_PATHNAME', 'tendril_feed_position' LANGUAGE c STABLE;
COMMENT ON FUNCTION tendril.feed_position IS 'the position of the last committed change';

CREATE FUNCTION tendril.changes(graph text, after bigint DEFAULT NULL, max_rows bigint DEFAULT 1000)
    RETURNS TABLE ("position" bigint, commit_position bigint, committed_at timestamptz,
                   operation text, kind text, id bigint, entity tendril.value)
    AS 'MODULE_PATHNAME', 'tendril_changes' LANGUAGE c STABLE;
COMMENT ON FUNCTION tendril.changes IS 'the committed changes after a position, in order';
