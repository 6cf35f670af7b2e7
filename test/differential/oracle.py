"""Neo4j's outcomes. Planning a query takes it far longer than anything else, so they are kept."""

import contextlib
import functools
import hashlib
import json
from dataclasses import asdict
from pathlib import Path

from .engines import Neo4jEngine, Outcome
from .graphs import Graph
from .neo4j import Neo4j
from .queries import Query

_JAVA_OPTIONS = ["-Xms2g", "-Xmx2g", "-Xmn1g", "-XX:+UseSerialGC"]
_SETTINGS = {"db.transaction.timeout": "60s"}


class Oracle(contextlib.ExitStack):
    """Starts Neo4j at the first query that the file has no outcome for."""

    def __init__(self, file: Path) -> None:
        super().__init__()
        self._engine = Neo4jEngine(
            functools.cache(lambda: self.enter_context(Neo4j(_JAVA_OPTIONS, _SETTINGS)))
        )
        file.parent.mkdir(parents=True, exist_ok=True)
        self._file = self.enter_context(file.open("a+"))
        self._file.seek(0)
        self._known = dict(json.loads(line) for line in self._file if line.endswith("\n"))

    def outcome(self, graph: Graph, query: Query) -> Outcome:
        key = hashlib.sha1(repr((graph, query)).encode()).hexdigest()
        if key not in self._known:
            self._known[key] = asdict(self._engine.outcome(graph, query))
            print(json.dumps([key, self._known[key]]), file=self._file, flush=True)
        return Outcome(**self._known[key])
