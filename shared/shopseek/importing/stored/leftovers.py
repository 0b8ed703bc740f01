"""Finds stored products that the files now give as variants, and which would otherwise show twice."""

from collections.abc import Callable, Iterable, Iterator

from ...model.product import Product
from ..staging import Stage


def leftover_warnings(stage: Stage, lookup: Callable[[Iterable[str]], Iterable[Product]]) -> Iterator[str]:
    """They are not deleted: on some platforms a variant's id may also be another product's."""
    variants = {
        id: variant
        for before, after in stage.replacements()
        for variant in (() if before.variants else after.variants)
        for id in ((variant.id, f"gid://shopify/ProductVariant/{variant.id}") if variant.id else ())
    }
    left = sorted(
        stored.id
        for stored in lookup(variants)
        if not stage.find(f"id:{stored.id}") and (not stored.sku or stored.sku == variants[stored.id].sku)
    )
    if left:
        yield (
            f"stored products that are now variants of others still show on their own ({len(left):,}, such as "
            f"{left[0]!r}); delete them, or import the whole catalog with --replace"
        )
