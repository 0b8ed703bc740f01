"""What a learned ranker remembers: for each product, the queries that it was judged, or chosen, to be relevant to.

They speak for other queries like them. A "Conduit Clamp" that was right for "unistrut clamp" has a precedent for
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
    unseen: bool = False  # for training and validation, where a query must not look up its own answers

    def evidence(self, query: Query, ids: Sequence[str]) -> Floats:
        """The three features of `features.judged`, by products."""
        evidence = np.zeros((3, len(ids)))
        if not self.by_product or not (asked := tokens_of(query)):
            return evidence
        evidence[2] = 0.5
        for at, id in enumerate(ids):
            if known := self.by_product.get(id):
                known = [p for p in known if p.query != query.typed] if self.unseen else known
                alike = [(shared, p) for p in known if (shared := asked & p.tokens)]
                best = max([p.grade * len(shared) / len(asked | p.tokens) for shared, p in alike], default=0)
                covered = len({token for shared, _ in alike for token in shared})
                evidence[:, at] = best, covered / len(asked), (len(alike) + 0.5) / (len(known) + 1)
        return evidence


def tokens_of(query: Query) -> frozenset[str]:
    return frozenset(term.forms[0].tokens[0] for term in (*query.terms, *query.hints))
