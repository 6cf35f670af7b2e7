"""`tendril keys`: makes, lists and revokes API keys."""

import argparse
import re
from datetime import UTC, datetime, timedelta
from pathlib import Path

import psycopg
from psycopg.conninfo import make_conninfo

from ..backend.options import whole_number
from ..backend.pools import conninfo
from ..connection import connect
from ..errors import CommandError
from . import keys

_UNITS = {"s": "seconds", "m": "minutes", "h": "hours", "d": "days"}


def _expiry(text: str) -> datetime:
    try:
        if span := re.fullmatch(r"(\d+)([smhd])", text):
            return datetime.now(UTC) + timedelta(**{_UNITS[span[2]]: int(span[1])})
        moment = datetime.fromisoformat(text)
    except (ValueError, OverflowError):
        raise argparse.ArgumentTypeError("must be like 90d, 12h or 2030-01-31") from None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    create = actions.add_parser("create", help="print a new key", allow_abbrev=False)
    listing = actions.add_parser("list", help="show the keys", allow_abbrev=False)
    revoke = actions.add_parser("revoke", help="refuse a key from now on", allow_abbrev=False)
    for action in (create, revoke):
        action.add_argument("name", help="the key's name")
    for action in (create, listing, revoke):
        action.add_argument("--keys", type=Path, required=True, metavar="FILE", help="the key file")
        action.add_argument(
            "--dsn", default=argparse.SUPPRESS, help="where to try a new key's role"
        )
    create.add_argument("--role", required=True, help="the role that its queries log in as")
    create.add_argument("--read-only", action="store_true", help="whatever the role may do")
    create.add_argument(
        "--expires", type=_expiry, metavar="WHEN", help="90d, 12h, or a date (default: never)"
    )
    create.add_argument(
        "--rate-limit",
        type=whole_number(0),
        default=600,
        metavar="N",
        help="requests a minute; 0 is no limit (default: 600)",
    )


def _check_login(dsn: str, role: str) -> None:
    with connect(dsn) as own:
        dsn = make_conninfo(dsn, dbname=own.info.dbname)
        if role == own.info.user:
            return
    try:
        psycopg.connect(conninfo(dsn, role)).close()
    except psycopg.OperationalError as error:
        raise CommandError(
            f'could not log in as role "{role}"',
            detail=str(error).strip(),
            hint="The role needs LOGIN, and a line in ~/.pgpass if it has a password.",
        ) from error


def _create(arguments: argparse.Namespace) -> None:
    if not arguments.name or not arguments.role:
        raise CommandError("a key's name and role cannot be empty")
    _check_login(arguments.dsn, arguments.role)
    secret = keys.new_secret()
    key = keys.Key(
        name=arguments.name,
        sha256=keys.digest(secret),
        role=arguments.role,
        read_only=arguments.read_only,
        rate_limit=arguments.rate_limit,
        created=datetime.now(UTC),
        expires=arguments.expires,
    )
    with keys.editing(arguments.keys) as known:
        # Even a revoked key keeps its name, so that a name in the audit log means one key.
        if any(other.name == key.name for other in known):
            raise CommandError(f'key "{key.name}" already exists')
        known.append(key)
    print(secret)


def _revoke(arguments: argparse.Namespace) -> None:
    with keys.editing(arguments.keys) as known:
        key = next((key for key in known if key.name == arguments.name), None)
        if key is None:
            raise CommandError(f'key "{arguments.name}" does not exist')
        key.revoked = key.revoked or datetime.now(UTC)


def _list(path: Path) -> None:
    rows = [["NAME", "ROLE", "ACCESS", "RATE", "EXPIRES", "STATE"]] + [
        [
            key.name,
            key.role,
            "read-only" if key.read_only else "as the role",
            f"{key.rate_limit}/min" if key.rate_limit else "any",
            key.expires.isoformat(timespec="seconds") if key.expires else "never",
            key.state(),
        ]
        for key in keys.read(path)
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def run(arguments: argparse.Namespace) -> None:
    if arguments.action == "list":
        _list(arguments.keys)
    elif arguments.action == "create":
        _create(arguments)
    else:
        _revoke(arguments)
