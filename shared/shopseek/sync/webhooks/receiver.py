"""Checks a webhook's signature and hands it to the code for its topic."""

import hmac
import json
import logging
import re
from base64 import b64encode
from collections.abc import Mapping
from dataclasses import dataclass

from ...errors import Conflict, Forbidden, InvalidInput, Unauthorized
from ..client import SourceError
from ..source import Source
from ..sources import Sources
from .delivery import Delivery, Outcome
from .orders import OrderWebhooks
from .products import ProductWebhooks

_HEADERS = {
    "shopify": ("x-shopify-hmac-sha256", "x-shopify-topic"),
    "woocommerce": ("x-wc-webhook-signature", "x-wc-webhook-topic"),
}
_PING = re.compile(rb"webhook_id=\d+")
_STOCK = re.compile(r"inventory_levels/(update|connect|disconnect)|inventory_items/update")
_ORDER = re.compile(r"orders/(create|updated|paid|cancelled|fulfilled)|order\.(created|updated|restored)")

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Webhooks:
    sources: Sources
    products: ProductWebhooks
    orders: OrderWebhooks

    def receive(self, id: str, headers: Mapping[str, str], body: bytes) -> Outcome:
        """`headers` have lower-case names. A signed delivery that cannot be used is still acknowledged, because both
        platforms turn off a webhook that keeps failing."""
        source = self.sources.get(id)
        if source.platform == "woocommerce" and _PING.fullmatch(body):
            return "ignored"  # sent unsigned when a webhook is saved
        delivery = self._verified(source, headers, body)
        try:
            return self._apply(delivery)
        except (SourceError, Conflict) as error:  # the shop cannot be asked, or the catalog awaits a reindex
            log.warning("webhook %s of source %s is left to a sync: %s", delivery.topic, id, error)
            self.sources.sync_soon(id)
            return "deferred"
        except InvalidInput as error:
            log.warning("webhook %s of source %s was ignored: %s", delivery.topic, id, error)
            return "ignored"

    def _verified(self, source: Source, headers: Mapping[str, str], body: bytes) -> Delivery:
        credentials = self.sources.credentials(source.id)
        if not credentials.webhook_secret:
            raise Forbidden("this source takes no webhooks until it is connected with a webhook secret")
        signature, topic = _HEADERS[source.platform]
        expected = b64encode(hmac.digest(credentials.webhook_secret.encode(), body, "sha256"))
        if not hmac.compare_digest(expected, headers.get(signature, "").encode()):
            raise Unauthorized("is not this body's signature under the source's webhook secret", signature)
        try:
            payload = json.loads(body)
        except (ValueError, RecursionError):
            payload = None
        if not isinstance(payload, dict):
            raise InvalidInput("is not a JSON object; choose JSON as the webhook's format", "body")
        return Delivery(
            source, credentials, headers.get(topic, "")[:100], payload, headers.get("x-shopify-triggered-at")
        )

    def _apply(self, delivery: Delivery) -> Outcome:
        topic = delivery.topic
        if topic.startswith(("products/", "product.")):
            return self.products.changed(delivery)
        if _STOCK.fullmatch(topic):
            return self.products.stock_changed(delivery)
        if _ORDER.fullmatch(topic):
            return self.orders.ordered(delivery)
        if topic in ("customers/redact", "customers/delete", "customer.deleted"):
            return self.orders.erase_customer(delivery)
        return "ignored"
