"""What a product lacks that a shopper expects to see: a price or a picture."""

from typing import Literal

import msgspec

Gap = Literal["price", "picture"]


class _Variant(msgspec.Struct):
    price: float | None = None
    image: str | None = None


class _Product(msgspec.Struct):
    price: float | None = None
    images: list[str] = []
    variants: list[_Variant] = []


_decode = msgspec.json.Decoder(_Product).decode


def gaps_of(product_json: bytes) -> list[Gap]:
    """A variant's price or picture counts as the product's."""
    product, gaps = _decode(product_json), list[Gap]()
    if product.price is None and all(variant.price is None for variant in product.variants):
        gaps.append("price")
    if not product.images and not any(variant.image for variant in product.variants):
        gaps.append("picture")
    return gaps
