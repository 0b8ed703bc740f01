"""A sale with dates, and the prices that it gives at a moment."""

from datetime import datetime
from typing import Any, Self

from pydantic import Field, model_validator

from .base import Model, Moment, Money

PRICE_FIELDS = ("price", "original_price", "sale")  # of a product or a variant; they change together


class Sale(Model):
    price: Money
    starts_at: Moment | None = None
    ends_at: Moment | None = None
    regular_price: Money | None = Field(None, description="The price outside the sale; by default the one it has.")
    original_price: Money | None = Field(None, description="A compare-at price that is shown outside the sale too.")

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.starts_at and self.ends_at and self.ends_at <= self.starts_at:
            raise ValueError("the sale ends before it starts")
        return self

    def is_on(self, now: datetime) -> bool:
        return (not self.starts_at or self.starts_at <= now) and (not self.ends_at or now < self.ends_at)

    def next_change(self, now: datetime) -> datetime | None:
        return next((moment for moment in (self.starts_at, self.ends_at) if moment and moment > now), None)

    def outside(self) -> dict[str, Any]:
        """The `PRICE_FIELDS` without this sale."""
        return {"price": self.regular_price, "original_price": self.original_price, "sale": None}

    def prices_at(self, now: datetime) -> dict[str, Any]:
        """The `PRICE_FIELDS`. The sale is kept only if it is a reduction and still has to start or end."""
        if self.regular_price is None or self.price >= self.regular_price:
            return self.outside()
        during = {"price": self.price, "original_price": self.original_price or self.regular_price}
        return self.outside() | (during if self.is_on(now) else {}) | {"sale": self if self.next_change(now) else None}
