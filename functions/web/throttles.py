"""How often one client may call, and how often it may try a wrong key. The counts live in this process's memory."""

import math
from collections import OrderedDict
from collections.abc import Hashable, Sequence
from time import monotonic

from shopseek import limits
from shopseek.errors import ShopseekError

from .clients import Client

_CLIENTS = 20_000  # remembered by each table; the one that was counted longest ago is forgotten first
_BEHIND_ONE_PROXY = 10  # how many clients' wrong keys an untrusted proxy may pass on


class TooManyRequests(ShopseekError):
    code, status = "too_many_requests", 429

    def __init__(self, cause: str, wait_seconds: float) -> None:
        self.retry_after = math.ceil(wait_seconds)
        super().__init__(f"{cause}; try again in {self.retry_after} s")


class _Buckets:
    """A token bucket for each client, which holds a minute's worth. Only the time when it will be full is kept."""

    def __init__(self, per_minute: int) -> None:
        self._interval = 60 / per_minute
        self._full_at: OrderedDict[Hashable, float] = OrderedDict()

    def wait(self, client: Hashable) -> float:
        """Seconds until the client has a token."""
        now = monotonic()
        return max(round(self._full_at.get(client, now) - now + self._interval - 60, 6), 0)

    def take(self, client: Hashable) -> None:
        now = monotonic()
        self._full_at[client] = max(self._full_at.pop(client, now), now) + self._interval
        if len(self._full_at) > _CLIENTS:
            self._full_at.popitem(last=False)


class RateLimit:
    def __init__(self, per_minute: int) -> None:
        self._per_minute = per_minute
        self._buckets = _Buckets(per_minute) if per_minute else None

    def count(self, client: Client) -> None:
        """A refused request is not counted, so a client that keeps trying still gets its share."""
        if not self._buckets:
            return
        if wait := self._buckets.wait(client.network):
            raise TooManyRequests(f"a client may send {self._per_minute:,} requests a minute", wait)
        self._buckets.take(client.network)


class Guesses:
    """Wrong guesses at one kind of secret.

    Behind a proxy that is not trusted, all clients have one address, and a stranger's guesses would lock the admin out.
    So guesses are counted for the address that the proxy claims to forward. Since that claim may be made up, they are
    also counted for the proxy as a whole, against a larger limit.
    """

    def __init__(self) -> None:
        self._by_client = _Buckets(limits.WRONG_KEYS)
        self._by_peer = _Buckets(limits.WRONG_KEYS * _BEHIND_ONE_PROXY)
        self._counted: OrderedDict[int, None] = OrderedDict()

    def check(self, client: Client, wrong: Sequence[str]) -> None:
        """Call it for right keys too: if those passed while wrong ones were refused, guessing would not be slowed.

        The same wrong key counts once, so a program with an outdated key does not lock out others at its address.
        """
        if wait := max(self._by_client.wait(client), self._by_peer.wait(client.network)):
            raise TooManyRequests(f"this address has tried over {limits.WRONG_KEYS} wrong keys a minute", wait)
        for guess in {hash((client, key)) for key in wrong}:
            if guess not in self._counted:
                self._counted[guess] = None
                self._by_client.take(client)
                self._by_peer.take(client.network)
            if len(self._counted) > _CLIENTS:
                self._counted.popitem(last=False)
