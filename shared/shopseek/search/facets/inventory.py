"""Every facet that the catalog has, for the merchant to choose from."""

from pydantic import Field

from ...model.base import Reply
from ...model.facets import BUILT_IN_FACETS, public_name
from ...query.lexicon import Lexicon
from ...text.options import Options
from ..reply import FacetKind
from .choosing import AFTER_ATTRIBUTES, BEFORE_ATTRIBUTES, why_unsuitable
from .layout import kind_of
from .settings import is_mergeable
from .values import merged_counts

_MOST_FACETS, _MOST_VALUES = 300, 500


class CatalogFacet(Reply):
    name: str
    kind: FacetKind
    unsuitable: str | None = Field(description="Why it is never chosen automatically.")
    values: dict[str, int] = Field(description="For a facet that can be merged: the commonest values and their counts.")


class CatalogFacets(Reply):
    facets: list[CatalogFacet]


def catalog_facets(lexicon: Lexicon, options: Options) -> CatalogFacets:
    """In about the order that they are shown in by default."""
    attributes = [facet for facet, counts in lexicon.values.items() if counts and facet not in BUILT_IN_FACETS]
    attributes.sort(key=lambda facet: (not options.option_of(facet), -sum(lexicon.values[facet].values())))
    facets = (*BEFORE_ATTRIBUTES, *attributes[:_MOST_FACETS], *AFTER_ATTRIBUTES, "tags")
    described = (_described(facet, lexicon, options) for facet in facets)
    return CatalogFacets(facets=sorted(described, key=lambda facet: bool(facet.unsuitable)))


def _described(facet: str, lexicon: Lexicon, options: Options) -> CatalogFacet:
    counts = lexicon.values.get(facet, {})
    shown = merged_counts(facet, counts, options) if is_mergeable(facet) else {}
    return CatalogFacet(
        name=public_name(facet),
        kind=kind_of(facet, options),
        unsuitable=why_unsuitable(facet, counts, options),
        values=dict(sorted(shown.items(), key=lambda item: (-item[1], item[0]))[:_MOST_VALUES]),
    )
