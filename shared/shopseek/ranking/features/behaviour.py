"""What shoppers did: all of them with this query, and this one with anything. Each feature runs from 0 to 1."""

import numpy as np

from ..candidates import Candidates
from ..overlap import Floats, floats
from . import commerce

_FACET_SHARES = {"brand": 0.45, "category": 0.35, "tags": 0.15}
_FEATURE_SHARE, _PRICE_SHARE, _QUALITY_SHARE = 0.1, 0.15, 0.05
_FEATURES_SOUGHT = 3


def engagement(candidates: Candidates) -> Floats:
    """The root of the product's share of what shoppers chose after this query."""
    shares = candidates.signals.shares
    return np.sqrt(candidates.each([shares.get(e.id, 0) for e in candidates.entries])) if shares else candidates.zeros()


def chosen(candidates: Candidates) -> Floats:
    ids = candidates.signals.chosen
    return candidates.each([entry.id in ids for entry in candidates.entries]) if ids else candidates.zeros()


def repeat(candidates: Candidates) -> Floats:
    """The shopper's own interest in this very product."""
    liked = candidates.signals.taste
    return candidates.each([liked.interest(e.id) for e in candidates.entries]) if liked else candidates.zeros()


def collaborative(candidates: Candidates) -> Floats:
    liked = candidates.signals.taste
    return liked.predicted([entry.id for entry in candidates.entries]) if liked else candidates.zeros()


def taste(candidates: Candidates) -> Floats:
    """How far the product's brand, category, tags, features, price and rating are what the shopper goes for."""
    if not (liked := candidates.signals.taste):
        return candidates.zeros()
    fit = (
        _FACET_SHARES["brand"] * candidates[brand_affinity] + _FACET_SHARES["category"] * candidates[category_affinity]
    )
    fit += _FACET_SHARES["tags"] * _affinity(candidates, "tags").clip(max=1)
    for feature, affinity in list(liked.affinities.get("features", {}).items())[:_FEATURES_SOUGHT]:
        sought = f'"{feature}"'.encode()  # in the undecoded JSON, since decoding a hundred products is slow
        fit += _FEATURE_SHARE * affinity * candidates.each([sought in entry.product for entry in candidates.entries])
    if liked.price_sensitivity is not None:
        thrift = (1 - candidates[commerce.price_rank] + candidates[commerce.discount]).clip(max=1)
        fit += _PRICE_SHARE * liked.certainty * (1 - abs(thrift - liked.price_sensitivity))
    if liked.quality_preference is not None:
        fit += _QUALITY_SHARE * liked.certainty * liked.quality_preference * candidates[commerce.quality]
    return floats(fit.clip(max=1))


def brand_affinity(candidates: Candidates) -> Floats:
    return np.sqrt(_affinity(candidates, "brand"))


def category_affinity(candidates: Candidates) -> Floats:
    """The mean over the levels of the path, so a sibling category gets part of it."""
    levels = candidates.each([len(entry.facets.get("category", "")) or 1 for entry in candidates.entries])
    return np.sqrt(_affinity(candidates, "category") / levels)


def _affinity(candidates: Candidates, facet: str) -> Floats:
    if not (liked := candidates.signals.taste and candidates.signals.taste.affinities.get(facet)):
        return candidates.zeros()
    return candidates.each([sum([liked.get(v, 0) for v in e.facets.get(facet, ())]) for e in candidates.entries])
