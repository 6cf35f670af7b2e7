"""An input file: its bytes without gzip, and messages that point into it."""

import contextlib
import gzip
import itertools
import os
import sys
import zlib
from collections.abc import Callable, Iterator
from io import BufferedIOBase
from pathlib import PurePath
from typing import IO

from .. import progress
from ..errors import CommandError

# Small enough for a socket's buffer, so that the server works on one block while the next is read.
BLOCK_BYTES = 1 << 17
OWN_SPACE = "\0"  # No header can name a space that begins so.

_numbers = itertools.count()


def shown(text: str) -> str:
    """Text from a file, cut short and quoted for a message."""
    printable = "".join(c if c.isprintable() else repr(c)[1:-1] for c in text[:60])
    return f'"{printable}{"..." if len(text) > 60 else ""}"'


class _Metered:
    """Reports what is read from a stream, whose first bytes have been looked at."""

    def __init__(self, stream: IO[bytes], report: Callable[[int], object]) -> None:
        self._stream = stream
        self._report = report
        self.start = stream.read(2)

    def read(self, size: int = -1, /) -> bytes:
        data, self.start = self.start + self._stream.read(size - len(self.start)), b""
        self._report(len(data))
        return data

    def seek(self, offset: int, /) -> int:
        return self._stream.seek(offset)


class Source:
    def __init__(self, path: str, stream: IO[bytes], report: Callable[[int], object]) -> None:
        self.name = "standard input" if path == "-" else path
        self.unit = "line"
        self.own_space = f"{OWN_SPACE}{next(_numbers)}"  # For ids that other files cannot refer to.
        plain_name = PurePath(path[:-3] if path.lower().endswith(".gz") else path)
        self.stem, self.extension = plain_name.stem, plain_name.suffix.lower()
        metered = _Metered(stream, report)
        compressed = metered.start == b"\x1f\x8b"
        self._stream: _Metered | BufferedIOBase = (
            gzip.GzipFile(fileobj=metered, mode="rb") if compressed else metered
        )
        self.seekable_path = path if not compressed and os.path.isfile(path) else None
        self.head = self._read()

    def _read(self) -> bytes:
        try:
            return self._stream.read(BLOCK_BYTES)
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            raise self.error(None, "the gzip data is damaged", detail=str(error)) from None

    def blocks(self) -> Iterator[bytes]:
        """The whole content, once."""
        yield self.head
        yield from iter(self._read, b"")

    def error(
        self, line: int | None, cause: str, *, detail: str | None = None, hint: str | None = None
    ) -> CommandError:
        return CommandError(f"{self._place(line)}: {cause}", detail=detail, hint=hint)

    def notice(self, line: int | None, message: str) -> None:
        progress.notice(f"{self._place(line)}: {message}")

    def _place(self, line: int | None) -> str:
        return self.name if line is None else f"{self.name}, {self.unit} {line}"


@contextlib.contextmanager
def open_source(path: str) -> Iterator[Source]:
    with contextlib.ExitStack() as stack:
        stream = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))
        size = os.fstat(stream.fileno()).st_size or None
        bar = stack.enter_context(progress.bar(PurePath(path).name, size, "B"))
        yield Source(path, stream, bar.update)
