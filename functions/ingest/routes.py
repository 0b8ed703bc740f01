"""`/events`."""

from dataclasses import replace
from typing import Any

from fastapi import APIRouter
from pydantic import Field

from shopseek.events.replies import Receipt
from shopseek.model.base import Model
from shopseek.shop import Shop

from ..web.dependencies import TheCaller, TheShop

router = APIRouter(tags=["events"])


class Events(Model):
    events: list[Any] = Field(description="Each has a `type`, a `user_id` or `session_id`, and its type's fields.")
    token: str | None = Field(None, description="The shopper's token, for a beacon, which cannot set a header.")


@router.post("/events")
def post_events(batch: Events, shop: TheShop, caller: TheCaller) -> Receipt:
    """Stored durably when this returns. Bad events are reported by position and the rest are kept."""
    return shop.events.record(batch.events, replace(caller, credential=caller.credential or batch.token))


def ready(shop: Shop) -> None:
    shop.store.table("events").get("health", "check")
