"""Which network address a request came from.

Anyone can write `X-Forwarded-For`, and each proxy appends the address that it heard from. So the header is read from
the right, and only for as long as the hop that wrote the entry is a trusted proxy. On Lambda, the connection's peer is
API Gateway's `sourceIp`.
"""

from collections.abc import Sequence
from functools import lru_cache
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address
from typing import NamedTuple

from starlette.types import Scope

Proxies = Sequence[IPv4Network | IPv6Network]
Address = IPv4Address | IPv6Address

_HOPS = 20
_ADDRESS_CHARACTERS = 64


class Client(NamedTuple):
    """What limits are counted by."""

    network: bytes
    claimed: bytes = b""  # whom a local peer that is not a trusted proxy says that it forwards


def client_address(scope: Scope, trusted_proxies: Proxies) -> Address | None:
    """The rightmost hop that is not a trusted proxy. None if the peer has no IP address, as on a Unix socket."""
    client = _peer(scope)
    for hop in _forwarded(scope) if trusted_proxies else ():
        if client is None or hop is None or not any(client in network for network in trusted_proxies):
            break
        client = hop
    return client


def client_of(scope: Scope, address: Address | None) -> Client:
    hops = _forwarded(scope) if address and address == _peer(scope) and address.is_private else []
    return Client(_network(address), _network(hops[0]) if hops else b"")


def _network(address: Address | None) -> bytes:
    """An IPv4 address, or the first 64 bits of an IPv6 one: a subscriber may use any address within those."""
    return address.packed[:8] if address else b""


def _peer(scope: Scope) -> Address | None:
    return _parsed((scope.get("client") or [""])[0] or "")


def _forwarded(scope: Scope) -> list[Address | None]:
    """The nearest hop first."""
    header = b",".join(value for name, value in scope["headers"] if name == b"x-forwarded-for").decode("latin-1")
    hops = header.rsplit(",", _HOPS)[-_HOPS:] if header else []
    return [_parsed(hop.strip()[:_ADDRESS_CHARACTERS]) for hop in reversed(hops)]


@lru_cache(maxsize=1_000)
def _parsed(text: str) -> Address | None:
    """Some proxies add the port, as in `192.0.2.1:5000` or `[2001:db8::1]:5000`."""
    if text.startswith("["):
        text = text[1:].partition("]")[0]
    elif text.count(":") == 1:
        text = text.partition(":")[0]
    try:
        address = ip_address(text.partition("%")[0])
    except ValueError:
        return None
    return (address.ipv4_mapped or address) if isinstance(address, IPv6Address) else address
