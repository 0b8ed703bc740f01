"""WooCommerce: the Store API with no key, and the REST API with one. Both serve variations apart from products."""

from collections import defaultdict
from urllib.parse import urlencode

from ..client import Answer, Client, SourceError
from ..credentials import Credentials
from .reader import Json, Listed, Page, ShopDetails, records

PAGE_SIZE = 100


class WooCommerce:
    def __init__(self, client: Client, credentials: Credentials) -> None:
        self._client, self._base = client, credentials.url
        self._keys = credentials.authorization() if credentials.key else {}
        self._plain_permalinks = False

    def shop(self) -> ShopDetails:
        """The Store API names the currency in each product, and REST in none."""
        if not self._keys:
            return ShopDetails(self._base, None)
        match self._get("data/currencies/current").json():
            case {"code": str(currency)}:
                return ShopDetails(self._base, currency)
        raise SourceError(f"{self._base} did not name its currency")

    def page(self, cursor: str | None) -> Page:
        number = int(cursor or 1)
        products, total, more = self._list("products", number, **self._searchable)
        return Page(self._with_variations(products), str(number + 1) if more else None, total)

    def still_listed(self, number: str, handle: str | None) -> bool:
        return self.one(number) is not None

    def one(self, number: str) -> Listed | None:
        """Asks the listing, so that what it leaves out, such as the trash, is left out here too."""
        products, _, _ = self._list("products", 1, include=number, **self._searchable)
        return next(iter(self._with_variations([one for one in products if str(one["id"]) == number])), None)

    @property
    def _searchable(self) -> dict[str, str]:
        """The Store API's records do not say whether a product is hidden from search."""
        return {} if self._keys else {"catalog_visibility": "search"}

    def _with_variations(self, products: list[Json]) -> list[Listed]:
        parents = [product for product in products if product.get("variations")]
        variations = defaultdict[str, list[Json]](list)
        if self._keys:
            for parent in parents:
                variations[str(parent["id"])] = self._all(f"products/{parent['id']}/variations", status="publish")
        elif parents:
            parent_of = {
                one["id"]: str(parent["id"]) for parent in parents for one in records(parent["variations"], self._base)
            }
            ids = ",".join(str(parent["id"]) for parent in parents)
            for variation in self._all("products", type="variation", parent=ids):
                variations[parent_of.get(variation["id"], "")].append(variation)
        return [Listed(product, variations[str(product["id"])]) for product in products]

    def _all(self, route: str, **filters: str) -> list[Json]:
        found: dict[str, Json] = {}
        number, more = 0, True
        while more:
            page, _, more = self._list(route, number := number + 1, **filters)
            known = len(found)
            found |= {str(one["id"]): one for one in page}
            if page and len(found) == known:
                raise SourceError(f"{self._base} repeats a page of variations; a cache may be ignoring `page`")
        return list(found.values())

    def _list(self, route: str, page: int, **filters: str) -> tuple[list[Json], int | None, bool]:
        """The records, how many there are in all, and whether a page follows. New products come last, by id."""
        answer = self._get(route, per_page=PAGE_SIZE, page=page, orderby="id", order="asc", **filters)
        listed = records(answer.json(), answer.origin)
        total, pages = (_count(answer, name) for name in ("X-WP-Total", "X-WP-TotalPages"))
        return listed, total, len(listed) >= PAGE_SIZE if pages is None else bool(listed) and page < pages

    def _get(self, route: str, **parameters: object) -> Answer:
        """A site with plain permalinks has no `/wp-json`, and takes the route as a parameter."""
        route, query = f"/wc/v3/{route}" if self._keys else f"/wc/store/v1/{route}", urlencode(parameters)
        if not self._plain_permalinks:
            answer = self._client.request(f"{self._base}/wp-json{route}?{query}", self._keys)
            if answer.status not in (200, 404) or answer.body.lstrip(b"\xef\xbb\xbf \r\n")[:1] in (b"[", b"{"):
                return answer
            self._plain_permalinks = True
        return self._client.request(f"{self._base}/?rest_route={route}&{query}", self._keys)


def _count(answer: Answer, header: str) -> int | None:
    value = answer.headers.get(header, "")
    return int(value) if value.isdecimal() else None
