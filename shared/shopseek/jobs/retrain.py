"""The nightly learning-to-rank job."""

from ..experiments.experiments import Experiments
from ..experiments.reports import Reports
from ..learning.training import TooLittleData, Trainer


def retrain(trainer: Trainer, experiments: Experiments, reports: Reports) -> str:
    """Bring the running experiment's report up to date, and train on the search log if there is enough of it.

    Returns what happened. Too little data is no failure: it is every shop's first weeks.
    """
    if running := experiments.running():
        reports.compute(running)
    try:
        return f"Trained a ranker. {trainer.from_searches().verdict}"
    except TooLittleData as reason:
        return f"No ranker was trained: {reason}"
