"""A lease that lets only one process at a time work on jobs.

The holder renews it from a thread every few seconds. One that dies stops renewing, and the lease is free again
`SECONDS` later. One that was only paused finds out at its next `renew`, which comes before each critical step.
"""

import logging
import secrets
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from .. import formats
from ..backends.store import Record, Table
from ..errors import Unavailable

SECONDS = 20.0

log = logging.getLogger(__name__)


class LeaseLost(Exception):
    """Another process has taken over, so this one must write nothing more."""


class Lease:
    def __init__(self, table: Table, name: str = "jobs") -> None:
        self._table, self._key, self._holder = table, (name, "lease"), secrets.token_hex(8)
        self._renewing = threading.Lock()
        self._released = False

    def is_free(self) -> bool:
        return _holder_and_expiry(self._table.get(*self._key))[1] <= time.time()

    @contextmanager
    def held(self) -> Iterator[bool]:
        """Yields whether the lease was acquired."""
        if not self._extend(SECONDS, taking=True):
            yield False
            return
        stop = threading.Event()
        heartbeat = threading.Thread(target=self._heartbeat, args=[stop], name="lease", daemon=True)
        heartbeat.start()
        try:
            yield True
        finally:
            stop.set()
            self._released = True  # a thread that outlives this block must not take the lease back
            heartbeat.join()
            with suppress(Unavailable):  # it expires anyway
                self._extend(0)

    def renew(self) -> None:
        if self._released or not self._extend(SECONDS):
            raise LeaseLost

    def _heartbeat(self, stop: threading.Event) -> None:
        while not stop.wait(SECONDS / 5):
            try:
                self._extend(SECONDS)
            except Unavailable as error:
                log.warning("could not renew the lease on %s: %s", self._key[0], error)

    def _extend(self, seconds: float, *, taking: bool = False) -> bool:
        with self._renewing:
            holder, until = _holder_and_expiry(stored := self._table.get(*self._key))
            if holder != self._holder and not (taking and until <= time.time()):
                return False
            return self._table.swap(Record(*self._key, formats.pack((self._holder, time.time() + seconds))), stored)


def _holder_and_expiry(stored: bytes | None) -> tuple[str, float]:
    """The holder, and when the lease expires."""
    return formats.unpack(stored, tuple[str, float]) if stored else ("", 0.0)
