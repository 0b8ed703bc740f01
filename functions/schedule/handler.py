"""The Lambda entry point. Each task is scheduled separately, so each gets Lambda's full 15 minutes."""

import time
from collections.abc import Callable
from typing import Any

from shopseek.operations.runs import Task

from ..web.lambda_runtime import Event, observed, open_shop
from ..web.logs import logger

_PICTURE_SECONDS = 600  # remaining pictures wait for the next run

shop = open_shop()


def _recorded(task: Task, work: Callable[[], str]) -> None:
    shop.runs.note_first_seen()
    logger.info("scheduled %s: %s", task, shop.runs.run(task, "aws", work))


TASKS: dict[str, Callable[[], object]] = {
    "trending": lambda: shop.trending.refresh(),
    "aliases": lambda: shop.aliases.backfill(),
    "sales": lambda: shop.catalog.apply_sales(),
    "pictures": lambda: _recorded("pictures", lambda: str(shop.photos.catch_up(time.monotonic() + _PICTURE_SECONDS))),
    "rebuild": lambda: _recorded("rebuild", shop.tasks["rebuild"]),
    "retrain": lambda: _recorded("train", shop.tasks["train"]),
}


@observed
def handler(event: Event, context: Any) -> dict[str, str]:
    if (task := event.get("task")) not in TASKS:
        raise ValueError(f"`task` must be one of {', '.join(TASKS)}")
    TASKS[task]()
    return {"finished": task}
