"""uvicorn's HTTP protocol, with the limits that it lacks: on a request's head, on stalled clients and on connections.

A connection has `STALL_SECONDS` of patience whenever it is the client's turn: to send a request, or to read a reply.
Bytes of a body or a reply earn patience back, at `SLOWEST_BYTES_PER_SECOND`; bytes of a head do not. Patience is used
up by a timer's ticks and not by the clock, so that time when the server itself was busy is not held against a client.
"""

import asyncio
import json
import time
from http import HTTPStatus
from typing import Any

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol, RequestResponseCycle

from .. import limits

_TICKS = 10  # in `STALL_SECONDS`
_SLICE_BYTES = 16_384


class _Refused(Exception):
    """Stops the parser, from inside one of its callbacks."""


class LimitedProtocol(HttpToolsProtocol):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._cycles: list[RequestResponseCycle] = []  # uvicorn keeps only the last of several pipelined requests
        self._refusal: tuple[int, str] | None = None
        self._in_body = False
        self._unparsed = self._header_bytes = self._chunks = self._unsent = 0
        self._timer: asyncio.TimerHandle | None = None
        self._begin_turn()

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._timer = self.loop.call_later(limits.STALL_SECONDS / _TICKS, self._tick)
        if len(self.connections) > limits.CONNECTIONS:
            self._make_room()

    def connection_lost(self, exc: Exception | None) -> None:
        if self._timer:
            self._timer.cancel()
        for cycle in self._unanswered():
            cycle.disconnected = True
            cycle.message_event.set()
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        """The parser keeps a header until it ends, so an endless one is noticed here, by the bytes that went in."""
        for start in range(0, len(data), _SLICE_BYTES):
            if self._refusal or self.transport.is_closing():
                return
            piece = data[start : start + _SLICE_BYTES]
            self._unparsed += len(piece)
            super().data_received(piece)
            if not self._refusal and self._unparsed > limits.URL_BYTES + limits.HEADER_BYTES + _SLICE_BYTES:
                self._refuse(*_headers_too_large())

    def on_message_begin(self) -> None:
        self._header_bytes = self._chunks = 0
        super().on_message_begin()

    def on_url(self, url: bytes) -> None:
        super().on_url(url)
        if len(self.url) > limits.URL_BYTES:
            self._stop(414, f"a URL holds at most {limits.URL_BYTES:,} bytes")

    def on_header(self, name: bytes, value: bytes) -> None:
        self._header_bytes += len(name) + len(value)
        if self._header_bytes > limits.HEADER_BYTES or len(self.headers) >= limits.HEADERS:
            self._stop(*_headers_too_large())
        if self._in_body:  # a trailer, which must not pass for a header that a proxy has vouched for
            self._header_bytes += limits.HEADER_BYTES // limits.HEADERS
        else:
            super().on_header(name, value)

    def on_headers_complete(self) -> None:
        self._cycles = self._unanswered()
        if len(self._cycles) >= limits.PIPELINED_REQUESTS:
            self._stop(429, f"at most {limits.PIPELINED_REQUESTS} requests may wait on one connection")
        # The parser skips the body of such a request, and would read it as the next request, behind a proxy's back.
        if self.parser.should_upgrade() and any(map(_announces_body, self.headers)):
            self._stop(400, "a request with a body cannot upgrade the protocol; send it as plain HTTP/1.1")
        super().on_headers_complete()
        self._cycles.append(self.cycle)
        self._in_body, self._unparsed = True, 0
        self._begin_turn()

    def on_body(self, body: bytes) -> None:
        self._unparsed, self._chunks = 0, self._chunks + 1
        if self._chunks > limits.BODY_CHUNKS:
            self._stop(413, f"a body comes in at most {limits.BODY_CHUNKS:,} chunks")
        if not self.cycle.response_complete:  # the rest of a body that was refused earns nothing
            self._earn(len(body))
        super().on_body(body)

    def on_message_complete(self) -> None:
        self._in_body, self._unparsed = False, 0
        super().on_message_complete()

    def on_response_complete(self) -> None:
        self._begin_turn()
        super().on_response_complete()

    def send_400_response(self, msg: str) -> None:
        """uvicorn calls this for any exception in the parser."""
        self._refuse(*(self._refusal or (400, "the request is not valid HTTP")))

    def _stop(self, status: int, message: str) -> None:
        self._refusal = status, message
        raise _Refused

    def _refuse(self, status: int, message: str) -> None:
        """With earlier requests unanswered, a reply would be taken for theirs, so the connection is only closed."""
        self._refusal = status, message
        if len(self._unanswered()) <= self._in_body and not (self._in_body and self.cycle.response_started):
            self.transport.write(_error_reply(status, message))
        self.transport.close()

    def _unanswered(self) -> list[RequestResponseCycle]:
        return [cycle for cycle in self._cycles if not cycle.response_complete]

    def _is_clients_turn(self) -> bool:
        if self.transport.get_write_buffer_size() or not self._unanswered():
            return True
        return self._in_body and not self.flow.read_paused and not self.cycle.waiting_for_100_continue

    def _begin_turn(self) -> None:
        self._patience, self._turn_began = float(limits.STALL_SECONDS), time.monotonic()

    def _earn(self, moved_bytes: int) -> None:
        self._patience = min(self._patience + moved_bytes / limits.SLOWEST_BYTES_PER_SECOND, limits.STALL_SECONDS)

    def _tick(self) -> None:
        unsent, seconds = self.transport.get_write_buffer_size(), limits.STALL_SECONDS / _TICKS
        self._earn(max(self._unsent - unsent, 0))
        self._unsent = unsent
        self._patience -= seconds * self._is_clients_turn()
        if self._patience < 0:
            self.transport.abort()  # `close` would wait for the client to read what is buffered
        else:
            self._timer = self.loop.call_later(seconds, self._tick)

    def _make_room(self) -> None:
        """Drop the client that has kept the server waiting longest. Refusing the newcomer would let idlers win."""
        others = [other for other in self.connections if isinstance(other, LimitedProtocol) and other is not self]
        others.sort(key=lambda other: other._turn_began)
        if slowest := next((other for other in others if other._is_clients_turn()), None):
            self.connections.discard(slowest)
            slowest.transport.abort()
        else:
            self._refuse(503, f"all {limits.CONNECTIONS:,} connections are busy; try again")


def _announces_body(header: tuple[bytes, bytes]) -> bool:
    name, value = header
    return name == b"transfer-encoding" or (name == b"content-length" and bool(value.strip(b"0 \t")))


def _headers_too_large() -> tuple[int, str]:
    return 431, f"a request holds at most {limits.HEADERS} headers, of {limits.HEADER_BYTES:,} bytes in all"


def _error_reply(status: int, message: str) -> bytes:
    code = {400: "invalid_input", 503: "unavailable"}.get(status, "too_large")
    error = {"code": code, "message": message, "field": None, "trace_id": None}
    body = json.dumps({"error": error, "message": message})
    head = f"content-type: application/json\r\ncontent-length: {len(body)}\r\nconnection: close"
    return f"HTTP/1.1 {status} {HTTPStatus(status).phrase}\r\n{head}\r\n\r\n{body}".encode()
