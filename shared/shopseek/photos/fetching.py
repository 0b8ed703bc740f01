"""Fetching catalog pictures from untrusted URLs, with protection against server-side request forgery (SSRF).

A host name is resolved once, every IP address is checked, and the connection goes to a checked address, which defeats
DNS rebinding. Each redirect is checked in the same way.
"""

import os
import socket
import ssl
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from http.client import HTTPConnection, HTTPException, HTTPResponse, HTTPSConnection
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from pathlib import Path
from urllib.parse import quote, unquote, urljoin, urlsplit, urlunsplit

from ..errors import InvalidInput
from ..limits import FETCH_SECONDS, PICTURE_BYTES

_MAX_REDIRECTS = 5
_IPV4_EMBEDDING_NETWORKS = (ip_network("::/96"), ip_network("::ffff:0:0/96"), ip_network("64:ff9b::/96"))
_HEADERS = {"User-Agent": "Shopseek", "Accept": "image/jpeg, image/png, image/webp"}


def is_public(address: str) -> bool:
    ip = ip_address(address)
    if isinstance(ip, IPv6Address):
        if ip.is_site_local:
            return False
        ip = (
            IPv4Address(ip.packed[-4:])
            if any(ip in network for network in _IPV4_EMBEDDING_NETWORKS)
            else ip.sixtofour or ip
        )
    return ip.is_global and not ip.is_multicast


def is_url(source: str) -> bool:
    return source.lower().startswith(("http://", "https://", "//"))


def addresses_of(host: str) -> list[str]:
    return [str(found[4][0]) for found in socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)]


@dataclass(frozen=True)
class Fetcher:
    allows: Callable[[str], bool] = is_public
    resolve: Callable[[str], Sequence[str]] = addresses_of
    seconds: float = FETCH_SECONDS

    def fetch(self, url: str) -> bytes:
        """Raises `InvalidInput`, with the cause, for whatever goes wrong."""
        deadline, url = time.monotonic() + self.seconds, f"https:{url}" if url.startswith("//") else url
        try:
            for _ in range(_MAX_REDIRECTS + 1):
                with self._get(url, deadline) as reply:
                    if reply.status not in (301, 302, 303, 307, 308):
                        return _body(reply)
                    url = urljoin(url, reply.getheader("Location", ""))
        except TimeoutError:
            raise InvalidInput(f"took longer than {self.seconds:g} s") from None
        except (OSError, HTTPException, ValueError) as error:
            raise InvalidInput(f"could not be fetched ({type(error).__name__})") from error
        raise InvalidInput(f"redirects more than {_MAX_REDIRECTS} times")

    @contextmanager
    def _get(self, url: str, deadline: float) -> Iterator[HTTPResponse]:
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname:
            raise InvalidInput("leads to something other than an http or https URL")
        secure, host = parts.scheme == "https", parts.hostname
        port = parts.port or (443 if secure else 80)
        connection = HTTPSConnection(host, port, context=_tls()) if secure else HTTPConnection(host, port)
        with self._connect(host, port, deadline) as plain, _shut_down_at(deadline, plain), closing(connection):
            connection.sock = _tls().wrap_socket(plain, server_hostname=host) if secure else plain
            target = quote(urlunsplit(("", "", parts.path or "/", parts.query, "")), safe="%/?&=:;,+@!$'()*[]")
            connection.request("GET", target, headers=_HEADERS)
            with connection.getresponse() as reply:
                yield reply

    def _connect(self, host: str, port: int, deadline: float) -> socket.socket:
        addresses = self.resolve(host)
        if not addresses or not all(map(self.allows, addresses)):
            raise InvalidInput("is on a private address; SHOPSEEK_ALLOW_PRIVATE_IMAGE_HOSTS=true allows that")
        for address in addresses[:-1]:
            with suppress(OSError):
                return socket.create_connection((address, port), _seconds_left(deadline))
        return socket.create_connection((addresses[-1], port), _seconds_left(deadline))


def read_local(folder: Path, source: str) -> bytes:
    """Read a picture by a path relative to the catalog file's folder. Paths outside that folder are refused."""
    for spelling in (source, unquote(source)):
        relative = Path(os.path.normpath(spelling.replace("\\", "/")))
        if relative.anchor or relative.parts[:1] == ("..",):
            raise InvalidInput("is outside the catalog file's folder")
        with suppress(OSError, ValueError):
            if (folder / relative).is_file():
                with (folder / relative).open("rb") as file:
                    return _within_limit(file.read(PICTURE_BYTES + 1))
    raise InvalidInput("is not a readable file beside the catalog file")


@contextmanager
def _shut_down_at(deadline: float, connection: socket.socket) -> Iterator[None]:
    """Shut the socket down at the deadline. Its own timeout restarts with each byte, so a slow server evades it."""
    timed_out = threading.Event()
    with connection.dup() as handle:

        def hang_up() -> None:
            timed_out.set()
            with suppress(OSError):
                handle.shutdown(socket.SHUT_RDWR)

        timer = threading.Timer(_seconds_left(deadline), hang_up)
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            if timed_out.is_set():
                raise TimeoutError


def _body(reply: HTTPResponse) -> bytes:
    if reply.status != 200:
        raise InvalidInput(f"answered {reply.status}")
    return _within_limit(reply.read(PICTURE_BYTES + 1))


def _within_limit(content: bytes) -> bytes:
    if len(content) > PICTURE_BYTES:
        raise InvalidInput(f"is larger than {PICTURE_BYTES:,} bytes")
    return content


def _seconds_left(deadline: float) -> float:
    if (seconds := deadline - time.monotonic()) <= 0:
        raise TimeoutError
    return seconds


@cache
def _tls() -> ssl.SSLContext:
    return ssl.create_default_context()
