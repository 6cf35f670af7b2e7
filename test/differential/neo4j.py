"""A throwaway Neo4j in a child process. "make neo4j" builds what it runs."""

import json
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from harness import REPOSITORY
from tck.literals import Tagged

_BUILD = REPOSITORY / "build" / "neo4j"
_SETTINGS = {
    "server.bolt.enabled": "false",
    "server.http.enabled": "false",
    "dbms.usage_report.enabled": "false",
    "db.tx_log.preallocate": "false",
    "server.memory.pagecache.size": "512m",
}


@dataclass
class Neo4jError(Exception):
    status: str
    message: str

    def __str__(self) -> str:
        return f"{self.status}: {self.message}"


@dataclass
class Answer:
    columns: list[str]
    rows: list[list[Any]]
    nanoseconds: int  # From the transaction's beginning to its commit, measured inside Java.


def _decode(entries: dict[str, Any]) -> Any:
    return Tagged(entries["$tag"], entries["content"]) if "$tag" in entries else entries


class Neo4j:
    """Use it in a "with" statement, or call close()."""

    def __init__(
        self, java_options: Sequence[str] = (), settings: Mapping[str, str] | None = None
    ) -> None:
        class_path = f"{_BUILD}:{(_BUILD / 'classpath').read_text().strip()}"
        self._directory = tempfile.TemporaryDirectory(prefix="tendril-neo4j-")
        self.directory = Path(self._directory.name)
        file = self.directory / "neo4j.conf"
        entries = _SETTINGS | dict(settings or {})
        file.write_text("".join(f"{name}={value}\n" for name, value in entries.items()))
        self._process = subprocess.Popen(
            ["java", *java_options, "-cp", class_path, "Neo4jPipe", self.directory, file],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._process.kill()
        self._process.communicate()
        self._directory.cleanup()

    def run(
        self, query: str, parameters: Mapping[str, Any] | None = None, limit: int = -1
    ) -> Answer:
        """Runs one transaction, which fails if the result has more than `limit` rows."""
        assert self._process.stdin and self._process.stdout
        request = {"query": query, "parameters": parameters or {}, "limit": limit}
        print(json.dumps(request), file=self._process.stdin, flush=True)
        line = self._process.stdout.readline()
        if not line:
            raise RuntimeError(f"Neo4j ended with status {self._process.wait()}")
        reply = json.loads(line, object_hook=_decode)
        if "error" in reply:
            raise Neo4jError(reply["error"], reply["message"])
        return Answer(**reply)
