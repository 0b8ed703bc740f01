"""Training examples for the ranker: lists of candidates with their features and gains."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from heapq import nlargest

import numpy as np
from numpy.typing import NDArray

from ..query.query import Query
from ..ranking.features import judged
from ..ranking.learned import LEARNABLE, LearnedModel
from ..ranking.overlap import Floats
from ..ranking.precedents import Precedent, Precedents
from .evaluation import DEPTH, dcg

HELD_OUT = 5  # one example in this many is held out for validation
_MAX_PRECEDENTS = 12  # per product: each is compared with the query on every search
_PRECEDENT_COLUMNS = [LEARNABLE.index(feature.__name__) for feature in judged.ALL]

PrecedentsByProduct = dict[str, list[Precedent]]


@dataclass(frozen=True)
class Example:
    query: Query
    ids: Sequence[str]
    table: NDArray[np.float32]  # a row per candidate, a column per `LEARNABLE` feature
    formula: Floats
    tiers: NDArray[np.int64]  # pins and full matches come first whatever the scores
    gains: Floats
    ideal: float  # the DCG normaliser

    def features(self, by_product: PrecedentsByProduct) -> Floats:
        """The feature table, with precedent features computed from `by_product`.

        A precedent is a query that a product was judged or clicked for. This query's own are left out, since they would
        leak its labels.
        """
        table = self.table.astype(np.float64)
        table[:, _PRECEDENT_COLUMNS] = Precedents(by_product, unseen=True).evidence(self.query, self.ids).T
        return table

    def ndcg(self, model: LearnedModel | None) -> float:
        scores = self.formula
        if model:
            columns = [LEARNABLE.index(name) for name in model.features]
            scores = scores + model.forest.predict(self.features(model.precedents)[:, columns])
        return dcg(self.gains[np.lexsort((-scores, self.tiers))[:DEPTH]].tolist()) / self.ideal

    def ndcg_as_shown(self) -> float:
        """For a logged search, whose candidates are in the order that the shopper saw."""
        return dcg(self.gains[:DEPTH].tolist()) / self.ideal


@dataclass(frozen=True)
class Examples:
    training: list[Example]
    held_out: list[Example]
    precedents: PrecedentsByProduct


def top_precedents(precedents: Iterable[tuple[str, Precedent]]) -> PrecedentsByProduct:
    by_product: PrecedentsByProduct = {}
    for id, precedent in precedents:
        by_product.setdefault(id, []).append(precedent)
    return {id: nlargest(_MAX_PRECEDENTS, own, lambda p: (p.judged, p.grade)) for id, own in by_product.items()}
