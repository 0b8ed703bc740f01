"""Static files. Their URLs are not versioned, so browsers revalidate by ETag each time and usually get a 304."""

import hashlib
from functools import cache
from pathlib import Path

from fastapi import APIRouter, Request, Response

from shopseek.errors import NotFound

router = APIRouter(include_in_schema=False)

_STATIC = Path(__file__).with_name("static")
_MEDIA_TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".md": "text/plain",
}
_CONTENT_SECURITY_POLICY = (
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "connect-src 'self'",
    "img-src 'self' https: http: data:",  # product images may be on any host
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
)
_HEADERS = {
    "Content-Security-Policy": "; ".join(_CONTENT_SECURITY_POLICY),
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}
_READ_METHODS = ["GET", "HEAD"]


@router.api_route("/", methods=_READ_METHODS)
def storefront(request: Request) -> Response:
    return static("storefront/index.html", request)


@router.api_route("/console", methods=_READ_METHODS)
def console(request: Request) -> Response:
    return static("console/index.html", request)


@router.api_route("/shopseek.js", methods=_READ_METHODS)
def client(request: Request) -> Response:
    return static("shopseek.js", request)


@router.get("/static/demo.json")
def demo(request: Request, response: Response) -> dict[str, object]:
    """The storefront's simulated shoppers and example queries under `shopseek demo`; otherwise empty."""
    response.headers["Cache-Control"] = "no-store"
    describe = getattr(request.app.state, "describe_demo", dict)
    return dict(describe())


@router.api_route("/static/{name:path}", methods=_READ_METHODS)
def static(name: str, request: Request) -> Response:
    if (path := _files().get(name)) is None:
        raise NotFound("there is no such file")
    content = path.read_bytes()
    etag = f'"{hashlib.sha256(content).hexdigest()[:32]}"'
    if etag in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers={**_HEADERS, "ETag": etag})
    return Response(content, headers={**_HEADERS, "ETag": etag}, media_type=_MEDIA_TYPES[path.suffix])


@cache
def _files() -> dict[str, Path]:
    """The files that may be served. Names are looked up here, never joined to a path, which prevents path traversal."""
    return {path.relative_to(_STATIC).as_posix(): path for path in _STATIC.rglob("*") if path.suffix in _MEDIA_TYPES}
