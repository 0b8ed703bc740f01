"""From a conversation to the one search that stands for all of it.

gaming laptop  ·  backlit  ·  without rgb  ·  under $1000  ·  not Kestra
query "backlit gaming laptop without rgb", with the price and the brand as conditions
"""

from .. import limits
from ..model.entry import fold_value
from ..model.facets import facet_named
from ..model.retrieval import AnyOf, Between, Condition
from ..search.reply import SearchReply, rewrite_chip
from ..search.request import SearchRequest
from .state import Conversation, Refinement

_LEADING = ("words", "preference")  # put first, so that the last word still says what the product is


def search_for(state: Conversation, request: SearchRequest, *also: Condition) -> SearchRequest:
    """The query text comes from `state`, and every other parameter from `request`."""
    before = [r.words for r in state.refinements if r.kind in _LEADING]
    after = [r.words for r in state.refinements if r.kind not in _LEADING]
    words = " ".join(filter(None, [*before, state.rewritten or state.query, *after]))[: limits.QUERY_CHARACTERS]
    filters = request.filters.narrowed([*filter(None, map(_condition, state.refinements)), *also])
    ignore = [*state.ignore, *(["price"] if any(r.price for r in state.refinements) else [])]
    fields = {name: getattr(request, name) for name in SearchRequest.model_fields}
    search = SearchRequest.model_construct(**{**fields, "query": words, "filters": filters, "ignore": ignore})
    return search.sent_by(request.caller, admin=request.is_admin)


def show(state: Conversation, reply: SearchReply) -> None:
    """Add one chip per refinement to the reply, and remove excluded values from its facets."""
    rewrite_chips = [rewrite_chip(state.rewritten)] if state.rewritten and not reply.understood.rewritten else []
    refined = {refinement.id: refinement.chip for refinement in state.refinements}
    covered = {id for refinement in state.refinements for id in (refinement.id, *refinement.covers)}
    reply.understood.chips = [
        *rewrite_chips,
        *(c for c in reply.understood.chips if c.id not in covered),
        *refined.values(),
    ]
    reply.understood.rewritten = reply.understood.rewritten or state.rewritten
    reply.understood.price = next((r.price for r in state.refinements if r.price), reply.understood.price)
    excluded = {(r.facet, fold_value(value)) for r in state.refinements if r.negated for value in r.values}
    reply.facets = {
        name: [value for value in values if (facet_named(name), fold_value(value.value)) not in excluded]
        for name, values in reply.facets.items()
    }


def _condition(refinement: Refinement) -> Condition | None:
    if refinement.price:
        return Between("price", refinement.price.min, refinement.price.max)
    if refinement.facet and refinement.values:
        return AnyOf.of(refinement.facet, refinement.values, negated=refinement.negated)
    return AnyOf.of("id", [refinement.product], negated=True) if refinement.product else None
