"""Builds one result of the reply from a ranked product."""

from collections.abc import Set

from ...catalog import enrichment
from ...model.product import PublicProduct
from ...model.retrieval import lowest_price
from ...model.shop_details import ShopDetails
from ...ranking import formula, reasons
from ...text.analysis import Analyser
from ...text.highlighting import highlights_in, merged
from ...text.markup import blank_markup
from ..outcome import Placed, Verdict
from ..reply import Result
from ..request import SearchRequest
from .variants import best_variant

_HIGHLIGHTED_CHARACTERS = 400


def result_of(
    placed: Placed,
    query_tokens: Set[str],
    analyser: Analyser,
    shop: ShopDetails,
    request: SearchRequest,
    verdict: Verdict | None = None,
) -> Result:
    """`query_tokens` holds the tokens to highlight."""
    ranking = placed.ranking if request.is_admin else placed.ranking.public
    candidates, scores, entry, at = ranking.candidates, ranking.scores, placed.entry, placed.at
    product = shop.present(PublicProduct.model_validate_json(entry.product))
    spans = zip(entry.name.split(), entry.spans[::2], entry.spans[1::2], strict=True)
    highlights = {"name": merged([(start, end) for token, start, end in spans if token in query_tokens])}
    if product.description and not query_tokens.isdisjoint(entry.description.split()):
        opening = blank_markup(product.description[: 2 * _HIGHLIGHTED_CHARACTERS])[:_HIGHLIGHTED_CHARACTERS]
        highlights["description"] = merged(highlights_in(opening, query_tokens, analyser))
    variant = best_variant(product, candidates, query_tokens, analyser)
    price, discount = lowest_price(entry, (*candidates.filters, *candidates.query.required)), entry.discount
    if price != entry.price:  # the "from" price is that of the variants that answer the search
        was = next((other.original_price for other in product.variants if other.price == price), None)
        product = product.model_copy(update={"price": price, "original_price": was})
        discount = enrichment.discount(product)
    reason = verdict and verdict.reason
    return Result(
        product=product,
        variant=variant,
        score=round(float(scores.total[at]), 4),
        reason=reason or reasons.reason(candidates, at, pinned=placed.pinned, discount=discount),
        match=verdict.score if verdict else int(candidates[formula.match_percent][at]),
        relaxed=not placed.full,
        pinned=placed.pinned,
        highlights={field: spans for field, spans in highlights.items() if spans},
        discount_percent=round(100 * discount),
        price_tier=candidates.lexicon.price_tier(entry),
        explanation=reasons.breakdown(scores.parts(at)) if request.explain else None,
    )
