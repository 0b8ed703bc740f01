"""Recognises a product that the catalog holds under another id, so that it keeps that id.

Shopify's CSV has only a product's handle, while its APIs have a number too. Whichever came first, the other must
update that product and not add a second one.
"""

from collections.abc import Iterable, Sequence

from ...model.product import Product
from ..namesakes import NAMESAKE, namesake_keys


def stored_keys(product: Product) -> list[str]:
    """What a stored product can be found by."""
    keys = [f"id:{product.id}", *namesake_keys(product.id)]
    return [*keys, f"shopify:{product.handle}"] if product.shop_platform == "shopify" and product.handle else keys


def wanted_keys(product: Product, aliases: Sequence[str] = ()) -> list[str]:
    """The `stored_keys` that an incoming product's earlier self may have, best first."""
    if product.shop_platform != "shopify":
        ids = [f"id:{id}" for id in (product.id, *aliases)]
        return [*ids, *namesake_keys(product.id), *(NAMESAKE + alias for alias in aliases)]
    if product.id == product.handle:
        return stored_keys(product)
    # Not by `shopify:`, because a product stored under another number is another product that once had this handle.
    return [f"id:{id}" for id in (product.id, f"gid://shopify/Product/{product.id}", product.handle) if id]


class StoredIds:
    """The ids of a catalog's products, for a caller that receives products one at a time."""

    def __init__(self, stored: Iterable[Product]) -> None:
        self._ids = {key: product.id for product in stored for key in stored_keys(product)}

    def keep(self, product: Product) -> Product:
        """The product under the id that the catalog has for it, if it has one."""
        id = next((self._ids[key] for key in wanted_keys(product) if key in self._ids), product.id)
        return product if id == product.id else product.model_copy(update={"id": id})
