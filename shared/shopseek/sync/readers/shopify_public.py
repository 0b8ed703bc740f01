"""A Shopify shop's public `/products.json`, which needs no key and lists what is published to the online store."""

from dataclasses import dataclass
from urllib.parse import quote

from ..client import Client
from .reader import Listed, Page, ShopDetails, records

PAGE_SIZE = 250
LISTING_LIMIT = 25_000  # Shopify answers 400 to a page past this


@dataclass(frozen=True)
class ShopifyPublic:
    client: Client
    base: str

    def shop(self) -> ShopDetails:
        """The listing names no currency. Its prices are those of a new cart, which are usually the shop's own."""
        for path in ("cart.js", "meta.json"):
            match self.client.request(f"{self.base}/{path}").json_or_none():
                case {"currency": str(currency)}:
                    return ShopDetails(self.base, currency)
        return ShopDetails(self.base, None)

    def page(self, cursor: str | None) -> Page:
        """Only an empty page is the last: one before it may be short."""
        number = int(cursor or 1)
        answer = self.client.request(f"{self.base}/products.json?limit={PAGE_SIZE}&page={number}")
        body = answer.json()
        listed = [
            Listed(one) for one in records(body.get("products") if isinstance(body, dict) else None, answer.origin)
        ]
        if listed and number * PAGE_SIZE >= LISTING_LIMIT:
            cause = f"Shopify's public listing ends at {LISTING_LIMIT:,} products; connect with a key to read them all"
            return Page(listed, None, incomplete=cause)
        return Page(listed, str(number + 1) if listed else None)

    def still_listed(self, number: str, handle: str | None) -> bool:
        return bool(handle) and self.availability(number, handle or "") is not None

    def availability(self, number: str, handle: str) -> dict[str, bool] | None:
        """Whether each variant can be bought, by its id. None if the product has no page."""
        answer = self.client.request(f"{self.base}/products/{quote(handle, safe='')}.js")
        match None if answer.status == 404 else answer.json():
            case {"id": id, "variants": variants} if str(id) == number:
                return {str(one["id"]): bool(one.get("available")) for one in records(variants, answer.origin)}
        return None
