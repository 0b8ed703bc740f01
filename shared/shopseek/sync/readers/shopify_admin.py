"""Shopify's GraphQL Admin API, with an access token, or with an app's client id and secret."""

import json
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from ..client import Client, SourceError
from ..credentials import Credentials
from .reader import Json, Listed, Page, ShopDetails, records

VERSION = "2026-07"  # Shopify answers a retired version with its oldest supported one
_THROTTLED_TRIES = 8
_MORE = "pageInfo { hasNextPage endCursor }"
_VARIANTS = f"""{_MORE} nodes {{ id sku barcode price compareAtPrice availableForSale inventoryQuantity
    selectedOptions {{ name value }} image {{ url }} }}"""
_PRODUCT = f"""id handle title descriptionHtml vendor productType tags status createdAt publishedAt onlineStoreUrl
    tracksInventory category {{ fullName }} media(first: 10) {{ nodes {{ preview {{ image {{ url }} }} }} }}
    variants(first: 25) {{ {_VARIANTS} }}"""
_SHOP = "query Shop { shop { currencyCode primaryDomain { url } } }"
_PAGE = f"""query Products($first: Int!, $after: String) {{
    products(first: $first, after: $after, sortKey: ID) {{ {_MORE} nodes {{ {_PRODUCT} }} }} }}"""
_ONE = f"query Product($id: ID!) {{ product(id: $id) {{ {_PRODUCT} }} }}"
_MORE_VARIANTS = f"""query Variants($id: ID!, $after: String) {{
    product(id: $id) {{ variants(first: 100, after: $after) {{ {_VARIANTS} }} }} }}"""
_STOCKED = "query Stocked($id: ID!) { inventoryItem(id: $id) { variants(first: 1) { nodes { product { id } } } } }"


class _TooCostly(SourceError):
    """The query asks for more than one query may."""


class ShopifyAdmin:
    def __init__(self, client: Client, credentials: Credentials) -> None:
        self._client, self._credentials, self._base = client, credentials, credentials.url
        self._page_size = 100

    def shop(self) -> ShopDetails:
        match self._query(_SHOP):
            case {"shop": {"currencyCode": str(currency), "primaryDomain": {"url": str(url)}}}:
                return ShopDetails(url, currency)
        raise SourceError(f"{self._base} did not describe the shop")

    def page(self, cursor: str | None) -> Page:
        while True:
            try:
                nodes, after = self._connection(self._query(_PAGE, first=self._page_size, after=cursor).get("products"))
                return Page([self._with_all_variants(node) for node in nodes], after)
            except _TooCostly:
                if self._page_size == 1:
                    raise
                self._page_size //= 2

    def still_listed(self, number: str, handle: str | None) -> bool:
        return False  # a cursor skips nothing

    def one(self, number: str) -> Listed | None:
        product = self._query(_ONE, id=f"gid://shopify/Product/{number}").get("product")
        return self._with_all_variants(records([product], self._base)[0]) if product else None

    def product_of_inventory_item(self, item: str) -> str | None:
        match self._query(_STOCKED, id=f"gid://shopify/InventoryItem/{item}"):
            case {"inventoryItem": {"variants": {"nodes": [{"product": {"id": str(id)}}, *_]}}}:
                return id.rpartition("/")[2]
        return None

    def _with_all_variants(self, product: Json) -> Listed:
        variants, after = self._connection(product.get("variants"))
        while after and (more := self._query(_MORE_VARIANTS, id=product["id"], after=after).get("product")):
            nodes, after = self._connection(more.get("variants"))
            variants += nodes
        return Listed(product | {"variants": variants})

    def _connection(self, connection: object) -> tuple[list[Json], str | None]:
        match connection:
            case {"nodes": nodes, "pageInfo": {"hasNextPage": True, "endCursor": str(after)}}:
                return records(nodes, self._base), after
            case {"nodes": nodes, "pageInfo": {"hasNextPage": False}}:
                return records(nodes, self._base), None
        raise SourceError(f"{self._base} answered with something other than a page of products")

    def _query(self, query: str, **variables: object) -> Json:
        """Errors, throttling among them, arrive inside a 200."""
        url, body = (
            f"{self._base}/admin/api/{VERSION}/graphql.json",
            json.dumps({"query": query, "variables": variables}),
        )
        for _ in range(_THROTTLED_TRIES):
            reply = self._client.request(
                url, self._token, headers={"Content-Type": "application/json"}, body=body.encode()
            ).json()
            match reply:
                case {"errors": [{"extensions": {"code": "THROTTLED"}} | {"message": "Throttled"}, *_]}:
                    self._client.wait(_refill_seconds(reply), f"{self._base} is throttling requests")
                case {"errors": [{"extensions": {"code": "MAX_COST_EXCEEDED"}}, *_]}:
                    raise _TooCostly(f"{self._base} refuses a query for one product as too costly")
                case {"errors": [{"message": message}, *_]} | {"errors": str(message)}:
                    raise SourceError(f"{self._base} refused the query: {self._credentials.scrub(str(message))[:300]}")
                case {"data": dict(data)}:
                    return data
                case _:
                    raise SourceError(f"{self._base} is not Shopify's Admin API; connect https://NAME.myshopify.com")
        raise SourceError(f"{self._base} throttled each of {_THROTTLED_TRIES} tries")

    @cached_property
    def _token(self) -> dict[str, str]:
        """A token from client credentials lasts a day, so each reader asks for its own."""
        key, secret = self._credentials.key or "", self._credentials.secret
        if not secret or key.startswith("shp"):
            return {"X-Shopify-Access-Token": key}
        form = urlencode({"grant_type": "client_credentials", "client_id": key, "client_secret": secret}).encode()
        headers = {"Content-Type": "application/x-www-form-urlencoded"}
        match self._client.request(f"{self._base}/admin/oauth/access_token", headers=headers, body=form).json_or_none():
            case {"access_token": str(token)}:
                return {"X-Shopify-Access-Token": token}
        raise SourceError(f"{self._base} gave no access token; check the client id and secret, and install the app")


def _refill_seconds(reply: Any) -> float:
    """Until the leaky bucket holds the points that the query needs."""
    try:
        cost = reply["extensions"]["cost"]
        bucket = cost["throttleStatus"]
        return max(float((cost["requestedQueryCost"] - bucket["currentlyAvailable"]) / bucket["restoreRate"]), 0.05)
    except (KeyError, TypeError, ZeroDivisionError):
        return 2.0
