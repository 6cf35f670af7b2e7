"""Runs each request in a transaction of its own, with the caller's rights."""

import contextlib
from collections.abc import AsyncIterator, Iterator
from typing import Self

import psycopg
from psycopg import sql
from psycopg.conninfo import make_conninfo

from ..connection import connect
from ..errors import CommandError
from .audit import AuditLog
from .caller import Caller, Query
from .failures import RequestError, from_driver
from .pools import Connection, Pool
from .session import Result, Session

_DEFAULT_GRAPH = "graph"
_HEALTH_SECONDS = 2

# The role's own statement_timeout stands where it is the stricter.
_BEGIN = sql.SQL("""
    BEGIN {mode};
    SELECT set_config('tendril.graph', {graph}, true),
           set_config('statement_timeout', coalesce(least(
               nullif({milliseconds}, 0),
               nullif(1000 * extract(epoch FROM current_setting('statement_timeout')::interval), 0)
           ), 0)::bigint::text, true)
""")


@contextlib.contextmanager
def _as_request_errors() -> Iterator[None]:
    try:
        yield
    except psycopg.Error as error:
        raise from_driver(error) from error
    except UnicodeEncodeError as error:
        raise RequestError(400, "the request holds text that is not valid Unicode") from error
    except RecursionError as error:
        raise RequestError(400, "a value is nested too deeply") from error


class Database:
    """Checks the connection and the graph at once. Use it in an "async with" statement."""

    def __init__(
        self,
        dsn: str,
        graph: str,
        *,
        read_only: bool,
        pool_size: int,
        timeout: int,
        audit: AuditLog | None,
    ) -> None:
        self.graph = graph
        self.read_only = read_only
        self.queries = 0
        self.pools: dict[str | None, Pool] = {}
        self._pool_size = pool_size
        self._timeout = timeout
        self._audit = audit
        with connect(dsn) as connection:
            # libpq's default database is named after the user, and so would differ by role.
            self.dsn = make_conninfo(dsn, dbname=connection.info.dbname)
            self._own_role = connection.info.user
            self._extension_schema: str = connection.execute(
                "SELECT nspname FROM pg_extension JOIN pg_namespace n ON n.oid = extnamespace"
                " WHERE extname = 'tendril'"
            ).fetchall()[0][0]
            graphs = [name for (name,) in connection.execute("SELECT name FROM tendril.graphs")]
            if not graphs and graph == _DEFAULT_GRAPH and not read_only:
                connection.execute("SELECT tendril.create_graph(%s, true)", [graph])
            elif graph not in graphs:
                raise CommandError(
                    f'graph "{graph}" does not exist',
                    hint=f"Name one with --graph: {', '.join(sorted(graphs))}." if graphs else None,
                )
        # Apart from the others, so that a busy server is not taken for a dead one.
        self._health_pool = Pool(self.dsn, None, 1)

    async def __aenter__(self) -> Self:
        await self._health_pool.open()
        return self

    async def __aexit__(self, *_: object) -> None:
        for pool in [self._health_pool, *self.pools.values()]:
            await pool.close()

    async def check_health(self) -> None:
        with _as_request_errors():
            async with self._health_pool.connection(_HEALTH_SECONDS):
                pass  # The pool has just tested it.

    def role_of(self, caller: Caller) -> str:
        return caller.role or self._own_role

    @contextlib.asynccontextmanager
    async def session(self, caller: Caller, may_write: bool = False) -> AsyncIterator[Session]:
        """A transaction that is rolled back at the end.

        Before PostgreSQL 16, a function can leave READ ONLY by resetting transaction_read_only.
        The rollback undoes whatever it then writes.
        """
        role = None if caller.role == self._own_role else caller.role
        if role not in self.pools:
            self.pools[role] = Pool(self.dsn, role, self._pool_size)
        begin = _BEGIN.format(
            mode=sql.SQL("" if may_write and not caller.read_only else "READ ONLY"),
            graph=self.graph,
            milliseconds=1000 * self._timeout,
        )
        with _as_request_errors():
            await self.pools[role].open()
            async with self.pools[role].connection() as connection:
                await connection.execute(begin)
                yield Session(connection, self.graph, self._extension_schema)
                await connection.rollback()

    @contextlib.asynccontextmanager
    async def run(self, caller: Caller, query: Query, limit: int | None) -> AsyncIterator[Result]:
        """The query's result. Its writes are committed when the block ends without an error."""
        self.queries += 1
        try:
            async with self.session(caller, query.may_write) as session:
                yield await session.open(query, limit)
                if query.may_write and not caller.read_only:
                    await self._commit(session.connection, caller, query)
        except RequestError as error:
            if error.sqlstate and error.status == 403:
                self._record("refused", caller, query, sqlstate=error.sqlstate)
            raise

    async def _commit(self, connection: Connection, caller: Caller, query: Query) -> None:
        cursor = await connection.execute("SELECT pg_current_xact_id_if_assigned()::text")
        transaction = (await cursor.fetchall())[0][0]
        # Logged first, so that no write is ever committed without its entry.
        if transaction:
            self._record("write", caller, query, transaction=transaction)
        try:
            await connection.commit()
        except psycopg.Error as error:
            if transaction and error.sqlstate:
                self._record(
                    "aborted", caller, query, transaction=transaction, sqlstate=error.sqlstate
                )
            raise

    def _record(self, event: str, caller: Caller, query: Query, **facts: str) -> None:
        if self._audit:
            role = self.role_of(caller)
            self._audit.record(event, caller, query, role=role, graph=self.graph, **facts)
