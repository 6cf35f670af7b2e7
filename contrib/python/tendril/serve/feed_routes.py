"""The route that streams live changes."""

import contextlib
import json
from collections.abc import AsyncGenerator
from typing import Annotated

from fastapi import APIRouter, Header, Query, Request, Response

from ..access.gate import admission
from ..backend.caller import Caller
from ..backend.feed import Feed
from .events import MEDIA_TYPE, EventStream, event

_KEEP_ALIVE = ":\n\n"


async def _events(feed: Feed, caller: Caller, after: int | None) -> AsyncGenerator[str, None]:
    start = await feed.position(caller) if after is None else after
    # With an id from the outset, a client that reconnects before any change misses none.
    opening = f"id: {start}\n" + event("start", json.dumps({"position": start}))
    async with contextlib.aclosing(feed.follow(caller, start)) as batches:
        async for batch in batches:
            changes = [f"id: {row['position']}\n" + event("change", row["change"]) for row in batch]
            yield opening + "".join(changes) or _KEEP_ALIVE
            opening = ""


def create(feed: Feed) -> APIRouter:
    router = APIRouter()

    @router.get("/changes", response_class=Response, responses={200: {"content": {MEDIA_TYPE: {}}}})
    async def changes(
        request: Request,
        after: Annotated[int | None, Query(ge=0, lt=1 << 63)] = None,
        last_event_id: Annotated[int | None, Header(ge=0, lt=1 << 63)] = None,
    ) -> Response:
        """Streams the committed changes after a position, or from now on."""
        start = after if last_event_id is None else last_event_id
        return EventStream(_events(feed, admission(request.scope).caller, start))

    return router
