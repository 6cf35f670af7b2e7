"""Cypher that walks outwards from the nodes that a search or an id has found."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from .caller import Query, quote

Name = Annotated[str, Field(min_length=1)]
Direction = Literal["OUT", "IN", "BOTH"]
MOST_HOPS = 8


class Expansion(BaseModel):
    """Which relationships to follow, and how far."""

    model_config = ConfigDict(extra="forbid")

    depth: int = Field(default=1, ge=0, le=MOST_HOPS)
    types: list[Name] = Field(default=[], description="All, if empty")
    direction: Direction = "BOTH"


def relationship_pattern(types: list[str], direction: Direction, length: str) -> str:
    alternatives = ":" + "|".join(map(quote, types)) if types else ""
    left, right = "<" if direction == "IN" else "", ">" if direction == "OUT" else ""
    return f"{left}-[{alternatives}*{length}]-{right}"


def expand(seeds: Query, expansion: Expansion, columns: str) -> Query:
    """A row for each path from what `seeds` binds to `node` and `score`, the shortest first.

    `columns` picks from node (the path's end), score, depth, start (an id) and relationships.
    Each length is a branch of a union, so that the order needs no sort, and a reader that stops
    early spares the longer paths.
    """
    branches = [
        "UNWIND seeds AS seed WITH seed.node AS start, seed.score AS score MATCH path = (start)"
        + (relationship_pattern(expansion.types, expansion.direction, str(n)) + "()" if n else "")
        + " RETURN start, score, path"
        for n in range(expansion.depth + 1)
    ]
    return Query(
        f"{seeds.text}\nWITH collect({{node: node, score: score}}) AS seeds\n"
        f"CALL (seeds) {{ {' UNION ALL '.join(branches)} }}\n"
        "WITH last(nodes(path)) AS node, score, length(path) AS depth, id(start) AS start,"
        f" relationships(path) AS relationships RETURN {columns}",
        seeds.params,
    )
