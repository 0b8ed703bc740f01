"""From a search's outcome to its reply."""

import secrets

from ..backends.index.retrieval import Between
from . import matching, summary
from .outcome import Outcome
from .reply import SearchReply, Understood
from .request import PriceRange, facet_named
from .results import result_of


def respond(outcome: Outcome) -> SearchReply:
    request, query, found = outcome.request, outcome.query, outcome.matches.found
    page = outcome.order[request.offset : request.end]
    described = [result_of(placed, outcome.reader.interpreter.analyser, explain=request.explain) for placed in page]
    best = outcome.order[: matching.WINDOW]
    full = [placed.entry for placed in best if placed.full]
    price = next((c for c in query.conditions if isinstance(c, Between)), None)
    return SearchReply(
        query_id=secrets.token_hex(16),
        understood=Understood(
            query=query.subject,
            corrected=query.corrected,
            chips=list(query.chips),
            price=PriceRange(min=price.low, max=price.high) if price else None,
            preferences=list(query.preferences),
            relaxed=bool(best) and not full,
        ),
        total=found.total,
        page=request.page,
        limit=request.limit,
        results=[result for result, _ in described],
        facets={
            name: summary.facet_values(facet_named(name), found.facets.get(facet_named(name), {}), outcome.ticked)
            for name in request.facets
        },
        ranges={name: PriceRange(min=low, max=high) for name, (low, high) in found.ranges.items()},
        insights=summary.insights(full or [placed.entry for placed in best]),
        related=summary.related(query, zip(page, (name for _, name in described), strict=True)),
        redirect=outcome.rules.redirect,
        personalized=outcome.personalized,
    )
