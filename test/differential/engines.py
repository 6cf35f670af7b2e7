"""Runs a query on a graph in either engine, and puts its outcome in a form to compare."""

import abc
import contextlib
import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from tck.literals import Tagged
from tck.session import CypherError, Session

from .graphs import Graph
from .neo4j import Neo4j, Neo4jError
from .queries import Query
from .templates import PARAMETERS

_MOST_ROWS = 3000
_ALL_ENTITIES = "MATCH (e) RETURN e UNION ALL MATCH ()-[e]->() RETURN e"


@dataclass
class Outcome:
    rows: list[str] | None  # None after an error
    graph: list[str] | None = None  # after a query that writes
    error: str = field(default="", compare=False)


def describe(value: Any) -> str:
    """Leaves out ids, and the last digits of floats, in which mathematical libraries differ."""
    if isinstance(value, Tagged):
        content = value.content
        if value.tag == "node":
            return f"({':'.join(sorted(content['labels']))} {describe(content['properties'])})"
        if value.tag == "relationship":
            return f"[:{content['type']} {describe(content['properties'])}]"
        return f"{value.tag}({describe(content)})"
    if isinstance(value, list):
        return "[" + ", ".join(map(describe, value)) + "]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {describe(value[key])}" for key in sorted(value)) + "}"
    return repr(float(f"{value:.12g}") if isinstance(value, float) else value)


def _describe_graph(entities: list[Tagged]) -> list[str]:
    nodes = {each.content["id"]: describe(each) for each in entities if each.tag == "node"}
    links = [
        f"{nodes[each.content['source']]}-{describe(each)}->{nodes[each.content['target']]}"
        for each in entities
        if each.tag == "relationship"
    ]
    return sorted([*nodes.values(), *links])


class Engine(abc.ABC):
    def __init__(self) -> None:
        self._loaded: Graph | None = None
        self._indexes: tuple[str, ...] = ()

    @abc.abstractmethod
    def rows(self, text: str) -> list[list[Any]]: ...

    def clear(self) -> None:
        self.rows("MATCH (n) DETACH DELETE n")

    def outcome(self, graph: Graph, query: Query) -> Outcome:
        self._load(graph)
        with self._undoing() if query.writes else contextlib.nullcontext():
            return self._run(query)

    @contextlib.contextmanager
    def _undoing(self) -> Iterator[None]:
        yield
        self._loaded = None

    def _run(self, query: Query) -> Outcome:
        try:
            rows = list(map(describe, self.rows(query.text)))
            entities = [entity for (entity,) in self.rows(_ALL_ENTITIES)] if query.writes else None
        except (CypherError, Neo4jError) as error:
            return Outcome(None, error=str(error).partition("\n")[0])
        graph = None if entities is None else _describe_graph(entities)
        return Outcome(rows if query.ordered else sorted(rows), graph)

    def _load(self, graph: Graph) -> None:
        if graph != self._loaded:
            self.clear()
            if graph.script:
                self.rows(graph.script)
            self._loaded = graph
        if graph.indexes != self._indexes:
            for (name,) in self.rows("SHOW RANGE INDEXES YIELD name"):
                self.rows(f"DROP INDEX `{name}`")
            for index in graph.indexes:
                self.rows(f"CREATE INDEX FOR {index}")
            self._await_indexes()
            self._indexes = graph.indexes

    def _await_indexes(self) -> None:
        self.rows("CALL db.awaitIndexes()")


class TendrilEngine(Engine):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._columns = functools.cache(session.columns)

    def clear(self) -> None:
        self.session.clear()

    @contextlib.contextmanager
    def _undoing(self) -> Iterator[None]:
        with self.session.connection.transaction(force_rollback=True):
            yield

    def rows(self, text: str) -> list[list[Any]]:
        parameters = {name: describe(v) for name, v in PARAMETERS.items() if f"${name}" in text}
        return self.session.rows(text, len(self._columns(text)), parameters)


class Neo4jEngine(Engine):
    def __init__(self, neo4j: Callable[[], Neo4j]) -> None:
        """Calls `neo4j` only when it needs the server."""
        super().__init__()
        self._neo4j = neo4j

    def rows(self, text: str) -> list[list[Any]]:
        return self._neo4j().run(text, PARAMETERS, _MOST_ROWS).rows
