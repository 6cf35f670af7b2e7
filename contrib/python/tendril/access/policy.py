"""Decides from a request's headers whether it is let in, and as whom."""

import logging
import math
import time
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from starlette.datastructures import Headers

from ..backend.failures import RequestError
from ..errors import CommandError
from .keys import Key, KeyRing

_WINDOW_SECONDS = 60


def host_name(authority: str) -> str | None:
    try:
        return urlsplit("//" + authority).hostname
    except ValueError:
        return None


@dataclass
class Policy:
    hosts: set[str] | None  # None allows any.
    origins: list[str]
    keys: KeyRing | None
    max_body: int
    _windows: dict[str, tuple[float, int]] = field(default_factory=dict)

    def check_source(self, headers: Headers) -> None:
        """Keeps out other sites' pages, also those whose name has been rebound to this address."""
        host, origin = headers.get("host", ""), headers.get("origin")
        if self.hosts is not None and host_name(host) not in self.hosts:
            raise RequestError(403, f'host "{host}" is not allowed', hint="See --allow-host.")
        if origin not in (None, f"http://{host}", f"https://{host}", *self.origins):
            raise RequestError(403, f'origin "{origin}" is not allowed', hint="See --allow-origin.")

    def authenticate(self, headers: Headers) -> Key | None:
        if self.keys is None:
            return None
        scheme, _, secret = headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            raise _unauthorized("an API key is required")
        try:
            key = self.keys.find(secret.strip())
        except (OSError, CommandError) as error:
            logging.error("could not read the API keys: %s", error)
            raise RequestError(503, "the server cannot read its API keys") from error
        if key is None:
            raise _unauthorized("the API key is unknown")
        if key.state() != "active":
            raise _unauthorized(f"the API key is {key.state()}")
        return key

    def count_request(self, key: Key | None) -> dict[str, str]:
        """Returns the headers that tell what is left of the key's allowance."""
        if key is None or not key.rate_limit:
            return {}
        now = time.monotonic()
        end, used = self._windows.get(key.name, (now, 0))
        if end <= now:
            end, used = now + _WINDOW_SECONDS, 0
        self._windows[key.name] = (end, used + 1)
        wait = str(math.ceil(end - now))
        headers = {
            "X-RateLimit-Limit": str(key.rate_limit),
            "X-RateLimit-Remaining": str(max(0, key.rate_limit - used - 1)),
            "X-RateLimit-Reset": wait,
        }
        if used >= key.rate_limit:
            message = f"the key's limit of {key.rate_limit} requests a minute is reached"
            raise RequestError(429, message, headers=headers | {"Retry-After": wait})
        return headers


def _unauthorized(message: str) -> RequestError:
    return RequestError(
        401,
        message,
        hint='Send a key in the header "Authorization: Bearer KEY".',
        headers={"WWW-Authenticate": "Bearer"},
    )
