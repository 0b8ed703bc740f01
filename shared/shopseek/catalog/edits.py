"""A merchant's own edits to a product. They have a record of their own, and are laid over each import or sync.

The product's record holds the result, so nothing that reads products needs to know about edits. Prices and stock
follow the shop's platform, with one exception: a price given to a product that had none stands in until it has one.
"""

import logging
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from .. import formats
from ..backends.store import Table, update
from ..errors import InvalidInput, validated
from ..model.product import Product
from . import enrichment

EDITS = "edits"  # the key of a product's edits; its partition is the product's id
_ALWAYS_KEPT = {"boost", "seasonal_boost", "corrections"}  # no platform has these
_NEVER_KEPT = {"price", "original_price", "sale", "currency", "in_stock", "stock_quantity", "variants"}

Edits = dict[str, Any]  # by field, as JSON; None keeps the field empty

log = logging.getLogger(__name__)


def stored_edits(table: Table, ids: Iterable[str]) -> dict[str, Edits]:
    return {id: decode_edits(value) for (id, _), value in table.get_many((id, EDITS) for id in ids).items()}


def decode_edits(stored: bytes | None) -> Edits:
    return formats.unpack(stored, Edits) if stored else {}


def edits_in_patch(old: Product, earlier: Edits, patched: Product, fields: Mapping[str, Any], *, keep: bool) -> Edits:
    """The fields of a patch that are to outlive imports: boosts and corrections, or with `keep` all of them."""
    unpriced = enrichment.price(old) in (None, earlier.get("price"))
    if keep and (refused := sorted(_NEVER_KEPT.intersection(fields) - ({"price"} if unpriced else set()))):
        raise InvalidInput("prices and stock follow the shop's platform: patch this without `keep`", refused[0])
    kept = {name for name, value in fields.items() if keep or (name in _ALWAYS_KEPT and value is not None)}
    return patched.model_dump(mode="json", include=kept - {"id"})


def amend_edits(table: Table, id: str, *, drop: Collection[str], add: Edits) -> None:
    update(table, (id, EDITS), Edits, lambda old: {k: v for k, v in (old or {}).items() if k not in drop} | add)


def contradicted(product: Product, edits: Edits) -> set[str]:
    """The edited fields to which `product` explicitly gives another value."""
    stated = product.model_dump(mode="json", include=product.model_fields_set & edits.keys())
    return {name for name, value in stated.items() if value != edits[name]}


def overlaid(product: Product, fields: Mapping[str, Any]) -> dict[str, Any]:
    """The product's fields with these in their place. A None clears one."""
    merged = {**product.model_dump(), **fields}
    return {name: value for name, value in merged.items() if value is not None or name not in Product.model_fields}


def with_edits(product: Product, edits: Edits | None) -> Product:
    if edits and "price" in edits and enrichment.price(product) is not None:
        edits = {name: value for name, value in edits.items() if name != "price"}
    try:
        return validated(Product, overlaid(product, edits)) if edits else product
    except InvalidInput as error:  # too large together, which must not stop an import
        log.warning("the edits to %s were not applied: %s", product.id, error)
        return product
