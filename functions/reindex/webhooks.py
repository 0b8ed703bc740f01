"""`/webhooks`: called by a shop's platform, whose signature stands in for the admin key."""

from fastapi import APIRouter, Request
from pydantic import BaseModel

from shopseek.sync.webhooks.delivery import Outcome

from ..web.dependencies import RawBody, TheShop

router = APIRouter(tags=["sources"])
_BODY = {"required": True, "content": {"application/json": {"schema": {"type": "object"}}}}


class WebhookReceipt(BaseModel):
    outcome: Outcome


@router.post("/webhooks/{id}", openapi_extra={"requestBody": _BODY})
def receive_webhook(id: str, request: Request, body: RawBody, shop: TheShop) -> WebhookReceipt:
    """A Shopify or WooCommerce webhook for the source with this id, about a product, stock, an order or an erasure."""
    return WebhookReceipt(outcome=shop.webhooks.receive(id, request.headers, body))
