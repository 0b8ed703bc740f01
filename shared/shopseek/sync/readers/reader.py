"""What a platform's reader gives: pages of records, and how a record becomes a product."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from ...importing.api import product_from_record
from ...model.product import Product
from ..client import SourceError
from ..links import completed
from ..source import SourceOptions

Json = dict[str, Any]


@dataclass(frozen=True)
class ShopDetails:
    url: str
    currency: str | None


@dataclass(frozen=True)
class Listed:
    record: Json
    variations: Sequence[Json] = ()

    @property
    def number(self) -> str:
        return str(self.record.get("id")).rpartition("/")[2]

    def product(
        self, shop: ShopDetails, options: SourceOptions, dropped: Callable[[str], object] = lambda cause: None
    ) -> Product:
        """Raises `InvalidInput`."""
        product = product_from_record(self.record, self.variations, dropped=dropped)
        return completed(product, shop.url, shop.currency or options.currency, shop_url=options.shop_url or shop.url)


@dataclass(frozen=True)
class Page:
    listed: list[Listed]
    next: str | None  # the cursor of the following page
    total: int | None = None
    incomplete: str | None = None  # why the listing ends before the shop's products do


class Reader(Protocol):
    def shop(self) -> ShopDetails: ...

    def page(self, cursor: str | None) -> Page: ...

    def still_listed(self, number: str, handle: str | None) -> bool:
        """Whether a product that no page had is there after all. Numbered pages shift when a product is deleted."""


def records(value: object, origin: str) -> list[Json]:
    if not isinstance(value, list) or not all(isinstance(item, dict) and item.get("id") for item in value):
        raise SourceError(f"{origin} answered with something other than a list of products")
    return value
