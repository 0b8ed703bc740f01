"""What `/events` answers."""

from pydantic import Field

from ..model.base import Reply


class RejectedEvent(Reply):
    position: int = Field(description="In the batch, from 0.")
    field: str | None
    message: str


class Receipt(Reply):
    accepted: int = Field(description="Stored now, or already stored.")
    duplicates: int = Field(description="How many of the accepted were already stored.")
    unmatched: int = Field(0, description="How many of the accepted name no product's id, variant id or SKU.")
    rejected: list[RejectedEvent]
