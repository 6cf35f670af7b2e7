"""The tools that change the graph. Each call is one transaction."""

from typing import Annotated, Any

from mcp.server.mcpserver import Context
from pydantic import BaseModel, ConfigDict, Field

from ..backend.caller import Query
from ..backend.traversal import Name
from .toolbox import Answer, Limit, NodeId, Toolbox

_MOST_ENTITIES = 1000


class NewNode(BaseModel):
    model_config = ConfigDict(extra="forbid")

    labels: list[Name]
    properties: dict[str, Any] = {}


class NewRelationship(BaseModel):
    model_config = ConfigDict(extra="forbid")

    source: NodeId
    type: Name
    target: NodeId
    properties: dict[str, Any] = {}


def add(toolbox: Toolbox) -> None:
    @toolbox.tool(writes=True)
    async def add_nodes(
        context: Context, nodes: Annotated[list[NewNode], Field(max_length=_MOST_ENTITIES)]
    ) -> Answer:
        """Creates nodes, all or none, and returns their ids in order. It does not look for
        existing ones."""
        text = (
            "UNWIND $nodes AS new CREATE (n) SET n:$(new.labels), n = new.properties"
            " RETURN id(n) AS id"
        )
        query = Query(text, {"nodes": [node.model_dump() for node in nodes]}, may_write=True)
        return await toolbox.rows(context, query, _MOST_ENTITIES)

    @toolbox.tool(writes=True)
    async def add_relationships(
        context: Context,
        relationships: Annotated[list[NewRelationship], Field(max_length=_MOST_ENTITIES)],
    ) -> Answer:
        """Creates relationships between existing nodes, all or none, and returns their ids in
        order."""
        await toolbox.require_nodes(
            context, [end for new in relationships for end in (new.source, new.target)]
        )
        # With OPTIONAL, an end that has been deleted since then fails the call instead of a row.
        text = (
            "UNWIND $relationships AS new"
            " OPTIONAL MATCH (a) WHERE id(a) = new.source"
            " OPTIONAL MATCH (b) WHERE id(b) = new.target"
            " CREATE (a)-[r:$(new.type)]->(b) SET r = new.properties RETURN id(r) AS id"
        )
        params = {"relationships": [new.model_dump() for new in relationships]}
        return await toolbox.rows(context, Query(text, params, may_write=True), _MOST_ENTITIES)

    @toolbox.tool(writes=True, destroys=True)
    async def write_query(
        context: Context, query: str, params: dict[str, Any] | None = None, limit: Limit = 100
    ) -> Answer:
        """Runs a Cypher statement that may create, change or delete data, indexes or
        constraints. The limit cuts only the rows returned, never the writing."""
        return await toolbox.rows(context, Query(query, params or {}, may_write=True), limit)
