"""Builds, searches and extends a vector index through SQL, beside pgvector and hnswlib."""

import contextlib
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from harness import Cluster
from vectors import OPERATORS, Vectors, VectorTable

from .options import Options
from .pgvector_peer import PgvectorTable, pgvector_server
from .timing import check, timed
from .vector_data import DATA_SETS, DataSet, K, Truth

_WIDTHS = [round(16 * 1.08**step) for step in range(48)]
_RECALL = 0.99
_FILTERED_QUERIES = 50
_TURNS = 10


@dataclass
class _Figures:
    """One engine's column of the table."""

    name: str
    cells: dict[str, str] = field(default_factory=dict)
    build: float = 0
    width: int = 0
    recall: float = 0
    rate: float | None = None  # Queries a second, in the narrowest search that reaches the recall.
    inserts: float | None = None

    def note_search(self, width: int, rate: float, recall: float) -> bool:
        """Returns whether wider searches are still needed."""
        self.width, self.recall = width, recall
        if recall >= _RECALL:
            self.rate = rate
        cell = f"{rate:,.0f} ({recall:.3f}, ef {width})"
        self.cells[f"Queries a second at recall {_RECALL}"] = cell
        return self.rate is None


def chosen_data_sets(options: Options) -> Iterator[DataSet]:
    for name, load in DATA_SETS.items():
        if name in options.only or not options.only:
            data = load(options.vectors)
            print(f"\n### {data.describe()}\n", flush=True)
            yield data


def _run(table: VectorTable, statement: str, vectors: Vectors) -> tuple[list[list[int]], float]:
    """The ids that the statement returns for each vector, and how often it ran in a second.

    It goes straight to libpq, since psycopg's own work on a query takes as long as a fast search.
    """
    client = table.db.pgconn
    dumper = table.dumper(np.ndarray)
    arguments = [[dumper.dump(vector) or b""] for vector in vectors]
    results = [client.prepare(b"", statement.encode(), [dumper.oid])]
    start = time.perf_counter()
    results += [client.exec_prepared(b"", each, [dumper.format]) for each in arguments]
    seconds = time.perf_counter() - start
    check(statement, {result.error_message for result in results}, {b""})
    found = [[int(ids.get_value(row, 0) or 0) for row in range(ids.ntuples)] for ids in results[1:]]
    return found, len(vectors) / seconds


def _search(
    table: VectorTable, queries: Vectors, where: str = "true"
) -> tuple[list[list[int]], float]:
    order = f"v {OPERATORS[table.metric]} $1"
    return _run(table, f"SELECT id FROM items WHERE {where} ORDER BY {order} LIMIT {K}", queries)


def _measure_filters(table: VectorTable, data: DataSet, truth: Truth, figures: _Figures) -> None:
    members = np.flatnonzero(data.in_class).tolist()
    table.db.execute("CREATE TABLE members AS SELECT unnest(%s::int[]) AS id", [members])
    table.use(table.db, ef_search=40)
    if isinstance(table, PgvectorTable):
        table.db.execute("SET hnsw.iterative_scan = relaxed_order")
    # Both are written so that no other index can serve them.
    for name, where, among in [
        ("a random 1%", "mod(id, 100) = 0", np.arange(len(data.vectors)) % 100 == 0),
        ("one class", "(id IN (TABLE members)) IS TRUE", data.in_class),
    ]:
        found, rate = _search(table, data.queries[:_FILTERED_QUERIES], where)
        cell = f"{rate:,.0f} ({truth.recall(found, among):.3f})"
        figures.cells[f"The same, filter keeps {name}"] = cell


def _build(name: str, table: VectorTable, data: DataSet, truth: Truth) -> _Figures:
    """Leaves the table set to the narrowest search that reaches the recall."""
    figures = _Figures(name)
    table.add(data.vectors)
    table.db.execute("VACUUM ANALYZE")
    table.db.execute("CHECKPOINT")
    figures.build = timed(table.index, "m = 16, ef_construction = 200")[1]
    figures.cells["Build"] = f"{figures.build:.1f} s, {table.size() / 2**20:.0f} MB"
    for width in _WIDTHS:
        table.use(table.db, ef_search=width)
        found, rate = _search(table, data.queries)
        if not figures.note_search(width, rate, truth.recall(found)):
            break
    return figures


def _in_turns(
    tables: list[VectorTable], parts: list[Vectors], rate: Callable[[VectorTable, Vectors], float]
) -> list[float]:
    """Each engine's median rate. They alternate, so that a slow spell of the machine hits all."""
    turns = [[rate(table, part) for table in tables] for part in parts]
    return [statistics.median(rates) for rates in zip(*turns, strict=True)]


def _insert(table: VectorTable, vectors: Vectors) -> float:
    return _run(table, "INSERT INTO items VALUES (nextval('ids'), $1)", vectors)[1]


def _measure(named: dict[str, VectorTable], data: DataSet, truth: Truth) -> list[_Figures]:
    tables = list(named.values())
    engines = [_build(name, table, data, truth) for name, table in named.items()]
    rates = _in_turns(tables, [data.queries] * _TURNS, lambda table, part: _search(table, part)[1])
    for figures, table, rate in zip(engines, tables, rates, strict=True):
        figures.note_search(figures.width, rate, figures.recall)
        _measure_filters(table, data, truth, figures)
        table.db.execute("SET synchronous_commit = off; CREATE SEQUENCE ids INCREMENT -1")
    rates = _in_turns(tables, np.array_split(data.inserts, _TURNS), _insert)
    for figures, rate in zip(engines, rates, strict=True):
        figures.inserts = rate
        figures.cells["Single inserts a second"] = f"{rate:,.0f}"
    return engines


def _measure_hnswlib(data: DataSet, truth: Truth) -> _Figures:
    with tempfile.TemporaryDirectory() as folder:
        given, saved = Path(folder, "given.npz"), Path(folder, "results.npz")
        np.savez(given, vectors=data.vectors, queries=data.queries, widths=_WIDTHS)
        script = Path(__file__).with_name("hnswlib_peer.py")
        subprocess.run(["/usr/bin/python3", "-I", script, data.metric, given, saved], check=True)
        results = dict(np.load(saved))
    figures = _Figures("hnswlib, in process", build=float(results["build"]))
    figures.cells["Build"] = f"{figures.build:.1f} s"
    for width, seconds, found in zip(_WIDTHS, results["seconds"], results["answers"], strict=True):
        if not figures.note_search(width, len(found) / seconds, truth.recall(found.tolist())):
            break
    return figures


def _print_table(ours: _Figures, peers: list[_Figures]) -> None:
    engines = [ours, *peers]
    print(f"| | {' | '.join(engine.name for engine in engines)} |")
    print("|---|" + "---:|" * len(engines))
    for row in ours.cells:
        print(f"| {row} | {' | '.join(engine.cells.get(row, '') for engine in engines)} |")
    for peer in peers:
        ratios = [f"build {peer.build / ours.build:.2f}"]
        if ours.rate and peer.rate:
            ratios.append(f"queries {ours.rate / peer.rate:.2f}")
        if ours.inserts and peer.inserts:
            ratios.append(f"inserts {ours.inserts / peer.inserts:.2f}")
        print(f"\nTimes as fast as {peer.name}: {', '.join(ratios)}.", flush=True)


def through_sql(options: Options) -> None:
    """Vector search through SQL"""
    print("One client, m 16, ef_construction 200. Recall is in brackets. Filters run at ef 40, and")
    print("with pgvector's iterative scans. Inserts run with synchronous_commit off.")
    for data in chosen_data_sets(options):
        truth = Truth(data, data.queries)
        with contextlib.ExitStack() as stack:
            cluster = stack.enter_context(Cluster(options.settings()))
            db = stack.enter_context(cluster.create_database("vectors"))
            tables = {"Tendril": VectorTable(db, data.metric)}
            if "pgvector" in options.peers:
                db = stack.enter_context(pgvector_server(options.settings()))
                table = PgvectorTable(db, data.metric, data.vectors.shape[1])
                tables[table.version()] = table
            ours, *peers = _measure(tables, data, truth)
        if "hnswlib" in options.peers:
            peers.append(_measure_hnswlib(data, truth))
        _print_table(ours, peers)
