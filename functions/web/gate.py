"""Middleware that gives each request a trace id, enforces the body limits and logs the outcome."""

import re
import secrets
import time
from codecs import BOM_UTF8
from itertools import accumulate

import msgspec
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from shopseek import limits
from shopseek.errors import InvalidInput, ShopseekError, TooLarge, out_of_space

from .errors import error_response
from .logs import logger, trace_id

_SAFE_TRACE_ID = re.compile(rb"[\w.=:;/+-]{1,128}")
_ESCAPE = re.compile(rb"\\.", re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_FILE_CONTENT_TYPE = b"application/octet-stream"
_SIGNED_PATHS = "/webhooks/"  # a signature covers the exact bytes, and WooCommerce's ping is a form
_BATCH_FIELDS = ("events", "products")


class Gate:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        started, headers, status = time.perf_counter(), dict(scope["headers"]), 0
        supplied = headers.get(b"x-trace-id") or headers.get(b"x-request-id") or b""
        trace = supplied if _SAFE_TRACE_ID.fullmatch(supplied) else secrets.token_hex(16).encode()
        trace_id.set(trace.decode())

        async def send_traced(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [
                    *message["headers"],
                    (b"x-trace-id", trace),
                    (b"x-content-type-options", b"nosniff"),
                ]
            await send(message)

        try:
            if scope["method"] in ("POST", "PUT", "PATCH", "DELETE"):
                receive = await _checked_body(scope, headers, receive)
            await self._app(scope, receive, send_traced)
        except Exception as error:
            error = out_of_space(error) or error
            if not isinstance(error, ShopseekError):
                logger.exception("unexpected failure")
                error = ShopseekError("something went wrong; the log has more under this trace id")
            if not status:
                await error_response(error)(scope, receive, send_traced)
        route = getattr(scope.get("route"), "path", None)  # the template: the real path may hold a user id
        took_ms = round(1000 * (time.perf_counter() - started), 1)
        logger.info("request", method=scope["method"], route=route, status=status, took_ms=took_ms)


async def _checked_body(scope: Scope, headers: dict[bytes, bytes], receive: Receive) -> Receive:
    """Any body but a file is parsed as JSON, whatever its content type: beacons and InstantSearch send `text/plain`."""
    body = await _read(headers, receive)
    signed = scope["path"].removeprefix(scope.get("root_path", "")).startswith(_SIGNED_PATHS)
    if body and headers.get(b"content-type") != _FILE_CONTENT_TYPE and not signed:
        body = body.removeprefix(BOM_UTF8)
        _require_json(body)
        scope["headers"] = list({**headers, b"content-type": b"application/json"}.items())
    unread: list[Message] = [{"type": "http.request", "body": body}]

    async def replay() -> Message:
        return unread.pop() if unread else await receive()

    return replay


async def _read(headers: dict[bytes, bytes], receive: Receive) -> bytes:
    declared = headers.get(b"content-length", b"")
    size, chunks, more = int(declared[:18]) if declared.isdigit() else 0, list[bytes](), True
    received = 0
    while more and max(size, received) <= limits.REQUEST_BYTES:
        message = await receive()
        chunks.append(message.get("body", b""))
        received, more = received + len(chunks[-1]), message.get("more_body", False)
    if max(size, received) > limits.REQUEST_BYTES:
        raise TooLarge(f"a request holds at most {limits.REQUEST_BYTES:,} bytes", "body")
    return b"".join(chunks)


def _require_json(body: bytes) -> None:
    if body.count(b"[") + body.count(b"{") > limits.JSON_DEPTH:
        brackets = b"".join(_ESCAPE.sub(b"", body).split(b'"')[::2]).translate(None, _NOT_BRACKETS)
        if any(depth > limits.JSON_DEPTH for depth in accumulate(1 if b in b"[{" else -1 for b in brackets)):
            raise InvalidInput(f"JSON may be nested at most {limits.JSON_DEPTH} deep", "body")
    try:
        decoded = msgspec.json.decode(body)  # stricter than FastAPI's parser: no NaN, and no lone surrogates
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise InvalidInput(f"is not valid JSON in UTF-8: {error}", "body") from None
    if len(body) > limits.JSON_VALUES and any(
        _count_values(part) > limits.JSON_VALUES for part in _validation_units(decoded)
    ):
        raise TooLarge(f"a request, or one item of a batch, holds at most {limits.JSON_VALUES:,} JSON values", "body")


def _validation_units(body: object) -> list[object]:
    """The parts of a body that are validated separately: each item of a batch, and the rest.

    Each part's size is limited because validation keeps an error for every bad value, and 5 MB of bad values would take
    gigabytes.
    """
    if not isinstance(body, dict):
        return body[: limits.BATCH_ITEMS] if isinstance(body, list) else []
    items = [item for name in _BATCH_FIELDS if name in body for item in _validation_units(body[name])]
    return [{name: value for name, value in body.items() if name not in _BATCH_FIELDS}, *items]


def _count_values(value: object) -> int:
    """The number of nested JSON values. Counting stops once it is past the limit."""
    count, stack = 0, [value]
    while stack and count <= limits.JSON_VALUES:
        if isinstance(node := stack.pop(), dict | list):
            count += len(node)
            stack += node.values() if isinstance(node, dict) else node
    return count
