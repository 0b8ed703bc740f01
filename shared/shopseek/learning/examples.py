"""What a ranker learns from: lists of candidates with their features and gains, from judgments or from the search log.

Either way, a part is held out to validate on: a fifth of the judged queries, or the latest fifth of the searches.
"""

import zlib
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..behaviour.journal import Followed
from ..ranking.learned import LEARNABLE, LearnedModel, feature_table
from ..ranking.overlap import Floats, floats
from ..ranking.precedents import Precedent, Precedents, tokens_of
from ..search.pipeline import Pipeline
from ..search.readers import Variant
from ..search.request import SearchRequest
from ..steps import Steps
from .evaluation import DEPTH, dcg
from .judgments import Judgments
from .snapshots import read_snapshot

_HELD_OUT = 5  # one in this many
_GAINS = {"click": 1, "favorite": 2, "cart": 2, "purchase": 4}
_MOST_SEARCHES, _MOST_FROM_ONE_SHOPPER = 100_000, 30
_MOST_CORRECTION = 10


@dataclass(frozen=True)
class Example:
    table: NDArray[np.float32]  # candidates by `LEARNABLE`
    formula: Floats
    current: Floats  # the scores of the ranker that is live
    tiers: NDArray[np.int64]  # pins and full matches come first whatever the scores
    gains: Floats
    ideal: float  # what its DCG is divided by

    def ndcg(self, scores: Floats) -> float:
        return dcg(self.gains[np.lexsort((-scores, self.tiers))[:DEPTH]].tolist()) / self.ideal


@dataclass(frozen=True)
class Examples:
    training: list[Example]
    held_out: list[Example]
    precedents: dict[str, list[Precedent]]


def from_judgments(pipeline: Pipeline, judgments: Judgments, live: LearnedModel | None) -> Examples:
    held_out = {query for query in judgments if zlib.crc32(query.encode()) % _HELD_OUT == 0}
    precedents = _precedents(pipeline, judgments)
    known = Precedents(precedents, unseen=True)
    training, validation = list[Example](), list[Example]()
    for query, grades in judgments.items():
        steps = Steps()
        outcome = pipeline.run(SearchRequest(query=query), steps, variant=Variant(model=0))
        steps.require_whole()
        if not outcome.order:
            continue
        ranking = outcome.order[0].ranking
        current = scores = ranking.scores.total
        table = feature_table(ranking.candidates.given(known), LEARNABLE)
        if live and query in held_out:
            as_live = ranking.candidates.given(Precedents(live.precedents, unseen=True))
            current = scores + live.forest.predict(feature_table(as_live, live.features))
        gains = ranking.candidates.each(grades.get(entry.id, 0) for entry in ranking.candidates.entries)
        ideal, tiers = dcg(sorted(grades.values(), reverse=True)), (~ranking.full).astype(np.int64)
        example = Example(table.astype(np.float32), scores, current, tiers, gains, ideal)
        (validation if query in held_out else training).append(example)
    return Examples(training, validation, precedents)


def from_searches(searches: Iterable[Followed], live: LearnedModel | None, *, correct_bias: bool = True) -> Examples:
    """Shoppers look at the nth result about 1/n as often as the first, so a click there counts n times, up to ten."""
    examples = deque(_clicked(searches, live), _MOST_SEARCHES)
    corrected = [
        replace(example, gains=example.gains * np.arange(1, len(example.gains) + 1).clip(max=_MOST_CORRECTION))
        for example in examples
    ]
    cut = len(examples) - len(examples) // _HELD_OUT
    return Examples(
        (corrected if correct_bias else list(examples))[:cut], corrected[cut:], live.precedents if live else {}
    )


def _clicked(searches: Iterable[Followed], live: LearnedModel | None) -> Iterator[Example]:
    taken = Counter[object]()
    for followed in searches:
        search, gains = followed.search, dict[str, float]()
        for action in followed.actions:
            gains[action.product_id] = max(gains.get(action.product_id, 0), _GAINS.get(action.type, 0))
        if not search.snapshot or not gains:
            continue
        snapshot = read_snapshot(search.snapshot)
        shown = floats([gains.get(id, 0) for id in search.shown[: len(snapshot.formula)]])
        who = search.shopper or followed.actions[0].shopper
        if not shown.any() or taken[who] >= _MOST_FROM_ONE_SHOPPER:
            continue
        taken[who] += 1
        scores = floats(snapshot.formula)
        current = scores + live.forest.predict(snapshot.table(live.features)) if live else scores
        table = snapshot.table(LEARNABLE).astype(np.float32)
        yield Example(table, scores, current, np.array(snapshot.tiers), shown, ideal=1)


def _precedents(pipeline: Pipeline, judgments: Mapping[str, Mapping[str, float]]) -> dict[str, list[Precedent]]:
    interpreter = pipeline.reader(Steps()).interpreter
    best = max(grade for grades in judgments.values() for grade in grades.values())
    precedents: dict[str, list[Precedent]] = {}
    for query, grades in judgments.items():
        tokens = tokens_of(interpreter.understand(query))
        for id, grade in grades.items():
            if grade > 0:
                precedents.setdefault(id, []).append(Precedent(query, tokens, round(grade / best, 2)))
    return precedents
