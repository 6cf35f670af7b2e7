"""Reaches under the server: its programs for stopped clusters, and the bytes of store pages."""

import struct
import subprocess
from collections.abc import Iterator
from pathlib import Path

from harness import Cluster, Connection
from harness.account import as_server
from harness.paths import program

PAGE = 8192
BODY = 32
RECORDS, HEADS, DICTIONARY, SPACE_MAP, META, DIRECTORY, SEGMENTS = range(7)
ENTRIES, GROUPS, GROUP, ROOTS, BITMAP = range(1, 6)
STARTS, TAKEN, CELLS = BODY, BODY + 64, BODY + 128


def run_on_files(cluster: Cluster, name: str, *options: str) -> None:
    command = as_server(program(name), *options, "--pgdata", cluster.data_directory)
    subprocess.run(command, cwd=cluster.directory, check=True, capture_output=True)


def enable_checksums(cluster: Cluster) -> None:
    cluster.stop()
    run_on_files(cluster, "pg_checksums", "--enable", "--no-sync")
    cluster.start()


def table_path(cluster: Cluster, connection: Connection, table: str) -> Path:
    ((path,),) = connection.execute("SELECT pg_relation_filepath(%s)", [table])
    return cluster.data_directory / path


class StoreFile:
    """Offsets are from the start of the file."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.bytes = bytearray(path.read_bytes())

    def save(self) -> None:
        self.path.write_bytes(self.bytes)

    def get(self, offset: int, layout: str) -> int:
        return struct.unpack_from(layout, self.bytes, offset)[0]

    def put(self, offset: int, layout: str, *values: int | bytes) -> None:
        struct.pack_into(layout, self.bytes, offset, *values)

    def pages(self, *kinds: int) -> list[int]:
        return [
            page
            for page in range(0, len(self.bytes), PAGE)
            if self.get(page + 16, "H") == 24 and (not kinds or self.bytes[page + 24] in kinds)
        ]

    def segments(self, *kinds: int) -> Iterator[int]:
        for page in self.pages(SEGMENTS):
            starts = int.from_bytes(self.bytes[page + STARTS : page + TAKEN], "little")
            for cell in range(502):
                header = page + CELLS + 16 * cell
                if starts >> cell & 1 and (not kinds or self.bytes[header + 5] in kinds):
                    yield header
