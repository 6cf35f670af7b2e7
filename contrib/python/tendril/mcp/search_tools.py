"""The tools that find nodes by meaning or by words."""

from typing import Annotated

from mcp.server.mcpserver import Context
from pydantic import Field, FiniteFloat

from ..backend import search
from ..backend.caller import Query
from ..backend.embedding import Embedder
from ..backend.traversal import Name
from .toolbox import Answer, Toolbox

Best = Annotated[int, Field(ge=1, le=1000, description="How many nodes to return")]
Where = Annotated[str, Field(description="A Cypher condition on `node`, as in node.year > 2000")]


def add(toolbox: Toolbox, embedder: Embedder) -> None:
    async def ranking(context: Context, start: Query, k: int) -> Answer:
        return await toolbox.rows(
            context, Query(f"{start.text}\nRETURN node, score", start.params), k
        )

    @toolbox.tool()
    async def vector_search(
        context: Context,
        label: Name,
        vector: list[FiniteFloat] | None = None,
        text: str = "",
        k: Best = 10,
        where: Where = "",
    ) -> Answer:
        """Finds the nodes of a label that are nearest in meaning, through its vector index. Give a
        vector, or a text if the server has an embedding model. Scores run from 0 to 1."""
        wanted = await embedder.vector(vector, text or None)
        condition = Query(where) if where else None
        return await ranking(context, search.by_vector(label, wanted, k, condition), k)

    @toolbox.tool()
    async def text_search(
        context: Context, label: Name, property: Name, text: str, k: Best = 10
    ) -> Answer:
        """Finds the nodes of a label whose property best matches the words, by BM25, through its
        full-text index. The text may hold "phrases", prefix* and AND."""
        return await ranking(context, search.by_words(label, property, text, k), k)

    @toolbox.tool()
    async def hybrid_search(
        context: Context,
        label: Name,
        text: str,
        vector: list[FiniteFloat] | None = None,
        k: Best = 10,
        where: Where = "",
    ) -> Answer:
        """Fuses a search by words with one by meaning. The label needs a full-text index and a
        vector index. The vector may be left out if the server has an embedding model."""
        wanted = await embedder.vector(vector, text)
        condition = Query(where) if where else None
        return await ranking(context, search.by_both(label, text, wanted, k, condition), k)
