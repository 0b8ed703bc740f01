"""Answers InstantSearch's queries: for hits and facets, or for the values of one facet."""

import math
import re
import time
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .. import limits
from ..access import Caller
from ..budget import Work, spend
from ..errors import InvalidInput, validated
from ..model.retrieval import Condition
from ..query.query import KIND_CHIP
from ..search.pipeline import Pipeline
from ..search.request import Filters, SearchRequest
from ..text.folding import fold, origins
from .attributes import attribute_named, facet_names
from .counting import FacetCounter
from .facets import Counts
from .filters import conditions_of
from .highlights import Marker
from .hits import hits_of
from .parameters import Parameters, parameters_of
from .restrictions import Restrictions
from .secured_keys import SecuredKey

Json = dict[str, Any]


def answer_all(
    pipeline: Pipeline, requests: Sequence[Mapping[str, Any]], caller: Caller, key: SecuredKey | None
) -> list[Json]:
    """Every query is checked before any is run, and one that is repeated is run once."""
    if len(requests) > limits.INSTANTSEARCH_QUERIES:
        raise InvalidInput(f"a call holds at most {limits.INSTANTSEARCH_QUERIES} queries", "requests")
    restrictions = Restrictions.of(key)
    pipeline = restrictions.confined(pipeline)
    asked = [restrictions.applied_to(parameters_of(request)) for request in requests]
    spellings = [parameters.model_dump_json() for parameters in asked]
    distinct = {spelling: (p, conditions_of(p)) for spelling, p in dict(zip(spellings, asked, strict=True)).items()}
    answers: dict[str, Json] = {}
    for spelling in spellings:
        if spelling not in answers:
            answers[spelling] = _answer(pipeline, *distinct[spelling], restrictions, caller)
        spend(Work.RESULT, len(answers[spelling].get("hits", ())))  # a repeat is still written out
        spend(Work.FACET_VALUE, sum(map(len, answers[spelling].get("facets", {}).values())))
    return [answers[spelling] for spelling in spellings]


def answer(pipeline: Pipeline, request: Mapping[str, Any], caller: Caller, key: SecuredKey | None) -> Json:
    """`request` is a call's whole body, so it may hold the key as well."""
    return answer_all(pipeline, [{name: value for name, value in request.items() if name != "apiKey"}], caller, key)[0]


def _answer(
    pipeline: Pipeline,
    parameters: Parameters,
    conditions: Sequence[Condition],
    restrictions: Restrictions,
    caller: Caller,
) -> Json:
    started = time.perf_counter()
    names = facet_names(parameters.facets) if parameters.type == "default" else []
    # The key's filters already confine the pipeline. As filters too, they choose the variant whose price is shown.
    request = _request(parameters, [*conditions, *restrictions.conditions], names).sent_by(caller)
    counter = FacetCounter(pipeline, parameters, request, conditions)
    if parameters.type == "facet":
        found = _facet_hits(parameters, counter)
    else:
        found = _hits(pipeline, parameters, request, counter, restrictions)
    return {**found, "processingTimeMS": round(1000 * (time.perf_counter() - started))}


def _hits(
    pipeline: Pipeline,
    parameters: Parameters,
    request: SearchRequest,
    counter: FacetCounter,
    restrictions: Restrictions,
) -> Json:
    attributes = {name: attribute_named(name) for name in facet_names(parameters.facets)}
    reply, size = pipeline.search(request), parameters.hits_per_page
    counted = {attribute: counter.counts(attribute, reply) for attribute in dict.fromkeys(attributes.values())}
    shown = {a: dict(_ordered(c, parameters)[: parameters.max_values_per_facet]) for a, (c, _) in counted.items()}
    exhaustive = all(exact for _, exact in counted.values())
    narrowed = any(chip.id == KIND_CHIP for chip in reply.understood.chips)
    spans = {name: reply.ranges.get(attribute.facet) for name, attribute in attributes.items()}
    return {
        "hits": hits_of(reply.results, parameters, restrictions.fields),
        "nbHits": reply.total,
        "page": parameters.page,
        "nbPages": math.ceil(min(reply.total, limits.RESULT_DEPTH) / size) if size else 0,
        "hitsPerPage": size,
        "facets": {name: shown[attribute] for name, attribute in attributes.items()},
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


def _facet_hits(parameters: Parameters, counter: FacetCounter) -> Json:
    if not parameters.facet:
        raise InvalidInput("name the facet whose values are searched", "facet")
    marker = Marker(parameters.highlight_pre_tag, parameters.highlight_post_tag)
    prefix = re.compile(r"(?<!\w)" + re.escape(fold(parameters.facet_query.strip())))
    hits: list[Json] = []
    for value, count in _ordered(counter.every_value(attribute_named(parameters.facet)), parameters):
        if len(hits) < parameters.max_facet_hits and (found := prefix.search(fold(value))):
            origin = origins(value)
            spans = [(origin[found.start()], origin[found.end()])] if 0 < found.end() < len(origin) else []
            hits.append({"value": value, "highlighted": marker.marked(value, spans), "count": count})
    return {"facetHits": hits, "exhaustiveFacetsCount": True}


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


def _ordered(counts: Counts, parameters: Parameters) -> list[tuple[str, int]]:
    by_count = parameters.sort_facet_values_by == "count"
    return sorted(counts.items(), key=lambda item: (-item[1] * by_count, item[0].casefold()))
