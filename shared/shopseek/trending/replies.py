"""What `/trending` answers."""

from datetime import datetime
from typing import Literal

from pydantic import Field

from ..model.base import Reply
from ..model.product import PublicProduct

Window = Literal["1h", "24h", "7d", "30d"]


class Trend(Reply):
    shoppers: int = Field(0, description="Shoppers in the window; 0 for a best seller that pads the list.")
    growth: float | None = Field(None, description="Over its baseline rate: 1 is double. Null with no baseline.")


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
