"""Between steps 1 and 2, for a request with `auto_facets`: add the facets that suit the query."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from ...model.entry import Entry
from ...model.facets import BUILT_IN_FACETS
from ...model.retrieval import AnyOf, Condition, admits
from ..facets.choosing import chosen_facets
from ..outcome import Retrieved, Understanding


def with_auto_facets(understanding: Understanding, retrieve: Callable[[Understanding], Retrieved]) -> Understanding:
    request, context = understanding.request, understanding.context

    def sample() -> list[Entry]:
        first_page = request.model_copy(update={"facets": [], "page": 1, "sort": "relevance"})
        categories = tuple(condition for condition in understanding.selected if condition.facet == "category")
        entries, _ = retrieve(replace(understanding, request=first_page, selected=categories)).matches.window_and_rest()
        return [entry for entry in entries if admits(understanding.query.asked.kind, entry)] or entries

    filtered = filtered_facets(understanding.selected)
    names = chosen_facets(
        sample, context.facet_candidates, request.facets, filtered, context.facet_rules, context.options
    )
    return replace(understanding, request=request.model_copy(update={"facets": names}))


def filtered_facets(selected: Iterable[Condition]) -> list[str]:
    """The facets in which the shopper has selected something."""
    facets = (c.facet for c in selected if not (isinstance(c, AnyOf) and c.negated))
    return [facet for facet in facets if facet in BUILT_IN_FACETS or facet.startswith("attributes.")]
