"""What all tools do alike: find the caller, run a query, bound its result and report failure."""

import asyncio
import functools
import json
from collections.abc import Callable, Coroutine
from typing import Annotated, Any, ParamSpec

from mcp.server.mcpserver import Context, MCPServer
from mcp.types import CallToolResult, TextContent, ToolAnnotations
from pydantic import Field

from ..access.gate import admission
from ..backend.caller import Caller, Query
from ..backend.database import Database
from ..backend.failures import RequestError
from .bounds import Budget, shorten

Answer = dict[str, Any]
Limit = Annotated[int, Field(ge=1, le=1000, description="The most rows to return")]
NodeId = Annotated[int, Field(ge=0, lt=1 << 63, description="A node's id, from another result")]

_Arguments = ParamSpec("_Arguments")
_Tool = Callable[_Arguments, Coroutine[Any, Any, Answer]]


def _result(answer: Answer, failed: bool = False) -> CallToolResult:
    text = TextContent(type="text", text=json.dumps(answer, ensure_ascii=False))
    return CallToolResult(content=[text], structured_content=answer, is_error=failed)


class Toolbox:
    def __init__(self, server: MCPServer, database: Database) -> None:
        self.database = database
        self._server = server
        self._running: set[asyncio.Task[Answer]] = set()

    def tool(
        self, *, writes: bool = False, destroys: bool = False
    ) -> Callable[[_Tool[_Arguments]], None]:
        def register(function: _Tool[_Arguments]) -> None:
            @functools.wraps(function)
            async def call(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> CallToolResult:
                try:
                    return _result(await self._run_apart(function(*args, **kwargs)))
                except RequestError as error:
                    return _result(shorten(error.as_json()), failed=True)

            self._server.add_tool(
                call,
                description=" ".join((function.__doc__ or "").split()),
                structured_output=False,
                annotations=ToolAnnotations(
                    read_only_hint=not writes, destructive_hint=destroys, open_world_hint=False
                ),
            )

        return register

    async def _run_apart(self, work: Coroutine[Any, Any, Answer]) -> Answer:
        """The SDK cancels a task over and over, which would stop psycopg cancelling its query."""
        task = asyncio.create_task(work)
        self._running.add(task)
        task.add_done_callback(self._running.discard)
        try:
            return await asyncio.shield(task)
        finally:
            task.cancel()

    def caller(self, context: Context) -> Caller:
        request = context.request_context.request
        if request is None:
            return Caller(read_only=self.database.read_only)
        return admission(request.scope).caller

    async def require_nodes(self, context: Context, ids: list[int]) -> None:
        """Without this, a wrong id would look like a node that has no relationships."""
        async with self.database.session(self.caller(context)) as session:
            found = await session.cypher(
                "MATCH (n) WHERE id(n) IN $ids RETURN id(n) AS id", ids=ids
            )
        if missing := set(ids) - {row["id"] for row in found}:
            raise RequestError(404, f"there is no node with id {min(missing)}")

    async def rows(self, context: Context, query: Query, limit: int) -> Answer:
        budget, rows = Budget(), []
        async with self.database.run(self.caller(context), query, limit) as result:
            columns = budget.fitting(result.columns)
            async for batch in result.batches():
                rows += budget.fitting([json.loads(row) for row in batch])
                if budget.exceeded:
                    break
        return {"columns": columns, "rows": rows, "truncated": budget.exceeded or result.truncated}
