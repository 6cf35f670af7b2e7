"""Kuzu as an engine: in this process, prepared, with a thread for each core."""

import contextlib
import re
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from social.files import Column, CsvFile
from social.queries import Parameters, Query, Rows

from .engine import Prepared
from .timing import timed

_TYPES = {"bigint": "INT64", "text": "STRING", "text[]": "STRING"}
_HOP = re.compile(
    r"\((?P<left>[^()]+)\)(?P<opening><?-\[\w*:)(?P<type>\w+)(?P<star>\*?)"
    r"(?=[^]]*]->?\((?P<right>[^()]+)\))"
)


def _definitions(columns: list[Column]) -> list[str]:
    return [f"`{column.name}` {_TYPES[column.sql_type]}" for column in columns]


def _table(file: CsvFile) -> str:
    return file.name.replace("-", "_")


def _translate(cypher: str, files: list[CsvFile]) -> str:
    """Replaces each relationship type with the tables that can join the nodes beside it."""
    labels = dict(re.findall(r"\((\w+):(\w+)", cypher))

    def label(node: str) -> str:
        variable, _, name = node.split()[0].partition(":")
        return name or labels[variable]

    def name_tables(hop: re.Match[str]) -> str:
        ends = [label(hop["left"]), label(hop["right"])]
        source, target = reversed(ends) if hop["opening"].startswith("<") else ends
        tables = [
            _table(file)
            for file in files
            if not file.holds_nodes
            and file.pattern[1] == hop["type"]
            and (hop["star"] or file.pattern == (source, hop["type"], target))
        ]
        return f"({hop['left']}){hop['opening']}{'|'.join(tables)}{hop['star']}"

    # Kuzu spells shortest paths in its own way.
    return re.sub(
        r"shortestPath\((.*?)\*(\.\..*?\))\)", r"\1* SHORTEST 1\2", _HOP.sub(name_tables, cypher)
    )


class Kuzu:
    """Each file is a table. One table for all files of a type makes some queries far slower."""

    name = "kuzu"
    warm_up_seconds = 0.0

    def __init__(self, connection: Any) -> None:
        self._connection = connection
        self._files: list[CsvFile] = []

    def load(self, files: list[CsvFile]) -> None:
        self._files = files
        for file in files:
            if file.holds_nodes:
                kind, parts = "NODE", [*_definitions(file.columns), "PRIMARY KEY (id)"]
            else:
                source, _, target = file.pattern
                kind, parts = "REL", [f"FROM {source} TO {target}", *_definitions(file.properties)]
            table = _table(file)
            self._connection.execute(f"CREATE {kind} TABLE {table} ({', '.join(parts)})")
            self._connection.execute(f"COPY {table} FROM '{file.path}' (HEADER=true, DELIM='|')")

    def prepare(self, query: Query) -> Prepared:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            statement = self._connection.prepare(_translate(query.cypher, self._files))

        def run(parameters: Parameters) -> tuple[Rows, float]:
            return timed(lambda: self._connection.execute(statement, parameters).get_all())

        return run


@contextlib.contextmanager
def open_kuzu() -> Iterator[Kuzu]:
    import kuzu  # Installed only when it is asked for.

    with (
        tempfile.TemporaryDirectory(prefix="tendril-") as folder,
        kuzu.Database(Path(folder) / "kuzu", buffer_pool_size=4 << 30) as database,
        kuzu.Connection(database) as connection,
    ):
        yield Kuzu(connection)
