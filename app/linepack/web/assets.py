"""Scripts and styles: our own, and those that come in other Python packages."""

import gzip
import mimetypes
import re
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Any

from fastapi import APIRouter, HTTPException, Request, Response
from starlette.staticfiles import StaticFiles

router = APIRouter()

_VENDORED = {
    "plotly.js": ("plotly", "package_data/plotly.min.js", "text/javascript"),
    "swagger-ui.js": ("fastapi_swagger", "resources/swagger-ui-bundle.js", "text/javascript"),
    "swagger-ui.css": ("fastapi_swagger", "resources/swagger-ui.css", "text/css"),
}
_FOR_GOOD = "public, max-age=31536000, immutable"


class _Revalidated(StaticFiles):
    """Browsers ask each time, so that no page mixes the modules of two releases."""

    def file_response(self, *arguments: Any, **options: Any) -> Response:
        response = super().file_response(*arguments, **options)
        response.headers["Cache-Control"] = "no-cache"
        return response


def own_files() -> StaticFiles:
    # Windows may have .js registered as plain text, which browsers refuse to run.
    mimetypes.add_type("text/javascript", ".js")
    return _Revalidated(directory=Path(__file__).parent / "static")


@cache
def vendor_url(name: str) -> str:
    return f"/vendor/{name}?v={version(_VENDORED[name][0])}"


@cache
def plotly_style_ids() -> list[str]:
    """Plotly adds an inline style for its tile maps, which we do not use, unless the page has this id."""
    return [
        found.decode() for found in re.findall(rb'getElementById\("([0-9a-f]{64})"\)', _read("plotly.js"))
    ]


def _read(name: str) -> bytes:
    package, path, _ = _VENDORED[name]
    return files(package).joinpath(path).read_bytes()


@cache
def _compressed(name: str) -> bytes:
    return gzip.compress(_read(name), compresslevel=6)


@router.get("/vendor/{name}")
def get_vendored(request: Request, name: str) -> Response:
    if name not in _VENDORED:
        raise HTTPException(404)
    headers, media_type = {"Cache-Control": _FOR_GOOD, "Vary": "Accept-Encoding"}, _VENDORED[name][2]
    if "gzip" in request.headers.get("accept-encoding", ""):
        return Response(_compressed(name), 200, headers | {"Content-Encoding": "gzip"}, media_type)
    return Response(_read(name), 200, headers, media_type)
