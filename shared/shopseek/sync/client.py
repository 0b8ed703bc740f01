"""Requests to a source: guarded, retried as the server asks, and with errors that name only the host."""

import io
import json
import time
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from email.message import Message
from email.utils import parsedate_to_datetime
from http.client import HTTPException, HTTPResponse, IncompleteRead
from typing import Any, BinaryIO
from urllib.parse import urljoin, urlsplit

from .. import limits
from ..backends.outbound import MAX_REDIRECTS, REDIRECTS, Outbound
from ..errors import InvalidInput
from .urls import origin_of

BACKOFF_SECONDS = 1.0  # doubled at each retry
_ATTEMPTS = 5
_RETRIED = (429, 430, 500, 502, 503, 504)  # Shopify's bot protection answers 430
_PAGE_SECONDS, _PAGE_BYTES, _CHUNK = 60, 100_000_000, 65_536
_LONGEST_RETRY_AFTER = 86_400


class SourceError(InvalidInput):
    """The source did not give what was asked. `retry_after` is the wait that it asked for, in seconds."""

    code = "source_failed"

    def __init__(self, message: str, retry_after: float = 0) -> None:
        super().__init__(message)
        self.retry_after = retry_after


@dataclass(frozen=True)
class Answer:
    origin: str  # after redirects
    status: int
    headers: Message
    body: bytes
    keys_dropped: bool  # at a redirect to another host

    def require_ok(self) -> None:
        if self.status == 200:
            return
        advice = ""
        if self.status in (401, 403):
            advice = "; check the key and what it may read, and that no password or firewall guards the shop"
        if self.keys_dropped:
            advice = "; keys are not sent across a redirect to another host, so connect that host's URL"
        raise SourceError(f"{self.origin} answered {self.status}{advice}")

    def json(self) -> Any:
        self.require_ok()
        try:
            return json.loads(self.body)
        except (ValueError, RecursionError):
            raise SourceError(f"{self.origin} answered with something other than complete JSON") from None

    def json_or_none(self) -> Any:
        try:
            return self.json()
        except SourceError:
            return None


@dataclass(frozen=True)
class Client:
    outbound: Outbound
    deadline: float  # for all requests and waits, by the monotonic clock
    pause: Callable[[float], None] = time.sleep  # called before every request too, with 0; a job cancels by raising

    def request(
        self,
        url: str,
        keys: Mapping[str, str] | None = None,
        *,
        headers: Mapping[str, str] | None = None,
        body: bytes | None = None,
        into: BinaryIO | None = None,
        peek: int | None = None,
    ) -> Answer:
        """`keys` are headers for this host alone. The reply's body goes `into` a file, or stops after `peek` bytes."""
        host = origin_of(url)
        for attempt in range(_ATTEMPTS):
            self.pause(0)
            asked = 0.0
            try:
                answer = self._follow(url, keys or {}, headers or {}, body, into, peek)
                if answer.status not in _RETRIED:
                    return answer
                failure, asked = f"{answer.origin} answered {answer.status}", _retry_after(answer.headers)
            except TimeoutError:
                raise SourceError(f"{host} took too long to answer") from None
            except IncompleteRead:
                failure = f"the reply from {host} was cut short"
            except (ConnectionResetError, BrokenPipeError):
                failure = f"{host} closed the connection"
            except (OSError, HTTPException, ValueError, zlib.error) as error:  # their messages may hold the URL
                raise SourceError(f"{host} could not be read ({type(error).__name__})") from None
            if attempt + 1 < _ATTEMPTS:
                self.wait(asked or BACKOFF_SECONDS * 2**attempt, failure)
        raise SourceError(f"{failure}, in each of {_ATTEMPTS} tries", asked)

    def wait(self, seconds: float, cause: str) -> None:
        if seconds > limits.SOURCE_WAIT_SECONDS or time.monotonic() + seconds > self.deadline:
            raise SourceError(f"{cause}, and is to be tried again in {seconds:,.0f} s", seconds)
        self.pause(seconds)

    def _follow(
        self,
        url: str,
        keys: Mapping[str, str],
        headers: Mapping[str, str],
        body: bytes | None,
        into: BinaryIO | None,
        peek: int | None,
    ) -> Answer:
        deadline = min(self.deadline, time.monotonic() + (limits.FEED_SECONDS if into else _PAGE_SECONDS))
        dropped, page = False, io.BytesIO()
        for _ in range(MAX_REDIRECTS + 1):
            sent = {"User-Agent": "Shopseek", "Accept-Encoding": "gzip", **headers, **({} if dropped else keys)}
            try:
                with self.outbound.request(url, sent, deadline, body) as reply:
                    if reply.status not in REDIRECTS:
                        if reply.status == 200:
                            _copy(reply, into or page, limits.FEED_BYTES if into else _PAGE_BYTES, peek)
                        return Answer(origin_of(url), reply.status, reply.headers, page.getvalue(), dropped)
                    target = urljoin(url, reply.getheader("Location", ""))
            except InvalidInput as error:
                raise SourceError(f"{origin_of(url)} {error.message}") from None
            if not _same_host(url, target):
                if body is not None:
                    raise SourceError(f"{origin_of(url)} redirects to {origin_of(target)}, where keys are not sent")
                dropped = bool(keys)
            url = target
        raise SourceError(f"{origin_of(url)} redirects more than {MAX_REDIRECTS} times")


def _same_host(url: str, target: str) -> bool:
    """An upgrade to https is the same host; a downgrade, or another port, is not."""
    upgraded = origin_of(url).replace("http://", "https://") if urlsplit(url).port is None else None
    return origin_of(target) in (origin_of(url), upgraded)


def _copy(reply: HTTPResponse, target: BinaryIO, limit: int, peek: int | None) -> None:
    gzipped = reply.getheader("Content-Encoding", "").lower() == "gzip"
    inflater = zlib.decompressobj(31) if gzipped else None
    target.seek(0)
    target.truncate()
    while chunk := reply.read(_CHUNK):
        target.write(inflater.decompress(chunk) if inflater else chunk)
        if peek and target.tell() >= peek:
            return
        if target.tell() > limit:
            raise InvalidInput(f"sent more than {limit:,} bytes")
    if reply.length or (inflater and not inflater.eof):  # `read` with a size does not raise at an early end
        raise IncompleteRead(b"")


def _retry_after(headers: Message) -> float:
    """Seconds, which Shopify writes as `2.0`, or a date. WooCommerce's Store API has a header of its own."""
    given = headers.get("Retry-After") or headers.get("RateLimit-Retry-After") or "0"
    try:
        seconds = float(given) if given[0].isdigit() else parsedate_to_datetime(given).timestamp() - time.time()
    except (ValueError, OverflowError):
        return 0
    return min(max(seconds, 0), _LONGEST_RETRY_AFTER)
