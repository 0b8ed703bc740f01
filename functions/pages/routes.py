"""Static pages. Their addresses never change, so a browser asks each time and is usually told that its copy is good."""

import hashlib
from functools import cache
from pathlib import Path

from fastapi import APIRouter, Request, Response

from shopseek.errors import NotFound

router = APIRouter(include_in_schema=False)

_STATIC = Path(__file__).with_name("static")
_TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".md": "text/plain",
}
_POLICY = (
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "connect-src 'self'",
    "img-src 'self' https: http: data:",  # a catalog's pictures are wherever the shop keeps them
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
)
_HEADERS = {
    "Content-Security-Policy": "; ".join(_POLICY),
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}
_READ = ["GET", "HEAD"]


@router.api_route("/", methods=_READ)
def storefront(request: Request) -> Response:
    return static("storefront/index.html", request)


@router.api_route("/console", methods=_READ)
def console(request: Request) -> Response:
    return static("console/index.html", request)


@router.api_route("/shopseek.js", methods=_READ)
def client(request: Request) -> Response:
    return static("shopseek.js", request)


@router.get("/static/demo.json")
def demo(request: Request, response: Response) -> dict[str, object]:
    """Empty, except under `shopseek demo`, which gives the storefront simulated shoppers to be."""
    response.headers["Cache-Control"] = "no-store"
    describe = getattr(request.app.state, "describe_demo", dict)
    return dict(describe())


@router.api_route("/static/{name:path}", methods=_READ)
def static(name: str, request: Request) -> Response:
    if (path := _files().get(name)) is None:
        raise NotFound("there is no such file")
    content = path.read_bytes()
    tag = f'"{hashlib.sha256(content).hexdigest()[:32]}"'
    if tag in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers={**_HEADERS, "ETag": tag})
    return Response(content, headers={**_HEADERS, "ETag": tag}, media_type=_TYPES[path.suffix])


@cache
def _files() -> dict[str, Path]:
    """A name is looked up here and never joined to a path, so no spelling of it leaves the folder."""
    return {path.relative_to(_STATIC).as_posix(): path for path in _STATIC.rglob("*") if path.suffix in _TYPES}
