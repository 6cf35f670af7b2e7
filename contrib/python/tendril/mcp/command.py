"""The options of `tendril mcp`, and its two transports."""

import argparse
import asyncio

from mcp.server.mcpserver import MCPServer
from mcp.server.transport_security import TransportSecuritySettings

from ..access import listener
from ..access.gate import Gate
from ..backend import options
from ..backend.embedding import Embedder
from ..errors import CommandError
from . import reading_tools, search_tools, writing_tools
from .toolbox import Toolbox

_DEFAULT_PORT = 8475
_PATH = "/mcp"
_INSTRUCTIONS = """\
These tools work on one property graph, which speaks the Cypher of Neo4j 5. Call get_schema first.
Tools name a node by its "id", which is not one of its properties. Results are cut to a bounded
size, and then say so: narrow the question instead of asking again."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--allow-writes", action="store_true", help="offer the tools that write")
    parser.add_argument("--http", action="store_true", help="serve streamable HTTP, not stdio")
    options.add_arguments(parser)
    listener.add_arguments(parser, _DEFAULT_PORT)


async def _serve(arguments: argparse.Namespace) -> None:
    http = listener.Listener(arguments) if arguments.http else None
    async with options.open_database(arguments, read_only=not arguments.allow_writes) as database:
        server = MCPServer("tendril", instructions=_INSTRUCTIONS, log_level="WARNING")
        toolbox, embedder = Toolbox(server, database), Embedder(arguments.embedding_model)
        reading_tools.add(toolbox)
        search_tools.add(toolbox, embedder)
        if arguments.allow_writes:
            writing_tools.add(toolbox)
        if http is None:
            return await server.run_stdio_async()
        # Without sessions, no request can ride on the key of an earlier one.
        app = server.streamable_http_app(
            streamable_http_path=_PATH,
            stateless_http=True,
            json_response=True,
            json_cancel_on_disconnect=True,
            max_request_body_size=arguments.max_body,
            # The gate checks Host and Origin, by the same rules as for `tendril serve`.
            transport_security=TransportSecuritySettings(enable_dns_rebinding_protection=False),
        )
        await http.serve(Gate(app, http.policy, database.read_only), _PATH)


def run(arguments: argparse.Namespace) -> None:
    if not arguments.http and (arguments.keys or arguments.port != _DEFAULT_PORT):
        raise CommandError("--keys and --port need --http")
    asyncio.run(_serve(arguments))
