"""Behavioural signals for one search: what others chose for this query, and what this shopper likes."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field

from .overlap import Floats


@dataclass(frozen=True)
class Taste:
    """One shopper's preferences. Every value runs from 0 to 1."""

    affinities: Mapping[str, Mapping[str, float]]  # by facet, then by value as the catalog spells it
    certainty: float
    price_sensitivity: float | None
    quality_preference: float | None
    interest: Callable[[str], float]  # in a product, by id
    bought: Callable[[str], bool]
    predicted: Callable[[Sequence[str]], Floats]  # collaborative filtering scores, for product ids
    boosts: Mapping[str, float]  # for retrieval


@dataclass(frozen=True)
class Signals:
    shares: Mapping[str, float] = field(default_factory=dict)  # of the query's clicks and orders, by product id
    chosen: Collection[str] = ()  # products with so large a share that they count as full matches
    taste: Taste | None = None
