"""Webhooks about products and stock.

Where the source can be asked for one product, a webhook only says which: the product is read afresh, so the order of
deliveries does not matter, and it comes out as a sync would store it. Shopify with no key cannot be asked, so there the
payload is stored unless a later one has been.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from ...backends.outbound import Outbound
from ...backends.store import Store
from ...catalog.aliases import Aliases
from ...catalog.catalog import Catalog
from ...errors import NotFound
from ...model.product import Product
from ..client import Client
from ..notices import Notice, Notices
from ..ownership import Ownership
from ..readers.reader import Listed, records
from ..readers.shopify_admin import ShopifyAdmin
from ..readers.shopify_public import ShopifyPublic
from ..readers.woocommerce import WooCommerce
from ..sources import Sources
from .delivery import CLOCK_SKEW_SECONDS, Delivery, Outcome, number_of, seconds_of

_SECONDS = {"shopify": 4, "woocommerce": 15}  # to ask the shop; they wait 5 and 60 for the reply


@dataclass(frozen=True)
class ProductWebhooks:
    store: Store
    sources: Sources
    outbound: Outbound
    aliases: Aliases
    catalog: Callable[[], Catalog]

    def changed(self, delivery: Delivery) -> Outcome:
        number, client = number_of(delivery.payload.get("id")), self._client(delivery)
        if delivery.source.platform == "woocommerce":
            return self._read_afresh(
                delivery, WooCommerce(client, delivery.credentials), self._parent(delivery, number)
            )
        if delivery.topic == "products/delete":
            return self._store(delivery, number, Notice((0, 0), time.time(), final=True), None)
        if delivery.credentials.key:
            return self._read_afresh(delivery, ShopifyAdmin(client, delivery.credentials), number)
        return self._from_payload(delivery, ShopifyPublic(client, delivery.credentials.url), number)

    def stock_changed(self, delivery: Delivery) -> Outcome:
        """Shopify names an inventory item, and its level at one location. Only the Admin API leads to the product."""
        if not delivery.credentials.key:
            self.sources.sync_soon(delivery.source.id)
            return "deferred"
        reader = ShopifyAdmin(self._client(delivery), delivery.credentials)
        item = number_of(delivery.payload.get("inventory_item_id", delivery.payload.get("id")))
        number = reader.product_of_inventory_item(item)
        return self._read_afresh(delivery, reader, number) if number else "ignored"

    def _read_afresh(self, delivery: Delivery, reader: ShopifyAdmin | WooCommerce, number: str) -> Outcome:
        asked = time.time()
        listed = reader.one(number)
        product = listed.product(reader.shop(), delivery.source.options) if listed else None
        return self._store(delivery, number, Notice((asked, 0), asked), product)

    def _from_payload(self, delivery: Delivery, reader: ShopifyPublic, number: str) -> Outcome:
        payload, synced_at, triggered = delivery.payload, delivery.source.synced_at, seconds_of(delivery.triggered_at)
        if triggered and synced_at and triggered < synced_at.timestamp() - CLOCK_SKEW_SECONDS:
            return "ignored"  # a sync has read the product since
        variants = records(payload.get("variants"), "the webhook")
        if len(payload.get("variant_gids") or ()) > len(variants):  # only the first 100 are given in full
            self.sources.sync_soon(delivery.source.id)
            return "deferred"
        if any("inventory_management" not in one and not one.get("inventory_quantity") for one in variants):
            # A quantity of 0 is sold out or untracked, and only the storefront says which.
            available = reader.availability(number, str(payload.get("handle"))) or {}
            variants = [one | {"available": available.get(str(one["id"]))} for one in variants]
        product = Listed(payload | {"variants": variants}).product(reader.shop(), delivery.source.options)
        notice = Notice((seconds_of(payload.get("updated_at")), triggered), time.time())
        return self._store(delivery, number, notice, product if product.active else None)

    def _store(self, delivery: Delivery, number: str, notice: Notice, product: Product | None) -> Outcome:
        """With no product, deletes the source's product of this number."""
        notices, ownership = Notices(self.store.table("control"), delivery.source.id), self._ownership(delivery)
        if not notices.record(number, notice):
            return "ignored"
        if product:
            if (
                not delivery.source.synced_at
            ):  # makes a new shop's index, which a claim stored first would pass for lost
                self.catalog().put([])
            if not (claimed := ownership.claim([product])[0]):
                return "ignored"
            self.catalog().put(claimed)
        elif id := ownership.id_of(number):
            with suppress(NotFound):
                self.catalog().delete(id, keep_edits=True)
            ownership.release([id])
        if notices.get(number) != notice:  # a later webhook ran alongside, and this one may have written last
            self.sources.sync_soon(delivery.source.id)
        return "applied"

    def _parent(self, delivery: Delivery, number: str) -> str:
        """WooCommerce sends a variation under the product topics, and a deleted one with nothing but its id."""
        if delivery.payload.get("type") == "variation":
            return number_of(delivery.payload.get("parent_id"))
        ownership = self._ownership(delivery)
        if "type" in delivery.payload or ownership.id_of(number):
            return number
        owner = self.aliases.match([number]).owners.get(number)
        return (ownership.number_of(owner) if owner else None) or number

    def _ownership(self, delivery: Delivery) -> Ownership:
        return Ownership(self.store, delivery.source.id, {source.id for source in self.sources.all()})

    def _client(self, delivery: Delivery) -> Client:
        return Client(self.outbound, time.monotonic() + _SECONDS[delivery.source.platform])
