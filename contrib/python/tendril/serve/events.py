"""Responses made of server-sent events."""

import asyncio
import contextlib
import json
from collections.abc import AsyncGenerator

from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from ..access.gate import admission
from ..backend.failures import RequestError

MEDIA_TYPE = "text/event-stream"
# A client that has stopped reading must not keep a connection and a snapshot for ever.
_STALL_SECONDS = 60


def event(name: str, data: str) -> str:
    return f"event: {name}\ndata: {data}\n\n"


class EventStream(Response):
    """A failure before the first chunk gets its HTTP status; a later one is an "error" event."""

    def __init__(self, chunks: AsyncGenerator[str, None]) -> None:
        self.status_code = 200
        self.media_type = MEDIA_TYPE
        self.background = None
        self.init_headers({"X-Accel-Buffering": "no"})
        self._chunks = chunks

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def write(text: str, more: bool = True) -> None:
            async with asyncio.timeout(_STALL_SECONDS):
                await send({"type": "http.response.body", "body": text.encode(), "more_body": more})

        async with contextlib.aclosing(self._chunks) as chunks:
            first = await anext(chunks)
            await send({"type": "http.response.start", "status": 200, "headers": self.raw_headers})
            with contextlib.suppress(TimeoutError):
                try:
                    await write(first)
                    async for chunk in chunks:
                        admission(scope).confirm()
                        await write(chunk)
                except RequestError as error:
                    await write(event("error", json.dumps(error.as_json())))
                await write("", more=False)
