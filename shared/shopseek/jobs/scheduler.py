"""Repeats a task inside `shopseek serve`, such as starting the syncs that are due. On AWS, scheduled events do."""

import logging
import threading
from collections.abc import Callable

from ..errors import ShopseekError

TICK_SECONDS = 20.0

log = logging.getLogger(__name__)


def start_scheduler(name: str, task: Callable[[], object]) -> threading.Event:
    """Setting the event stops it."""
    stop = threading.Event()

    def tick() -> None:
        while not stop.is_set():
            try:
                task()
            except Exception as error:  # the thread must outlive an outage
                log.error("scheduled %s failed: %s", name, error, exc_info=not isinstance(error, ShopseekError))
            stop.wait(TICK_SECONDS)

    threading.Thread(target=tick, name=name, daemon=True).start()
    return stop
