"""The routes that describe the graph, the database and the server."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse

from ..access.gate import admission
from ..backend import schema, status
from ..backend.database import Database
from ..backend.embedding import Embedder
from .metrics import MEDIA_TYPE, Metrics
from .models import Health, Identity, Replication, Schema, Statistics


def create(database: Database, embedder: Embedder, metrics: Metrics) -> APIRouter:
    router = APIRouter()

    @router.get("/session")
    async def identity(request: Request) -> Identity:
        """Who the caller is, and what the server offers."""
        caller = admission(request.scope).caller
        return Identity(
            graph=database.graph,
            role=database.role_of(caller),
            key=caller.key,
            read_only=caller.read_only,
            embeds_text=embedder.available,
        )

    @router.get("/schema")
    async def graph_schema(request: Request) -> Schema:
        """Labels and relationship types with their counts and properties, indexes, constraints."""
        async with database.session(admission(request.scope).caller) as session:
            return Schema(**await schema.describe(session))

    @router.get("/stats")
    async def statistics(request: Request) -> Statistics:
        """Sizes and counters, which are cheap enough to poll."""
        async with database.session(admission(request.scope).caller) as session:
            return Statistics(queries=database.queries, **await status.statistics(session))

    @router.get("/replication")
    async def replication(request: Request) -> Replication:
        """Whether the database is a primary or a standby, and how far replay lags."""
        async with database.session(admission(request.scope).caller) as session:
            return Replication(**await status.replication(session))

    @router.get("/metrics", response_class=PlainTextResponse)
    async def prometheus_metrics(request: Request) -> Response:
        """The server's and the database's figures, for Prometheus."""
        text = await metrics.render(admission(request.scope).caller)
        return Response(text, media_type=MEDIA_TYPE)

    return router


def create_public(database: Database) -> APIRouter:
    router = APIRouter()

    @router.get("/health")
    async def health() -> Health:
        """Fails with 503 while the database cannot be reached. Needs no key."""
        await database.check_health()
        return Health(status="ok")

    return router
