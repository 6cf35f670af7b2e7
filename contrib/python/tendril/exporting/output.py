"""Where an export goes."""

import contextlib
import gzip
import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import IO, cast


@contextlib.contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    """A failed export leaves the old file as it was, and no new one."""
    if path.exists() and not path.is_file():  # A pipe or a device.
        with path.open("wb") as file:
            yield file
        return
    target = path.resolve()
    partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
    try:
        with partial.open("xb") as file:
            if target.exists():
                shutil.copymode(target, partial)
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    except OSError as error:
        error.filename = error.filename and str(path)
        raise
    finally:
        partial.unlink(missing_ok=True)


@contextlib.contextmanager
def open_output(name: str) -> Iterator[IO[bytes]]:
    """The name "-" is standard output, and one that ends in .gz is compressed."""
    if name == "-":
        yield sys.stdout.buffer
        return
    with _replacing(Path(name)) as file:
        if not name.lower().endswith(".gz"):
            yield file
            return
        # Without a name or a time in it, so that equal graphs give equal files.
        with gzip.GzipFile("", "wb", 6, file, mtime=0) as compressed:
            yield cast(IO[bytes], compressed)
