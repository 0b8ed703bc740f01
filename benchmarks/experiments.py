"""Simulated: how often does a daily look at an experiment find a false winner, and how soon a true one?

Each ranker's real results are fetched once for each query. Assignment, interleaving and the report are the product's.
"""

import random
from collections.abc import Iterator
from datetime import UTC, datetime
from statistics import fmean, median

from shopseek.events.journal import AttributedSearch
from shopseek.experiments.experiments import Experiment, Treatment
from shopseek.experiments.reports import Tally
from shopseek.experiments.trials import TREATMENT, LoggedTrial, arm_of, team_draft
from shopseek.learning.evaluation import Metrics
from shopseek.model.events import Action, Search
from shopseek.search.request import Mode, SearchRequest
from shopseek.steps import Steps

from . import shoppers
from .dataset import Dataset, print_table

Pages = dict[str, list[str]]
_QUERIES, _PAGE = 2_000, 10
_SHOPPERS_A_DAY, _A_A_DAYS, _MAX_DAYS = 200, 30, 300


def run(data: Dataset) -> None:
    queries = list(data.train)[:_QUERIES]
    with data.shop() as shop:

        def pages(mode: Mode) -> Pages:
            outcomes = (shop.pipeline.run(SearchRequest(query=query, mode=mode), Steps()) for query in queries)
            return {o.request.query: [placed.entry.id for placed in o.order[:_PAGE]] for o in outcomes}

        worse, better = pages("vector"), pages("hybrid")
    for name, ranker in (("vector", worse), ("hybrid", better)):
        print(f"{name} NDCG@10: {fmean(Metrics.of(ranker[query], data.train[query]).ndcg for query in queries):.3f}")
    rows = [
        _row("A/A", "ab", data, better, better, 200, _A_A_DAYS),
        _row("better treatment", "ab", data, worse, better, 20, _MAX_DAYS),
        _row("better treatment", "interleaving", data, worse, better, 20, _MAX_DAYS),
    ]
    print_table(
        ["test", "method", "runs", "treatment won", "control won", "invalid", "median shoppers to a verdict"], rows
    )


def _row(name: str, method: str, data: Dataset, control: Pages, treatment: Pages, runs: int, days: int) -> list[object]:
    ends = [_until_verdict(f"run-{run}", method, data, control, treatment, days) for run in range(runs)]
    verdicts = [verdict for verdict, _ in ends]
    needed = f"{median(seen for _, seen in ends):,.0f}" if control is not treatment else ""
    return [name, method, runs, *map(verdicts.count, ("treatment", "control", "invalid")), needed]


def _until_verdict(id: str, method: str, data: Dataset, control: Pages, treatment: Pages, days: int) -> tuple[str, int]:
    fields = {"id": id, "method": method, "treatment": Treatment(), "started_at": datetime.now(UTC)}
    experiment = Experiment.model_validate(fields)
    tally, visits = Tally(experiment), _visits(experiment, data, control, treatment)
    for day in range(1, days + 1):
        for _ in range(_SHOPPERS_A_DAY):
            for attributed in next(visits):
                tally.add(attributed)
        if (verdict := tally.report().verdict) != "undecided":
            return verdict, day * _SHOPPERS_A_DAY
    return "undecided", days * _SHOPPERS_A_DAY


def _visits(
    experiment: Experiment, data: Dataset, control: Pages, treatment: Pages
) -> Iterator[list[AttributedSearch]]:
    """Shoppers differ in how much they search and click, which is what makes intervals per search too narrow."""
    draw, queries, top = random.Random(experiment.id), list(control), shoppers.top_grade(data.train)
    while True:
        visitor, keen, visit = draw.randbytes(8).hex(), draw.uniform(0.2, 1.2), []
        for query in draw.choices(queries, k=1 + int(draw.expovariate(0.5))):
            if experiment.method == "ab":
                arms = arm_of(experiment, f"session:{visitor}") or ""
                shown = (treatment if arms == TREATMENT else control)[query]
            else:
                shown, arms = team_draft(control[query], treatment[query], draw, str)
            page, trial = tuple(shown[:_PAGE]), str(LoggedTrial(experiment.id, arms[:_PAGE]))
            clicked = shoppers.clicks(page, data.train[query], top, draw, keen)
            search = Search(at=0, session_id=visitor, query_id="", query=query, shown=page, trial=trial)
            visit.append(AttributedSearch(search, [Action(at=0, type="click", product_id=id) for id in clicked]))
        yield visit
