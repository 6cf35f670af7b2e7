"""The options that `tendril serve` and `tendril mcp` share, and what is made of them."""

import argparse
import logging
from collections.abc import Callable
from pathlib import Path

from .audit import AuditLog
from .database import Database


def whole_number(least: int, most: int = 2_000_000) -> Callable[[str], int]:
    def number(text: str) -> int:
        if not least <= int(text) <= most:
            raise argparse.ArgumentTypeError(f"must be from {least} to {most}")
        return int(text)

    return number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--timeout",
        type=whole_number(0),
        default=60,
        metavar="SECONDS",
        help="cancel a query that yields nothing for this long; 0 never does (default: 60)",
    )
    parser.add_argument(
        "--pool-size",
        type=whole_number(1),
        default=10,
        metavar="N",
        help="the most connections for each role (default: 10)",
    )
    parser.add_argument("--audit-log", type=Path, metavar="FILE", help="append writes to this file")
    parser.add_argument(
        "--embedding-model",
        metavar="MODEL",
        help="let searches take text: a folder or a Hugging Face repository with an ONNX model",
    )


def open_database(arguments: argparse.Namespace, *, read_only: bool) -> Database:
    logging.basicConfig(format="tendril: %(message)s")
    return Database(
        arguments.dsn,
        arguments.graph,
        read_only=read_only,
        pool_size=arguments.pool_size,
        timeout=arguments.timeout,
        audit=AuditLog(arguments.audit_log) if arguments.audit_log else None,
    )
