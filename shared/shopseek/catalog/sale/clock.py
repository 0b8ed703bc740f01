"""Starts and ends sales where no AWS schedule does: in `shopseek serve`, on the command line and in a program."""

import logging
import time
from collections.abc import Callable
from datetime import UTC, datetime

from ...backends.store import Store
from .timers import SaleTimers

_SECONDS = 15

log = logging.getLogger(__name__)


class SaleClock:
    def __init__(self, store: Store, apply_sales: Callable[[], object]) -> None:
        self._timers, self._apply_sales, self._next_look = SaleTimers(store), apply_sales, 0.0

    def tick(self) -> None:
        """Cheap enough to call before every search. A failure is logged, and a later tick tries again."""
        if time.monotonic() < self._next_look:
            return
        self._next_look = time.monotonic() + _SECONDS
        try:
            if self._timers.due(datetime.now(UTC), per_partition=1):
                self._apply_sales()
        except Exception as error:
            log.warning("sales were not started or ended: %s", error)
