"""The options that name a database and a graph, and the connection that they lead to."""

import argparse
from typing import Any

import psycopg

from .errors import CommandError

Connection = psycopg.Connection[tuple[Any, ...]]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("connection")
    group.add_argument(
        "--dsn",
        default="",
        help="a libpq connection string or URI; the PG* variables supply what it leaves out",
    )
    group.add_argument("--graph", default="graph", metavar="NAME", help='default: "graph"')


def connect(dsn: str) -> Connection:
    """An autocommit connection to a database that has the extension."""
    connection = psycopg.connect(
        dsn, autocommit=True, client_encoding="UTF8", fallback_application_name="tendril"
    )
    if not connection.execute("SELECT FROM pg_extension WHERE extname = 'tendril'").rowcount:
        database = connection.info.dbname
        connection.close()
        raise CommandError(
            f'database "{database}" does not have the extension',
            hint="Run CREATE EXTENSION tendril in it, or name another database with --dsn.",
        )
    return connection
