"""What a reply says about its matches as a whole: facets, insights and related queries."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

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

_TOP, _RELATED = 3, 5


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
    asked = {token for term in query.terms for form in term.forms for token in form.tokens}
    found = [text for placed, name in page for text in _related_by(query, asked, placed, name)]
    return _commonest([text for text in found if text != query.subject], _RELATED)


def _related_by(query: Query, asked: set[str], placed: Placed, name: Sequence[Word]) -> Iterator[str]:
    has = placed.ranking.candidates.overlap.anywhere[:, placed.at].tolist()
    words = [word for word in name if word.kind != "stop"][: placed.entry.head + 1][-2:]
    plain = len(words) == 2 and all(w.kind == "word" and len(w.text) > 2 and w.text not in VOCABULARY for w in words)
    if not all(has):
        if plain:
            yield f"{words[0].text} {words[1].text}"
        return
    kept = " ".join(term.text for term in query.terms)
    if plain and words[0].token not in asked:
        yield f"{words[0].text} {kept}" if words[1].token in asked else f"{words[0].text} {words[1].text}"
    elif plain and words[1].token not in asked:
        yield f"{kept} {words[1].text}"
    if (brand := fold_value(placed.entry.brand or "")) and not any(m.facet == "brand" for m in query.mentions):
        yield f"{brand} {kept}"


def _price_band(low: int, count: int) -> FacetValue:
    high = next((band for band in PRICE_BANDS if band > low), None)
    span = PriceRange(min=low, max=None if high is None else high - 0.001)
    return FacetValue(value=f"{low}+" if high is None else f"{low}-{high}", count=count, range=span)


def _commonest(values: Iterable[str | None], most: int) -> list[str]:
    return [value for value, _ in Counter(filter(None, values)).most_common(most)]
