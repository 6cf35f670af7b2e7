"""Finds a CSV file's delimiter and header from its first lines."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from .cells import FLOAT
from .headings import is_header
from .options import Options
from .source import Source

_DELIMITERS = ",;\t|"
_SAMPLE_LINES = 200
_MOST_TITLE_ROWS = 30
# LDBC Graphalytics' files of vertices and edges, which have no header.
_IMPLIED_HEADERS = {".v": ["id"], ".e": ["source", "target", "weight"]}


@dataclass(frozen=True)
class Shape:
    delimiter: str
    headings: list[str]
    header_line: int  # 0 if the file has no header.
    lines_before_data: int


@dataclass(frozen=True)
class _Row:
    first_line: int
    last_line: int
    cells: list[str]

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))


def _split(lines: Sequence[str], delimiter: str, skipped: int) -> list[_Row]:
    """The rows that are not blank."""
    reader = csv.reader(lines[skipped:], delimiter=delimiter, skipinitialspace=True)
    rows, last = [], skipped
    for cells in reader:
        first, last = last + 1, skipped + reader.line_num
        rows.append(_Row(first, last, [cell.strip() for cell in cells]))
    return [row for row in rows if row.filled]


def _usual_width(rows: Sequence[_Row]) -> int:
    counts = Counter(len(row.cells) for row in rows)
    return max(counts, key=lambda width: (counts[width], width), default=0)


def _header_position(rows: Sequence[_Row], options: Options) -> int:
    """The first row that is not a title, nor a detail in a block above the table."""
    width = max(_usual_width(rows), 1)
    candidates = rows[: min(_MOST_TITLE_ROWS, max(len(rows) - 1, 1))]
    for position, row in enumerate(candidates):
        if len(row.cells) >= width - 1 and is_header(row.cells, options):
            # Data may say "id" too, but then a full row comes before it.
            if all(above.filled < row.filled for above in rows[:position]):
                return position
            break
    for position, row in enumerate(candidates):
        is_title = width > 1 and row.filled == 1 and bool(row.cells[0])
        set_apart = any(
            below.first_line > above.last_line + 1 and below.filled > above.filled >= row.filled
            for above, below in zip(candidates[position:], rows[position + 1 :], strict=False)
        )
        if not (is_title or (set_apart and row.filled == 2) or row.cells[0].startswith("# ")):
            return position
    return 0


def _fit(rows: Sequence[_Row], options: Options) -> tuple[bool, bool, float, int]:
    """How well a delimiter explains the lines. Higher is better."""
    table = rows if options.header else rows[_header_position(rows, options) :]
    if not table:
        return False, False, 0, 0
    width = len(table[0].cells)
    agreeing = sum(len(row.cells) == width for row in table) / len(table)
    named = width == len(options.header) if options.header else is_header(table[0].cells, options)
    return named, width > 1, round(agreeing, 1), width


def _skip_preamble(lines: Sequence[str], has_header: bool) -> tuple[int, str | None]:
    """The lines to skip, and the delimiter if Excel's line for that is there."""
    if lines and (found := re.fullmatch(r'"?sep=([^"\n])"?\s*', lines[0], re.IGNORECASE)):
        return 1, found[1]
    comments = next((i for i, line in enumerate(lines) if not line.startswith("#")), len(lines))
    return 0 if has_header else comments, None


def find_shape(start: str, source: Source, options: Options) -> Shape:
    """`start` is the file's first lines."""
    lines = [line + "\n" for line in start.split("\n", _SAMPLE_LINES)[:-1]]
    implied = _IMPLIED_HEADERS.get(source.extension)
    given = options.header or implied
    skipped, stated = _skip_preamble(lines, not given)
    delimiters = (
        options.delimiter or stated or (" " if implied else _DELIMITERS + " " * bool(given))
    )
    splits = {delimiter: _split(lines, delimiter, skipped) for delimiter in delimiters}
    delimiter = max(splits, key=lambda candidate: _fit(splits[candidate], options))
    rows = splits[delimiter]
    if options.header:
        return Shape(delimiter, options.header, 0, skipped)
    if implied:
        return Shape(delimiter, implied[: max(rows[0].filled if rows else 0, 2)], 0, skipped)
    if not rows:
        raise source.error(None, "the file has no header")

    position = _header_position(rows, options)
    header, data = rows[position], rows[position + 1 :]
    if all(re.fullmatch(FLOAT, part) for cell in header.cells for part in cell.split()):
        hint = "If the file has no header, name its columns, as in --header source,target."
        raise source.error(header.first_line, "the header holds only numbers", hint=hint)
    if position:
        source.notice(header.first_line, "this is taken as the header; the lines above are skipped")
    # Some programs end each row with a delimiter, but not the header.
    trailing = data and all(row.cells[len(header.cells) :] == [""] for row in data)
    headings = header.cells + [""] * bool(trailing)
    return Shape(delimiter, headings, header.first_line, header.last_line)
