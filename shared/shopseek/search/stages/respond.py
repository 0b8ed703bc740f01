"""Step 5: from a search's outcome to its reply."""

import secrets

from ...model.retrieval import Between
from ...text.options import options_of
from ..outcome import WINDOW, Outcome
from ..reply import SearchReply, ShownChip, Understood, rewrite_chip
from ..request import PriceRange, facet_named
from . import summary
from .facets import facet_values
from .results import result_of


def respond(outcome: Outcome) -> SearchReply:
    request, query, found = outcome.request, outcome.query, outcome.matches.found
    page = outcome.order[request.offset : request.end]
    analyser, verdicts = outcome.context.interpreter.analyser, outcome.verdicts
    shop = outcome.context.settings.shop
    query_tokens = {token for term in (*query.terms, *query.hints) for form in term.forms for token in form.tokens}
    chips = [
        ShownChip(id=chip.id, kind=chip.kind, label=chip.label, effect=chip.effect(relaxed=outcome.matches.relaxed))
        for chip in (*query.chips, *filter(None, [outcome.matches.chip]))
    ]
    best = outcome.order[:WINDOW]
    full = [placed.entry for placed in best if placed.full]
    price = next((c for c in query.conditions if isinstance(c, Between)), None)
    return SearchReply(
        query_id=secrets.token_hex(16),
        understood=Understood(
            query=query.subject,
            corrected=query.corrected,
            completed=query.completed,
            rewritten=outcome.rewritten,
            chips=[rewrite_chip(outcome.rewritten), *chips] if outcome.rewritten else chips,
            price=PriceRange(min=price.low, max=price.high) if price else None,
            preferences=list(query.preferences),
            relaxed=bool(best) and not full,
        ),
        total=found.total,
        page=request.page,
        limit=request.limit,
        results=[result_of(p, query_tokens, analyser, shop, request, verdicts.get(p.entry.id)) for p in page],
        facets={
            name: facet_values(
                facet_named(name),
                found.facets.get(facet_named(name), {}),
                outcome.selected,
                options_of(analyser.language),
            )
            for name in request.facets
        },
        ranges={name: PriceRange(min=low, max=high) for name, (low, high) in found.ranges.items()},
        insights=summary.insights(full or [placed.entry for placed in best]),
        related=summary.related(query, [placed.entry for placed in page], outcome.context.interpreter),
        redirect=outcome.rules.redirect,
        personalized=outcome.personalized,
    )
