"""The judgments that a learned ranker was trained on, kept so that they can speak for queries like theirs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..query.query import Query


class Precedent(NamedTuple):
    query: str
    tokens: frozenset[str]
    grade: float  # above 0, and at most 1


@dataclass(frozen=True)
class Precedents:
    by_product: Mapping[str, Sequence[Precedent]] = field(default_factory=dict)
    unseen: bool = False  # for training and validation, where a query must not look up its own answers

    def of(self, product_id: str, query: Query) -> Sequence[Precedent]:
        known = self.by_product.get(product_id, ())
        return [precedent for precedent in known if precedent.query != query.typed] if self.unseen else known


def tokens_of(query: Query) -> frozenset[str]:
    return frozenset(term.forms[0].tokens[0] for term in (*query.terms, *query.hints))
