"""Searches under filters in Cypher, through the vector index and by the exact scan."""

import statistics
import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from harness import Cluster, Connection, Graph
from vectors import Vectors, VectorTable, distances

from .options import Options
from .timing import check, timed
from .vector_data import DataSet, K, Mask, Truth
from .vector_search import chosen_data_sets

_SHARES = [1, 0.9, 0.5, 0.1, 0.01, 0.001]
_QUERIES = 100
_TURNS = 10
_FUNCTIONS = {"l2": "euclidean", "cosine": "cosine"}


@dataclass(frozen=True)
class _Case:
    name: str
    match: str
    among: Mask
    opposes: bool = False  # It keeps what is farthest from its queries.


class _Items:
    """A graph of items. `lot` numbers them at random, and `remoteness` outwards from one query."""

    def __init__(self, db: Connection, data: DataSet) -> None:
        self._db, self._data = db, data
        self._lot = np.random.default_rng(0).permutation(len(data.vectors))
        centre = data.queries[0]
        self._remoteness = distances(data.metric, centre, data.vectors)[0].argsort().argsort()
        around = distances(data.metric, centre, data.queries)[0].argsort()[:_QUERIES]
        self.queries = {False: data.queries[:_QUERIES], True: data.queries[around]}
        self._load()

    def _load(self) -> None:
        db, data = self._db, self._data
        graph = Graph(db).create()
        VectorTable(db).add(data.vectors)
        db.execute(
            "CREATE TABLE facts AS SELECT (number - 1)::int AS id, lot, remoteness, class, class AS"
            " indexed FROM unnest(%s::int[], %s::int[], %s::bool[]) WITH ORDINALITY"
            " AS given (lot, remoteness, class, number)",
            [self._lot.tolist(), self._remoteness.tolist(), data.in_class.tolist()],
        )
        rows = "SELECT * FROM facts JOIN items USING (id) ORDER BY id"
        db.execute("SELECT tendril.load_nodes('g', '{Item}', %s)", [rows])
        graph.run(f"""
            CREATE (c:Class) WITH c MATCH (n:Item {{class: true}})
            SET n:Member CREATE (n)-[:IN]->(c);
            CREATE INDEX FOR (n:Item) ON (n.indexed);
            CREATE VECTOR INDEX FOR (n:Item) ON n.v
            OPTIONS {{indexConfig: {{`vector.similarity_function`: '{_FUNCTIONS[data.metric]}'}}}}
        """)
        db.execute("RESET ALL")
        db.execute("VACUUM ANALYZE")

    def cases(self) -> Iterator[_Case]:
        count, members = len(self._lot), self._data.in_class
        yield _Case("None", "(n:Item)", np.ones(count, bool))
        yield _Case("One class, by label", "(n:Item:Member)", members)
        yield _Case("One class, by pattern", "(n:Item)-[:IN]->(:Class)", members)
        yield _Case("One class, by indexed property", "(n:Item {indexed: true})", members)
        yield _Case("One class, by plain property", "(n:Item {class: true})", members)
        for share in _SHARES:
            kept = max(round(share * count), 1)
            yield _Case(f"A random {share:.1%}", f"(n:Item) WHERE n.lot < {kept}", self._lot < kept)
        for share in _SHARES[1:]:
            first = count - max(round(share * count), 1)
            match = f"(n:Item) WHERE n.remoteness >= {first}"
            yield _Case(f"The farthest {share:.1%}", match, self._remoteness >= first, opposes=True)

    def statement(self, case: _Case) -> str:
        score = f"vector.similarity.{_FUNCTIONS[self._data.metric]}(n.v, $v)"
        query = f"MATCH {case.match} RETURN n.id ORDER BY {score} DESC LIMIT {K}"
        return f"SELECT * FROM cypher('g', $${query}$$, 'v', %s) AS (id int)"


def _run(db: Connection, statement: str, query: Vectors) -> list[int]:
    return [id for (id,) in db.execute(statement, [query], prepare=True)]


def _measure(
    db: Connection, items: _Items, case: _Case, seconds: float
) -> tuple[list[list[int]], float, float, float]:
    """The answers and their rate, then how many times the exact scan's and the unfiltered rate that
    is. The three alternate, so that a slow spell of the machine hits all."""

    def run(statement: str, query: Vectors, approximate: bool) -> tuple[list[int], float]:
        db.execute(f"SET tendril.approximate_search = {approximate}")
        return timed(_run, db, statement, query)

    statement, unfiltered = items.statement(case), items.statement(next(items.cases()))
    queries = items.queries[case.opposes]
    answers, times, shares = [], [], []
    speedups: list[float] = []
    for approximate in (False, True):
        run(statement, queries[-1], approximate)
    for part, others in zip(
        np.array_split(queries, _TURNS), np.array_split(items.queries[False], _TURNS), strict=True
    ):
        runs = [run(statement, query, True) for query in part]
        answers += [answer for answer, _ in runs]
        times.append(statistics.median(spent for _, spent in runs))
        shares.append(statistics.median(run(unfiltered, q, True)[1] for q in others) / times[-1])
        end = time.monotonic() + seconds
        for query in part:
            # The second run finds the query's rows in the cache, so they take turns at that.
            order = (False, True) if len(speedups) % 2 else (True, False)
            spent = {approximate: run(statement, query, approximate)[1] for approximate in order}
            speedups.append(spent[False] / spent[True])
            if time.monotonic() > end:
                break
    median = statistics.median
    return answers, 1 / median(times), median(speedups), median(shares)


def in_cypher(options: Options) -> None:
    """Filtered vector search in Cypher"""
    print("One client, default settings. Rates are queries a second, from the median time.")
    for data in chosen_data_sets(options):
        with Cluster(options.settings()) as cluster, cluster.create_database("vectors") as db:
            items = _Items(db, data)
            truths = {opposes: Truth(data, each) for opposes, each in items.queries.items()}
            print("| Filter | Recall | Rate | Of unfiltered | Times the exact scan's |")
            print("|---|---:|---:|---:|---:|")
            for case in items.cases():
                answers, rate, speedup, share = _measure(db, items, case, options.seconds)
                check(case.name, {len(each) for each in answers}, {min(K, case.among.sum())})
                recall = truths[case.opposes].recall(answers, case.among)
                cells = f"{recall:.3f} | {rate:,.0f} | {share:.2f} | {speedup:.2f}"
                print(f"| {case.name} | {cells} |", flush=True)
                if options.explain:
                    db.execute("SET tendril.approximate_search = on")
                    plan = db.execute(
                        "EXPLAIN ANALYZE " + items.statement(case), [items.queries[case.opposes][0]]
                    )
                    print("\n".join(line for (line,) in plan))
            if options.psql:
                cluster.run_attached("psql", database="vectors")
