"""The reply to a search."""

from typing import Literal

from pydantic import Field

from ..model.base import Reply
from ..model.product import PublicProduct, Variant
from ..query.query import ChipKind, Effect, Preference
from .request import PriceRange

ShownKind = Literal[ChipKind, "rewrite", "words", "like"]
FacetKind = Literal["category", "brand", "price", "rating", "stock", "tags", "color", "size", "text"]


class Result(Reply):
    product: PublicProduct
    variant: Variant | None = Field(
        None,
        description="The one that best answers the query and filters, with the product's values where it has none.",
    )
    score: float = Field(description="Without the admin key it leaves out private fields. Do not sort by it.")
    reason: str
    match: int = Field(description="0 to 100: how much of the query the product meets.")
    relaxed: bool = Field(False, description="The product has only some of the query's words, or none.")
    pinned: bool = False
    highlights: dict[str, list[tuple[int, int]]] = Field(
        {}, description="For `name` and `description`, the start and end of each matched word, in code points."
    )
    discount_percent: int = 0
    price_tier: str | None = Field(None, description="budget, value, mid-range, premium or luxury, for its category.")
    explanation: dict[str, float] | None = Field(None, description="With `explain`: the parts that sum to the score.")


class ShownChip(Reply):
    id: str = Field(description="List it under `ignore` to search without this.")
    kind: ShownKind
    label: str
    effect: Effect = Field(
        "prefers",
        description="`filters`: every result meets it. `prefers`: it only orders them. `corrects`: the words.",
    )


def rewrite_chip(rewritten: str) -> ShownChip:
    return ShownChip(id="rewrite", kind="rewrite", label=rewritten, effect="corrects")


class Understood(Reply):
    query: str = Field(description="The words that were searched for.")
    corrected: str | None = Field(None, description='For "showing results for".')
    completed: str | None = Field(
        None, description="With `unfinished`: the likeliest whole query. It is what is logged."
    )
    rewritten: str | None = Field(None, description="What the language model searched for instead.")
    chips: list[ShownChip] = []
    price: PriceRange | None = None
    preferences: list[Preference] = []
    relaxed: bool = Field(False, description="No product has every word, so these are the nearest.")


class FacetValue(Reply):
    value: str
    count: int
    selected: bool = False
    range: PriceRange | None = Field(None, description="For a price band: the filter that selects it.")
    swatch: str | None = Field(None, description="For a colour: a CSS colour to draw it with.")


class ShownFacet(Reply):
    name: str = Field(description="Its key in `facets`.")
    label: str | None = Field(None, description="The merchant's name for it.")
    kind: FacetKind


class Insights(Reply):
    """A summary of roughly the top 100 matches."""

    price: PriceRange | None = None
    brands: list[str] = []
    categories: list[str] = []
    average_rating: float | None = None


class SearchReply(Reply):
    query_id: str
    understood: Understood
    total: int
    page: int
    limit: int
    results: list[Result]
    facets: dict[str, list[FacetValue]]
    facet_layout: list[ShownFacet] = Field([], description="With `auto_facets`: the facets to show, in order.")
    ranges: dict[str, PriceRange] = Field(description="Of `price` and `rating` when they are among the facets.")
    insights: Insights
    related: list[str] = Field(description="Other queries, each of which has results.")
    redirect: str | None = None
    personalized: bool = False
    degraded: list[str] = Field([], description="Optional steps that failed or ran out of time.")
    took_ms: float = 0
