"""The Lambda entry point. Each task is scheduled separately, so each gets Lambda's full 15 minutes."""

import time
from collections.abc import Callable
from typing import Any

from ..web.lambda_runtime import Event, observed, open_shop

_PICTURE_SECONDS = 600  # remaining pictures wait for the next run

shop = open_shop()


TASKS: dict[str, Callable[[], object]] = {
    "trending": lambda: shop.trending.refresh(),
    "aliases": lambda: shop.aliases.backfill(),
    "sales": lambda: shop.catalog.apply_sales(),
    "pictures": lambda: shop.photos.catch_up(time.monotonic() + _PICTURE_SECONDS),
    "rebuild": lambda: shop.rebuild.run(),
    "retrain": lambda: shop.retrain(),
}


@observed
def handler(event: Event, context: Any) -> dict[str, str]:
    if (task := event.get("task")) not in TASKS:
        raise ValueError(f"`task` must be one of {', '.join(TASKS)}")
    TASKS[task]()
    return {"finished": task}
