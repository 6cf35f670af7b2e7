"""Tendril and SQL as engines: prepared statements on one connection each to the same server."""

import contextlib
import re
import signal
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from psycopg.types.numeric import Int8

from harness import Connection
from social.queries import Parameters, Query, Rows

from .engine import Prepared
from .timing import timed

GRAPH = "social"


def _bigints(parameters: Parameters) -> dict[str, Int8]:
    """psycopg would prepare a statement for each size of integer."""
    return {name: Int8(value) for name, value in parameters.items()}


def _prepare(db: Connection, statement: str) -> Prepared:
    cursor = db.cursor()

    def run(parameters: Parameters) -> tuple[Rows, float]:
        values = _bigints(parameters)
        rows, seconds = timed(lambda: cursor.execute(statement, values, prepare=True).fetchall())
        return [list(row) for row in rows], seconds

    return run


class Sql:
    name = "sql"
    warm_up_seconds = 0.0

    def __init__(self, db: Connection) -> None:
        self._db = db

    def prepare(self, query: Query) -> Prepared:
        return _prepare(self._db, query.sql)


class Tendril:
    name = "tendril"
    warm_up_seconds = 0.0

    def __init__(self, db: Connection) -> None:
        self._db = db

    def prepare(self, query: Query) -> Prepared:
        return _prepare(self._db, self._statement(query))

    def explain(self, query: Query) -> str:
        statement = f"EXPLAIN ANALYZE {self._statement(query)}"
        cursor = self._db.execute(statement, _bigints(query.parameters[0]))
        return "\n".join(line for (line,) in cursor)

    def peak_megabytes(self) -> float:
        """The backend's largest address space so far, shared buffers included."""
        status = Path(f"/proc/{self._db.info.backend_pid}/status").read_text()
        return int(re.findall(r"VmPeak:\s*(\d+)", status)[0]) / 1000

    @contextlib.contextmanager
    def profile(self) -> Iterator[None]:
        """Prints the functions in which the backend spends its time meanwhile."""
        with tempfile.NamedTemporaryFile() as samples:
            record = ["perf", "record", "-qN", "-o", samples.name, f"-p{self._db.info.backend_pid}"]
            with subprocess.Popen(record) as perf:
                try:
                    yield
                finally:
                    perf.send_signal(signal.SIGINT)
            report = ["perf", "report", "-fq", "--stdio", "--sort=symbol", "-i", samples.name]
            lines = subprocess.check_output(report, text=True).splitlines()
        print("\n".join(line[:160].rstrip() for line in lines[:30]))

    def _statement(self, query: Query) -> str:
        """The query as a program would send it, returning the types that its SQL returns."""
        described = self._db.execute(f"SELECT * FROM ({query.sql}) q LIMIT 0", query.parameters[0])
        columns = zip(query.columns, described.description or [], strict=True)
        column_list = ", ".join(f'"{name}" {column.type_display}' for name, column in columns)
        pairs = "".join(f", '{name}', %({name})s" for name in query.parameters[0])
        return f"SELECT * FROM cypher('{GRAPH}', $${query.cypher}$${pairs}) AS ({column_list})"
