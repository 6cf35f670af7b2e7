"""Builds, searches and extends a vector index on Fashion-MNIST, beside hnswlib in process."""

import gzip
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness import Cluster
from vectors import Vectors, VectorTable

from .options import Options
from .timing import timed

_DATA = Path("/usr/share/datasets/fashion-mnist")
_PIXELS = 28 * 28
_K = 10
_WIDTHS = [20, 30, 40, 60, 100]
_QUERIES = 1000
_FILTERED_QUERIES = 100
_INSERTS = 1000
_TROUSERS = 1


def _read(name: str, header: int) -> NDArray[np.uint8]:
    return np.frombuffer(gzip.decompress((_DATA / name).read_bytes()), np.uint8, offset=header)


def _images(part: str) -> Vectors:
    return _read(f"{part}-images-idx3-ubyte.gz", 16).reshape(-1, _PIXELS).astype(np.float32)


def _run_hnswlib(vectors: Vectors, queries: Vectors) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        given, results = Path(folder, "given.npz"), Path(folder, "results.npz")
        np.savez(given, vectors=vectors, queries=queries, widths=_WIDTHS)
        script = Path(__file__).with_name("hnswlib_peer.py")
        subprocess.run(["/usr/bin/python3", "-I", script, given, results], check=True)
        return dict(np.load(results))


def _search(table: VectorTable, queries: Vectors, where: str = "true") -> list[list[int]]:
    return [table.nearest(query, _K, where) for query in queries]


def _insert_one_by_one(table: VectorTable, vectors: Vectors) -> None:
    for number, vector in enumerate(vectors):
        table.db.execute("INSERT INTO items VALUES (%s, %s)", [-1 - number, vector], prepare=True)


def fashion_mnist(options: Options) -> None:
    """Vector search"""
    vectors = _images("train")[: options.vectors]
    classes = _read("train-labels-idx1-ubyte.gz", 8)[: options.vectors]
    unseen = _images("t10k")
    queries = unseen[:_QUERIES]
    peer = _run_hnswlib(vectors, queries)
    with Cluster(options.settings()) as cluster, cluster.create_database("vectors") as db:
        table = VectorTable(db)
        table.add(vectors)
        trousers = np.flatnonzero(classes == _TROUSERS).tolist()
        db.execute("CREATE TABLE trousers AS SELECT unnest(%s::int[]) AS id", [trousers])
        db.execute("VACUUM ANALYZE")
        build = timed(table.index, "m = 16, ef_construction = 200")[1]
        print(f"{len(vectors):,} vectors of {_PIXELS} numbers, L2, top {_K}, one client.\n")
        print(f"Build: Tendril {build:.1f} s and {table.size() / 2**20:.0f} MB, ", end="")
        print(f"hnswlib {peer['build']:.1f} s.\n")

        print("| Queries a second (recall) | Tendril, through SQL | hnswlib, in process |")
        print("|---|---:|---:|")
        _search(table, queries)
        for width, seconds, answers in zip(_WIDTHS, peer["seconds"], peer["answers"], strict=True):
            table.use(db, ef_search=width)
            runs = [timed(_search, table, queries), (answers.tolist(), seconds)]
            cells = [f"{_QUERIES / s:,.0f} ({table.score(queries, a, _K):.3f})" for a, s in runs]
            print(f"| ef_search {width} | {' | '.join(cells)} |", flush=True)

        # Both are written so that no other index can serve them.
        filters = {
            "a random 1%": ("mod(id, 100) = 0", list(range(0, len(vectors), 100))),
            "one class of ten": ("(id IN (TABLE trousers)) IS TRUE", trousers),
        }
        few = queries[:_FILTERED_QUERIES]
        for name, (where, among) in filters.items():
            found, seconds = timed(_search, table, few, where)
            recall = table.score(few, found, _K, among)
            print(f"| Filter keeps {name} | {len(few) / seconds:,.0f} ({recall:.3f}) | |")

        db.execute("SET synchronous_commit = off")
        seconds = timed(_insert_one_by_one, table, unseen[-_INSERTS:])[1]
        print(f"\nSingle inserts, with synchronous_commit off: {_INSERTS / seconds:,.0f} a second.")
