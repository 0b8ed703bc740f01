"""When a nightly task is next due. Pure: all times are seconds since the epoch.

A task is due from the first nightly hour that comes a quiet period after its last success. With the hour at 03:00, a
rebuild that succeeded on Monday at 03:05 is due from Tuesday at 03:00. If the server is down until Friday it is simply
still due, so it runs once.
"""

import math

from ..model.events import DAY
from .runs import Run

_HOUR = 3_600
_QUIET = 6 * _HOUR  # so that neither a first start nor a catch-up just before the hour is followed by a run
_QUIET_AFTER_OTHERS = DAY  # so that a daily cron job, at whatever time, leaves the scheduler nothing to do
_FIRST_RETRY, _LONGEST_RETRY = 300, 6 * _HOUR
_OVERDUE = 2 * DAY + 6 * _HOUR  # longer than the timetable ever leaves between two runs


def due_at(last: Run | None, first_seen: float, hour: int, now: float) -> float:
    """`hour` is in UTC."""
    earliest = first_seen + _QUIET
    if last is None or last.started_at > now + DAY:  # recorded while the clock was wrong
        return _next_hour(earliest, hour)
    if last.succeeded_at is not None and last.succeeded_at <= now + DAY:
        earliest = max(earliest, last.succeeded_at + (_QUIET if last.succeeded_by == "server" else _QUIET_AFTER_OTHERS))
    if not last.attempts:
        return _next_hour(earliest, hour)
    backoff: float = min(_FIRST_RETRY * 3 ** min(last.attempts - 1, 10), _LONGEST_RETRY)
    return max(_next_hour(earliest, hour), (last.finished_at or last.started_at) + backoff)


def is_overdue(last: Run | None, first_seen: float | None, now: float) -> bool:
    """Whoever is meant to run it: the server, cron or AWS."""
    known = [at for at in (first_seen, last.succeeded_at if last else None) if at is not None]
    return bool(known) and now - max(known) > _OVERDUE


def _next_hour(earliest: float, hour: int) -> float:
    return math.ceil((earliest - hour * _HOUR) / DAY) * DAY + hour * _HOUR
