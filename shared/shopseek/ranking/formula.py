"""The default ranker.

    score = relevance + comparable * (weight * lift, summed over popularity, stock, taste and the rest)

Relevance is a fixed blend of text features. `comparable` is 1 for a product nearly as relevant as the best candidate
and fades to 0 for one half as relevant, so lifts reorder good matches and can never promote a poor one.
A product that shoppers clearly chose for the query is taken to be as relevant as the best, whatever its words.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from . import blend
from .candidates import Candidates
from .features import FEATURES, behaviour, meaning, words
from .overlap import Floats, floats
from .weights import Weights

_FADE_FROM, _FADE_TO = 0.75, 0.45

_LIFTS = [name for name in Weights.model_fields if name in FEATURES]


@dataclass(frozen=True)
class Scores:
    total: Floats
    formula: Floats  # the total before any learned correction
    comparable: Floats
    parts: Callable[[int], Mapping[str, float]]  # for one candidate, each feature's share of its total

    def plus(self, name: str, lift: Floats) -> "Scores":
        def parts(at: int) -> dict[str, float]:
            return {**self.parts(at), name: float(lift[at])}

        return Scores(self.total + lift, self.formula + lift, self.comparable, parts)


Ranker = Callable[[Candidates], Scores]


def by_words_and_meaning(weights: Weights, candidates: Candidates) -> Scores:
    relevance = {
        **{name: weights.relevance * share * candidates[FEATURES[name]] for name, share in blend.WORDS.items()},
        **{name: weights.meaning * share * candidates[FEATURES[name]] for name, share in blend.MEANING.items()},
    }
    return lifted(relevance, weights, candidates)


def by_vector(weights: Weights, candidates: Candidates) -> Scores:
    """For vector mode, and for a photo, where any words that came with it only break near ties."""
    if candidates.closeness is None:
        return lifted({"similarity": candidates[meaning.similarity]}, weights, candidates)
    described = 0.2 * (candidates[words.coverage] + candidates[words.use])
    return lifted({"looks": candidates[meaning.looks], "coverage": described}, weights, candidates)


def lifted(relevance: Mapping[str, Floats], weights: Weights, candidates: Candidates) -> Scores:
    total = sum(relevance.values(), candidates.zeros())
    best = float(total.max(initial=0))
    if candidates.signals.chosen and weights.engagement:
        relevance = {**relevance, "chosen": (best - total) * candidates[behaviour.chosen]}
        total = total + relevance["chosen"]
    comparable = (
        ((total / best - _FADE_TO) / (_FADE_FROM - _FADE_TO)).clip(0, 1) if best > 0 else candidates.zeros() + 1
    )
    lifts = {
        name: weight * comparable * candidates[FEATURES[name]] for name in _LIFTS if (weight := getattr(weights, name))
    }
    parts = {**relevance, **lifts}
    total = sum(lifts.values(), total)
    return Scores(total, total, comparable, lambda at: {name: float(p[at]) for name, p in parts.items()})


def match_figure(candidates: Candidates) -> Floats:
    """0 to 100, for shoppers: how much of the request a product meets. Unlike a score, it compares across searches."""
    if candidates.closeness is not None:
        return floats(np.rint(100 * candidates[meaning.looks].clip(0, 1)))
    if not candidates.query.terms:
        return candidates.zeros() + 100
    covered = (candidates[words.terms_found] + candidates[words.coverage]) / 2
    covered = np.maximum(covered, candidates[behaviour.chosen])
    by_words = covered * (0.8 + 0.2 * np.maximum(candidates[FEATURES["is_kind"]], candidates[words.tightness]))
    return floats(np.rint(100 * np.maximum(by_words, 0.8 * candidates[meaning.similarity]).clip(0, 1)))
