"""Offline evaluation: search for each judged query, and score what comes back. An unjudged product counts as 0.

That rewards a ranker for knowing which products were judged. `ndcg_judged` orders those alone, so there it cannot pay.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from statistics import fmean
from typing import NamedTuple

from ..search.context import Overrides
from ..search.outcome import Given
from ..search.pipeline import Pipeline
from ..search.request import Mode, SearchRequest
from ..steps import Steps
from .judgments import Judgments
from .statistics import Difference, paired

DEPTH = 10
_MOVERS = 10


@dataclass(frozen=True)
class Metrics:
    """Metrics over the top ten results."""

    ndcg: float
    mrr: float
    precision: float
    recall: float
    zero_results: float
    judged: float
    ndcg_judged: float = 0

    @classmethod
    def of(cls, ranked: Sequence[str], grades: Mapping[str, float]) -> "Metrics":
        gains = [grades.get(id, 0) for id in ranked[:DEPTH]]
        relevant = [rank for rank, gain in enumerate(gains, 1) if gain > 0]
        return cls(
            ndcg=dcg(gains) / dcg(sorted(grades.values(), reverse=True)),
            mrr=1 / relevant[0] if relevant else 0,
            precision=len(relevant) / DEPTH,
            recall=len(relevant) / sum(grade > 0 for grade in grades.values()),
            zero_results=float(not gains),
            judged=sum(id in grades for id in ranked[:DEPTH]) / max(len(gains), 1),
        )

    @classmethod
    def mean(cls, per_query: Iterable["Metrics"]) -> "Metrics":
        per_query = list(per_query)
        return cls(**{field.name: fmean(getattr(one, field.name) for one in per_query) for field in fields(cls)})


class Mover(NamedTuple):
    query: str
    before: float
    after: float


@dataclass(frozen=True)
class Comparison:
    ndcg: Difference
    gained: list[Mover]
    lost: list[Mover]
    ndcg_judged: Difference


def dcg(gains: Iterable[float]) -> float:
    return sum(gain / math.log2(rank + 1) for rank, gain in zip(range(1, DEPTH + 1), gains, strict=False))


def evaluate(
    pipeline: Pipeline, judgments: Judgments, overrides: Overrides, mode: Mode = "hybrid"
) -> dict[str, Metrics]:
    scored = {}
    for query, grades in judgments.items():
        steps = Steps()
        request = SearchRequest(query=query, mode=mode, limit=DEPTH)
        searched, among_judged = (
            Metrics.of([placed.entry.id for placed in pipeline.run(request, steps, source, overrides).order], grades)
            for source in (None, Given(sorted(grades)))
        )
        steps.raise_if_degraded()
        scored[query] = replace(searched, ndcg_judged=among_judged.ndcg)
    return scored


def compare(before: Mapping[str, Metrics], after: Mapping[str, Metrics]) -> Comparison:
    movers = sorted((Mover(q, before[q].ndcg, after[q].ndcg) for q in before), key=lambda m: m.before - m.after)
    return Comparison(
        ndcg=paired([mover.before for mover in movers], [mover.after for mover in movers]),
        gained=[mover for mover in movers[:_MOVERS] if mover.after > mover.before],
        lost=[mover for mover in movers[::-1][:_MOVERS] if mover.after < mover.before],
        ndcg_judged=paired(*([side[query].ndcg_judged for query in before] for side in (before, after))),
    )
