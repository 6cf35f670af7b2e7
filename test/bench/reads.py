"""Times the social network's queries on every engine, and checks that the answers agree."""

import contextlib
import dataclasses
import itertools
import re
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from harness import SHARED, Cluster
from social.files import CsvFile, read_folder
from social.queries import Query, Rows, extra_queries, standard_queries

from .engine import Engine, ExternalEngine, Prepared
from .enlarge import enlarge
from .kuzu_peer import open_kuzu
from .loading import Loader, load_in_bulk, load_shuffled, loaded_cluster
from .neo4j_peer import open_neo4j
from .options import Options
from .postgres import GRAPH, Sql, Tendril
from .timing import Table, check, timed

_SOCIAL = SHARED / "data/social"
_EXTERNAL_PEERS: dict[str, Callable[[], contextlib.AbstractContextManager[ExternalEngine]]] = {
    "kuzu": open_kuzu,
    "neo4j": open_neo4j,
}
_LEAST_RUNS = 6  # PostgreSQL plans a prepared statement anew for its first five.
_PATIENCE_SECONDS = 15


def _sample(
    run: Prepared, query: Query, expected: list[Rows], seconds: float, what: str
) -> tuple[float, bool]:
    """The median, over the sets of parameters, of each set's median time, and whether patience
    lasted for all the runs."""
    samples: dict[int, list[float]] = {}
    start = time.monotonic()
    for count in itertools.count(1):
        index = (count - 1) % len(expected)
        rows, duration = run(query.parameters[index])
        check(f"{what} with {query.parameters[index]}", rows, expected[index])
        samples.setdefault(index, []).append(duration)
        elapsed = time.monotonic() - start
        complete = count >= max(_LEAST_RUNS, len(expected)) and elapsed >= seconds
        if complete or elapsed > seconds + _PATIENCE_SECONDS:
            break
    if not complete:
        print(f"{what} is slow: its time is from {count} runs", file=sys.stderr)
    return statistics.median(map(statistics.median, samples.values())), complete


def _measure(engine: Engine, query: Query, expected: list[Rows], options: Options) -> float:
    run = engine.prepare(query)
    what = f"{query.name} on {engine.name}"
    cold, complete = _sample(run, query, expected, engine.warm_up_seconds, what)
    return _sample(run, query, expected, options.seconds, what)[0] if complete else cold


def _compare(
    cluster: Cluster, files: list[CsvFile], queries: list[Query], options: Options
) -> None:
    with contextlib.ExitStack() as stack:
        tendril = Tendril(stack.enter_context(cluster.connect()))
        sql = Sql(stack.enter_context(cluster.connect()))
        peers: list[Engine] = [sql] if "sql" in options.peers else []
        for name, opener in _EXTERNAL_PEERS.items():
            if name in options.peers:
                peer = stack.enter_context(opener())
                print(f"{name} load: {timed(peer.load, files)[1]:.1f} s")
                peers.append(peer)

        memory = tendril.peak_megabytes()
        table = Table("Queries", "ms", [peer.name for peer in peers])
        for query in queries:
            expected = query.expected or [sql.prepare(query)(p)[0] for p in query.parameters]
            with tendril.profile() if options.perf else contextlib.nullcontext():
                times = {"tendril": 1000 * _measure(tendril, query, expected, options)}
            times |= {peer.name: 1000 * _measure(peer, query, expected, options) for peer in peers}
            table.add(query.name, times, query.kind)
            if options.explain:
                print(f"\n{tendril.explain(query)}\n")
        table.add_geometric_means()
        print(f"\nTendril's backend grew by at most {tendril.peak_megabytes() - memory:.0f} MB.")


def _run(
    name: str, files: list[CsvFile], loader: Loader, queries: list[Query], options: Options
) -> None:
    chosen = [q for q in queries if not options.only or {q.name, q.kind} & set(options.only)]
    if not chosen:
        raise SystemExit(f"no query has the name or kind {' or '.join(options.only)}")
    with loaded_cluster(name, files, loader, options) as cluster:
        if options.psql:
            cluster.run_attached("psql")
        else:
            _compare(cluster, files, chosen, options)


def social(options: Options) -> None:
    """The social network, loaded in bulk"""
    queries = standard_queries() + extra_queries()
    _run("social", read_folder(_SOCIAL), load_in_bulk, queries, options)


def shuffled(options: Options) -> None:
    """The social network, built by single CREATEs in random order"""
    queries = standard_queries() + extra_queries()
    _run("shuffled", read_folder(_SOCIAL), load_shuffled, queries, options)


def large(options: Options) -> None:
    """A larger, more skewed social network"""
    queries = [dataclasses.replace(q, expected=None) for q in standard_queries() + extra_queries()]
    with tempfile.TemporaryDirectory(prefix="tendril-") as folder:
        files = enlarge(read_folder(_SOCIAL), options.scale, Path(folder))
        _run(f"large-{options.scale}", files, load_in_bulk, queries, options)


def point_reads(options: Options) -> None:
    """Point reads by pgbench"""
    keys = 100_000
    statements = {
        "tendril": f"SELECT * FROM cypher('{GRAPH}', $$MATCH (n: Item {{id: $id}}) RETURN n.name$$,"
        " 'id', :id::bigint) AS (name text)",
        "sql": "SELECT name FROM items WHERE id = :id::bigint",
    }
    with Cluster(options.settings()) as cluster:
        cluster.psql(f"""
            CREATE EXTENSION tendril;
            CREATE TABLE items (id bigint PRIMARY KEY, name text);
            INSERT INTO items SELECT n, md5(n::text) FROM generate_series(1, {keys}) n;
            VACUUM ANALYZE items;
            SELECT tendril.create_graph('{GRAPH}');
            SELECT tendril.load_nodes('{GRAPH}', '{{Item}}', 'TABLE items', key => 'id');
        """)
        answers = {name: cluster.psql(s.replace(":id", "7")) for name, s in statements.items()}
        check("a point read", answers["tendril"], answers["sql"])
        table = Table("Prepared statements", "microseconds per read", ["sql"])
        for clients in (1, 4):
            samples: dict[str, list[float]] = {name: [] for name in statements}
            for name in [*statements] * max(1, round(30 * options.seconds)):
                script = f"\\set id random(1, {keys})\n{statements[name]}"
                arguments = ["-nf-", "-Mprepared", "--time=1", f"-c{clients}", f"-j{clients}"]
                output = cluster.run("pgbench", *arguments, stdin=script)
                samples[name].append(1e6 / float(re.findall(r"tps = ([\d.]+)", output)[0]))
            times = {name: statistics.median(each) for name, each in samples.items()}
            table.add(f"clients: {clients}", times)
