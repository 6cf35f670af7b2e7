"""python -m differential: see --help."""

import argparse
import functools
import sys
from collections import Counter
from collections.abc import Iterable

import psycopg

from harness import REPOSITORY, Cluster
from harness.cluster import exit_on_termination, wait_until
from tck.session import Session

from .engines import Outcome, TendrilEngine
from .explained import explanation
from .graphs import Graph
from .oracle import Oracle
from .queries import Query, generate
from .recorded import Case, add_cases


def _print_difference(number: int, query: Query, theirs: Outcome, ours: Outcome) -> None:
    print(f"DIFFERENT {number}: {query.text}")
    for name, one, other in (("Neo4j", theirs, ours), ("Tendril", ours, theirs)):
        part = "rows" if one.rows != other.rows else "graph"
        items = getattr(one, part) or []
        extra = list((Counter(items) - Counter(getattr(other, part) or [])).elements())
        text = one.error or f"{len(items)} in {part}, of which only here: {extra}"
        print(f"    {name:8}{text[:300]}", flush=True)


def compare(
    cluster: Cluster, oracle: Oracle, cases: Iterable[tuple[int, tuple[Graph, Query]]]
) -> list[Case]:
    """Prints a report, and returns the unexplained differences with Neo4j's outcomes."""
    engine = None
    tally: Counter[str] = Counter()
    differences = []
    for number, (graph, query) in cases:
        if engine is None or engine.session.connection.closed:
            wait_until(cluster.is_ready, "the server to recover")
            engine = TendrilEngine(Session(cluster.connect("differential"), "g"))
        theirs = oracle.outcome(graph, query)
        if theirs.error.startswith(("TooManyRows", "TransactionTerminatedException")):
            tally["left out for their size"] += 1
            continue
        try:
            ours = engine.outcome(graph, query)
            ask = functools.partial(oracle.outcome, graph)
            reason = None if ours == theirs else explanation(query, theirs, ours, ask)
        except psycopg.Error as error:  # A crash, a timeout, or an error that is not Cypher's.
            ours, reason = Outcome(["failure"], error=f"{error.sqlstate}: {error}"), None
        if reason:
            tally[f"differ deliberately: {reason}"] += 1
        elif ours == theirs:
            tally["fail in both" if ours.error else "agree"] += 1
        else:
            differences.append((graph, query, theirs))
            _print_difference(number, query, theirs, ours)
    for what, count in tally.most_common():
        print(f"{count:6} {what}")
    print(f"{len(differences):6} differ without explanation")
    return differences


def main() -> int:
    parser = argparse.ArgumentParser(prog="differential", description="Compares with Neo4j.")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=20_000, help="how many queries to generate")
    parser.add_argument("--only", type=int, nargs="+", help="run only the queries so numbered")
    parser.add_argument("--query", nargs="+", help="run these queries on an empty graph instead")
    parser.add_argument(
        "--record", action="store_true", help="keep differences as regression cases"
    )
    options = parser.parse_args()
    given = [(Graph(""), Query(text, ordered=True, writes=True)) for text in options.query or []]
    cases = enumerate(given or generate(options.seed, options.count))
    exit_on_termination()
    with Cluster() as cluster, Oracle(REPOSITORY / "build" / "neo4j" / "outcomes.jsonl") as oracle:
        cluster.create_database("differential").close()
        chosen = (case for case in cases if not options.only or case[0] in options.only)
        differences = compare(cluster, oracle, chosen)
        crashes = cluster.take_crashes()
    if options.record:
        add_cases(differences)
    print(*crashes, sep="\n", end="")
    return 1 if differences or crashes else 0


if __name__ == "__main__":
    sys.exit(main())
