"""The command line."""

import argparse
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

PEERS = ["sql", "kuzu", "neo4j", "pgvector", "hnswlib"]


@dataclass(frozen=True)
class Options:
    suites: list[str]
    peers: list[str]
    only: list[str]
    seconds: float
    scale: int
    bfs_nodes: int
    relationships: int
    vectors: int
    shared_buffers: str
    keep: Path | None
    explain: bool
    perf: bool
    psql: bool

    def settings(self) -> dict[str, str]:
        """The server's settings, which Tendril and SQL share."""
        return {
            "shared_buffers": self.shared_buffers,
            "work_mem": "256MB",
            "maintenance_work_mem": "1GB",
            "max_wal_size": "16GB",
            "jit": "off",
            "fsync": "on",
            "autovacuum": "off",  # It would run beside whichever engine came next.
        }


def parse(suites: Collection[str]) -> Options:
    parser = argparse.ArgumentParser(
        prog="bench", formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    add = parser.add_argument
    add("suites", nargs="+", choices=list(suites), help="what to measure")
    add("--peers", nargs="*", choices=PEERS, default=PEERS, help="what to compare with")
    add(
        "--only", nargs="+", default=[], metavar="NAME", help="queries, kinds of them, or data sets"
    )
    add("--seconds", type=float, default=0.3, help="least time for each query on each engine")
    add("--scale", type=int, default=10, help="size of the large graph, in social networks")
    add("--bfs-nodes", type=int, default=4_000_000, help="size of the searched graph")
    add("--relationships", type=int, default=10_000_000, help="size of the algorithms' graph")
    add("--vectors", type=int, default=200_000, help="the most vectors to index from each set")
    add("--shared-buffers", default="4GB", help="the server's setting")
    add("--keep", type=Path, metavar="FOLDER", help="save loaded clusters here, and reuse them")
    add("--explain", action="store_true", help="show Tendril's plans, with EXPLAIN ANALYZE")
    add("--perf", action="store_true", help="profile Tendril's backend during each query")
    add("--psql", action="store_true", help="open psql on the loaded cluster instead of timing")
    return Options(**vars(parser.parse_args()))
