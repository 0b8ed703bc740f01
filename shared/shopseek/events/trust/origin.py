"""Where a request came from: the shop itself, a crawler, or a browser on some network."""

import hmac
import re
from ipaddress import IPv6Address, ip_address, ip_network

from ...access import Caller
from ...settings import Settings

_PREFIX_BITS = {4: 24, 6: 48}  # the largest blocks that one customer of a host or an ISP commonly gets
_CRAWLER = re.compile(
    r"(?<!cu)bot\b|crawl|spider|slurp|\+https?://|facebookexternalhit|lighthouse|bingpreview"
    r"|google-?(?:inspectiontool|other|read-aloud)|(?:chatgpt|claude|perplexity)-user",  # Cubot makes phones
    re.IGNORECASE,
)


def is_crawler(caller: Caller | None) -> bool:
    """Goes by the user agent, so it finds the crawlers that say what they are. A shop's own backend is never one."""
    return bool(caller and caller.user_agent and _CRAWLER.search(caller.user_agent[:500]) and not caller.is_admin)


def network_of(caller: Caller | None) -> str | None:
    """None when the caller is trusted: it has the admin key, or is the library itself."""
    if caller is None or caller.is_admin:
        return None
    return network_id(caller.client_ip or "", caller.settings)


def network_id(address: str, settings: Settings) -> str:
    """A keyed hash of the address's block, so that no address is stored. All unknown addresses are one network."""
    try:
        ip = ip_address(address)
        ip = (ip.ipv4_mapped or ip) if isinstance(ip, IPv6Address) else ip
        block = ip_network((ip.packed, _PREFIX_BITS[ip.version]), strict=False).network_address.packed
    except ValueError:
        block = b""
    key = settings.admin_key.get_secret_value() if settings.admin_key else ""
    return hmac.digest(key.encode(), b"network:" + block, "sha256")[:5].hex()
