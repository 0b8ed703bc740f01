"""Shopseek inside a Python program, with no server."""

from collections.abc import Iterable

from .model.product import Product
from .search.reply import SearchReply
from .search.request import SearchRequest
from .settings import Settings
from .shop import Shop


class Shopseek:
    """Uses the backends in `settings`, by default those of the `SHOPSEEK_*` variables. The caller is trusted."""

    def __init__(self, settings: Settings | None = None) -> None:
        self._shop = Shop(settings)

    def put(self, products: Iterable[Product]) -> None:
        """Add or replace products. They are searchable when this returns."""
        self._shop.catalog.load(products)

    def delete(self, product_id: str) -> None:
        self._shop.catalog.delete(product_id)

    def search(self, request: SearchRequest | str) -> SearchReply:
        self._shop.sale_clock.tick()
        request = SearchRequest(query=request) if isinstance(request, str) else request
        return self._shop.pipeline.search(request.for_admin())
