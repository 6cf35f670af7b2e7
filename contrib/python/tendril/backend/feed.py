"""Follows a graph's committed changes. A follower holds no connection while it waits."""

import asyncio
import contextlib
from collections.abc import AsyncGenerator
from typing import Any

import psycopg

from .caller import Caller
from .database import Database
from .failures import RequestError
from .pools import Connection, conninfo

_BATCH_CHANGES = 200
_IDLE_SECONDS = 10
# Without notifications: on a standby, or while the database is away.
_POLL_SECONDS = 1

_CHANGES = """
    SELECT c."position", row_to_json(c)::text AS change
    FROM (SELECT "position", commit_position, committed_at, operation, kind, id, entity::jsonb
          FROM tendril.changes(%(graph)s, %(after)s, %(most)s)) c
"""


class Feed:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._listener: asyncio.Task[None] | None = None
        self._is_listening = False
        self._changed = asyncio.Event()

    async def position(self, caller: Caller) -> int:
        async with self._database.session(caller) as session:
            statement = "SELECT tendril.feed_position(%(graph)s) AS last"
            return int((await session.select(statement, graph=session.graph))[0]["last"])

    async def follow(
        self, caller: Caller, after: int
    ) -> AsyncGenerator[list[dict[str, Any]], None]:
        """Batches of `position` and `change`, the latter as JSON text. Some are empty."""
        if self._listener is None:
            self._listener = asyncio.create_task(self._listen())
        has_read = False
        while True:
            # Taken before the reading, so that a commit in between is not slept through.
            changed, batch = self._changed, []
            try:
                async with self._database.session(caller) as session:
                    batch = await session.select(
                        _CHANGES, graph=session.graph, after=after, most=_BATCH_CHANGES
                    )
            except RequestError as error:
                if not has_read or error.status != 503:
                    raise
            has_read = True
            after = batch[-1]["position"] if batch else after
            yield batch
            if len(batch) < _BATCH_CHANGES:
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(
                        _IDLE_SECONDS if self._is_listening else _POLL_SECONDS
                    ):
                        await changed.wait()

    def _wake_followers(self) -> None:
        self._changed.set()
        self._changed = asyncio.Event()

    async def _listen(self) -> None:
        while True:
            with contextlib.suppress(psycopg.Error):
                connecting = Connection.connect(conninfo(self._database.dsn, None), autocommit=True)
                async with await connecting as connection:
                    await connection.execute("LISTEN tendril_feed")
                    self._is_listening = True
                    self._wake_followers()
                    async for notification in connection.notifies():
                        if notification.payload == self._database.graph:
                            self._wake_followers()
            self._is_listening = False
            self._wake_followers()
            await asyncio.sleep(_IDLE_SECONDS)
