"""The ASGI middleware that every request passes: it applies the policy and names the caller."""

import asyncio
import contextlib
import json
from collections.abc import Callable
from dataclasses import dataclass

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ..backend.caller import Caller
from ..backend.failures import RequestError
from .policy import Policy

_SAFETY_HEADERS = {"X-Content-Type-Options": "nosniff", "Cache-Control": "no-cache, private"}


@dataclass(frozen=True)
class Admission:
    caller: Caller
    confirm: Callable[[], object]  # Raises once the caller's key has expired or been revoked.


def admission(scope: Scope) -> Admission:
    admitted: Admission = scope["tendril.admission"]
    return admitted


def error_response(error: RequestError) -> Response:
    return Response(json.dumps(error.as_json()), error.status, error.headers, "application/json")


@dataclass
class Gate:
    app: ASGIApp
    policy: Policy
    read_only: bool
    is_public: Callable[[str], bool] = lambda _path: False

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        try:
            self.policy.check_source(Headers(scope=scope))
            headers = {} if self.is_public(scope["path"]) else self._admit(scope)
            body = await self._read_body(Request(scope, receive))
        except RequestError as error:
            return await error_response(error)(scope, receive, send)
        except ClientDisconnect:
            return None
        await _Exchange(body, _SAFETY_HEADERS | headers, receive, send).run(self.app, scope)

    def _admit(self, scope: Scope) -> dict[str, str]:
        headers = Headers(scope=scope)
        key = self.policy.authenticate(headers)
        caller = Caller(
            read_only=self.read_only or (key is not None and key.read_only),
            role=key.role if key else None,
            key=key.name if key else None,
            address=scope["client"][0] if scope.get("client") else None,
        )
        scope["tendril.admission"] = Admission(caller, lambda: self.policy.authenticate(headers))
        return self.policy.count_request(key)

    async def _read_body(self, request: Request) -> bytes:
        most = self.policy.max_body
        too_large = RequestError(413, f"the body is over {most} bytes", hint="See --max-body.")
        if int(request.headers.get("content-length", 0)) > most:
            raise too_large
        body = bytearray()
        async for chunk in request.stream():
            body += chunk
            if len(body) > most:
                raise too_large
        media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
        if body and media_type != "application/json":
            raise RequestError(415, 'the body must be sent as "Content-Type: application/json"')
        return bytes(body)


class _Exchange:
    """Runs the application on a body that is already read, and cancels it if the client leaves.

    psycopg answers the cancellation of a task by cancelling the query that it waits for.
    """

    def __init__(self, body: bytes, headers: dict[str, str], receive: Receive, send: Send) -> None:
        self._unread: list[Message] = [{"type": "http.request", "body": body}]
        self._headers = headers
        self._receive_from_client = receive
        self._send_to_client = send
        self._answered = False
        self._closed = asyncio.Event()

    async def run(self, app: ASGIApp, scope: Scope) -> None:
        work = asyncio.ensure_future(app(scope, self._receive, self._send))
        watch = asyncio.create_task(self._watch(work))
        try:
            with contextlib.suppress(asyncio.CancelledError):
                await work
        finally:
            watch.cancel()

    async def _watch(self, work: asyncio.Future[None]) -> None:
        while (await self._receive_from_client())["type"] != "http.disconnect":
            pass
        self._closed.set()
        if not self._answered:
            work.cancel()

    async def _receive(self) -> Message:
        if self._unread:
            return self._unread.pop()
        await self._closed.wait()
        return {"type": "http.disconnect"}

    async def _send(self, message: Message) -> None:
        if message["type"] == "http.response.start":
            MutableHeaders(scope=message).update(self._headers)
        elif not message.get("more_body"):
            self._answered = True
        await self._send_to_client(message)
