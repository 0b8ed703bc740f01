"""How well a product meets a preference in the query, such as "cheap", "premium" or "best".

These are relative to the kind of product: a cheap laptop is cheap among the laptops that matched, and the $19 sleeve
that also matched is neither cheap nor expensive.
"""

import numpy as np

from ...model.retrieval import lowest_price
from ...query.query import Preference
from ..candidates import Candidates, Feature
from ..overlap import Floats
from ..privacy import private
from . import asked, commerce, kind, words


def _log_price(candidates: Candidates) -> Floats:
    """Of the price that is shown, which under a size or a filter may not be the product's lowest."""
    conditions = (*candidates.filters, *candidates.query.required)
    prices = (lowest_price(entry, conditions) for entry in candidates.entries)
    return np.log1p(candidates.each(np.nan if price is None else price for price in prices))


def _newness(candidates: Candidates) -> Floats:
    return candidates.each(entry.created_at or np.nan for entry in candidates.entries)


_MEASURES: dict[Preference, tuple[Feature, int]] = {
    "cheap": (_log_price, -1),
    "premium": (_log_price, 1),
    "best": (commerce.quality, 1),
    "popular": (commerce.popularity, 1),
    "new": (_newness, 1),
    "sale": (commerce.discount, 1),
}


@private
def preference(candidates: Candidates) -> Floats:
    preferences, fit = candidates.query.preferences, candidates.zeros()
    if not preferences:
        return fit
    peers = _peers(candidates)
    for wanted in preferences:
        measure, direction = _MEASURES[wanted]
        values = direction * candidates[measure]
        known = peers & ~np.isnan(values)
        if known.any():
            low, high = values[known].min(), values[known].max()
            fit[known] += 0.2 + 0.8 * (values[known] - low) / max(high - low, 1e-9)
    return fit / len(preferences)


def _peers(candidates: Candidates) -> np.ndarray:
    """The products of the type asked for or, if none is, those whose names match best before any "for" or "with"."""
    for feature in (asked.asked_for, kind.is_kind):
        if (of_kind := candidates[feature] > 0).any():
            return of_kind
    body = candidates[kind.body_coverage] + 0.01 * candidates[words.coverage]
    return np.asarray(body >= 0.9 * body.max())
