"""Counts of requests and degraded steps, totalled over all the workers of a server.

A worker counts in memory, and every few seconds adds its counts to one SQLite file. A scrape reads only that file, so
totals never fall, whichever worker answers and however often one restarts. prometheus_client's multiprocess mode is not
used: it writes through a memory map, which kills the worker with SIGBUS when the disk is full.
"""

import threading
from bisect import bisect_left
from collections import Counter
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from ...backends.sqlite import Database
from ...errors import Unavailable
from ...steps import DEGRADED

FLUSH_SECONDS = 5
BUCKETS = (0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 10.0, float("inf"))  # upper bounds, in seconds
_METHODS = frozenset({"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"})
_SCHEMA = """CREATE TABLE IF NOT EXISTS requests (
    method TEXT, route TEXT, status INTEGER, bucket REAL, count INTEGER, seconds REAL,
    PRIMARY KEY (method, route, status, bucket)
); CREATE TABLE IF NOT EXISTS degraded (step TEXT PRIMARY KEY, count INTEGER)"""
_ADD_REQUESTS = (
    "INSERT INTO requests VALUES (?, ?, ?, ?, ?, ?) "
    "ON CONFLICT DO UPDATE SET count = count + excluded.count, seconds = seconds + excluded.seconds"
)
_ADD_DEGRADED = "INSERT INTO degraded VALUES (?, ?) ON CONFLICT DO UPDATE SET count = count + excluded.count"

_Key = tuple[str, str, int, float]


class Requests(NamedTuple):
    method: str
    route: str
    status: int
    bucket: float
    number: int
    seconds: float


class Traffic:
    def __init__(self, path: Path) -> None:
        self._path, self._flushing = path, threading.Lock()
        # These only grow, and a flush writes the difference: requests take no lock, and a failed flush loses nothing.
        self._counted: dict[_Key, tuple[int, float]] = {}
        self._flushed: dict[_Key, tuple[int, float]] = {}
        self._flushed_degraded = Counter(dict(DEGRADED))

    def count(self, method: str, route: str | None, status: int, seconds: float) -> None:
        """Call it from one thread. `route` is a template, so that no caller can add a label value of their own."""
        key = (
            method if method in _METHODS else "other",
            route or "other",
            status,
            BUCKETS[bisect_left(BUCKETS, seconds)],
        )
        number, total = self._counted.get(key, (0, 0.0))
        self._counted[key] = (number + 1, total + seconds)

    def flush(self) -> None:
        with self._flushing, suppress(Unavailable):  # the counts wait for the next flush
            counted, degraded = self._counted.copy(), Counter(dict(DEGRADED))
            changes = ((key, now, self._flushed.get(key, (0, 0.0))) for key, now in counted.items())
            requests = [(*key, now[0] - then[0], now[1] - then[1]) for key, now, then in changes if now != then]
            if requests or degraded != self._flushed_degraded:
                with self._database.transaction(durable=False) as connection:
                    connection.executemany(_ADD_REQUESTS, requests)
                    connection.executemany(_ADD_DEGRADED, (degraded - self._flushed_degraded).items())
                self._flushed, self._flushed_degraded = counted, degraded

    def totals(self) -> tuple[list[Requests], dict[str, int]]:
        """The requests, and the failures of each optional step."""
        self.flush()
        requests = self._database.rows("SELECT * FROM requests ORDER BY method, route, status")
        return list(map(Requests._make, requests)), dict(self._database.rows("SELECT * FROM degraded"))

    @cached_property
    def _database(self) -> Database:
        return Database(self._path, _SCHEMA)
