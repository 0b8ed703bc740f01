"""Answers InstantSearch's queries: for hits and facets, or for the values of one facet."""

import math
import re
import time
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .. import limits
from ..errors import InvalidInput, validated
from ..model.retrieval import AnyOf, Condition
from ..query.query import KIND_CHIP
from ..search.facets.values import merged_counts
from ..search.outcome import Outcome
from ..search.pipeline import Pipeline
from ..search.reply import SearchReply
from ..search.request import Filters, SearchRequest
from ..steps import Steps
from ..text.folding import fold, origins
from ..text.options import options_of
from .attributes import attribute_named
from .facets import Counts, counts_for
from .filters import conditions_of
from .highlights import Marker
from .hits import hit_of
from .parameters import Parameters, parameters_of

Json = dict[str, Any]

_EVERY_FACET = [*(f"hierarchicalCategories.lvl{n}" for n in range(4)), "brand", "tags", "in_stock", "price", "rating"]


def answer_all(pipeline: Pipeline, requests: Sequence[Mapping[str, Any]]) -> list[Json]:
    if len(requests) > limits.INSTANTSEARCH_QUERIES:
        raise InvalidInput(f"a call holds at most {limits.INSTANTSEARCH_QUERIES} queries", "requests")
    return [answer(pipeline, request) for request in requests]


def answer(pipeline: Pipeline, request: Mapping[str, Any]) -> Json:
    started, parameters = time.perf_counter(), parameters_of(request)
    respond = _facet_hits if parameters.type == "facet" else _hits
    found = respond(pipeline, parameters, conditions_of(parameters))
    return {**found, "processingTimeMS": round(1000 * (time.perf_counter() - started))}


def _hits(pipeline: Pipeline, parameters: Parameters, conditions: Sequence[Condition]) -> Json:
    names = list(dict.fromkeys(n for name in parameters.facets for n in (_EVERY_FACET if name == "*" else [name])))
    request = _request(parameters, conditions, names)
    reply, size = pipeline.search(request), parameters.hits_per_page
    facets, exhaustive = {}, True
    for name in names:
        counts, exact = _counts(pipeline, parameters, request, reply, name, conditions)
        facets[name], exhaustive = (
            dict(_ordered(counts, parameters)[: parameters.max_values_per_facet]),
            exhaustive and exact,
        )
    narrowed = any(chip.id == KIND_CHIP for chip in reply.understood.chips)
    spans = {name: reply.ranges.get(attribute_named(name).facet) for name in names}
    return {
        "hits": [hit_of(result, parameters) for result in reply.results],
        "nbHits": reply.total,
        "page": parameters.page,
        "nbPages": math.ceil(min(reply.total, limits.RESULT_DEPTH) / size) if size else 0,
        "hitsPerPage": size,
        "facets": facets,
        "facets_stats": {name: span.model_dump() for name, span in spans.items() if span},
        "exhaustive": {"nbHits": True, "facetsCount": exhaustive},
        "exhaustiveNbHits": True,
        "exhaustiveFacetsCount": exhaustive,
        "query": parameters.query,
        "params": "",
        "index": parameters.index_name,
        "queryID": reply.query_id,
        **({} if request.sort == "relevance" else {"appliedRelevancyStrictness": 100 * narrowed}),
        "renderingContent": {"redirect": {"url": reply.redirect}} if reply.redirect else {},
    }


def _facet_hits(pipeline: Pipeline, parameters: Parameters, conditions: Sequence[Condition]) -> Json:
    if not parameters.facet:
        raise InvalidInput("name the facet whose values are searched", "facet")
    attribute, marker = (
        attribute_named(parameters.facet),
        Marker(parameters.highlight_pre_tag, parameters.highlight_post_tag),
    )
    counts = _all_value_counts(pipeline, _request(parameters, conditions, []), attribute.facet)
    prefix = re.compile(r"(?<!\w)" + re.escape(fold(parameters.facet_query.strip())))
    hits = []
    for value, count in _ordered(counts_for(attribute, counts, conditions), parameters):
        if found := prefix.search(fold(value)):
            origin = origins(value)
            spans = [(origin[found.start()], origin[found.end()])] if 0 < found.end() < len(origin) else []
            hits.append({"value": value, "highlighted": marker.marked(value, spans), "count": count})
    return {"facetHits": hits[: parameters.max_facet_hits], "exhaustiveFacetsCount": True}


def _request(parameters: Parameters, conditions: Sequence[Condition], names: Iterable[str]) -> SearchRequest:
    """A page beyond the pagination limit is empty, as in Algolia, and not an error."""
    wants_hits = parameters.hits_per_page > 0 and parameters.page * parameters.hits_per_page < limits.RESULT_DEPTH
    fields = {
        "query": parameters.query,
        "unfinished": True,  # the widgets search as the shopper types
        "filters": Filters().narrowed(conditions),
        "facets": list(dict.fromkeys(attribute_named(name).facet for name in names)),
        "sort": parameters.sort,
        "ignore": [] if parameters.relevancy_strictness else [KIND_CHIP],
        "page": parameters.page + 1 if wants_hits else 1,
        "limit": parameters.hits_per_page if wants_hits else 0,
        "session_id": parameters.user_token if wants_hits and parameters.enable_personalization else None,
        "track": parameters.analytics and wants_hits,
    }
    return validated(SearchRequest, fields)


def _counts(
    pipeline: Pipeline,
    parameters: Parameters,
    request: SearchRequest,
    reply: SearchReply,
    name: str,
    conditions: Sequence[Condition],
) -> tuple[Counts, bool]:
    """One facet's counts, and whether they are exact."""
    attribute = attribute_named(name)
    if _is_conjunctive(attribute.facet, parameters, conditions):
        deepest = {"page": limits.RESULT_DEPTH // limits.PAGE_SIZE, "limit": limits.PAGE_SIZE, "facets": []}
        outcome = _run(pipeline, request, deepest)
        values = Counter(value for placed in outcome.order for value in placed.entry.facets.get(attribute.facet, ()))
        return _merged(attribute.facet, values, outcome), len(outcome.order) >= reply.total
    counts = {value.value: value.count for value in reply.facets[attribute.facet]}
    wants_more = attribute.facet == "category" or parameters.max_values_per_facet > limits.FACET_VALUES
    if len(counts) >= limits.FACET_VALUES and wants_more:
        counts = _all_value_counts(pipeline, request, attribute.facet)
    return counts_for(attribute, counts, conditions), True


def _is_conjunctive(facet: str, parameters: Parameters, conditions: Sequence[Condition]) -> bool:
    """Whether a multi-valued facet must be counted under its own filter, which the index cannot do.

    Widgets need this for `operator: "and"` on tags or an attribute. A nested list in `facetFilters` comes from a
    disjunctive widget, which requests its counts separately.
    """
    if not (facet == "tags" or facet.startswith("attributes.")):
        return False
    nested = [group[0] for group in parameters.facet_filters if group and isinstance(group, list)]
    disjunctive = sum(attribute_named(text.partition(":")[0]).facet == facet for text in nested)
    return sum(isinstance(c, AnyOf) and c.facet == facet for c in conditions) > disjunctive


def _all_value_counts(pipeline: Pipeline, request: SearchRequest, facet: str) -> Counts:
    """Counts for all of a facet's values. A search reply lists only the 100 most frequent."""
    outcome = _run(pipeline, request, {"facets": [facet], "page": 1, "limit": 0})
    return _merged(facet, outcome.matches.found.facets.get(facet, {}), outcome)


def _merged(facet: str, counts: Mapping[str, int], outcome: Outcome) -> Counts:
    return merged_counts(facet, counts, options_of(outcome.context.interpreter.analyser.language))


def _run(pipeline: Pipeline, request: SearchRequest, changes: Json) -> Outcome:
    return pipeline.run(request.model_copy(update={**changes, "session_id": None, "track": False}), Steps())


def _ordered(counts: Counts, parameters: Parameters) -> list[tuple[str, int]]:
    by_count = parameters.sort_facet_values_by == "count"
    return sorted(counts.items(), key=lambda item: (-item[1] * by_count, item[0].casefold()))
