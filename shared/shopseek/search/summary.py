"""What a reply says about its matches as a whole: facets, insights and related queries."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from .. import limits
from ..backends.index.entry import Entry, fold_value
from ..backends.index.retrieval import AnyOf, Condition
from ..catalog.facets import PRICE_BANDS
from ..query.analysis import Word
from ..query.intent import VOCABULARY
from ..query.query import Query
from .ordering import Placed
from .reply import FacetValue, Insights
from .request import PriceRange

_TOP, _RELATED, _KIND_WORDS = 3, 5, 3


def facet_values(facet: str, counts: Mapping[str, int], ticked: Iterable[Condition]) -> list[FacetValue]:
    """The commonest first, `Blue` and `blue` as one. A ticked value is never cut off the end."""
    if facet == "price":
        return [_price_band(low, counts[str(low)]) for low in PRICE_BANDS if counts.get(str(low))]
    if facet == "rating":
        return [FacetValue(value=stars, count=counts[stars]) for stars in sorted(counts, reverse=True)]
    selected = {value for c in ticked if isinstance(c, AnyOf) and c.facet == facet for value in c.values}
    merged: dict[str, tuple[str, int]] = {}
    for value, count in sorted(counts.items(), key=lambda item: (-item[1], item[0])):
        spelling, so_far = merged.get(fold_value(value), (value, 0))
        merged[fold_value(value)] = spelling, so_far + count
    ordered = sorted(merged.items(), key=lambda item: (-item[1][1], item[0]))
    return [
        FacetValue(value=spelling, count=count, selected=folded in selected)
        for at, (folded, (spelling, count)) in enumerate(ordered)
        if at < limits.FACET_VALUES or folded in selected
    ]


def insights(entries: Sequence[Entry]) -> Insights:
    prices = [entry.price for entry in entries if entry.price is not None]
    ratings = [entry.rating for entry in entries if entry.rating]
    return Insights(
        price=PriceRange(min=min(prices), max=max(prices)) if prices else None,
        brands=_commonest([entry.brand for entry in entries], _TOP),
        categories=_commonest([entry.category for entry in entries], _TOP),
        average_rating=round(sum(ratings) / len(ratings), 2) if ratings else None,
    )


def related(query: Query, page: Iterable[tuple[Placed, Sequence[Word]]]) -> list[str]:
    """Each is made of words that one product on the page has, so each has a result without asking the index."""
    if not query.terms:
        return []
    asked = {token for term in query.terms for token in term.forms[0].tokens}
    phrases = []
    for placed, name in page:
        kind = _kind_of(placed, name)
        if len(kind) > 1 and not asked.issuperset(word.token for word in kind):
            phrases.append(" ".join(word.text for word in kind))
        if kind and (brand := placed.entry.brand) and asked.isdisjoint(placed.entry.name.split()[:1]):
            phrases.append(f"{fold_value(brand)} {kind[-1].text}")
    return _commonest([phrase for phrase in phrases if phrase != query.subject], _RELATED)


def _kind_of(placed: Placed, name: Sequence[Word]) -> list[Word]:
    """The head of the name, with the words before it that other names have too: "noise cancelling headphones"."""
    lexicon, brand = placed.ranking.candidates.lexicon, fold_value(placed.entry.brand or "").split()
    kind: list[Word] = []
    for word in reversed([word for word in name if word.kind != "stop"][: placed.entry.head + 1][-_KIND_WORDS:]):
        if word.kind != "word" or len(word.text) < 2 or word.text in VOCABULARY or word.text in brand:
            break
        together = lexicon.together(word.token, kind[0].token) if kind else 0
        bound = len(kind) < 2 or 4 * together > lexicon.frequency.get(kind[0].token, 0)
        if kind and (together < 2 or not bound or kind[0].start - word.end > 1):
            break
        kind.insert(0, word)
    return kind


def _price_band(low: int, count: int) -> FacetValue:
    high = next((band for band in PRICE_BANDS if band > low), None)
    span = PriceRange(min=low, max=None if high is None else high - 0.001)
    return FacetValue(value=f"{low}+" if high is None else f"{low}-{high}", count=count, range=span)


def _commonest(values: Iterable[str | None], most: int) -> list[str]:
    return [value for value, _ in Counter(filter(None, values)).most_common(most)]
