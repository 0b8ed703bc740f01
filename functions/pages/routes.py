"""Static files. Their URLs are not versioned, so browsers revalidate by ETag each time and usually get a 304.

The widget is the exception: every page of a shop loads it, so browsers keep it for an hour without asking.
"""

import gzip
import hashlib
import re
from functools import cache, lru_cache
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
    ".json": "application/json",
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
_WIDGET_HEADERS = {
    "Cache-Control": "public, max-age=3600, stale-while-revalidate=86400, stale-if-error=86400",
    "Cross-Origin-Resource-Policy": "cross-origin",
    "Vary": "Accept-Encoding",
}
_ACCEPTS_GZIP = re.compile(r"\bgzip\b(?!\s*;\s*q=0(?![.\d]*[1-9]))", re.IGNORECASE)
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


@router.api_route("/widget.js", methods=_READ_METHODS)
def widget(request: Request) -> Response:
    content, headers = _files()["widget.js"].read_bytes(), _WIDGET_HEADERS
    if _ACCEPTS_GZIP.search(request.headers.get("accept-encoding", "")):
        content, headers = _compressed(content), {**headers, "Content-Encoding": "gzip"}
    return _tagged(content, _MEDIA_TYPES[".js"], headers, request)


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
    return _tagged(path.read_bytes(), _MEDIA_TYPES[path.suffix], _HEADERS, request)


def _tagged(content: bytes, media_type: str, headers: dict[str, str], request: Request) -> Response:
    etag = f'"{hashlib.sha256(content).hexdigest()[:32]}"'
    if etag in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers={**headers, "ETag": etag})
    return Response(content, headers={**headers, "ETag": etag}, media_type=media_type)


@lru_cache(maxsize=1)
def _compressed(content: bytes) -> bytes:
    return gzip.compress(content, mtime=0)  # without a time in it, every instance gives the same bytes and ETag


@cache
def _files() -> dict[str, Path]:
    """The files that may be served. Names are looked up here, never joined to a path, which prevents path traversal."""
    return {path.relative_to(_STATIC).as_posix(): path for path in _STATIC.rglob("*") if path.suffix in _MEDIA_TYPES}
