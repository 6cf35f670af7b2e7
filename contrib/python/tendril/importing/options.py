"""The command's options."""

import argparse
import codecs
from dataclasses import dataclass, fields
from typing import Self

FORMATS = ("csv", "jsonl", "graphml", "gexf", "parquet", "cypher", "adjlist")


@dataclass(frozen=True)
class EndOption:
    """COLUMN[:LABEL[.KEY]]"""

    column: str
    label: str | None = None
    key: str | None = None


@dataclass(frozen=True)
class Options:
    format: str | None
    label: list[str]
    key: str | None
    on_conflict: str
    type: str | None
    source: EndOption | None
    target: EndOption | None
    skip_empty_ends: bool
    properties: list[str] | None
    encoding: str | None
    delimiter: str | None
    header: list[str] | None
    column: list[tuple[str, str]]
    null: list[str]
    decimal: str | None
    rejoin: bool

    @classmethod
    def of(cls, arguments: argparse.Namespace) -> Self:
        return cls(**{field.name: getattr(arguments, field.name) for field in fields(cls)})


def _name(text: str) -> str:
    if not text or not text.isprintable():
        raise argparse.ArgumentTypeError(f"{text!r} is not a name")
    return text


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def _end(text: str) -> EndOption:
    column, _, place = _name(text).partition(":")
    label, _, key = place.partition(".")
    return EndOption(column, label or None, key or None)


def _column(text: str) -> tuple[str, str]:
    name, _, kind = text.rpartition(":")
    if not name or not kind:
        raise argparse.ArgumentTypeError(f'"{text}" is not NAME:TYPE')
    return name, kind.lower()


def _encoding(name: str) -> str:
    try:
        "".encode(name)
    except (LookupError, UnicodeError):
        raise argparse.ArgumentTypeError(f'unknown encoding "{name}"') from None
    return codecs.lookup(name).name


def _delimiter(text: str) -> str:
    delimiter = "\t" if text in ("tab", "\\t") else text
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise argparse.ArgumentTypeError('a delimiter is one character, or "tab"')
    return delimiter


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help='plain or gzip; "-" is standard input')
    add("--format", choices=FORMATS, help="default: by each file's name and content")
    add("--encoding", type=_encoding, help="of files that do not declare theirs, such as cp1251")

    add = parser.add_argument_group("nodes").add_argument
    add("--label", type=_name, action="append", default=[], help="for every node; may be repeated")
    add("--key", type=_name, help='the column or property that identifies a node; default: "id"')
    add(
        "--on-conflict",
        choices=("error", "match", "replace"),
        default="error",
        help="when a key is taken: fail (the default), keep that node, or replace its properties",
    )

    add = parser.add_argument_group("relationships").add_argument
    add("--type", type=_name, help="for relationships to which the file gives none")
    for end in ("source", "target"):
        add(f"--{end}", type=_end, metavar="COLUMN[:LABEL[.KEY]]", help=f"the {end} node's key")
    add("--skip-empty-ends", action="store_true", help="skip rows that lack a source or a target")

    add = parser.add_argument_group("columns").add_argument
    add("--properties", type=_names, metavar="A,B", help="keep only these; '' keeps none")

    add = parser.add_argument_group("CSV").add_argument
    add("--delimiter", type=_delimiter, help="default: found among , ; | and tab")
    add("--header", type=_names, metavar="A,B", help="the columns of a file that has no header")
    add(
        "--column",
        type=_column,
        action="append",
        default=[],
        metavar="NAME:TYPE",
        help="a column's type, such as zip:string or born:date; may be repeated",
    )
    add("--null", action="append", default=[], metavar="TEXT", help="text that means no value")
    add("--decimal", choices=("point", "comma"), help="the decimal mark, where it is ambiguous")
    add(
        "--rejoin",
        action="store_true",
        help="in a row with too many fields, take a delimiter followed by a space as text",
    )
