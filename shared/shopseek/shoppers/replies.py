"""What `/users` answers."""

from datetime import datetime

from pydantic import Field

from ..model.base import Reply


class ShopperId(Reply):
    user_id: str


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
    price_sensitivity: float | None = Field(description="1 prefers cheap or discounted, 0 the most expensive.")
    quality_preference: float | None = Field(description="1 prefers five-star products, 0 three stars or fewer.")
    visit: dict[str, float] = Field(description="Categories, by their share of the shopper's latest visit.")
    recent_searches: list[str]
    summary: str | None = Field(description="Written by a language model, if one is set up for profiles.")
    interests: list[str]
