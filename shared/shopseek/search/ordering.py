"""From a match set to its order: pins, then full matches, then partial ones, each by score.

The same window of candidates is ranked whichever page is asked for, and what lies beyond it keeps the engine's order,
so pages never overlap or leave a gap. An explicit sort is the engine's alone: pins and scores give way to it.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..backends.index.entry import Entry
from ..ranking.candidates import Candidates
from ..ranking.features import behaviour, words
from ..ranking.formula import Ranker, Scores
from ..ranking.rules import Merchandising

_RULE_BOOST = 0.5
_PINNED, _FULL, _PARTIAL = 0, 1, 3  # tiers; burying a product moves it down one


@dataclass(frozen=True)
class Ranking:
    """Candidates with their scores."""

    candidates: Candidates
    scores: Scores
    full: NDArray[np.bool_]


class Placed(NamedTuple):
    """One product in the final order: the candidate `at` that index of its ranking."""

    ranking: Ranking
    at: int
    entry: Entry
    full: bool
    pinned: bool = False


def rank(candidates: Candidates, ranker: Ranker, rules: Merchandising, *, by_words: bool) -> Ranking:
    scores = ranker(candidates)
    if rules.boosted:
        scores = scores.plus(
            "rule", _RULE_BOOST * scores.comparable * candidates.each(map(rules.boosts, candidates.entries))
        )
    full = candidates[words.terms_found] + candidates[behaviour.chosen] >= (1 if by_words else 0)
    return Ranking(candidates, scores, full)


def by_relevance(window: Ranking | None, rest: Ranking | None, rules: Merchandising, *, relaxed: bool) -> list[Placed]:
    if not window:
        return []
    entries, scores = window.candidates.entries, window.scores.total.round(9).tolist()
    places = []
    for at, (entry, full) in enumerate(zip(entries, window.full.tolist(), strict=True)):
        if entry.id in rules.pinned:
            places.append((_PINNED, rules.pinned.index(entry.id), entry.id, at))
        else:
            buried = bool(rules.buried) and rules.buries(entry)
            places.append(((_FULL if full else _PARTIAL) + buried, -scores[at], entry.id, at))
    places.sort()
    cut = len(places) if relaxed else sum(tier < _PARTIAL for tier, *_ in places)
    placed = [Placed(window, at, entries[at], tier < _PARTIAL, tier == _PINNED) for tier, _, _, at in places]
    return [*placed[:cut], *in_engine_order(rest), *placed[cut:]]


def in_engine_order(*rankings: Ranking | None) -> list[Placed]:
    return [
        Placed(ranking, at, entry, full)
        for ranking in filter(None, rankings)
        for at, (entry, full) in enumerate(zip(ranking.candidates.entries, ranking.full.tolist(), strict=True))
    ]
