"""A three-way merge, so that an update keeps the edits that were made to a product since it was read."""

from typing import Any

from ..errors import validated
from ..model.product import Product
from ..model.sale import PRICE_FIELDS
from .sale.sales import from_variants

Fields = dict[str, Any]


def rebased(base: Product, updated: Product, current: Product) -> Product:
    """`current` with the changes from `base` to `updated`. Where both changed one value, the update wins."""
    if current == base:
        return updated
    merged = validated(Product, _offer(base.model_dump(), updated.model_dump(), current.model_dump()))
    return merged if merged.variants in (updated.variants, current.variants) else from_variants(merged)


def _offer(base: Fields, updated: Fields, current: Fields) -> Fields:
    merged = _values(base, updated, current)
    if any(base[name] != updated[name] for name in PRICE_FIELDS):
        merged |= {name: updated[name] for name in PRICE_FIELDS}
    merged["attributes"] = _values(base["attributes"], updated["attributes"], current["attributes"])
    if changed := {
        _identity(old): (old, new)
        for old, new in zip(base.get("variants", ()), updated.get("variants", ()), strict=True)  # an update adds none
        if old != new
    }:
        merged["variants"] = [
            _offer(*changed[_identity(variant)], variant) if _identity(variant) in changed else variant
            for variant in current["variants"]
        ]
    return merged


def _values(base: Fields, updated: Fields, current: Fields) -> Fields:
    return current | {name: value for name, value in updated.items() if value != base.get(name)}


def _identity(variant: Fields) -> str:
    return str(variant["id"] or variant["sku"] or variant["attributes"])
