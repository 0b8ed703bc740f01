"""Keeps the ids of products that share a name and were stored with no id of their own.

Such an id ends in a hash of the product's details, which changes when a release reads more of the file's columns.
Two red and blue mugs stored as `1f0c…-6b274e` and `1f0c…-27df44` are found again by their common start, and told apart
by the details that both readings have.
"""

import re
from collections.abc import Iterable

from ..model.product import Product

NAMESAKE = "namesake:"  # the prefix of the key that namesakes share
_HASHED_ID = re.compile(r"([0-9a-f]{16}|\d{8,14})-[0-9a-f]{6}(-\d+)?")
_DETAILS = ("sku", "brand", "url", "images", "description")


def namesake_keys(id: str) -> list[str]:
    return [NAMESAKE + found[1]] if (found := _HASHED_ID.fullmatch(id)) else []


def earlier_self(product: Product, namesakes: Iterable[Product]) -> Product | None:
    """Of those that no detail rules out, the first with the product's SKU, else with its price, else the first."""
    possible = (stored for stored in namesakes if not _differ(product, stored))
    return min(possible, key=lambda stored: (stored.sku != product.sku, stored.price != product.price), default=None)


def _differ(one: Product, other: Product) -> bool:
    if one.sku and other.sku:
        return one.sku != other.sku
    shorter, longer = sorted((one.category or "", other.category or ""), key=len)
    if not longer.endswith(shorter):  # a platform's root, such as Odoo's "All", may have been dropped
        return True
    pairs = [(getattr(one, name), getattr(other, name)) for name in _DETAILS]
    pairs += [(value, other.attributes.get(name)) for name, value in one.attributes.items()]
    return any(mine and theirs and mine != theirs for mine, theirs in pairs)
