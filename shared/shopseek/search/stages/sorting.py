"""Explicit sorts. "laptop" by price must not begin with sleeves, nor with laptops that are sold out."""

from dataclasses import replace
from itertools import product

from ... import limits
from ...backends.index import Index
from ...model.entry import Entry
from ...model.retrieval import AnyOf, MatchSet, Retrieval, lowest_price
from ...query.query import KIND_CHIP, Chip, Query
from ..outcome import WINDOW, Matches

_IN_STOCK = AnyOf.of("in_stock", ["true"])


def only_what_was_asked_for(index: Index, every_term: Retrieval, query: Query) -> Matches | None:
    """The narrowest of these that the shop has: this very model, this kind of thing, any full match. In stock first."""
    asked, chose_stock = query.asked, any(c.facet == "in_stock" for c in (*every_term.scope, *every_term.selected))
    narrowings = dict.fromkeys([(*asked.kind, *asked.details), asked.kind, ()])
    for conditions, in_stock in product(narrowings, (False,) if chose_stock else (True, False)):
        scope = (*every_term.scope, *conditions, *[_IN_STOCK] * in_stock)
        if (found := index.retrieve(replace(every_term, scope=scope, extra_ids=()))).text_matches:
            chip = Chip(KIND_CHIP, "kind", f"Only “{query.subject}”{' in stock' * in_stock}")
            return Matches(by_variant_price(index, replace(every_term, scope=scope, extra_ids=()), found), chip=chip)
    return None


def by_variant_price(index: Index, retrieval: Retrieval, found: MatchSet) -> MatchSet:
    """Engines sort by the "from" price. Under a size or a price filter, the price shown may be another variant's.

    Such a sort is redone here over every result that can be paged to, so that all pages cut the same order.
    """
    conditions = (*retrieval.scope, *retrieval.selected)
    differs = any(lowest_price(entry, conditions) != entry.price for entry in found.entries[:WINDOW])
    if not retrieval.sort.startswith("price") or not differs:
        return found
    if found.total > len(found.entries):
        found = index.retrieve(replace(retrieval, depth=limits.RESULT_DEPTH))
    sign = -1 if retrieval.sort == "price_desc" else 1

    def key(entry: Entry) -> tuple[bool, bool, float]:
        price = lowest_price(entry, conditions)
        return not entry.in_stock, price is None, sign * (price or 0)

    return replace(found, entries=sorted(found.entries, key=key)[: retrieval.depth])
