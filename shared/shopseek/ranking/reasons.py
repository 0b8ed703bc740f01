"""Why a result is where it is: a sentence for the shopper, and the score's parts for the engineer."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice

from ..query.query import Preference
from .candidates import Candidates
from .features import behaviour, commerce, preference

_PREFERENCE_REMARKS: dict[Preference, str] = {
    "cheap": "one of the lower priced",
    "premium": "one of the premium ones",
    "best": "one of the best rated",
    "popular": "one of the most popular",
    "new": "one of the newest",
    "sale": "one of the biggest discounts",
}
_MAX_REMARKS = 2
_SHOP_PARTS = ("popularity", "margin", "boost", "seasonal")


def reason(candidates: Candidates, at: int, *, pinned: bool, discount: float | None = None) -> str:
    """`discount` is that of the price shown, if it may not be the product's own."""
    discount = candidates.entries[at].discount if discount is None else discount
    remarks = [*islice(_personal(candidates, at), 1), *_remarks(candidates, at, discount)][:_MAX_REMARKS]
    if not candidates.entries[at].in_stock:
        remarks.append("out of stock")
    sentence = "; ".join(filter(None, ["featured by the shop" if pinned else _match(candidates, at), *remarks]))
    return (sentence[0].upper() + sentence[1:] if sentence else "From the catalog") + "."


def breakdown(parts: Mapping[str, float]) -> dict[str, float]:
    """The parts that are not zero, and `shop`: the sum of popularity and the merchant's own priorities."""
    shown = {name: rounded for name, part in parts.items() if name not in _SHOP_PARTS and (rounded := round(part, 4))}
    return shown | {"shop": round(sum(parts.get(name, 0.0) for name in _SHOP_PARTS), 4)}


def _match(candidates: Candidates, at: int) -> str:
    terms = candidates.query.terms
    if candidates.closeness is not None:
        return "looks like the picture"
    if not terms:
        return ""
    found = candidates.overlap.anywhere[:, at].tolist()
    has = _quoted(term.text for term, is_found in zip(terms, found, strict=True) if is_found)
    lacks = _quoted(term.text for term, is_found in zip(terms, found, strict=True) if not is_found)
    if not all(found) and candidates.entries[at].id in candidates.signals.chosen:
        return f"what shoppers choose for {_quoted(term.text for term in terms)}"
    if not any(found):
        return f"related to {lacks}"
    return f"matches {has}" if all(found) else f"matches {has} but not {lacks}"


def _personal(candidates: Candidates, at: int) -> Iterator[str]:
    """Personal reasons, the strongest first."""
    entry, taste = candidates.entries[at], candidates.signals.taste
    if not taste:
        return
    if candidates[behaviour.repeat][at] >= 0.05:
        yield "you bought this before" if taste.bought(entry.id) else "you looked at this"
    if candidates[behaviour.brand_affinity][at] >= 0.4:
        yield f"you like {entry.brand}"
    if candidates[behaviour.collaborative][at] >= 0.3:
        yield "chosen by shoppers like you"
    if entry.category and candidates[behaviour.category_affinity][at] >= 0.5:
        yield f"you browse {entry.facets['category'][0]}"


def _remarks(candidates: Candidates, at: int, discount: float) -> Iterator[str]:
    entry, query = candidates.entries[at], candidates.query
    if query.hints and candidates.hint_overlap.anywhere[:, at].all():
        yield f"fits {_quoted(hint.text for hint in query.hints)}"
    if candidates[preference.preference][at] >= 0.7:
        yield " and ".join(_PREFERENCE_REMARKS[preference] for preference in query.preferences)
    if candidates.signals.shares.get(entry.id, 0) >= 0.2 and candidates.overlap.anywhere[:, at].all():
        yield "often chosen for this search"
    if discount >= 0.05:
        yield f"{discount:.0%} off"
    if entry.rating and entry.quality >= 0.88:
        yield f"rated {entry.rating:g} out of 5"
    if candidates[commerce.freshness][at] >= 0.8:
        yield "new in"


def _quoted(texts: Iterable[str]) -> str:
    return f"“{' '.join(texts)}”"
