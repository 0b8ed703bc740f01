"""Query-independent features. Each runs from 0 to 1; a boost runs from -1 to 1."""

import time

import numpy as np

from ...model.retrieval import AnyOf, per_variant, some_variant_meets
from ..candidates import Candidates
from ..overlap import Floats, floats
from ..privacy import private

_DAY = 86_400
_FRESHNESS_HALF_LIFE_DAYS = 90


@private
def popularity(candidates: Candidates) -> Floats:
    return candidates.each([entry.popularity for entry in candidates.entries])


def quality(candidates: Candidates) -> Floats:
    """Review-weighted ratings, stretched so that three stars is 0 and five is 1."""
    return ((candidates.each([entry.quality for entry in candidates.entries]) - 0.6) / 0.4).clip(0, 1)


def freshness(candidates: Candidates) -> Floats:
    age = candidates.now - candidates.each([entry.created_at or -np.inf for entry in candidates.entries])
    return floats(np.exp2(-age.clip(min=0) / (_FRESHNESS_HALF_LIFE_DAYS * _DAY)))


def stock(candidates: Candidates) -> Floats:
    """Of the variant that answers the query and the filters."""
    wanted = per_variant((*candidates.query.required, *candidates.filters))
    if not wanted:
        return candidates.each([entry.in_stock for entry in candidates.entries])
    wanted.append(AnyOf.of("in_stock", ["true"]))
    return candidates.each([e.in_stock and some_variant_meets(e.options, wanted) for e in candidates.entries])


def discount(candidates: Candidates) -> Floats:
    return candidates.each([entry.discount for entry in candidates.entries])


def price_rank(candidates: Candidates) -> Floats:
    """The price percentile within the product's category."""
    ranks = map(candidates.lexicon.price_rank, candidates.entries)
    return candidates.each(0.5 if rank is None else rank for rank in ranks)


@private
def margin(candidates: Candidates) -> Floats:
    return candidates.each([entry.margin for entry in candidates.entries])


@private
def boost(candidates: Candidates) -> Floats:
    return _log_boost(candidates.each([entry.boost for entry in candidates.entries]))


@private
def seasonal(candidates: Candidates) -> Floats:
    month = time.gmtime(candidates.now).tm_mon - 1
    return _log_boost(candidates.each([e.seasonal_boost[month] if e.seasonal_boost else 1 for e in candidates.entries]))


def _log_boost(factors: Floats) -> Floats:
    return floats(np.log2(factors.clip(0.25, 4)) / 2)
