"""Training: gather examples, fit, and let the model go live only if it beats the current ranker on held-out data."""

import time
from dataclasses import dataclass
from datetime import UTC, datetime
from statistics import fmean
from typing import Literal

from ..behaviour.events import DAY
from ..behaviour.ingest import Events
from ..errors import InvalidInput, UnreadableData
from ..ranking.learned import LEARNABLE, LearnedModel
from ..ranking.overlap import floats
from ..search.pipeline import Pipeline
from . import examples, lambdamart
from .examples import Examples
from .experiments import Experiments
from .judgments import Judgments
from .rankers import ModelCard, Rankers
from .statistics import paired

_FEWEST_TRAINING, _FEWEST_HELD_OUT = 30, 8
_LOG_DAYS = 90


class TooLittleData(InvalidInput):
    pass


@dataclass(frozen=True)
class Trainer:
    pipeline: Pipeline
    events: Events
    rankers: Rankers
    experiments: Experiments

    def from_judgments(self, judgments: Judgments, *, go_live: bool = True) -> ModelCard:
        return self._train(examples.from_judgments(self.pipeline, judgments, self._live()), "judgments", go_live)

    def from_searches(self, *, go_live: bool = True, correct_bias: bool = True) -> ModelCard:
        searches = self.events.searches(since=time.time() - _LOG_DAYS * DAY)
        return self._train(
            examples.from_searches(searches, self._live(), correct_bias=correct_bias), "searches", go_live
        )

    def _train(self, data: Examples, source: Literal["judgments", "searches"], go_live: bool) -> ModelCard:
        useful = sum(bool(example.gains.any()) for example in data.training)
        if useful < _FEWEST_TRAINING or len(data.held_out) < _FEWEST_HELD_OUT:
            what = (
                "judged queries that find a relevant product"
                if source == "judgments"
                else "logged searches with a click"
            )
            raise TooLittleData(
                f"training needs {_FEWEST_TRAINING} {what} and {_FEWEST_HELD_OUT} more to validate on; "
                f"there are {useful} and {len(data.held_out)}"
            )
        model = LearnedModel(LEARNABLE, lambdamart.fit(data.training), self.pipeline.embedder.name, data.precedents)
        before = [example.ndcg(example.current) for example in data.held_out]
        after = [e.ndcg(e.formula + model.forest.predict(floats(e.table))) for e in data.held_out]
        gain, running = paired(before, after), self.experiments.running()

        if gain.value <= 0:
            obstacle = "it does not beat the current ranker on held-out data"
        elif gain.low <= 0:
            obstacle = f"its gain could be chance (p = {gain.p_value:.2f}); more data would tell"
        elif running:
            obstacle = f"it is better, but would change the control of the experiment {running.id}"
        else:
            obstacle = "" if go_live else "it is better, but was only to be saved"
        verdict = f"Not live: {obstacle}." if obstacle else "Went live: it beats the previous ranker on held-out data."
        version, now = self.rankers.save(model), datetime.now(UTC)
        card = ModelCard(version, now, source, useful, len(before), fmean(before), fmean(after), gain, verdict)
        self.rankers.describe(card)
        if not obstacle:
            self.rankers.activate(version)
        self.rankers.prune({plan.treatment.model or 0 for plan in self.experiments.all() if plan.status != "promoted"})
        return card

    def _live(self) -> LearnedModel | None:
        try:
            return self.rankers.serving(self.pipeline.embedder.name)
        except UnreadableData:
            return None  # the formula is what serves, so it is what must be beaten
