"""Lists the catalog for its merchant, with what shoppers never see: inactive products and those that rules hide.

Active products are searched in the index. Inactive ones are only in the store, so every other list is a scan. One call
scans for a bounded time and returns a cursor, which lets a catalog of any size be read within a request's deadline.
"""

import logging
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

import msgspec
from pydantic import Field

from .. import formats, limits
from ..backends.store import Store
from ..catalog.stored import PRODUCT, stored_products
from ..errors import InvalidInput, NewerFormat, UnreadableData
from ..model.base import Id, Model, Reply
from ..model.gaps import Gap, gaps_of
from ..model.product import Product, PublicProduct
from ..search.context import Overrides
from ..search.merchandising import MerchandisingSettings, MerchandisingStore
from ..search.request import SearchRequest
from ..steps import Steps
from ..text.folding import fold
from .cards import Card, card_maker, hidden_by_rules

if TYPE_CHECKING:
    from ..search.pipeline import Pipeline

_SCAN_PRODUCTS, _SCAN_SECONDS = 20_000, 8
_WITHOUT_RULES = Overrides(changes=MerchandisingSettings(rules=[]))
_GAPS: dict[str, Gap] = {"no_price": "price", "no_picture": "picture"}

log = logging.getLogger(__name__)


class Browse(Model):
    q: str = Field("", max_length=limits.QUERY_CHARACTERS, description="Words of a name, brand, category, SKU or id.")
    show: Literal["all", "active", "inactive", "hidden", "no_price", "no_picture"] = Field(
        "all", description="`active` is ordered by relevance, and forgives typos."
    )
    after: Id | None = Field(None, description="The `next` of the page before.")
    limit: int = Field(24, ge=1, le=limits.PAGE_SIZE)


class ProductPage(Reply):
    products: list[Card]
    next: str | None = Field(None, description="Set while there may be more, even when this page is short or empty.")


class _Variant(msgspec.Struct):
    sku: str | None = None


class _Listed(msgspec.Struct):
    """The few fields of a stored product that a scan filters by."""

    id: str
    name: str
    brand: str | None = None
    category: str | None = None
    sku: str | None = None
    active: bool = True
    variants: list[_Variant] = []

    def has(self, words: list[str]) -> bool:
        texts = (self.name, self.brand, self.category, self.id, self.sku, *(variant.sku for variant in self.variants))
        return not words or all(map(fold(" ".join(filter(None, texts))).__contains__, words))


class Scanned(NamedTuple):
    listed: _Listed
    stored: bytes
    last: bool  # the scan's budget is spent, so there may be more

    @property
    def gaps(self) -> list[Gap]:
        """An inactive product is not for sale, so it needs neither."""
        return gaps_of(formats.unstamp(self.stored)) if self.listed.active else []

    def product(self) -> Product:
        return formats.unpack(self.stored, Product)


@dataclass(frozen=True)
class CatalogBrowser:
    store: Store
    merchandising: MerchandisingStore
    pipeline: Callable[[], "Pipeline"]

    def page(self, browse: Browse) -> ProductPage:
        if browse.show == "active":
            return self._searched(browse)
        words = fold(browse.q).split()
        if browse.show == "hidden":
            return self._hidden(browse, words)
        found, cursor = list[Product](), None
        for one in self.scan(browse.after):
            wanted = _GAPS[browse.show] in one.gaps if browse.show in _GAPS else not one.listed.active
            if (wanted or browse.show == "all") and one.listed.has(words):
                if len(found) == browse.limit:
                    cursor = found[-1].id
                    break
                found.append(one.product())
            cursor = one.listed.id if one.last else None
        return ProductPage(products=self.cards(found), next=cursor)

    def lookup(self, ids: list[str]) -> ProductPage:
        """Those that exist, in the order given."""
        stored = stored_products(self.store, unique := dict.fromkeys(ids))
        return ProductPage(products=self.cards(stored[id] for id in unique if id in stored))

    def cards(self, products: Iterable[PublicProduct]) -> list[Card]:
        return list(map(card_maker(self.merchandising.serving()), products))

    def scan(self, after: str | None = None) -> Iterator[Scanned]:
        """In the store's own order, until the catalog or the budget ends."""
        deadline = time.monotonic() + _SCAN_SECONDS
        records = self.store.table("catalog").scan(after=(after, PRODUCT) if after else None)
        for count, record in enumerate((record for record in records if record.key == PRODUCT), 1):
            try:
                listed = formats.unpack(record.value, _Listed)
            except NewerFormat:
                raise
            except UnreadableData as error:  # it must not keep the rest from being listed
                log.warning("left out the product %s: %s", record.partition, error)
                continue
            yield Scanned(listed, record.value, last := count >= _SCAN_PRODUCTS or time.monotonic() > deadline)
            if last:
                return

    def _searched(self, browse: Browse) -> ProductPage:
        if not (after := browse.after or "0").isdecimal() or (start := int(after)) >= limits.RESULT_DEPTH:
            raise InvalidInput("is not the `next` of a page of active products", "after")
        page = min(start // browse.limit + 1, limits.RESULT_DEPTH // browse.limit)
        request = SearchRequest(query=browse.q, mode="keyword", unfinished=True, page=page, limit=browse.limit)
        outcome = self.pipeline().run(request, Steps(), overrides=_WITHOUT_RULES, profiles=[])
        shown = outcome.order[request.offset : request.end]
        more = request.end < outcome.matches.found.total and request.end + browse.limit <= limits.RESULT_DEPTH
        products = (PublicProduct.model_validate_json(placed.entry.product) for placed in shown)
        return ProductPage(products=self.cards(products), next=str(request.end) if more else None)

    def _hidden(self, browse: Browse, words: list[str]) -> ProductPage:
        ids = sorted(id for id in hidden_by_rules(self.merchandising.serving()) if id > (browse.after or ""))
        stored = stored_products(self.store, page := ids[: browse.limit])
        found = [stored[id] for id in page if id in stored]
        found = [product for product in found if msgspec.json.decode(product.to_json(), type=_Listed).has(words)]
        return ProductPage(products=self.cards(found), next=page[-1] if len(ids) > len(page) else None)
