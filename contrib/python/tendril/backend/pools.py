"""Pools of connections, one for each role.

A connection logs in as its role. SET ROLE would spare the logins, but any SQL function that a query
reaches could undo it with RESET ROLE, and so get the rights of the server's own user.
"""

from typing import Any

import psycopg
from psycopg.conninfo import make_conninfo
from psycopg_pool import AsyncConnectionPool

Connection = psycopg.AsyncConnection[tuple[Any, ...]]

_WAIT_SECONDS = 10
# The pool doubles its pause after each failed attempt. Giving up early, and leaving the next
# attempt to the next request, makes recovery as quick after a long outage as after a short one.
_RECONNECT_SECONDS = 2


def conninfo(dsn: str, role: str | None) -> str:
    common = make_conninfo(dsn, client_encoding="UTF8", fallback_application_name="tendril")
    # An empty password makes libpq look the role up in the password file.
    return common if role is None else make_conninfo(common, user=role, password="")


async def _forget_session(connection: Connection) -> None:
    await connection.execute("DISCARD ALL")


class Pool(AsyncConnectionPool[Connection]):
    def __init__(self, dsn: str, role: str | None, size: int) -> None:
        super().__init__(
            conninfo(dsn, role),
            name=role or "own",
            kwargs={"autocommit": True, "prepare_threshold": None, "connect_timeout": 10},
            min_size=0,
            max_size=size,
            open=False,
            check=self._check_alive,
            reset=_forget_session,
            timeout=_WAIT_SECONDS,
            reconnect_timeout=_RECONNECT_SECONDS,
        )

    async def _check_alive(self, connection: Connection) -> None:
        try:
            await self.check_connection(connection)
        except psycopg.OperationalError:
            # After a restart all are dead, and the pool would pause between finding each.
            await self.drain()
            raise
