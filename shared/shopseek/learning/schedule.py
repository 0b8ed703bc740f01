"""What learning does each night."""

import logging

from ..shop import Shop
from .training import TooLittleData

log = logging.getLogger(__name__)


def retrain(shop: Shop) -> None:
    """Bring the running experiment's report up to date, and train on the search log if there is enough of it."""
    if running := shop.experiments.running():
        shop.reports.compute(running)
    try:
        log.info("trained a ranker. %s", shop.trainer.from_searches().verdict)
    except TooLittleData as reason:
        log.info("no ranker was trained: %s", reason)
