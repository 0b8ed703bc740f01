"""Behavioural features: all shoppers' engagement with this query, and this shopper's history. Each is from 0 to 1."""

import numpy as np

from ..candidates import Candidates
from ..overlap import Floats, floats
from . import commerce

_FACET_SHARES = {"brand": 0.45, "category": 0.35, "tags": 0.15}
_FEATURE_SHARE, _PRICE_SHARE, _QUALITY_SHARE = 0.1, 0.15, 0.05
_TOP_FEATURES = 3


def engagement(candidates: Candidates) -> Floats:
    """The square root of the product's share of the clicks and orders for this query."""
    shares = candidates.signals.shares
    return np.sqrt(candidates.each([shares.get(e.id, 0) for e in candidates.entries])) if shares else candidates.zeros()


def chosen(candidates: Candidates) -> Floats:
    ids = candidates.signals.chosen
    return candidates.each([entry.id in ids for entry in candidates.entries]) if ids else candidates.zeros()


def repeat(candidates: Candidates) -> Floats:
    """The shopper's own interest in this very product."""
    shopper = candidates.signals.taste
    return candidates.each([shopper.interest(e.id) for e in candidates.entries]) if shopper else candidates.zeros()


def collaborative(candidates: Candidates) -> Floats:
    shopper = candidates.signals.taste
    return shopper.predicted([entry.id for entry in candidates.entries]) if shopper else candidates.zeros()


def taste(candidates: Candidates) -> Floats:
    """How well the product's brand, category, tags, features, price and rating match the shopper's profile."""
    if not (shopper := candidates.signals.taste):
        return candidates.zeros()
    fit = (
        _FACET_SHARES["brand"] * candidates[brand_affinity] + _FACET_SHARES["category"] * candidates[category_affinity]
    )
    fit += _FACET_SHARES["tags"] * _affinity(candidates, "tags").clip(max=1)
    for feature, affinity in list(shopper.affinities.get("features", {}).items())[:_TOP_FEATURES]:
        needle = f'"{feature}"'.encode()  # searched for in the raw JSON: decoding 100 products is slow
        fit += _FEATURE_SHARE * affinity * candidates.each([needle in entry.product for entry in candidates.entries])
    if shopper.price_sensitivity is not None:
        cheapness = (1 - candidates[commerce.price_rank] + candidates[commerce.discount]).clip(max=1)
        fit += _PRICE_SHARE * shopper.certainty * (1 - abs(cheapness - shopper.price_sensitivity))
    if shopper.quality_preference is not None:
        fit += _QUALITY_SHARE * shopper.certainty * shopper.quality_preference * candidates[commerce.quality]
    return floats(fit.clip(max=1))


def brand_affinity(candidates: Candidates) -> Floats:
    return np.sqrt(_affinity(candidates, "brand"))


def category_affinity(candidates: Candidates) -> Floats:
    """The mean over the levels of the path, so a sibling category gets part of it."""
    levels = candidates.each([len(entry.facets.get("category", "")) or 1 for entry in candidates.entries])
    return np.sqrt(_affinity(candidates, "category") / levels)


def _affinity(candidates: Candidates, facet: str) -> Floats:
    if not (by_value := candidates.signals.taste and candidates.signals.taste.affinities.get(facet)):
        return candidates.zeros()
    return candidates.each([sum([by_value.get(v, 0) for v in e.facets.get(facet, ())]) for e in candidates.entries])
