"""The audit log: one line of JSON for each write, and for each query refused for lack of rights."""

import json
import os
from datetime import UTC, datetime
from pathlib import Path

from .caller import Caller, Query
from .failures import RequestError

_MOST_PARAMETER_CHARACTERS = 4096


class AuditLog:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._append("")

    def record(self, event: str, caller: Caller, query: Query, **facts: str | None) -> None:
        entry = {
            "time": datetime.now(UTC).isoformat(timespec="milliseconds"),
            "event": event,
            "key": caller.key,
            "address": caller.address,
            **facts,
            "query": query.text,
            "params": json.dumps(query.params)[:_MOST_PARAMETER_CHARACTERS],
        }
        try:
            self._append(json.dumps(entry) + "\n")
        except OSError as error:
            raise RequestError(500, f"could not write the audit log: {error.strerror}") from error

    def _append(self, text: str) -> None:
        # Opened for each entry, so that the file can be rotated without a signal.
        with open(self._path, "a", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
            file.write(text)
