"""What a ranker learns from: lists of candidates with their features and gains."""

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

HELD_OUT = 5  # one example in this many is kept back to validate on
_MOST_PRECEDENTS = 12  # for one product: each is compared with the query on every search
_PRECEDENT_COLUMNS = [LEARNABLE.index(feature.__name__) for feature in judged.ALL]

Memory = dict[str, list[Precedent]]


@dataclass(frozen=True)
class Example:
    query: Query
    ids: Sequence[str]
    table: NDArray[np.float32]  # candidates by `LEARNABLE`
    formula: Floats
    tiers: NDArray[np.int64]  # pins and full matches come first whatever the scores
    gains: Floats
    ideal: float  # what its DCG is divided by

    def features(self, memory: Memory) -> Floats:
        """With the precedents of this model, but for the query's own."""
        table = self.table.astype(np.float64)
        table[:, _PRECEDENT_COLUMNS] = Precedents(memory, unseen=True).evidence(self.query, self.ids).T
        return table

    def ndcg(self, model: LearnedModel | None) -> float:
        scores = self.formula
        if model:
            columns = [LEARNABLE.index(name) for name in model.features]
            scores = scores + model.forest.predict(self.features(model.precedents)[:, columns])
        return dcg(self.gains[np.lexsort((-scores, self.tiers))[:DEPTH]].tolist()) / self.ideal


@dataclass(frozen=True)
class Examples:
    training: list[Example]
    held_out: list[Example]
    memory: Memory


def remembered(precedents: Iterable[tuple[str, Precedent]]) -> Memory:
    memory: Memory = {}
    for id, precedent in precedents:
        memory.setdefault(id, []).append(precedent)
    return {id: nlargest(_MOST_PRECEDENTS, known, lambda p: (p.judged, p.grade)) for id, known in memory.items()}
