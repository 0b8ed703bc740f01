"""The nightly learning-to-rank job."""

import logging

from ..experiments.experiments import Experiments
from ..experiments.reports import Reports
from ..learning.training import TooLittleData, Trainer

log = logging.getLogger(__name__)


def retrain(trainer: Trainer, experiments: Experiments, reports: Reports) -> None:
    """Bring the running experiment's report up to date, and train on the search log if there is enough of it."""
    if running := experiments.running():
        reports.compute(running)
    try:
        log.info("trained a ranker. %s", trainer.from_searches().verdict)
    except TooLittleData as reason:
        log.info("no ranker was trained: %s", reason)
