"""A query's rows as one JSON document, or as a stream of events."""

import json
from collections.abc import AsyncGenerator

from fastapi import Request, Response

from ..access.gate import admission
from ..backend.caller import Caller, Query
from ..backend.database import Database
from .events import MEDIA_TYPE, EventStream, event

_MOST_DOCUMENT_CHARACTERS = 64 << 20


async def _document(database: Database, caller: Caller, query: Query, limit: int | None) -> str:
    async with database.run(caller, query, limit) as result:
        rows = await result.take(_MOST_DOCUMENT_CHARACTERS)
    return (
        f'{{"columns": {json.dumps(result.columns)}, "rows": [{", ".join(rows)}],'
        f' "truncated": {json.dumps(result.truncated)}}}'
    )


async def _events(
    database: Database, caller: Caller, query: Query, limit: int | None
) -> AsyncGenerator[str, None]:
    async with database.run(caller, query, limit) as result:
        yield event("columns", json.dumps(result.columns))
        async for batch in result.batches():
            yield "".join(event("row", row) for row in batch)
    yield event("end", json.dumps({"rows": result.count, "truncated": result.truncated}))


async def answer(database: Database, request: Request, query: Query, limit: int | None) -> Response:
    caller = admission(request.scope).caller
    if MEDIA_TYPE in request.headers.get("accept", ""):
        return EventStream(_events(database, caller, query, limit))
    return Response(await _document(database, caller, query, limit), media_type="application/json")
