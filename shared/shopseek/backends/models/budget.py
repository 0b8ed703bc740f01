"""The daily cap on tokens, shared by every instance without a hot key.

The cap is split into equal shards, each in its own partition. A call reserves its maximum cost from any shard with
room, then refunds what it did not use. A cap of 1,000,000 is ten shards of 100,000.
"""

import random
import time
from collections.abc import Callable

from ... import formats
from ...errors import Unavailable
from ..store import Key, Store, update

_SHARD_TOKENS, _MAX_SHARDS = 100_000, 64
_KEPT_SECONDS = 3 * 86_400


class _ShardExhausted(Exception):
    pass


class TokenBudget:
    def __init__(self, store: Store, daily_tokens: int) -> None:
        self._store = store
        self._shards = min(max(daily_tokens // _SHARD_TOKENS, 1), _MAX_SHARDS)
        self._shard_cap = daily_tokens // self._shards

    def reserve(self, tokens: int) -> Callable[[int], None]:
        """Returns the function to call with what was really spent. Days are UTC."""
        day = time.strftime("%Y-%m-%d", time.gmtime())
        shards = [(f"spend/{number}", day) for number in random.sample(range(self._shards), self._shards)]
        spent = {key: formats.unpack(value, int) for key, value in self._store.table("cache").get_many(shards).items()}
        for shard in shards:
            if spent.get(shard, 0) + tokens <= self._shard_cap and self._take(shard, tokens):
                break
        else:
            raise Unavailable("today's tokens are spent (SHOPSEEK_CHAT_DAILY_TOKENS)")
        return lambda used: self._change(shard, lambda so_far: max((so_far or 0) + used - tokens, 0))

    def _take(self, shard: Key, tokens: int) -> bool:
        def add(so_far: int | None) -> int:
            if (total := (so_far or 0) + tokens) > self._shard_cap:
                raise _ShardExhausted
            return total

        try:
            self._change(shard, add)
        except _ShardExhausted:  # another instance got there first
            return False
        return True

    def _change(self, shard: Key, change: Callable[[int | None], int]) -> None:
        update(self._store.table("cache"), shard, int, change, int(time.time()) + _KEPT_SECONDS)
