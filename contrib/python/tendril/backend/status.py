"""Sizes, counters and replication, from PostgreSQL's statistics views."""

from typing import Any

from .failures import RequestError
from .session import Session

_WAL_POSITION = """(
    CASE WHEN pg_is_in_recovery() THEN pg_last_wal_replay_lsn() ELSE pg_current_wal_lsn() END
)"""

_STATISTICS = f"""
    SELECT g.name AS graph, g.nodes, g.relationships, g.size AS graph_bytes, t.index_bytes,
           d.xact_commit + d.xact_rollback AS transactions,
           d.blks_hit AS cache_hits, d.blks_read AS cache_misses, d.numbackends AS connections,
           ({_WAL_POSITION} - '0/0')::bigint AS wal_bytes
    FROM tendril.graphs g, pg_stat_database d,
         (SELECT sum(pg_indexes_size(relid))::bigint AS index_bytes FROM pg_stat_user_tables
          WHERE schemaname = %(graph)s AND relname IN ('nodes', 'relationships')) t
    WHERE g.name = %(graph)s AND d.datname = current_database()
"""

# The age of the last replayed commit is no lag when there is nothing left to replay.
_OWN_REPLICATION = f"""
    SELECT CASE WHEN pg_is_in_recovery() THEN 'standby' ELSE 'primary' END AS role,
           {_WAL_POSITION}::text AS wal_position,
           CASE WHEN pg_is_in_recovery() THEN EXISTS (TABLE pg_stat_wal_receiver) END AS receiving,
           behind AS lag_bytes,
           CASE WHEN behind = 0 THEN 0 WHEN behind > 0
                THEN extract(epoch FROM now() - pg_last_xact_replay_timestamp())::float8
           END AS lag_seconds
    FROM (SELECT CASE WHEN pg_is_in_recovery()
                 THEN greatest(pg_last_wal_receive_lsn() - pg_last_wal_replay_lsn(), 0)::bigint
                 END AS behind) b
"""

_REPLICAS = f"""
    SELECT pid, application_name AS name, host(client_addr) AS address, state, sync_state,
           ({_WAL_POSITION} - replay_lsn)::bigint AS lag_bytes,
           CASE WHEN replay_lsn >= {_WAL_POSITION} THEN 0
                ELSE extract(epoch FROM replay_lag)::float8 END AS lag_seconds
    FROM pg_stat_replication ORDER BY name, pid
"""


async def statistics(session: Session) -> dict[str, Any]:
    rows = await session.select(_STATISTICS, graph=session.graph)
    if not rows:
        raise RequestError(400, f'graph "{session.graph}" does not exist', sqlstate="3F000")
    return rows[0]


async def replication(session: Session) -> dict[str, Any]:
    (own,) = await session.select(_OWN_REPLICATION)
    return own | {"replicas": await session.select(_REPLICAS)}
