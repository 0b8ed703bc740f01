"""Algolia's secured keys: a shop's backend signs some restrictions with the search key, and gives them to a browser.

    base64(hex(HMAC-SHA256(search key, query)) + query)       query: filters=brand%3AKestra&validUntil=1800000000

This module reads a key and checks when, where and on which index it holds. `restrictions` applies the rest of it.
"""

import base64
import hmac
import json
import re
import time
from dataclasses import dataclass
from functools import cached_property
from ipaddress import ip_address, ip_network
from urllib.parse import parse_qsl

from .. import limits
from ..errors import Forbidden

_SIGNED = re.compile(rb"([0-9a-fA-F]{64})(.*)", re.DOTALL)
_ABOUT_THE_KEY = ("validUntil", "restrictIndices", "restrictSources")
_FIELDS = 100


@dataclass(frozen=True)
class SecuredKey:
    signature: bytes
    query: bytes

    @classmethod
    def parsed(cls, key: str) -> "SecuredKey | None":
        """None for any other kind of key. Lost padding and URL-safe base64 are read too, lest a key pass for plain."""
        try:
            decoded = base64.urlsafe_b64decode(key.replace(" ", "+") + "==")
        except ValueError:
            return None
        signed = _SIGNED.fullmatch(decoded)
        return cls(signed[1].lower(), signed[2]) if signed else None

    def is_signed_with(self, parent: str) -> bool:
        return hmac.compare_digest(self.signature, hmac.new(parent.encode(), self.query, "sha256").hexdigest().encode())

    @property
    def search_parameters(self) -> dict[str, str]:
        return {name: value for name, value in self._fields.items() if name not in _ABOUT_THE_KEY}

    def require_usable(self, client_ip: str | None) -> None:
        if (until := self._fields.get("validUntil")) is not None:
            if not re.fullmatch(r"-?[0-9]{1,18}(\.[0-9]*)?", until):
                raise cannot_apply("validUntil: must be a Unix time in seconds")
            if float(until) <= time.time():
                raise Forbidden("the secured key has expired (validUntil)", "key")
        if (sources := self._listed("restrictSources")) is not None:
            try:
                networks = [ip_network(source, strict=False) for source in sources]
            except ValueError:
                raise cannot_apply("restrictSources: must be IP addresses or networks") from None
            if not client_ip or not any(ip_address(client_ip) in network for network in networks):
                raise Forbidden("the secured key is not for this address (restrictSources)", "key")

    def require_index(self, name: str) -> None:
        patterns = self._listed("restrictIndices")
        if patterns is not None and not any(_fits(name, pattern) for pattern in patterns):
            raise Forbidden("the secured key is not for this index (restrictIndices)", "indexName")

    @cached_property
    def _fields(self) -> dict[str, str]:
        if len(self.query) > limits.HEADER_BYTES:
            raise cannot_apply(f"it holds more than {limits.HEADER_BYTES:,} bytes")
        try:
            pairs = parse_qsl(self.query.decode(), True, strict_parsing=True, errors="strict", max_num_fields=_FIELDS)
        except ValueError:
            raise cannot_apply("its restrictions are not a query string") from None
        if len(dict(pairs)) < len(pairs):
            raise cannot_apply("it gives a parameter twice")
        return dict(pairs)

    def _listed(self, name: str) -> list[str] | None:
        """Some clients write a list as JSON, and others with commas."""
        if (text := self._fields.get(name)) is None:
            return None
        try:
            items = json.loads(text) if text.startswith("[") else re.split("[,;]", text)
        except (ValueError, RecursionError):
            raise cannot_apply(f"{name}: is not a valid JSON list") from None
        if len(items) > limits.FILTER_VALUES:
            raise cannot_apply(f"{name}: holds at most {limits.FILTER_VALUES} values")
        return [str(item).strip() for item in items]


def _fits(name: str, pattern: str) -> bool:
    """A pattern may have `*` at either end, or at both."""
    core = pattern.strip("*")
    if pattern.startswith("*"):
        return core in name if pattern.endswith("*") else name.endswith(core)
    return name.startswith(core) if pattern.endswith("*") else name == core


def cannot_apply(cause: str) -> Forbidden:
    return Forbidden(f"the secured key cannot be applied: {cause}", "key")
