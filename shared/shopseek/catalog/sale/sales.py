"""A product's prices at a moment, from its dated sales and those of its variants.

The stored `price` is always what a shopper pays, so the index, filters and sorts know nothing of sales. A product at
50 whose sale of 40 is on is stored with a price of 40, an original price of 50, and the sale, which remembers the 50.
"""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any, TypeVar

from ... import limits
from ...errors import TooLarge
from ...model.product import Product, Variant
from ...model.sale import PRICE_FIELDS

Offer = TypeVar("Offer", Product, Variant)


def priced(product: Product, now: datetime | None = None) -> Product:
    """Idempotent, and the same whether or not the product was priced at earlier moments too."""
    on_variants = any(variant.sale for variant in product.variants)
    if not product.sale and not on_variants:
        return product
    now = now or datetime.now(UTC)
    if on_variants:  # the product's price is about to follow its variants, so they can no longer inherit it
        variants = [_priced_offer(_with_own_price(variant, product), now) for variant in product.variants]
        product = from_variants(product.model_copy(update={"variants": variants}))
    product = _priced_offer(product, now)
    if len(product.to_json()) > limits.PRODUCT_BYTES:
        raise TooLarge(f"with its sale prices the product is over the limit of {limits.PRODUCT_BYTES:,} bytes", "sale")
    return product


def from_variants(product: Product) -> Product:
    """With the lowest price that can be bought or, if all are sold out, the lowest of all."""
    offers = (variant for variant in product.variants if variant.price is not None)
    if (lead := min(offers, key=lambda offer: (offer.in_stock is False, offer.price), default=None)) is None:
        return product
    return product.model_copy(update={"price": lead.price, "original_price": lead.original_price, "sale": None})


def next_change(product: Product, now: datetime) -> datetime | None:
    sales = (product.sale, *(variant.sale for variant in product.variants))
    return min((moment for sale in sales if sale and (moment := sale.next_change(now))), default=None)


def before_patch(stored: Product, fields: Mapping[str, Any]) -> Product:
    """A patch that replaces or clears the sale starts from the regular price."""
    return stored.model_copy(update=stored.sale.outside()) if stored.sale and "sale" in fields else stored


def after_patch(stored: Product, patched: Product, fields: Mapping[str, Any]) -> Product:
    """A new price is what shoppers pay from now: it ends a sale that is on, and is the regular price of a later one."""
    earlier = {(variant.id, variant.sku): variant for variant in stored.variants if variant.id or variant.sku}
    variants = [_edited(earlier.get((new.id, new.sku), new), new) for new in patched.variants]
    patched = (patched if "sale" in fields else _edited(stored, patched)).model_copy(update={"variants": variants})
    followed = "variants" in fields and any(variant.sale for variant in stored.variants)
    return priced(from_variants(patched) if followed and fields.keys().isdisjoint(PRICE_FIELDS) else patched)


def _edited(old: Offer, new: Offer) -> Offer:
    if not (sale := new.sale) or sale != old.sale or (new.price, new.original_price) == (old.price, old.original_price):
        return new
    original = sale.original_price if new.original_price == old.original_price else new.original_price
    if new.price != old.price and (old.price == sale.price or new.price is None):
        return new.model_copy(update={"original_price": original, "sale": None})
    regular = sale.regular_price if new.price == old.price else new.price
    return new.model_copy(
        update={"sale": sale.model_copy(update={"regular_price": regular, "original_price": original})}
    )


def _with_own_price(variant: Variant, product: Product) -> Variant:
    if variant.price is not None:
        return variant
    inherited = {name: getattr(product, name) for name in PRICE_FIELDS}
    if variant.sale and product.sale and product.sale.regular_price is not None:
        inherited = product.sale.outside()
    return variant.model_copy(update=inherited | ({"sale": variant.sale} if variant.sale else {}))


def _priced_offer(offer: Offer, now: datetime) -> Offer:
    if not (sale := offer.sale):
        return offer
    if sale.regular_price is None:
        sale = sale.model_copy(update={"regular_price": offer.price, "original_price": offer.original_price})
    return offer.model_copy(update=sale.prices_at(now))
