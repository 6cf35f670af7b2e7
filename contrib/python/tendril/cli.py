"""Finds the subcommand, runs it and reports its failure."""

import argparse
import importlib
import os
import signal
import sys
from collections.abc import Sequence
from types import ModuleType
from typing import NamedTuple

import psycopg

from . import connection
from .errors import CommandError, describe, from_database, from_system


class Command(NamedTuple):
    """A subcommand, whose module is imported only when it is run.

    The module has add_arguments(parser) and run(arguments). The arguments include dsn and graph.
    """

    module: str
    summary: str
    extra: str | None = None  # The package's extra that installs what the module imports.


COMMANDS: dict[str, Command] = {
    "import": Command(".importing.command", "load files into a graph"),
    "export": Command(".exporting.command", "write a graph or a query's result to a file"),
    "serve": Command(".serve.command", "serve the HTTP API and Studio"),
    "mcp": Command(".mcp.command", "serve the graph to agents by the Model Context Protocol"),
    "keys": Command(".access.command", "make, list and revoke the API keys of serve and mcp"),
}


def _load(command: Command) -> ModuleType:
    try:
        return importlib.import_module(command.module, __package__)
    except ModuleNotFoundError as error:
        if not command.extra:
            raise
        raise CommandError(
            f'this command needs the Python module "{error.name}"',
            hint=f"Install the package again with its extra [{command.extra}].",
        ) from error


def _run(words: Sequence[str] | None) -> None:
    summaries = "".join(f"\n  {name:10}{command.summary}" for name, command in COMMANDS.items())
    outer = argparse.ArgumentParser(
        prog="tendril",
        usage="%(prog)s [-h] [--dsn DSN] [--graph NAME] COMMAND ...",
        description=f"commands:{summaries}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    connection.add_arguments(outer)
    outer.add_argument("command", choices=COMMANDS, help=argparse.SUPPRESS)
    outer.add_argument("rest", nargs=argparse.REMAINDER, help=argparse.SUPPRESS).required = False
    chosen = outer.parse_args(words)

    command = COMMANDS[chosen.command]
    module = _load(command)
    # An abbreviation that works today would break when an option is added.
    inner = argparse.ArgumentParser(
        prog=f"tendril {chosen.command}", description=command.summary, allow_abbrev=False
    )
    module.add_arguments(inner)
    connection.add_arguments(inner)
    inner.set_defaults(dsn=chosen.dsn, graph=chosen.graph)
    module.run(inner.parse_args(chosen.rest))


def main(words: Sequence[str] | None = None) -> int:
    """Returns the exit status: 0, 1 for a failure, or 128 plus a signal. Bad usage exits with 2."""
    try:
        _run(words)
        sys.stdout.flush()
        return 0
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except BrokenPipeError:
        # The reader has left, as "head" does. Python would flush, and fail, once more at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except CommandError as error:
        failure = error
    except psycopg.Error as error:
        failure = from_database(error)
    except OSError as error:
        failure = from_system(error)
    print(describe(failure), file=sys.stderr)
    return 1
