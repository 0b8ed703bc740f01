"""An experiment's report. The unit of analysis is the shopper. Intervals and verdict stay valid under daily peeking."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal

from pydantic import Field

from .. import formats
from ..backends.store import Record, Store, read
from ..errors import Conflict
from ..events.ingest import Events
from ..events.journal import AttributedSearch
from ..learning.statistics import Interval
from ..model.base import Reply
from .experiments import Experiment, Experiments
from .statistics import Ratio, always_valid_interval, even_split_p_value
from .trials import CONTROL, TREATMENT, LoggedTrial

MIN_SHOPPERS_PER_ARM = 100  # per arm: with fewer, the variance estimate is unreliable
_MIN_SUCCESSES = 10
_MAX_SEARCHES_PER_SHOPPER = 200
_SAMPLE_RATIO_ALPHA = 0.0005  # the p-value for a sample ratio mismatch; strict, because it is checked every day
_MEASURES = {  # each measure's numerator and denominator
    "click_through": ("clicked", "searches"),
    "conversion": ("converted", "searches"),
    "revenue_per_search": ("revenue", "searches"),
    "order_value": ("revenue", "orders"),
}
_REPORTS = "reports"

Verdict = Literal["treatment", "control", "undecided", "invalid"]


class Measure(Reply):
    control: Interval | None
    treatment: Interval | None
    difference: Interval | None = Field(description="Treatment minus control.")


class Report(Reply):
    experiment: Experiment
    computed_at: datetime
    shoppers: dict[str, int]
    searches: int
    measures: dict[str, Measure] = Field({}, description="For an A/B test.")
    preference: Interval | None = Field(None, description="For interleaving: the treatment's share of the wins.")
    split_p_value: float | None = Field(None, description="The sample-ratio check: tiny when the arms are uneven.")
    verdict: Verdict
    summary: str


class Tally:
    """Accumulates each shopper's totals from searches. A report can be made at any point."""

    def __init__(self, experiment: Experiment) -> None:
        self._experiment = experiment
        self._totals: dict[tuple[str, str | None], Counter[str]] = defaultdict(Counter)

    def add(self, attributed: AttributedSearch) -> None:
        trial = LoggedTrial.parse(attributed.search.trial or ":")
        if trial.experiment != self._experiment.id:
            return
        interleaved = self._experiment.method == "interleaving"
        totals = self._totals["" if interleaved else trial.arms, attributed.search.shopper]
        if totals["searches"] >= _MAX_SEARCHES_PER_SHOPPER:
            return
        totals["searches"] += 1
        if interleaved:
            counted = attributed.clicks if self._experiment.goal == "click_through" else attributed.purchases
            arms = dict(zip(attributed.search.shown, trial.arms, strict=False))
            points = Counter(arms.get(id) for id in {action.product_id for action in counted})
            totals["decided"] += points[TREATMENT] != points[CONTROL]
            totals["won"] += points[TREATMENT] > points[CONTROL]
        elif attributed.actions:
            totals["clicked"] += bool(attributed.clicks)
            totals["converted"] += bool(attributed.purchases)
            totals["orders"] += len({action.order_id for action in attributed.purchases})
            totals["revenue"] += attributed.revenue  # type: ignore[assignment]

    def report(self) -> Report:
        searches = sum(totals["searches"] for totals in self._totals.values())
        common = {"experiment": self._experiment, "computed_at": datetime.now(UTC), "searches": searches}
        if self._experiment.method == "interleaving":
            wins = self._ratio("", "won", "decided")
            preference = _interval(wins)
            verdict, summary = _verdict(
                preference if wins.shoppers >= MIN_SHOPPERS_PER_ARM else None, 0.5, "shoppers' choices"
            )
            shoppers = {"both": len(self._totals)}
            return Report(**common, shoppers=shoppers, preference=preference, verdict=verdict, summary=summary)

        arms = Counter(arm for arm, _ in self._totals)
        ratios = {name: [self._ratio(arm, *terms) for arm in (CONTROL, TREATMENT)] for name, terms in _MEASURES.items()}
        measures = {name: _measure(*pair) for name, pair in ratios.items()}
        goal, split = self._experiment.goal, even_split_p_value(arms[CONTROL], arms[TREATMENT])
        successes = sum(bool(totals[_MEASURES[goal][0]]) for totals in self._totals.values())
        enough_data = min(arms[CONTROL], arms[TREATMENT]) >= MIN_SHOPPERS_PER_ARM and successes >= 2 * _MIN_SUCCESSES
        verdict, summary = _verdict(measures[goal].difference if enough_data else None, 0, goal.replace("_", " "))
        if split < _SAMPLE_RATIO_ALPHA:
            verdict, summary = "invalid", "The arms are too uneven for chance, so searches are being lost from one."
        shoppers = {"control": arms[CONTROL], "treatment": arms[TREATMENT]}
        return Report(
            **common, shoppers=shoppers, measures=measures, split_p_value=split, verdict=verdict, summary=summary
        )

    def _ratio(self, arm: str, numerator: str, denominator: str) -> Ratio:
        ratio, cap = Ratio(), self._cap(numerator)
        for (own_arm, _), totals in self._totals.items():
            if own_arm == arm:
                ratio.add(min(totals.get(numerator, 0), cap), totals.get(denominator, 0))
        return ratio

    def _cap(self, total: str) -> float:
        """The cap on a shopper's total. The top 1% of spenders are capped, or one huge or fake order would dominate."""
        spent = (
            sorted(filter(None, (totals.get(total) for totals in self._totals.values()))) if total == "revenue" else []
        )
        return spent[-2 - len(spent) // 100] if len(spent) > 1 else math.inf


def report_on(experiment: Experiment, searches: Iterable[AttributedSearch]) -> Report:
    tally = Tally(experiment)
    for attributed in searches:
        tally.add(attributed)
    return tally.report()


@dataclass(frozen=True)
class Reports:
    store: Store
    events: Events
    experiments: Experiments

    def get(self, id: str, *, fresh: bool = False) -> Report:
        """Scanning a remote store's search log is slow, so there the nightly report is served unless `fresh`."""
        experiment = self.experiments.get(id)
        stored = read(self.store.table("control"), (_REPORTS, id), Report) if self.store.remote and not fresh else None
        return stored.model_copy(update={"experiment": experiment}) if stored else self.compute(experiment)

    def compute(self, experiment: Experiment) -> Report:
        report = report_on(experiment, self.events.searches(since=experiment.started_at.timestamp()))
        if self.store.remote:
            self.store.table("control").put_many(
                [Record(_REPORTS, experiment.id, formats.stamp(report.model_dump_json().encode()))]
            )
        return report

    def promote(self, id: str, *, force: bool = False) -> Experiment:
        """Make the winner live: the treatment by promoting it, the control by stopping. `force` picks the treatment."""
        report = None if force else self.get(id)
        if not report or report.verdict == "treatment":
            return self.experiments.promote(id)
        if report.verdict == "control":
            return self.experiments.stop(id)
        raise Conflict(f"there is no winner. {report.summary} To promote the treatment anyway, use `force`.")


def _interval(ratio: Ratio) -> Interval | None:
    return always_valid_interval(ratio.value, ratio.variance, ratio.shoppers) if ratio.shoppers > 1 else None


def _measure(control: Ratio, treatment: Ratio) -> Measure:
    difference = None
    if min(control.shoppers, treatment.shoppers) > 1:
        variance, shoppers = control.variance + treatment.variance, control.shoppers + treatment.shoppers
        difference = always_valid_interval(treatment.value - control.value, variance, shoppers)
    return Measure(control=_interval(control), treatment=_interval(treatment), difference=difference)


def _verdict(interval: Interval | None, null_value: float, measure: str) -> tuple[Verdict, str]:
    if not interval:
        return "undecided", "Too few shoppers have taken part to say anything yet."
    if interval.low > null_value:
        return "treatment", f"The treatment wins on {measure}. It is safe to promote it now."
    if interval.high < null_value:
        return "control", f"The control wins on {measure}. It is safe to stop now."
    return (
        "undecided",
        f"No clear difference in {measure} so far. Let it run, or stop if even the best case is too small to matter.",
    )
