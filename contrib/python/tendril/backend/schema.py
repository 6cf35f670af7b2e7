"""What a graph holds: labels, types, their properties, indexes and constraints."""

from typing import Any

from .caller import quote
from .session import Session

# db.schema.* would be exact, but reads every property of the graph.
_SAMPLE = 200


async def _properties(session: Session, pattern: str) -> dict[str, list[str]]:
    rows = await session.cypher(
        f"MATCH {pattern} WITH x LIMIT {_SAMPLE} UNWIND keys(x) AS key"
        " RETURN key, collect(DISTINCT replace(valueType(x[key]), ' NOT NULL', '')) AS types"
        " ORDER BY key"
    )
    return {row["key"]: sorted(row["types"]) for row in rows}


async def _label(session: Session, name: str) -> dict[str, Any]:
    pattern = f"(x:{quote(name)})"
    (total,) = await session.cypher(f"MATCH {pattern} RETURN count(*) AS count")
    return {"name": name, **total, "properties": await _properties(session, pattern)}


async def _relationship_type(session: Session, name: str, count: int) -> dict[str, Any]:
    pattern = f"(a)-[x:{quote(name)}]->(b)"
    ends = await session.cypher(
        f"MATCH {pattern} WITH a, b LIMIT {_SAMPLE}"
        " RETURN DISTINCT labels(a) AS source, labels(b) AS target ORDER BY source, target"
    )
    properties = await _properties(session, pattern)
    return {"name": name, "count": count, "properties": properties, "ends": ends}


async def describe(session: Session) -> dict[str, Any]:
    labels = await session.cypher("CALL db.labels()")
    types = await session.cypher(
        "MATCH ()-[r]->() RETURN type(r) AS name, count(*) AS count ORDER BY name"
    )
    shown = "name, type, entityType, labelsOrTypes, properties"
    return {
        "graph": session.graph,
        "labels": [await _label(session, row["label"]) for row in labels],
        "types": [await _relationship_type(session, **row) for row in types],
        "indexes": await session.cypher(f"SHOW INDEXES YIELD {shown}, state, owningConstraint"),
        "constraints": await session.cypher(f"SHOW CONSTRAINTS YIELD {shown}"),
    }
