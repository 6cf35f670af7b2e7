"""Writes a graph, or a query's result, as one snapshot saw it."""

import argparse
import sys
from collections.abc import Iterable
from pathlib import PurePath
from typing import IO

from ..connection import connect
from ..errors import CommandError
from ..graph import Graph
from . import dot, jsonl, reading, spreadsheet, xml_graphs
from .output import open_output

_GRAPH_TEXT = {
    "jsonl": jsonl.graph_text,
    "csv": spreadsheet.graph_text,
    "graphml": xml_graphs.graphml_text,
    "gexf": xml_graphs.gexf_text,
    "dot": dot.graph_text,
}
_RESULT_TEXT = {"jsonl": jsonl.result_text, "csv": spreadsheet.result_text}
_FORMATS = [*_GRAPH_TEXT, "parquet"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--format", choices=_FORMATS, help="default: by the name of the output")
    add("-o", "--output", default="-", metavar="FILE", help="default: standard output")
    add("--query", metavar="CYPHER", help="export what this returns instead of the whole graph")


def _write_text(pieces: Iterable[str], file: IO[bytes]) -> None:
    file.writelines(piece.encode() for piece in pieces)


def _export(graph: Graph, query: str | None, format: str, file: IO[bytes]) -> None:
    result = None if query is None else reading.result(graph, query)
    if format == "parquet":
        from . import parquet  # Arrow takes a while to load.

        if result:
            parquet.write_result(result, file)
        else:
            parquet.write_graph(reading.entities(graph), file)
    elif result and format in _RESULT_TEXT:
        _write_text(_RESULT_TEXT[format](result), file)
    else:
        part = reading.part_in(result.rows) if result else None
        _write_text(_GRAPH_TEXT[format](reading.entities(graph, part)), file)


def run(arguments: argparse.Namespace) -> None:
    output: str = arguments.output
    format = arguments.format or PurePath(output.lower().removesuffix(".gz")).suffix[1:]
    if format not in _FORMATS:
        raise CommandError("no format is given", hint=f"Give --format {'|'.join(_FORMATS)}.")
    if format == "parquet" and output == "-" and sys.stdout.isatty():
        raise CommandError("Parquet is not for a terminal", hint="Name a file with -o.")
    with connect(arguments.dsn) as connection, connection.transaction():
        connection.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        connection.execute("SET LOCAL jit = off; SET LOCAL cursor_tuple_fraction = 1")
        graph = Graph(connection, arguments.graph)
        if not graph.exists():
            raise CommandError(f'graph "{graph.name}" does not exist')
        with open_output(output) as file:
            _export(graph, arguments.query, format, file)
