"""Streams a graph, in an order that does not depend on how it was built, or a query's rows."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from .. import progress
from ..errors import CommandError
from ..graph import Graph, sql_text
from ..values import Properties, Typed, Value, from_literal


class Node(NamedTuple):
    number: int  # Its place among the nodes, from 0.
    labels: list[str]
    properties: Properties


class Relationship(NamedTuple):
    source: int
    target: int
    type: str
    properties: Properties


Entity = Node | Relationship  # All nodes come first.


class Result(NamedTuple):
    names: list[str]
    rows: Iterable[list[Value]]


class Part(NamedTuple):
    """Ids of entities."""

    nodes: set[int]
    relationships: set[int]


def _fetch(graph: Graph, query: str, title: str) -> Iterator[tuple[Any, ...]]:
    with graph.connection.cursor("tendril_export") as cursor, progress.bar(title, None, "") as bar:
        cursor.execute(query)
        while rows := cursor.fetchmany(1000):
            yield from rows
            bar.update(len(rows))


def _properties(literal: str) -> Properties:
    properties = {} if literal == "{}" else from_literal(literal)
    assert isinstance(properties, dict)
    return properties


def _matching(graph: Graph, pattern: str, ids: set[int] | None, items: str, columns: str) -> str:
    if ids is None:
        return graph.cypher(f"MATCH {pattern} RETURN {items}", columns)
    array = f"'{{{','.join(map(str, ids))}}}'::bigint[]"
    return graph.cypher(f"MATCH {pattern} WHERE id(e) IN $ids RETURN {items}", columns, ids=array)


def entities(graph: Graph, part: Part | None = None) -> Iterator[Entity]:
    """Ids decide only between nodes that are alike, and an import keeps those in order."""
    nodes = _matching(
        graph,
        "(e)",
        part.nodes if part else None,
        "id(e), labels(e), properties(e)",
        "id bigint, labels text[], properties tendril.value",
    )
    numbered = f"""
        WITH numbered AS MATERIALIZED (
            SELECT id, labels, properties::text, row_number() OVER (
                ORDER BY labels COLLATE "C", properties::text COLLATE "C", id) - 1 AS number
            FROM {nodes})"""
    query = f"{numbered} SELECT number, labels, properties FROM numbered ORDER BY number"
    for number, labels, properties in _fetch(graph, query, "nodes"):
        yield Node(number, labels, _properties(properties))

    relationships = _matching(
        graph,
        "(a)-[e]->(b)",
        part.relationships if part else None,
        "id(a), id(b), type(e), properties(e)",
        "source bigint, target bigint, type text, map tendril.value",
    )
    # The planner expects few rows of a Cypher query, and would loop over the nodes for each.
    graph.connection.execute("SET LOCAL enable_nestloop = off")
    query = f"""{numbered}
        SELECT a.number, b.number, type COLLATE "C", map::text COLLATE "C"
        FROM {relationships} JOIN numbered a ON a.id = source JOIN numbered b ON b.id = target
        ORDER BY 1, 2, 3, 4"""
    for source, target, type, properties in _fetch(graph, query, "relationships"):
        yield Relationship(source, target, type, _properties(properties))


def result(graph: Graph, query: str) -> Result:
    # Only the short form tells the columns in their order. LIMIT 0 does not start the query.
    connection = graph.connection
    connection.execute("SELECT set_config('tendril.graph', %s, true)", [graph.name])
    described = connection.execute(f"SELECT * FROM {graph.function}({sql_text(query)}) LIMIT 0")
    names = [column.name for column in described.description or ()]
    columns = ", ".join(f"c{position} tendril.value" for position in range(len(names)))
    rows = _fetch(graph, f"SELECT * FROM {graph.cypher(query, columns)}", "rows")
    return Result(names, ([text and from_literal(text) for text in row] for row in rows))


def _gather(value: Value, part: Part) -> None:
    if isinstance(value, list | dict):
        for item in value.values() if isinstance(value, dict) else value:
            _gather(item, part)
    elif isinstance(value, Typed) and value.kind == "path":
        _gather(value.argument, part)
    elif isinstance(value, Typed) and value.kind == "node":
        part.nodes.add(value.argument["id"])
    elif isinstance(value, Typed) and value.kind == "relationship":
        part.relationships.add(value.argument["id"])
        part.nodes.update((value.argument["source"], value.argument["target"]))


def part_in(rows: Iterable[list[Value]]) -> Part:
    """The entities anywhere in the rows, and the ends of their relationships."""
    part, has_rows = Part(set(), set()), False
    for row in rows:
        _gather(row, part)
        has_rows = True
    if has_rows and not part.nodes:
        raise CommandError(
            "the query returns no nodes, relationships or paths",
            hint="Export other values as csv, jsonl or parquet.",
        )
    return part
