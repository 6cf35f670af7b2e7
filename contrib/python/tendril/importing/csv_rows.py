"""Splits the lines of a CSV file into batches of columns."""

import csv
from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .csv_shape import Shape
from .source import Source

# A quote that never ends must not take the rest of a large file into memory.
csv.field_size_limit(1 << 27)

_SPACE = " \t"
_CAUSES = {
    "unexpected end of data": "a quoted field does not end",
    "field larger": "a field is too long, or its quote does not end",
}


class Batch(NamedTuple):
    lines: Sequence[int]
    columns: list[list[str]]


class RowSplitter:
    """Fields are trimmed unless quoted, and blank rows are dropped."""

    def __init__(self, blocks: Iterator[str], shape: Shape, source: Source, rejoin: bool) -> None:
        """The blocks are the whole lines below the header."""
        self._blocks = blocks
        self._source = source
        self._rejoin = rejoin
        self._delimiter = delimiter = shape.delimiter
        self._width = len(shape.headings)
        self._least_width = max((i + 1 for i, name in enumerate(shape.headings) if name), default=1)
        self._line = shape.lines_before_data
        self._pending: deque[str] = deque()
        self._record: list[str] = []  # The lines of the row that is being read.
        self._blocks_taken = 0
        blank_row = "\n" + delimiter * (self._width - 1) + "\n"
        self._untidy = ['"', blank_row, *{"\t"} - {delimiter}]
        self._padding = [f" {delimiter}", f"{delimiter} ", " \n", "\n "]

    def __iter__(self) -> Iterator[Batch]:
        for block in self._blocks:
            if batch := self._split_tidy(block):
                yield batch
                continue
            self._take(block)
            while self._pending:
                yield self._parse()

    def _split_tidy(self, block: str) -> Batch | None:
        """A few string operations on the whole block, several times as fast as a loop over rows."""
        marks = self._untidy + self._padding if " " in block else self._untidy
        framed = "\n" + block
        if "\0" in block or any(mark in framed for mark in marks):
            return None
        count, step = block.count("\n"), self._width + 1
        fields = block.replace("\n", f"{self._delimiter}\n{self._delimiter}").split(self._delimiter)
        if len(fields) != count * step + 1 or fields[self._width :: step].count("\n") != count:
            return None
        lines = range(self._line + 1, self._line + count + 1)
        self._line += count
        return Batch(lines, [fields[column:-1:step] for column in range(self._width)])

    def _take(self, block: str) -> None:
        if "\0" in block:
            line = self._line + block.count("\n", 0, block.index("\0")) + 1
            raise self._source.error(line, "the text holds a zero byte")
        self._pending.extend(block.split("\n")[:-1])
        self._blocks_taken += 1

    def _lines(self) -> Iterator[str]:
        while True:
            while not self._pending:
                if (block := next(self._blocks, None)) is None:
                    return
                self._take(block)
            self._line += 1
            self._record.append(self._pending.popleft() + "\n")
            yield self._record[-1]

    def _parse(self) -> Batch:
        """Reads to the end of the block, or of the row that runs past it."""
        reader = csv.reader(
            self._lines(), delimiter=self._delimiter, skipinitialspace=True, strict=True
        )
        lines, rows, block = [], [], self._blocks_taken
        while self._pending and block == self._blocks_taken:
            line = self._line + 1
            self._record.clear()
            try:
                cells = self._trimmed(next(reader))
            except csv.Error as error:
                causes = (cause for start, cause in _CAUSES.items() if str(error).startswith(start))
                cause = next(causes, "text follows the closing quote of a field")
                hint = 'Within a quoted field, write a quote as "".'
                raise self._source.error(line, cause, hint=hint) from None
            if any(cells):
                lines.append(line)
                rows.append(cells if len(cells) == self._width else self._mended(cells, line))
        return Batch(lines, [[row[column] for row in rows] for column in range(self._width)])

    def _trimmed(self, cells: list[str]) -> list[str]:
        trimmed = [cell.strip(_SPACE) for cell in cells]
        if trimmed == cells:
            return cells
        # The csv module does not tell which fields were quoted.
        text = "".join(self._record)
        return [
            cell if '"' + cell.replace('"', '""') + '"' in text else short
            for cell, short in zip(cells, trimmed, strict=True)
        ]

    def _mended(self, cells: list[str], line: int) -> list[str]:
        if self._least_width <= len(cells) < self._width:
            return cells + [""] * (self._width - len(cells))
        if self._delimiter == " " and cells[self._width :] == [""]:
            return cells[:-1]
        hint = None
        if len(cells) > self._width:
            hint = "Put quotes around a field that holds the delimiter."
            if len(rejoined := self._rejoined()) == self._width:
                if self._rejoin:
                    return self._trimmed(rejoined)
                hint += " With --rejoin, a delimiter that a space follows is taken as text."
        cause = f"expected {self._width} fields, found {len(cells)}"
        raise self._source.error(line, cause, hint=hint)

    def _rejoined(self) -> list[str]:
        cells: list[str] = []
        for cell in next(csv.reader(self._record, delimiter=self._delimiter)):
            if cells and cell.startswith(" "):
                cells[-1] += self._delimiter + cell
            else:
                cells.append(cell)
        return cells
