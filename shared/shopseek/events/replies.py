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
    rejected: list[RejectedEvent]
