"""What `/autocomplete` answers."""

from typing import Literal

from pydantic import Field

from ..model.base import Reply


class Preview(Reply):
    image: str | None
    url: str | None
    price: float | None
    original_price: float | None
    price_varies: bool = Field(description="Some variants cost more than `price`.")
    currency: str | None


class Suggestion(Reply):
    text: str
    type: Literal["query", "product", "category", "brand"]
    product_id: str | None = None
    category: str | None = Field(None, description="For a category, the whole path to filter by.")
    source: Literal["popular", "catalog", "recent", "trending"] = "catalog"
    preview: Preview | None = Field(None, description="For a product, when the request asks for `previews`.")


class Suggestions(Reply):
    suggestions: list[Suggestion]
    personalized: bool = False
    degraded: list[str] = []
