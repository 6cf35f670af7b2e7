"""The options of `tendril serve`."""

import argparse
import asyncio

from ..access import listener
from ..backend import options
from ..backend.embedding import Embedder
from .app import create_app

_DEFAULT_PORT = 8474


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--read-only", action="store_true", help="refuse every write")
    options.add_arguments(parser)
    listener.add_arguments(parser, _DEFAULT_PORT)


async def _serve(arguments: argparse.Namespace) -> None:
    server = listener.Listener(arguments)
    async with options.open_database(arguments, read_only=arguments.read_only) as database:
        app = create_app(database, Embedder(arguments.embedding_model), server.policy)
        await server.serve(app, "/")


def run(arguments: argparse.Namespace) -> None:
    asyncio.run(_serve(arguments))
