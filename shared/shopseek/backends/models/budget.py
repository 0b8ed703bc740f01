"""The daily cap on tokens, shared by every instance without a hot key.

The day's allowance is cut into equal purses, each in a partition of its own. A call takes the most that it could cost
from any purse with room, and afterwards gives back what it did not use. A cap of 1,000,000 is ten purses of 100,000.
"""

import random
import time
from collections.abc import Callable

from ... import formats
from ...errors import Unavailable
from ..store import Key, Store, update

_PURSE_TOKENS, _MOST_PURSES = 100_000, 64
_KEPT_SECONDS = 3 * 86_400


class _Empty(Exception):
    pass


class TokenBudget:
    def __init__(self, store: Store, daily_tokens: int) -> None:
        self._store = store
        self._purses = min(max(daily_tokens // _PURSE_TOKENS, 1), _MOST_PURSES)
        self._each = daily_tokens // self._purses

    def reserve(self, tokens: int) -> Callable[[int], None]:
        """Returns the function to call with what was really spent. Days are UTC."""
        day = time.strftime("%Y-%m-%d", time.gmtime())
        purses = [(f"spend/{number}", day) for number in random.sample(range(self._purses), self._purses)]
        spent = {key: formats.unpack(value, int) for key, value in self._store.table("cache").get_many(purses).items()}
        for purse in purses:
            if spent.get(purse, 0) + tokens <= self._each and self._take(purse, tokens):
                break
        else:
            raise Unavailable("today's tokens are spent (SHOPSEEK_CHAT_DAILY_TOKENS)")
        return lambda used: self._change(purse, lambda so_far: max((so_far or 0) + used - tokens, 0))

    def _take(self, purse: Key, tokens: int) -> bool:
        def add(so_far: int | None) -> int:
            if (total := (so_far or 0) + tokens) > self._each:
                raise _Empty
            return total

        try:
            self._change(purse, add)
        except _Empty:  # another instance got there first
            return False
        return True

    def _change(self, purse: Key, change: Callable[[int | None], int]) -> None:
        update(self._store.table("cache"), purse, int, change, int(time.time()) + _KEPT_SECONDS)
