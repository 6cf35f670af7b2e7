"""Reads each file in its format, loads them all in one transaction, and reports the counts."""

import argparse
import itertools
import re
from collections.abc import Iterator

import psycopg

from ..connection import connect
from ..errors import CommandError, from_database
from ..graph import Graph
from .cells import as_id, is_type
from .csv_file import read_csv
from .decoding import numbered_lines, text_blocks
from .headings import fold
from .jsonl import read_jsonl
from .loading import Loader
from .options import Options, add_arguments
from .records import Records
from .source import Source, open_source
from .staging import Stage
from .xml_graphs import read_xml

__all__ = ["add_arguments", "run"]

_EXTENSIONS = {
    **dict.fromkeys([".csv", ".tsv"], "csv"),
    **dict.fromkeys([".jsonl", ".ndjson", ".json"], "jsonl"),
    **dict.fromkeys([".cypher", ".cql", ".cyp"], "cypher"),
    **{f".{name}": name for name in ("graphml", "gexf", "parquet", "adjlist")},
}
_FIRST_CHARACTERS = {"{": "jsonl", "[": "jsonl", "<": "graphml"}
# The whole import is one transaction, and Tendril's indexes are ready at once.
_SHELL_COMMANDS = re.compile(r"^(?::begin|:commit|CALL db\.awaitIndexes\(\d*\));?[ \t]*$", re.M)


def _read_adjacency(text: Iterator[str], records: Records) -> None:
    """Each line is a node and then the nodes that it points to."""
    records.makes_ends = True
    for line, content in numbered_lines(text):
        if ids := [as_id(word) for word in content.partition("#")[0].split()]:
            records.node(line, ids[0], None, {})
            for target in ids[1:]:
                records.relationship(line, ids[0], target, None, {})


class _Import:
    def __init__(self, graph: Graph, stage: Stage, options: Options) -> None:
        self._graph, self._stage, self._options = graph, stage, options
        self.loader = Loader(graph, stage, options)
        self.scripts = 0
        self.has_data = self.has_relationships = False

    def read(self, source: Source) -> None:
        options = self._options
        format = options.format or _EXTENSIONS.get(source.extension)
        if source.head.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
            hint = "Unpack the archive, or save the sheet as CSV."
            raise source.error(None, "the file is a ZIP archive or a spreadsheet", hint=hint)
        if format == "parquet" or (not format and source.head.startswith(b"PAR1")):
            self._stage_records(source, "parquet", iter(()))
            return
        blocks = text_blocks(source, options.encoding)
        start = next(blocks) + next(blocks)
        if not start.strip():
            raise source.error(None, "the file is empty")
        text = itertools.chain([start], blocks)
        format = format or _FIRST_CHARACTERS.get(start.lstrip()[0], "csv")
        if format == "cypher":
            self._run_script(source, "".join(text))
        else:
            self._stage_records(source, format, text)

    def _stage_records(self, source: Source, format: str, text: Iterator[str]) -> None:
        self.has_data = True
        if format == "csv":
            read_csv(text, source, self._stage, self._options)
        else:
            records = Records(source, self._stage, self._options)
            if format == "parquet":
                from .parquet import read_parquet  # Arrow takes a while to load.

                read_parquet(source, records)
            elif format == "jsonl":
                read_jsonl(text, source, records)
            elif format == "adjlist":
                _read_adjacency(text, records)
            else:
                read_xml(text, source, records)
            records.finish()
        self.has_relationships |= bool(self._stage.relationships)

    def _run_script(self, source: Source, script: str) -> None:
        self.loader.load()  # The script sees the files before it.
        try:
            call = "CALL tendril.run(%s, %s)"
            self._graph.connection.execute(
                call, [self._graph.name, _SHELL_COMMANDS.sub("", script)]
            )
        except psycopg.Error as error:
            report = from_database(error)
            found = re.search(r"at line (\d+), column", report.detail or "")
            line = int(found[1]) if found else None
            raise source.error(
                line, report.message, detail=report.detail, hint=report.hint
            ) from None
        self.scripts += 1

    def check_options_were_used(self) -> None:
        """A misspelled column must not pass for one that the files simply lack."""
        options = self._options
        known = set(map(fold, self._stage.column_names))
        for name in [*(options.properties or ()), *(name for name, _ in options.column)]:
            if fold(name) not in known:
                raise CommandError(f'no file has a column "{name}"')
        if (options.source or options.target or options.type) and not self.has_relationships:
            raise CommandError(
                "no file holds relationships",
                hint="Name the columns of their ends with --source and --target.",
            )


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _entities(nodes: int, relationships: int) -> str:
    return f"{_counted(nodes, 'node')} and {_counted(relationships, 'relationship')}"


def _summary(work: _Import, graph: Graph, options: Options) -> str:
    loader, sentences = work.loader, []
    if work.has_data:
        made = _entities(loader.nodes_made, loader.relationships_made)
        sentences.append(f'Imported {made} into graph "{graph.name}".')
    if loader.nodes_found:
        verb = "Matched" if options.on_conflict == "match" else "Replaced"
        sentences.append(f"{verb} {_counted(loader.nodes_found, 'node')}.")
    if loader.relationships_found:
        sentences.append(f"Matched {_counted(loader.relationships_found, 'relationship')}.")
    if work.scripts:
        held = _entities(graph.count("()"), graph.count("()-->()"))
        sentences.append(f'Ran {_counted(work.scripts, "script")}; "{graph.name}" has {held}.')
    return " ".join(sentences)


def run(arguments: argparse.Namespace) -> None:
    options = Options.of(arguments)
    for _, kind in options.column:
        if kind != "ignore" and not is_type(kind):
            raise CommandError(f'unknown type "{kind}" for --column')
    with connect(arguments.dsn) as connection:
        with connection.transaction(), Stage(connection) as stage:
            # Compiling a query that only converts columns takes longer than running it.
            connection.execute("SET LOCAL jit = off")
            graph = Graph(connection, arguments.graph)
            if not graph.exists():
                connection.execute("SELECT tendril.create_graph(%s)", [graph.name])
            work = _Import(graph, stage, options)
            for path in arguments.files:
                with open_source(path) as source:
                    work.read(source)
            work.check_options_were_used()
            work.loader.load()
            summary = _summary(work, graph, options)
        print(summary)
