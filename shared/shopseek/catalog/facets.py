"""The values a product is filtered and counted by, and which of them differ between its variants."""

from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate

from ..backends.index.entry import VALUE_CHARACTERS, fold_value
from . import enrichment
from .product import CATEGORY_SEPARATOR, Attributes, Product

Facets = dict[str, list[str]]

PRICE_BANDS = (0, 10, 25, 50, 100, 250, 500, 1_000, 2_500, 10_000, 50_000)


def attribute_facet(name: str) -> str:
    """`Screen_Size` and `screen size` are one facet."""
    return "attributes." + fold_value(name.replace("_", " ").replace("=", " "))[:VALUE_CHARACTERS]


def facets_and_options(product: Product) -> tuple[Facets, list[Facets]]:
    in_stock, price = enrichment.available(product), enrichment.price(product)
    levels = product.category.split(CATEGORY_SEPARATOR) if product.category else []
    own = _attribute_facets(product.attributes)
    variants = [
        {
            **own,
            **_attribute_facets(variant.attributes),
            "in_stock": ["true"] if in_stock and variant.in_stock is not False else [],
        }
        for variant in product.variants
    ]
    names = dict.fromkeys(name for variant in variants for name in variant)
    facets = {
        **own,
        **{name: _distinct(value for variant in variants for value in variant.get(name, ())) for name in names},
        "brand": _distinct([product.brand or ""]),
        "category": list(accumulate(levels, lambda path, level: path + CATEGORY_SEPARATOR + level)),
        "tags": _distinct(product.tags),
        "in_stock": [str(in_stock).lower()],
        "price": [] if price is None else [str(PRICE_BANDS[bisect_right(PRICE_BANDS, price) - 1])],
        "rating": [str(stars) for stars in range(1, int(product.rating or 0) + 1)],
    }
    facets["category"] = _distinct(facets["category"])
    return {name: values for name, values in facets.items() if values}, _options(variants, names)


def _options(variants: list[Facets], names: Iterable[str]) -> list[Facets]:
    """Sorted and without repeats, so that products sold in the same colours and sizes have equal options."""
    columns = {name: [tuple(sorted(map(fold_value, v.get(name, ())))) for v in variants] for name in sorted(names)}
    varying = {name: column for name, column in columns.items() if len(set(column)) > 1}
    rows = sorted(set(zip(*varying.values(), strict=True)))
    return [dict(zip(varying, map(list, row), strict=True)) for row in rows]


def _attribute_facets(attributes: Attributes) -> Facets:
    return {attribute_facet(name): _distinct(enrichment.shown(value)) for name, value in attributes.items()}


def _distinct(values: Iterable[str]) -> list[str]:
    spellings: dict[str, str] = {}
    for value in values:
        if value.strip() and len(value) <= VALUE_CHARACTERS:
            spellings.setdefault(fold_value(value), " ".join(value.split()))
    return list(spellings.values())
