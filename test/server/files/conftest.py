"""Runs `tendril import` and `tendril export` in this process, in a scratch folder."""

import itertools
from pathlib import Path

import pytest

from harness import Graph
from tendril.cli import main

_graph_numbers = itertools.count(1)


class Command:
    """The command line, on a graph of its own that does not exist at first."""

    def __init__(self, dsn, connection, capsys):
        self._dsn, self._capsys = dsn, capsys
        self.graph = Graph(connection, f"Graph {next(_graph_numbers)}")
        self.notices = ""

    def another(self):
        return Command(self._dsn, self.graph.connection, self._capsys)

    def _run(self, words, files):
        for name, content in (files or {}).items():
            Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        words = [*map(str, words), *(files or ()), "--dsn", self._dsn, "--graph", self.graph.name]
        status = main(words)
        output, self.notices = self._capsys.readouterr()
        return status, output

    def load(self, *words, files=None):
        """Writes the files, imports them and returns the report."""
        status, output = self._run(["import", *words], files)
        assert status == 0, self.notices
        return output

    def export(self, *words):
        status, output = self._run(["export", *words], None)
        assert status == 0, self.notices
        return output

    def refusal(self, *words, files=None, command="import"):
        """The message of a command that must fail and change nothing."""
        before = self.content()
        assert self._run([command, *words], files)[0] == 1
        assert self.content() == before
        return self.notices

    def _rows(self, query):
        statement = "SELECT * FROM cypher(%s, %s) AS (row tendril.value)"
        cursor = self.graph.connection.execute(statement, [self.graph.name, query])
        return sorted(row for (row,) in cursor)

    def content(self):
        """Nodes and relationships as literals, which show types; None if there is no graph."""
        listing = "SELECT FROM tendril.graphs WHERE name = %s"
        if not self.graph.connection.execute(listing, [self.graph.name]).rowcount:
            return None
        return self._rows("MATCH (n) RETURN [labels(n), properties(n)]") + self._rows(
            """MATCH (a)-[r]->(b)
               RETURN [labels(a), properties(a), type(r), properties(r),
                       labels(b), properties(b)]"""
        )

    def column(self, name):
        """One property of the nodes, as the text of a list, in the order of loading."""
        query = f"MATCH (n) WITH n ORDER BY id(n) RETURN [n IN collect(n) | n.`{name}`]"
        return self._rows(query)[0]

    def links(self, key="id"):
        rows = self.graph.rows(f"MATCH (a)-[r]->(b) RETURN a.{key}, type(r), b.{key}", 3)
        return sorted(map(tuple, rows), key=str)

    def counts(self):
        patterns = "()", "()-->()"
        return tuple(self.graph.value(f"MATCH {pattern} RETURN count(*)") for pattern in patterns)


@pytest.fixture
def tendril(server, module_db, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Command(server.dsn(module_db.info.dbname), module_db, capsys)
