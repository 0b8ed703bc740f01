"""Which network address a request came from.

Anyone can write `X-Forwarded-For`, and each proxy appends the address that it heard from. So the header is read from
the right, and only for as long as the hop that wrote the entry is a trusted proxy. On Lambda, the connection's peer is
API Gateway's `sourceIp`.
"""

from collections.abc import Sequence
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address

from starlette.types import Scope

Proxies = Sequence[IPv4Network | IPv6Network]
Address = IPv4Address | IPv6Address


def client_address(scope: Scope, trusted_proxies: Proxies) -> Address | None:
    """The rightmost hop that is not a trusted proxy. None if the peer has no IP address, as on a Unix socket."""
    client = parsed_address((scope.get("client") or [""])[0])
    if client is None or not is_trusted(client, trusted_proxies):
        return client
    forwarded = b",".join(value for name, value in scope["headers"] if name == b"x-forwarded-for")
    for hop in reversed(forwarded.decode("latin-1").split(",")):
        if (earlier := parsed_address(hop)) is None:
            break
        client = earlier
        if not is_trusted(client, trusted_proxies):
            break
    return client


def is_trusted(address: Address, trusted_proxies: Proxies) -> bool:
    return any(address in network for network in trusted_proxies)


def parsed_address(text: str | None) -> Address | None:
    """Some proxies add the port, as in `192.0.2.1:5000` or `[2001:db8::1]:5000`."""
    text = (text or "").strip()
    if text.startswith("["):
        text = text[1:].partition("]")[0]
    elif text.count(":") == 1:
        text = text.partition(":")[0]
    try:
        address = ip_address(text.partition("%")[0])
    except ValueError:
        return None
    return (address.ipv4_mapped or address) if isinstance(address, IPv6Address) else address
