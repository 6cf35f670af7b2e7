"""Serves Studio's bundle, which the package's build puts beside this file."""

from pathlib import Path

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from starlette.staticfiles import StaticFiles

_FOLDER = Path(__file__).with_name("studio")
_FILES = StaticFiles(directory=_FOLDER, check_dir=False)

# CodeMirror and Cytoscape.js write style sheets at run time.
_CONTENT_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:;"
    " base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_MISSING = """\
This installation has no Studio, because Node.js and npm were missing or failed when the package was
built. Install Node.js 18 or later with npm, and then install the package again; "pip install -v"
shows the build. In a checkout, run "make studio-bundle".

The HTTP API works without Studio. /openapi.json describes it.
"""

router = APIRouter()


@router.api_route("/", methods=["GET", "HEAD"])
async def page(request: Request) -> Response:
    if not (_FOLDER / "index.html").exists():
        return PlainTextResponse(_MISSING, 404)
    return await asset("index.html", request)


@router.get("/studio/{name}")
async def asset(name: str, request: Request) -> Response:
    response = await _FILES.get_response(name, request.scope)
    response.headers["Content-Security-Policy"] = _CONTENT_POLICY
    return response
