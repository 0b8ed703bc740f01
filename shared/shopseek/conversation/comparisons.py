"""Follow-ups that refer to the results: "cheaper", "more like the second one", "not the first", "cheaper than #3"."""

import re
from collections.abc import Sequence
from statistics import median_low
from typing import NamedTuple

from ..model.entry import Entry
from ..query.filters.prices import PriceBound
from . import refinements
from .patterns import Patterns
from .state import Refinement

_PEERS = 5


class Comparisons(NamedTuple):
    refinements: list[Refinement]
    price: PriceBound | None  # an exclusive bound
    rest: str  # the text without the words that were read


def take_comparisons(
    text: str, shown: Sequence[Entry | None], matches: Sequence[Entry], about: Entry | None, patterns: Patterns
) -> Comparisons:
    """`shown` is the page that the shopper saw. A position that is not on it changes nothing."""
    found, liked, bound = [], about, None
    if reference := patterns.like.search(text):
        text = text.replace(reference[0], " , ")
        if not about and (liked := _referent(reference, shown, patterns)):
            found.append(refinements.like(liked))
    if compared := patterns.compared.search(text):
        named = _referent(compared, shown, patterns) if compared["than"] else liked
        bound = _relative_bound(named, matches, less=bool(compared["less"]))
        preference = "cheap" if compared["less"] else "premium"
        text = text.replace(compared[0], " , " if bound else f" {preference} ")
    found += [
        refinements.other_than(entry)
        for match in patterns.remove.finditer(text)
        if (entry := _referent(match, shown, patterns))
    ]
    return Comparisons(found, bound, patterns.remove.sub(" , ", text))


def _referent(match: re.Match[str], shown: Sequence[Entry | None], patterns: Patterns) -> Entry | None:
    """The result that the phrase refers to. With no position, as in "like this", the first."""
    if match["word"]:
        position = patterns.ordinals[match["word"]]
        position = len(shown) if position < 0 else position
    else:
        position = int(match["nth"] or match["number"] or 1)
    return shown[position - 1] if 0 < position <= len(shown) else None


def _relative_bound(named: Entry | None, matches: Sequence[Entry], *, less: bool) -> PriceBound | None:
    """A bound below or above the price of the named product, or else the median price of the top results.

    Only results in the first one's category count, so "cheaper" after laptops does not mean a sleeve. None when the
    bound would leave nothing in that category.
    """
    priced = [(entry.category, entry.price) for entry in matches if entry.price is not None]
    prices = [price for category, price in priced if category == priced[0][0]]
    if named and named.price is not None:
        typical = named.price
    elif len(set(prices)) > 1:
        top = [price for price in prices if price != (min(prices) if less else max(prices))][:_PEERS]
        typical = median_low(top)
    else:
        return None
    return PriceBound(None, typical, "") if less else PriceBound(typical, None, "")
