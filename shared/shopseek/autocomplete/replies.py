"""What `/autocomplete` answers."""

from typing import Literal

from pydantic import Field

from ..model.base import Reply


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
