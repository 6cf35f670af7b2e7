"""A seeded random workload on one graph, with a model of what it must hold.

Each writer owns some nodes and their relationships, so its model is exact whatever the others do.
They still meet everywhere in the stores: on the same pages, labels and dense nodes, and on one
counter. Each transaction also updates the writer's ledger, a node that sums up its model.
"""

import collections
import contextlib
import dataclasses
import random
import threading
from collections.abc import Callable, Iterator

import psycopg

from harness import Cluster, Connection, Graph

DATABASE = "workload"
LABELS = ["A", "B", "C"]
TYPES = ["R", "S", "T"]
HUBS = [-1, -2]
_COUNTER = -10
_MOST_NODES = 150
_MOST_RELATIONSHIPS = 900


@dataclasses.dataclass
class Model:
    version: int = 0
    nodes: dict[int, tuple[frozenset[str], int]] = dataclasses.field(default_factory=dict)
    relationships: dict[int, tuple[int, str, int]] = dataclasses.field(default_factory=dict)

    def copy(self) -> "Model":
        return Model(self.version, dict(self.nodes), dict(self.relationships))

    def summary(self) -> list[int]:
        sizes = sum(size for _, size in self.nodes.values())
        return [len(self.nodes), sizes, len(self.relationships), sum(self.relationships)]


class Writer:
    def __init__(self, number: int, seed: int) -> None:
        self.number = number
        self.model = Model()
        self.in_doubt: Model | None = None
        self._random = random.Random(seed * 1000 + number)
        self._last_key = (number + 1) * 10**9

    def _new_key(self) -> int:
        self._last_key += 1
        return self._last_key

    def _some(self, keys, most: int) -> list[int]:
        return self._random.sample(sorted(keys), min(len(keys), self._random.randint(1, most)))

    def _create_nodes(self, graph: Graph, model: Model) -> None:
        if len(model.nodes) > _MOST_NODES:
            return self._delete_nodes(graph, model)
        label = self._random.choice(LABELS)
        keys = [self._new_key() for _ in range(self._random.randint(1, 20))]
        graph(
            f"UNWIND $keys AS k CREATE (:N:{label} "
            "{key: k, writer: $w, text: '', v: [k % 101, k % 37, $w + 1.0]})",
            keys=keys,
            w=self.number,
        )
        model.nodes |= dict.fromkeys(keys, (frozenset([label]), 0))

    def _create_relationships(self, graph: Graph, model: Model) -> None:
        if len(model.relationships) > _MOST_RELATIONSHIPS or not model.nodes:
            return self._delete_relationships(graph, model)
        kind = self._random.choice(TYPES)
        own = self._some(model.nodes, 12)
        rows = []
        for _ in range(self._random.randint(1, 60)):
            ends = [self._random.choice(own), self._random.choice(own + HUBS * 3)]
            self._random.shuffle(ends)
            rows.append([self._new_key(), *ends])
        graph(
            "UNWIND $rows AS row MATCH (a:N {key: row[1]}) MATCH (b:N {key: row[2]}) "
            f"CREATE (a)-[:{kind} {{key: row[0], writer: $w}}]->(b)",
            rows=rows,
            w=self.number,
        )
        model.relationships |= {key: (source, kind, target) for key, source, target in rows}

    def _delete_relationships(self, graph: Graph, model: Model) -> None:
        rows = []
        for key in self._some(model.relationships, 30):
            source, _, target = model.relationships.pop(key)
            rows.append([key, max(source, target)])
        graph("UNWIND $rows AS x MATCH (:N {key: x[1]})-[r {key: x[0]}]-() DELETE r", rows=rows)

    def _delete_nodes(self, graph: Graph, model: Model) -> None:
        keys = self._some(model.nodes, 8)
        graph("UNWIND $keys AS k MATCH (n:N {key: k}) DETACH DELETE n", keys=keys)
        for key in keys:
            del model.nodes[key]
        for key, (source, _, target) in list(model.relationships.items()):
            if source in keys or target in keys:
                del model.relationships[key]

    def _resize_text(self, graph: Graph, model: Model) -> None:
        keys, size = self._some(model.nodes, 10), self._random.choice([1, 30, 400, 3000])
        graph("UNWIND $keys AS k MATCH (n:N {key: k}) SET n.text = $t", keys=keys, t="x" * size)
        model.nodes |= {key: (model.nodes[key][0], size) for key in keys}

    def _relabel(self, graph: Graph, model: Model) -> None:
        keys, (gained, lost) = self._some(model.nodes, 10), self._random.sample(LABELS, 2)
        query = f"UNWIND $keys AS k MATCH (n:N {{key: k}}) SET n:{gained} REMOVE n:{lost}"
        graph(query, keys=keys)
        for key in keys:
            labels, size = model.nodes[key]
            model.nodes[key] = (labels - {lost} | {gained}, size)

    def _reinsert(self, graph: Graph, model: Model) -> None:
        """Plain SQL gives the same ids to new rows, which leaves the model as it is."""
        query = "MATCH (:N {key: $key})-[r]-() WHERE r.writer = $w RETURN collect(id(r))"
        for key in self._some(model.nodes, 2):
            graph.connection.execute(
                "WITH gone AS (DELETE FROM g.relationships WHERE id = ANY(%s) RETURNING *) "
                "INSERT INTO g.relationships SELECT * FROM gone",
                [graph.value(query, key=key, w=self.number)],
            )

    def _change(self, graph: Graph, model: Model) -> None:
        changes = [self._create_nodes] * 2 + [self._create_relationships] * 3
        changes += [self._delete_relationships, self._delete_nodes]
        changes += [self._resize_text, self._relabel, self._reinsert]
        self._random.choice(changes)(graph, model)

    def transact(self, graph: Graph) -> None:
        connection, model = graph.connection, self.model.copy()
        with connection.transaction():
            for _ in range(self._random.randint(1, 4)):
                if self._random.random() < 0.15:
                    with connection.transaction(force_rollback=True):
                        self._change(graph, model.copy())
                else:
                    self._change(graph, model)
            if self._random.random() < 0.03:
                self.check(graph, model)
            if self._random.random() < 0.1:
                raise psycopg.Rollback
            model.version += 1
            graph(
                "MATCH (l:Ledger {writer: $w}) SET l.version = $version, l.summary = $summary",
                w=self.number,
                version=model.version,
                summary=model.summary(),
            )
            graph("MATCH (c:N {key: $key}) SET c.commits = c.commits + 1", key=_COUNTER)
            self.in_doubt = model
        self.model, self.in_doubt = self.in_doubt or self.model, None

    def settle(self, graph: Graph) -> None:
        """Learns whether the commit that a crash interrupted took place."""
        version = graph.value("MATCH (l:Ledger {writer: $w}) RETURN l.version", w=self.number)
        if self.in_doubt and version == self.in_doubt.version:
            self.model = self.in_doubt
        self.in_doubt = None
        assert version == self.model.version

    def check(self, graph: Graph, model: Model) -> None:
        def rows(query: str, width: int) -> list[list]:
            return graph.rows(query, width, w=self.number)

        nodes = rows("MATCH (n:N {writer: $w}) RETURN n.key, labels(n), size(n.text)", 3)
        found = sorted((key, (frozenset(labels) - {"N"}, size)) for key, labels, size in nodes)
        assert found == sorted(model.nodes.items())
        for label in LABELS:
            keys = sorted(
                key for (key,) in rows(f"MATCH (n:{label} {{writer: $w}}) RETURN n.key", 1)
            )
            assert keys == sorted(key for key, node in model.nodes.items() if label in node[0])
        for start, pattern in [("a", "(a)-[r]->(b)"), ("b", "(b)<-[r]-(a)")]:
            hops = rows(
                f"MATCH ({start}:N) WITH {start} ORDER BY id({start}) MATCH {pattern} "
                "WHERE r.writer = $w RETURN r.key, a.key, type(r), b.key",
                4,
            )
            found = sorted((key, tuple(rest)) for key, *rest in hops)
            assert found == sorted(model.relationships.items())


def check_snapshot(graph: Graph) -> None:
    """What one snapshot shows must agree with the ledgers and with the tables' rows."""
    connection = graph.connection
    with connection.transaction():
        connection.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        ledgers = graph.rows("MATCH (l:Ledger) RETURN l.writer, l.version, l.summary", 3)
        summaries = collections.defaultdict(lambda: [0, 0, 0, 0])
        query = "MATCH (n:N) RETURN n.writer, count(*), sum(size(n.text))"
        for writer, *figures in graph.rows(query, 3):
            summaries[writer][:2] = figures
        for writer, *figures in graph.rows(
            "MATCH (:N)-[r]->() RETURN r.writer, count(*), sum(r.key)", 3
        ):
            summaries[writer][2:] = figures
        for writer, _, summary in ledgers:
            assert summaries[writer] == summary
        commits = graph.value("MATCH (c:N {key: $key}) RETURN c.commits", key=_COUNTER)
        assert commits == sum(version for _, version, _ in ledgers)

        hub_query = "MATCH (h:N {key: $key})<-[r]-() RETURN id(h), id(r) ORDER BY id(r)"
        if hops := graph.rows(hub_query, 2, key=HUBS[0]):
            table_query = "SELECT id FROM g.relationships WHERE target = %s ORDER BY id"
            table = connection.execute(table_query, [hops[0][0]]).fetchall()
            assert [id_ for _, id_ in hops] == [id_ for (id_,) in table]


class Workload:
    def __init__(self, cluster: Cluster, seed: int, writers: int) -> None:
        self.cluster = cluster
        self.writers = [Writer(number, seed) for number in range(writers)]
        self.counts: collections.Counter[str] = collections.Counter()
        self._random = random.Random(seed)
        self._failures: list[Exception] = []
        self._crashing = False
        with cluster.create_database(DATABASE) as connection:
            graph = Graph(connection).create()
            graph("CREATE CONSTRAINT FOR (n:N) REQUIRE n.key IS UNIQUE")
            graph(
                "CREATE VECTOR INDEX FOR (n:A) ON (n.v) "
                "OPTIONS {indexConfig: {`vector.dimensions`: 3}}"
            )
            graph("UNWIND $keys AS k CREATE (:N {key: k, commits: 0})", keys=[*HUBS, _COUNTER])
            graph(
                "UNWIND range(0, $count - 1) AS w "
                "CREATE (:Ledger {writer: w, version: 0, summary: [0, 0, 0, 0]})",
                count=writers,
            )

    def _maintain(self, graph: Graph) -> None:
        options = self._random.choice(["", "", "(FREEZE)", "(ANALYZE)"])
        graph.connection.execute(f"VACUUM {options} g.nodes, g.relationships")
        table = self._random.choice(["g.nodes", "g.relationships"])
        for chance, command in [
            (0.05, "CHECKPOINT"),
            (0.02, f"REINDEX TABLE CONCURRENTLY {table}"),
            (0.005, f"VACUUM FULL {table}"),
        ]:
            if self._random.random() < chance:
                graph.connection.execute(command)

    @staticmethod
    def _verify(graph: Graph) -> None:
        assert graph.verify() == []

    def _repeat(self, cluster: Cluster, name: str, step: Callable, stop: threading.Event) -> None:
        connection: Connection | None = None
        while not stop.is_set() and not self._failures:
            try:
                if not connection or connection.closed:
                    connection = cluster.connect(DATABASE)
                step(Graph(connection))
                self.counts[name] += 1
            except Exception as error:
                lost = not connection or connection.closed
                if self._crashing and lost:
                    break
                conflict = "conflict with recovery" in str(error) or lost
                if cluster is self.cluster or not conflict:
                    self._failures.append(error)
        if connection:
            connection.close()

    @contextlib.contextmanager
    def running(self, standby: Cluster | None = None) -> Iterator[None]:
        """Keeps the writers, two readers and VACUUM at work."""
        jobs = [(self.cluster, "transactions", writer.transact) for writer in self.writers]
        jobs += [(self.cluster, "vacuums", self._maintain)]
        jobs += [(self.cluster, "snapshots", check_snapshot)]
        jobs += [(self.cluster, "verifications", self._verify)]
        if standby:
            jobs += [(standby, "standby snapshots", check_snapshot)]
            jobs += [(standby, "standby verifications", self._verify)]
        stop = threading.Event()
        threads = [threading.Thread(target=self._repeat, args=[*job, stop]) for job in jobs]
        self._crashing = False
        for thread in threads:
            thread.start()
        try:
            yield
        finally:
            stop.set()
            for thread in threads:
                thread.join()
        if self._failures:
            raise self._failures[0]

    def has_done(self, **least: int) -> bool:
        """Also true after a failure, which running() then raises."""
        return bool(self._failures) or all(self.counts[name] >= n for name, n in least.items())

    def failed(self) -> bool:
        return bool(self._failures)

    def crash(self) -> None:
        self._crashing = True
        self.cluster.kill()

    def check(self, cluster: Cluster | None = None) -> None:
        """With the writers at rest: the graph is exactly what they have committed."""
        with (cluster or self.cluster).connect(DATABASE) as connection:
            graph = Graph(connection)
            for writer in self.writers:
                writer.settle(graph)
                writer.check(graph, writer.model)
            check_snapshot(graph)
            assert graph.verify() == []
