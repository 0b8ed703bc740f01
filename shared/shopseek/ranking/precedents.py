"""Precedents: for each product, the training queries that it was relevant to, by judgment or by clicks.

They are evidence for similar queries. A "Conduit Clamp" that was relevant to "unistrut clamp" has a precedent for
"unistrut fittings", though its name has neither word.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..query.query import Query
from .overlap import Floats


class Precedent(NamedTuple):
    query: str
    tokens: frozenset[str]
    grade: float  # above 0, and at most 1
    judged: bool  # as opposed to clicked


@dataclass(frozen=True)
class Precedents:
    by_product: Mapping[str, Sequence[Precedent]] = field(default_factory=dict)
    unseen: bool = False  # for training and validation: leaves out the query's own labels, to avoid leakage

    def evidence(self, query: Query, ids: Sequence[str]) -> Floats:
        """The three features of `features.judged`: a row per feature, a column per product."""
        evidence = np.zeros((3, len(ids)))
        if not self.by_product or not (query_tokens := tokens_of(query)):
            return evidence
        evidence[2] = 0.5
        for at, id in enumerate(ids):
            if known := self.by_product.get(id):
                known = [p for p in known if p.query != query.typed] if self.unseen else known
                similar = [(shared, p) for p in known if (shared := query_tokens & p.tokens)]
                best = max([p.grade * len(shared) / len(query_tokens | p.tokens) for shared, p in similar], default=0)
                covered = len({token for shared, _ in similar for token in shared})
                evidence[:, at] = best, covered / len(query_tokens), (len(similar) + 0.5) / (len(known) + 1)
        return evidence


def tokens_of(query: Query) -> frozenset[str]:
    return frozenset(term.forms[0].tokens[0] for term in (*query.terms, *query.hints))
