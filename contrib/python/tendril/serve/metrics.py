"""What /metrics reports."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector, exposition
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ..backend import status
from ..backend.caller import Caller
from ..backend.database import Database
from ..backend.failures import RequestError

MEDIA_TYPE = exposition.CONTENT_TYPE_PLAIN_0_0_4
_CLIENT_LEFT = 499  # As nginx has it.

_GAUGES = {
    "nodes": "Estimated nodes in the graph",
    "relationships": "Estimated relationships in the graph",
    "graph_bytes": "Size of the graph with its indexes",
    "index_bytes": "Size of the graph's indexes",
    "connections": "Connections to the database, from any client",
}
_COUNTERS = {
    "transactions": "Transactions in the database, from any client",
    "cache_hits": "Pages found in shared buffers",
    "cache_misses": "Pages read from the operating system",
    "wal_bytes": "Position in the write-ahead log",
}


@dataclass
class _Families(Collector):
    families: list[Metric]

    def collect(self) -> list[Metric]:
        return self.families


def _database_families(statistics: dict[str, Any], replication: dict[str, Any]) -> Iterator[Metric]:
    for family, names in ((GaugeMetricFamily, _GAUGES), (CounterMetricFamily, _COUNTERS)):
        for name, meaning in names.items():
            yield family(f"tendril_{name}", meaning, statistics[name])
    yield GaugeMetricFamily(
        "tendril_standby", "1 on a standby", int(replication["role"] == "standby")
    )
    for lag in ("lag_bytes", "lag_seconds"):
        yield GaugeMetricFamily(f"tendril_replay_{lag}", "This standby's lag", replication[lag])
        replicas = GaugeMetricFamily(
            f"tendril_replica_{lag}", "A replica's lag in replay", labels=["name", "pid"]
        )
        for replica in replication["replicas"]:
            if replica[lag] is not None:
                replicas.add_metric([replica["name"], str(replica["pid"])], replica[lag])
        yield replicas


class Metrics:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self._requests = Counter(
            "tendril_http_requests", "Requests answered", ["path", "status"], registry=registry
        )
        self._seconds = Histogram(
            "tendril_http_request_seconds", "Time to a response's end", ["path"], registry=registry
        )

    def measuring(self, app: ASGIApp, paths: set[str]) -> ASGIApp:
        """Counts requests. Unknown paths share a label, or clients could fill the memory."""

        async def measured(scope: Scope, receive: Receive, send: Send) -> None:
            if scope["type"] != "http":
                return await app(scope, receive, send)
            path = scope["path"] if scope["path"] in paths else "other"
            code, start = _CLIENT_LEFT, time.perf_counter()

            async def noting_status(message: Message) -> None:
                nonlocal code
                code = message.get("status", code)
                await send(message)

            try:
                await app(scope, receive, noting_status)
            finally:
                self._requests.labels(path, code).inc()
                self._seconds.labels(path).observe(time.perf_counter() - start)

        return measured

    async def render(self, caller: Caller) -> bytes:
        families: list[Metric] = []
        try:
            async with self._database.session(caller) as session:
                figures = await status.statistics(session), await status.replication(session)
            families += _database_families(*figures)
        except RequestError:
            pass  # The server's own figures matter most when the database is away.
        families += [
            GaugeMetricFamily("tendril_up", "1 if the graph could be read", int(bool(families))),
            CounterMetricFamily("tendril_queries", "Queries run", self._database.queries),
            *self._pool_families(),
            *self._registry.collect(),
        ]
        return exposition.generate_latest(_Families(families))

    def _pool_families(self) -> Iterator[Metric]:
        pools = [pool.get_stats() for pool in self._database.pools.values()]
        for name, figure, meaning in (
            ("connections", "pool_size", "Connections in this server's pools"),
            ("idle", "pool_available", "Those of them that are idle"),
            ("waiting", "requests_waiting", "Requests that wait for a connection"),
        ):
            yield GaugeMetricFamily(f"tendril_pool_{name}", meaning, sum(p[figure] for p in pools))
