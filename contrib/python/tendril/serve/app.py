"""Puts the routes together behind the gate."""

from fastapi import Depends, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.security import HTTPBearer
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp

from ..access.gate import Gate, error_response
from ..access.policy import Policy
from ..backend.database import Database
from ..backend.embedding import Embedder
from ..backend.failures import RequestError
from ..backend.feed import Feed
from . import feed_routes, query_routes, status_routes, studio_files
from .metrics import Metrics
from .models import Failure

_MOST_FAULTS_SHOWN = 10


def _is_public(path: str) -> bool:
    return path in ("/", "/health", "/openapi.json") or path.startswith("/studio/")


async def _explain_failure(_request: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        faults = [
            f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}"
            for fault in error.errors()[:_MOST_FAULTS_SHOWN]
        ]
        error = RequestError(400, "the request is not valid", detail="\n".join(faults))
    elif isinstance(error, HTTPException):
        error = RequestError(error.status_code, error.detail.lower(), headers=error.headers)
    assert isinstance(error, RequestError)
    return error_response(error)


def create_app(database: Database, embedder: Embedder, policy: Policy) -> ASGIApp:
    # FastAPI's own pages for browsing the API would load scripts from the Internet.
    app = FastAPI(
        title="Tendril",
        version="1",
        docs_url=None,
        redoc_url=None,
        responses={"default": {"model": Failure, "description": "A failure"}},
        generate_unique_id_function=lambda route: route.name,
    )
    for kind in (RequestError, RequestValidationError, HTTPException):
        app.add_exception_handler(kind, _explain_failure)

    metrics = Metrics(database)
    # Only for the OpenAPI description: the gate has checked the key by then.
    keyed = [Depends(HTTPBearer(auto_error=False))] if policy.keys else []
    app.include_router(query_routes.create(database, embedder), dependencies=keyed)
    app.include_router(feed_routes.create(Feed(database)), dependencies=keyed)
    app.include_router(status_routes.create(database, embedder, metrics), dependencies=keyed)
    app.include_router(status_routes.create_public(database))
    app.include_router(studio_files.router, include_in_schema=False)
    gate = Gate(app, policy, database.read_only, _is_public)
    return metrics.measuring(gate, set(app.openapi()["paths"]))
