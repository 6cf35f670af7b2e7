"""A table with a tendril_hnsw index, beside a copy of its rows in NumPy."""

import struct
from collections.abc import Iterable
from typing import Any

import numpy as np
import psycopg
from numpy.typing import NDArray
from psycopg.adapt import Dumper

from harness import Connection

Vectors = NDArray[np.float32]

OPERATORS = {"l2": "<->", "cosine": "<=>", "ip": "<#>"}

_REAL = psycopg.postgres.types["float4"]


class _VectorDumper(Dumper):
    format = psycopg.pq.Format.BINARY
    oid = _REAL.array_oid

    def dump(self, obj: Any) -> bytes:
        cells = np.empty(len(obj), [("length", ">i4"), ("number", ">f4")])
        cells["length"], cells["number"] = 4, obj
        return struct.pack(">5i", 1, 0, _REAL.oid, len(obj), 1) + cells.tobytes()


def send_vectors_in_binary(db: Connection) -> Connection:
    """Makes the connection send a NumPy array as a real[]."""
    db.adapters.register_dumper(np.ndarray, _VectorDumper)
    return db


def clustered(count: int, seed: int, dimensions: int = 24) -> Vectors:
    """Vectors around fifty centres, which are the same for every seed."""
    centres = np.random.default_rng(0).normal(size=(50, dimensions))
    random = np.random.default_rng(seed)
    noise = random.normal(scale=0.7, size=(count, dimensions))
    return (centres[random.integers(50, size=count)] + noise).astype(np.float32)


def distances(metric: str, queries: Vectors, vectors: Vectors) -> NDArray[np.float64]:
    """A row for each query, and a column for each vector."""
    left = np.atleast_2d(queries).astype(np.float64)
    right = vectors.astype(np.float64)
    result: NDArray[np.float64]
    if metric == "l2":
        # Moved to the origin, so that large coordinates do not drown small differences.
        left, right = left - left[0], right - left[0]
        squares = (left**2).sum(1)[:, None] + (right**2).sum(1) - 2 * left @ right.T
        result = np.sqrt(np.maximum(squares, 0))
    elif metric == "cosine":
        lengths = np.outer(np.linalg.norm(left, axis=1), np.linalg.norm(right, axis=1))
        result = 1 - left @ right.T / lengths
    else:
        result = -(left @ right.T)
    return result


class VectorTable:
    """The table `items (id, v)`. Ids count from 0 in the order of insertion."""

    column_type = "real[]"
    dumper: type[Dumper] = _VectorDumper

    def __init__(self, db: Connection, metric: str = "l2", kind: str = "") -> None:
        self.metric = metric
        self.rows: dict[int, Vectors] = {}
        self._next_id = 0
        self.use(db)
        db.execute(
            f"CREATE {kind} TABLE items (id int PRIMARY KEY, v {self.column_type})"
            " WITH (autovacuum_enabled = off)"
        )

    def use(self, db: Connection, ef_search: int = 30) -> None:
        """Goes on with this connection. A narrow search tells more about the graph."""
        self.db = send_vectors_in_binary(db)
        db.execute(f"SET enable_seqscan = off; SET tendril.ef_search = {ef_search}; SET jit = off")

    def index(self, options: str = "ef_construction = 64") -> None:
        self.db.execute(
            f"CREATE INDEX items_index ON items USING tendril_hnsw (v tendril.{self.metric}_ops)"
            f" WITH ({options})"
        )

    def add(self, vectors: Vectors) -> None:
        with self.db.cursor().copy("COPY items FROM STDIN (FORMAT binary)") as copy:
            copy.set_types(["int4", self.dumper.oid])
            for vector in vectors:
                copy.write_row((self._next_id, vector))
                self.rows[self._next_id] = vector
                self._next_id += 1

    def remove(self, ids: Iterable[int]) -> None:
        doomed = [int(id) for id in ids]
        self.db.execute("DELETE FROM items WHERE id = ANY (%s)", [doomed])
        for id in doomed:
            del self.rows[id]

    def vacuum(self) -> None:
        self.db.execute("VACUUM (INDEX_CLEANUP on) items")

    def size(self) -> int:
        return int(self.db.execute("SELECT pg_relation_size('items_index')").fetchall()[0][0])

    def faults(self) -> list[str]:
        found = self.db.execute("SELECT tendril.verify_vector_index('items_index')")
        return [message for (message,) in found]

    def nearest(self, query: Vectors, k: int = 10, where: str = "true") -> list[int]:
        """Ids, through the index."""
        order = f"v {OPERATORS[self.metric]} %s"
        text = f"SELECT id FROM items WHERE {where} ORDER BY {order} LIMIT {k}"
        return [id for (id,) in self.db.execute(text, [query], prepare=True)]

    def distances(self, queries: Vectors, ids: Iterable[int]) -> NDArray[np.float64]:
        """A row for each query, and a column for each id."""
        return distances(self.metric, queries, np.array([self.rows[id] for id in ids]))

    def score(
        self, queries: Vectors, answers: list[list[int]], k: int, among: list[int] | None = None
    ) -> float:
        """The share of the k nearest that the answers hold. Of rows that tie, any will do."""
        ids = list(self.rows) if among is None else among
        column = {id: position for position, id in enumerate(ids)}
        hits = 0
        for distances, answer in zip(self.distances(queries, ids), answers, strict=True):
            worst = np.partition(distances, k - 1)[k - 1]
            found = distances[[column[id] for id in set(answer)]]
            hits += int((found <= worst + abs(worst) * 1e-9).sum())
        return hits / (k * len(queries))

    def recall(self, queries: Vectors, k: int = 10) -> float:
        return self.score(queries, [self.nearest(query, k) for query in queries], k)
