"""The routes that run Cypher."""

from typing import Any

from fastapi import APIRouter, Request, Response

from ..access.gate import admission
from ..backend import search, traversal
from ..backend.caller import Query
from ..backend.database import Database
from ..backend.embedding import Embedder
from ..backend.failures import RequestError
from .answers import answer
from .events import MEDIA_TYPE
from .models import CypherRequest, ExplainRequest, IngestRequest, KnnRequest, Rows

_ROWS: dict[int | str, dict[str, Any]] = {
    200: {
        "model": Rows,
        "description": "The rows; on request, the events columns, row ..., and end or error",
        "content": {MEDIA_TYPE: {}},
    }
}


def create(database: Database, embedder: Embedder) -> APIRouter:
    router = APIRouter()

    @router.post("/cypher", responses=_ROWS)
    async def cypher(body: CypherRequest, request: Request) -> Response:
        """Runs one statement in a transaction of its own."""
        query = Query(body.query, body.params, may_write=True)
        return await answer(database, request, query, body.limit)

    @router.post("/explain")
    async def explain(body: ExplainRequest, request: Request) -> dict[str, Any]:
        """A statement's plan, as PostgreSQL's EXPLAIN (FORMAT JSON) gives it."""
        async with database.session(admission(request.scope).caller, may_write=True) as session:
            return await session.explain(Query(body.query, body.params), body.analyze)

    @router.post("/knn_traverse", responses=_ROWS)
    async def knn_traverse(body: KnnRequest, request: Request) -> Response:
        """Finds the nearest nodes of a label, and the paths that leave them."""
        if body.vector is not None and body.text is not None:
            raise RequestError(400, "a search takes a vector or a text, not both")
        vector = await embedder.vector(body.vector, body.text)
        where = Query(body.where, body.params) if body.where else None
        seeds = search.by_vector(body.label, vector, body.k, where)
        expansion = body.expand
        if isinstance(expansion, int):
            expansion = traversal.Expansion(depth=expansion)
        query = traversal.expand(seeds, expansion, "node, score, depth, start, relationships")
        return await answer(database, request, query, body.limit)

    @router.post("/ingest", responses=_ROWS)
    async def ingest(body: IngestRequest, request: Request) -> Response:
        """Stores a batch of signals, all or none."""
        query = Query("CALL signals.ingest($signals, $options)", body.model_dump(), may_write=True)
        return await answer(database, request, query, None)

    return router
