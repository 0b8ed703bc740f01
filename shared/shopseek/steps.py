"""Optional steps. One that fails or runs out of time is named in `degraded`, and the reply is made without it."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

from .errors import Unavailable

T = TypeVar("T")

log = logging.getLogger(__name__)
_threads = ThreadPoolExecutor(max_workers=32, thread_name_prefix="step")


def start_in_thread(work: Callable[[], T]) -> Callable[[], T]:
    """Begin work that keeps its own deadline, and return what waits for it. If no thread was free, that does it."""
    future = _threads.submit(copy_context().run, work)
    return lambda: work() if future.cancel() else future.result()


class Steps:
    """One for each request."""

    def __init__(self) -> None:
        self.degraded: list[str] = []

    def start(self, name: str, step: Callable[[], T], timeout_ms: int | None = None) -> Callable[[], T | None]:
        """Begin a step, and return the function that waits for it.

        With a time-out the step runs beside the caller. Give none for work that stays in this process: it cannot hang,
        and a thread would cost more than the work.
        """
        if timeout_ms is None:
            return lambda: self._guarded(name, step)
        deadline = time.monotonic() + timeout_ms / 1000
        future = _threads.submit(copy_context().run, step)

        def wait() -> T:
            try:
                return future.result(max(deadline - time.monotonic(), 0))
            finally:
                future.cancel()  # if it is still queued behind other slow calls, nobody wants it now

        return lambda: self._guarded(name, wait)

    def run(self, name: str, step: Callable[[], T], timeout_ms: int | None = None) -> T | None:
        return self.start(name, step, timeout_ms)()

    def require_whole(self) -> None:
        """For measuring and training, where a plainer answer would be a wrong one."""
        if self.degraded:
            raise Unavailable(f"searches are running without the {' and the '.join(self.degraded)}; see the log above")

    def give_up(self, name: str, cause: str) -> None:
        log.warning("going on without the %s: %s", name, cause)
        if name not in self.degraded:
            self.degraded.append(name)

    def _guarded(self, name: str, step: Callable[[], T]) -> T | None:
        try:
            return step()
        except Exception as error:  # whatever went wrong, a shopper is better served by a plainer answer than by none
            self.give_up(name, repr(error))
            return None
