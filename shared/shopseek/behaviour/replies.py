"""What the routes that learn from shoppers answer."""

from datetime import date, datetime
from typing import Literal

from pydantic import Field

from ..catalog.product import PublicProduct
from ..search.reply import Reply

Window = Literal["1h", "24h", "7d", "30d"]


class RejectedEvent(Reply):
    position: int = Field(description="In the batch, from 0.")
    field: str | None
    message: str


class Receipt(Reply):
    accepted: int = Field(description="Stored now, or already stored.")
    duplicates: int = Field(description="How many of the accepted were already stored.")
    rejected: list[RejectedEvent]


class Suggestion(Reply):
    text: str
    type: Literal["query", "product", "category", "brand"]
    product_id: str | None = None
    category: str | None = Field(None, description="For a category, the whole path to filter by.")
    source: Literal["popular", "catalog", "recent", "trending"] = "catalog"


class Suggestions(Reply):
    suggestions: list[Suggestion]
    personalized: bool = False
    degraded: list[str] = []


class Trend(Reply):
    shoppers: int = Field(0, description="In the window; 0 for a best seller that fills in.")
    growth: float | None = Field(None, description="Against its own earlier rate: 1 is double. None if it had none.")


class TrendingQuery(Trend):
    query: str


class TrendingCategory(Trend):
    category: str


class TrendingProduct(Trend):
    product: PublicProduct
    reason: str
    price_change_percent: float | None = Field(None, description="In the last 30 days; negative is cheaper.")


class TrendingReply(Reply):
    window: Window
    updated_at: datetime | None
    queries: list[TrendingQuery]
    products: list[TrendingProduct]
    categories: list[TrendingCategory]


class Recommendation(Reply):
    product: PublicProduct
    score: float
    reason: str


class Recommendations(Reply):
    results: list[Recommendation]
    personalized: bool = False
    degraded: list[str] = []


class ProfileReply(Reply):
    """Affinities run from 0 to 1, strongest first."""

    user_id: str
    last_active: datetime | None
    categories: dict[str, float]
    brands: dict[str, float]
    tags: dict[str, float]
    features: dict[str, float]
    price_tiers: dict[str, float]
    products: dict[str, float]
    purchases: dict[str, int] = Field(description="How many times each product was bought.")
    price_sensitivity: float | None = Field(description="1 picks the cheapest or discounted, 0 the dearest.")
    quality_preference: float | None = Field(description="1 picks five stars, 0 three or fewer.")
    visit: dict[str, float] = Field(description="Categories, by their share of the shopper's latest visit.")
    recent_searches: list[str]
    summary: str | None = Field(description="Written by a language model, if one is set up for profiles.")
    interests: list[str]


class Figures(Reply):
    searches: int
    shoppers: int = Field(description="Who searched. Over several days, an estimate once above 1,000.")
    zero_result_rate: float
    click_through_rate: float = Field(description="The share of searches with a click.")
    conversion_rate: float = Field(description="The share of searches that led to a purchase.")
    revenue: float
    revenue_per_search: float
    average_click_position: float | None
    latency_p50_ms: float | None
    latency_p95_ms: float | None


class DayFigures(Figures):
    day: date


class QueryFigures(Reply):
    query: str
    searches: int
    zero_results: int
    click_through_rate: float
    conversion_rate: float
    revenue: float


class SearchReport(Reply):
    start: date
    end: date
    totals: Figures
    days: list[DayFigures]
    top_queries: list[QueryFigures]
    zero_result_queries: list[QueryFigures]
    no_click_queries: list[QueryFigures]
