"""HTTP requests to untrusted URLs, with protection against server-side request forgery (SSRF).

A host name is resolved once, every IP address is checked, and the connection goes to a checked address, which defeats
DNS rebinding. Redirects are left to the caller, so each one is checked in the same way.
"""

import socket
import ssl
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from http.client import HTTPConnection, HTTPResponse, HTTPSConnection
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from urllib.parse import quote, urlsplit, urlunsplit

from ..errors import InvalidInput

MAX_REDIRECTS = 5
REDIRECTS = (301, 302, 303, 307, 308)
_TRY_SECONDS = 5
_IPV4_EMBEDDING_NETWORKS = (ip_network("::/96"), ip_network("::ffff:0:0/96"), ip_network("64:ff9b::/96"))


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


def addresses_of(host: str) -> list[str]:
    return [str(found[4][0]) for found in socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)]


@dataclass(frozen=True)
class Outbound:
    setting: str  # the variable that allows private addresses, for the error
    allows: Callable[[str], bool] = is_public
    resolve: Callable[[str], Sequence[str]] = addresses_of

    @contextmanager
    def request(
        self, url: str, headers: Mapping[str, str], deadline: float, body: bytes | None = None
    ) -> Iterator[HTTPResponse]:
        """A GET, or with a body a POST. Raises `TimeoutError` at the deadline, which is by the monotonic clock."""
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname:
            raise InvalidInput("leads to something other than an http or https URL")
        secure, host = parts.scheme == "https", parts.hostname
        port = parts.port or (443 if secure else 80)
        connection = HTTPSConnection(host, port, context=_tls()) if secure else HTTPConnection(host, port)
        with self._connect(host, port, deadline) as plain, _shut_down_at(deadline, plain), closing(connection):
            connection.sock = _tls().wrap_socket(plain, server_hostname=host) if secure else plain
            target = quote(urlunsplit(("", "", parts.path or "/", parts.query, "")), safe="%/?&=:;,+@!$'()*[]")
            connection.request("GET" if body is None else "POST", target, body, headers)
            with connection.getresponse() as reply:
                yield reply

    def _connect(self, host: str, port: int, deadline: float) -> socket.socket:
        addresses = self.resolve(host)
        if not addresses or not all(map(self.allows, addresses)):
            raise InvalidInput(f"is on a private address; {self.setting}=true allows that")
        for address in addresses[:-1]:  # one that drops packets, as broken IPv6 does, must leave time for the next
            with suppress(OSError):
                connection = socket.create_connection((address, port), min(_seconds_left(deadline) / 2, _TRY_SECONDS))
                connection.settimeout(max(deadline - time.monotonic(), 0.001))
                return connection
        return socket.create_connection((addresses[-1], port), _seconds_left(deadline))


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


def _seconds_left(deadline: float) -> float:
    if (seconds := deadline - time.monotonic()) <= 0:
        raise TimeoutError
    return seconds


@cache
def _tls() -> ssl.SSLContext:
    return ssl.create_default_context()
