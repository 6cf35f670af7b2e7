"""The tools that describe the graph, query it and walk it."""

from typing import Annotated, Any

from mcp.server.mcpserver import Context
from pydantic import Field

from ..backend import schema, status, traversal
from ..backend.caller import Query
from ..backend.traversal import Direction, Name
from .bounds import MOST_CHARACTERS, Budget
from .toolbox import Answer, Limit, NodeId, Toolbox

Types = Annotated[list[Name] | None, Field(description="The relationship types to follow; or all")]

_SCHEMA_PARTS = ("indexes", "constraints", "labels", "types")


def add(toolbox: Toolbox) -> None:
    database = toolbox.database

    @toolbox.tool()
    async def get_schema(context: Context) -> Answer:
        """Lists the labels and relationship types with their counts and properties, which labels
        each type links, and the indexes and constraints."""
        async with database.session(toolbox.caller(context)) as session:
            answer: Answer = await schema.describe(session) | {"truncated": False}
        for part in _SCHEMA_PARTS:
            budget = Budget(MOST_CHARACTERS // len(_SCHEMA_PARTS))
            answer[part] = budget.fitting(answer[part])
            answer["truncated"] |= budget.exceeded
        return answer

    @toolbox.tool()
    async def get_statistics(context: Context) -> Answer:
        """Gives the estimated numbers of nodes and relationships, the graph's size in bytes, and
        the database's counters."""
        async with database.session(toolbox.caller(context)) as session:
            return await status.statistics(session)

    @toolbox.tool()
    async def query(
        context: Context, query: str, params: dict[str, Any] | None = None, limit: Limit = 100
    ) -> Answer:
        """Runs a Cypher query that only reads. Pass values in params, and use them as $name."""
        return await toolbox.rows(context, Query(query, params or {}), limit)

    @toolbox.tool()
    async def neighborhood(
        context: Context,
        node: NodeId,
        depth: Annotated[int, Field(ge=1, le=traversal.MOST_HOPS)] = 1,
        types: Types = None,
        direction: Direction = "BOTH",
        limit: Limit = 100,
    ) -> Answer:
        """Lists a node and those around it, the nearest first, each with the relationships that
        lead to it. A node appears once for each path."""
        await toolbox.require_nodes(context, [node])
        start = Query("MATCH (node) WHERE id(node) = $id WITH node, null AS score", {"id": node})
        expansion = traversal.Expansion(depth=depth, types=types or [], direction=direction)
        walk = traversal.expand(start, expansion, "node, depth, relationships")
        return await toolbox.rows(context, walk, limit)

    @toolbox.tool()
    async def shortest_paths(
        context: Context,
        source: NodeId,
        target: NodeId,
        max_depth: Annotated[int, Field(ge=1, le=100)] = 10,
        types: Types = None,
        direction: Direction = "BOTH",
        limit: Limit = 5,
    ) -> Answer:
        """Finds the paths with the fewest relationships between two nodes."""
        await toolbox.require_nodes(context, [source, target])
        hops = traversal.relationship_pattern(types or [], direction, f"0..{max_depth}")
        text = (
            "MATCH (a), (b) WHERE id(a) = $source AND id(b) = $target"
            f" MATCH path = allShortestPaths((a){hops}(b)) RETURN path, length(path) AS length"
        )
        return await toolbox.rows(context, Query(text, {"source": source, "target": target}), limit)

    @toolbox.tool()
    async def root_causes(
        context: Context,
        effect: NodeId,
        max_depth: Annotated[int, Field(ge=1, le=100)] = 3,
        min_weight: float | None = None,
        weight: Annotated[Name, Field(description="The property that holds a weight")] = "weight",
        types: Types = None,
        limit: Limit = 100,
    ) -> Answer:
        """Walks relationships backwards from an effect, skipping those under min_weight, and
        lists each cause with the relationship that leaves it, the nearest and strongest first."""
        await toolbox.require_nodes(context, [effect])
        text = (
            "MATCH (effect) WHERE id(effect) = $effect"
            " CALL algo.causes(effect, $options) YIELD node, relationship, depth, weight"
            " RETURN node, relationship, depth, weight ORDER BY depth, weight DESC"
        )
        options = {
            "maxDepth": max_depth,
            "minWeight": min_weight,
            "weight": weight,
            "types": types or None,
        }
        query = Query(text, {"effect": effect, "options": options})
        return await toolbox.rows(context, query, limit)
