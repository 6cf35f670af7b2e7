"""The options that say where a server listens and for whom, and the server itself."""

import argparse
import ipaddress
import socket
import ssl
import sys
from pathlib import Path
from typing import Any

import uvicorn
from starlette.middleware.cors import CORSMiddleware
from starlette.types import ASGIApp

from ..backend.options import whole_number
from ..errors import CommandError
from .keys import KeyRing
from .policy import Policy, host_name

_SHUTDOWN_SECONDS = 2
_EXPOSED_HEADERS = ["Retry-After", *(f"X-RateLimit-{n}" for n in ("Limit", "Remaining", "Reset"))]


def add_arguments(parser: argparse.ArgumentParser, default_port: int) -> None:
    group = parser.add_argument_group("HTTP")
    group.add_argument(
        "--host", default="127.0.0.1", help="any but a loopback address needs --keys"
    )
    group.add_argument(
        "--port",
        type=whole_number(0, 65535),
        default=default_port,
        metavar="N",
        help=f"0 takes a free one (default: {default_port})",
    )
    group.add_argument("--keys", type=Path, metavar="FILE", help="require a key from this file")
    group.add_argument("--tls-cert", type=Path, metavar="FILE", help="a PEM certificate chain")
    group.add_argument("--tls-key", type=Path, metavar="FILE", help="its private key")
    group.add_argument(
        "--allow-host",
        action="append",
        default=[],
        metavar="NAME",
        help="a name by which clients reach the server; needs --keys",
    )
    group.add_argument(
        "--allow-origin",
        action="append",
        default=[],
        metavar="URL",
        help="another site whose pages may call the server",
    )
    group.add_argument(
        "--max-body",
        type=whole_number(1, 1 << 28),
        default=16 << 20,
        metavar="BYTES",
        help="the largest request (default: 16777216)",
    )


class Listener:
    """Refuses unsafe options before anything is bound."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self._arguments = arguments
        try:
            found = socket.getaddrinfo(arguments.host, arguments.port, type=socket.SOCK_STREAM)
        except (socket.gaierror, UnicodeError) as error:
            raise CommandError(f'could not resolve host "{arguments.host}"') from error
        family, _, protocol, _, address = found[0]
        self._family: socket.AddressFamily = family
        self._protocol: int = protocol
        self._address: tuple[Any, ...] = address
        self._is_loopback = ipaddress.ip_address(self._address[0]).is_loopback
        if not arguments.keys and (not self._is_loopback or arguments.allow_host):
            raise CommandError(
                "a server that other machines can reach needs API keys",
                hint='Make one with "tendril keys create", and name its file with --keys.',
            )
        if "*" in arguments.allow_origin:
            raise CommandError("--allow-origin takes one site, such as https://example.com")
        self._check_certificate()
        hosts = {"localhost", "127.0.0.1", "::1", arguments.host.lower()}
        hosts |= {host_name(name) or name for name in arguments.allow_host}
        self.policy = Policy(
            hosts=hosts if self._is_loopback or arguments.allow_host else None,
            origins=[origin.rstrip("/") for origin in arguments.allow_origin],
            keys=KeyRing(arguments.keys) if arguments.keys else None,
            max_body=arguments.max_body,
        )

    def _check_certificate(self) -> None:
        certificate, key = self._arguments.tls_cert, self._arguments.tls_key
        if certificate is None:
            if key is not None:
                raise CommandError("--tls-key needs --tls-cert")
            return
        try:
            ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key)
        except OSError as error:
            message = "could not load the TLS certificate and its key"
            raise CommandError(message, detail=str(error)) from error

    def _bind(self) -> socket.socket:
        # asyncio turns Nagle's algorithm off only if the socket names its protocol.
        try:
            bound = socket.create_server(self._address, family=self._family)
        except OSError as error:
            raise CommandError(
                f"could not listen: {error.strerror}", hint="See --host and --port."
            ) from error
        return socket.socket(self._family, socket.SOCK_STREAM, self._protocol, bound.detach())

    async def serve(self, app: ASGIApp, path: str) -> None:
        """Prints the URL of `path`, and answers until the process is interrupted."""
        arguments = self._arguments
        if self.policy.origins:
            app = CORSMiddleware(
                app,
                allow_origins=self.policy.origins,
                allow_methods=["GET", "POST"],
                allow_headers=["*"],
                expose_headers=_EXPOSED_HEADERS,
            )
        config = uvicorn.Config(
            app,
            log_config=None,
            access_log=False,
            proxy_headers=False,
            server_header=False,
            ws="none",
            timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
            ssl_certfile=arguments.tls_cert,
            ssl_keyfile=arguments.tls_key,
        )
        with self._bind() as bound:
            scheme = "https" if arguments.tls_cert else "http"
            host = f"[{arguments.host}]" if ":" in arguments.host else arguments.host
            if not self._is_loopback and not arguments.tls_cert:
                print("tendril: warning: without TLS, keys travel in clear", file=sys.stderr)
            print(f"Listening on {scheme}://{host}:{bound.getsockname()[1]}{path}", flush=True)
            await uvicorn.Server(config).serve([bound])
