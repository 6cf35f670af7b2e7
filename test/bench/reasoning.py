"""Times whole-graph algorithms against igraph, and the ingestion of signals."""

import functools
import random
import statistics
from collections.abc import Callable

import igraph
import numpy as np
from numpy.typing import NDArray

from harness import Cluster, Graph

from .options import Options
from .timing import Result, Table, check, timed

_RELATIONSHIPS_PER_NODE = 10
_COPIED_ROWS = 100_000
_RUNS = 3

_BATCHES = 100
_BATCH_SIGNALS = 1000
_SIGNAL_SETUPS = {
    "unique constraint": "CREATE CONSTRAINT FOR (n:Entity) REQUIRE n.entity IS UNIQUE",
    "no index": "RETURN 1",
}


def _skewed_edges(nodes: int, count: int) -> NDArray[np.int64]:
    """Sources are uniform. Targets follow a power law, with the hubs spread over the ids."""
    generator = np.random.default_rng(1)
    ranks = (nodes * generator.random(count) ** 3).astype(np.int64)
    return np.column_stack(
        [generator.integers(nodes, size=count), generator.permutation(nodes)[ranks]]
    )


def _load(graph: Graph, nodes: int, edges: NDArray[np.int64]) -> None:
    db = graph.connection
    db.execute("CREATE TEMPORARY TABLE edges (s bigint, d bigint)")
    with db.cursor().copy("COPY edges FROM STDIN") as copy:
        for start in range(0, len(edges), _COPIED_ROWS):
            copy.write(
                "".join(f"{s}\t{d}\n" for s, d in edges[start : start + _COPIED_ROWS].tolist())
            )
    db.execute(f"""
        SELECT tendril.load_nodes('g', '{{Vertex}}', 'SELECT generate_series(0, {nodes - 1}) AS k');
        SELECT tendril.load_relationships('g', 'EDGE', 'TABLE edges', 'Vertex', 'k', 'Vertex', 'k');
        DROP TABLE edges
    """)
    db.execute("CHECKPOINT")


def _median_run(action: Callable[[], Result]) -> tuple[Result, float]:
    runs = [timed(action) for _ in range(_RUNS)]
    return runs[0][0], statistics.median(seconds for _, seconds in runs)


def algorithms(options: Options) -> None:
    """PageRank and components"""
    nodes = options.relationships // _RELATIONSHIPS_PER_NODE
    edges = _skewed_edges(nodes, options.relationships)
    peer = igraph.Graph(nodes, edges, directed=True)
    with Cluster(options.settings()) as cluster, cluster.create_database("algorithms") as db:
        graph = Graph(db).create()
        print(f"Tendril load: {timed(_load, graph, nodes, edges)[1]:.1f} s")
        print("\nTendril's times include reading the graph; igraph has it in memory beforehand.")
        table = Table(f"{nodes:,} nodes and {len(edges):,} relationships", "s", ["igraph"])

        ranking = "CALL algo.pageRank() YIELD node, score RETURN node.k, score"
        scores, theirs = _median_run(peer.pagerank)
        _, ours = _median_run(
            lambda: graph.value("CALL algo.pageRank() YIELD score RETURN max(score)")
        )
        distance = sum(abs(score - scores[k]) for k, score in graph.rows(ranking, 2))
        check("PageRank within 1e-6 in sum", distance < 1e-6, True)
        table.add("algo.pageRank", {"tendril": ours, "igraph": theirs})

        for name, mode in [("algo.wcc", "weak"), ("algo.scc", "strong")]:
            query = f"CALL {name}() YIELD component RETURN count(DISTINCT component)"
            components, theirs = _median_run(functools.partial(peer.connected_components, mode))
            count, ours = _median_run(functools.partial(graph.value, query))
            check(name, count, len(components))
            table.add(name, {"tendril": ours, "igraph": theirs})


def _signals_per_second(graph: Graph, entities: int) -> float:
    generator = random.Random(1)
    seconds = 0.0
    for _ in range(_BATCHES):
        batch = [
            {
                "entity": f"sensor-{generator.randrange(entities)}",
                "attribute": f"reading{generator.randrange(5)}",
                "value": generator.random(),
            }
            for _ in range(_BATCH_SIGNALS)
        ]
        seconds += timed(functools.partial(graph, "CALL signals.ingest($batch)", batch=batch))[1]
    counted = graph.value("MATCH ()-[link]->() RETURN sum(link.weight)")
    check("links counted", counted, _BATCHES * (_BATCH_SIGNALS - 1))
    return _BATCHES * _BATCH_SIGNALS / seconds


def signals(options: Options) -> None:
    """Signals"""
    print(f"{_BATCHES} committed batches of {_BATCH_SIGNALS:,}, sent as JSON by one client.\n")
    print("| Entities | Graph | Signals a second |\n|---:|---|---:|")
    with Cluster(options.settings()) as cluster, cluster.create_database("signals") as db:
        for entities in [100, 10_000, 1_000_000]:
            for name, setup in _SIGNAL_SETUPS.items():
                graph = Graph(db).create()
                graph(setup)
                rate = _signals_per_second(graph, entities)
                print(f"| {entities:,} | {name} | {rate:,.0f} |", flush=True)
                db.execute("SELECT tendril.drop_graph('g')")
