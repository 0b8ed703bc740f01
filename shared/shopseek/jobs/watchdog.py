"""Runs a part of a job in a thread of its own, so that one which hangs cannot hold up the jobs behind it.

Python cannot kill a thread. An abandoned one stops at its next checkpoint or save, if it ever reaches one.
"""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from contextvars import copy_context

from .. import limits
from ..errors import ShopseekError, Unavailable
from .part import Cancelled, Part

SHORT_IDLE_SECONDS = 60.0  # for a cancelled job, and for reading an upload, which passes a checkpoint at every row
TICK_SECONDS = 1.0


def watched(run: Callable[[Part], bool], part: Part) -> bool:
    """What `run` returns or raises, unless it shows no sign of life for too long."""
    outcome: Future[bool] = Future()

    def settle() -> None:
        try:
            outcome.set_result(run(part))
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=copy_context().run, args=[settle], name="job", daemon=True).start()
    try:
        while not wait([outcome], TICK_SECONDS).done:
            _require_life(part)
    finally:
        part.abandoned = not outcome.done()
    return outcome.result()


def _require_life(part: Part) -> None:
    idle, job = time.monotonic() - part.active_at, part.work.job
    with suppress(Unavailable):
        if idle > SHORT_IDLE_SECONDS and part.cancelled:
            raise Cancelled
    allowed = SHORT_IDLE_SECONDS if (job.kind, job.step) == ("import", "reading") else limits.JOB_IDLE_SECONDS
    if idle > allowed:
        raise ShopseekError(f"it made no progress for {allowed:,.0f} s while {job.step or 'starting'}")
