"""The values a product is filtered and counted by, and which of them differ between its variants."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate, islice, takewhile

from ..model.entry import VALUE_CHARACTERS, fold_value
from ..model.facets import PRICE_BANDS, Facets, attribute_facet
from ..model.product import CATEGORY_SEPARATOR, Attributes, PublicProduct
from ..model.retrieval import may_vary
from ..text.options import Options
from . import enrichment

_MAX_VARIANTS, _MAX_OPTION_CHARACTERS = 5_000, 1_000_000  # OpenSearch takes 10,000 nested documents
_MAX_INHERITED = 50


def facets_of(product: PublicProduct, variants: Sequence[Facets] = (), options: Options | None = None) -> Facets:
    """`variants` are each one's `variant_facets`. The product has every value that any of them has."""
    levels = product.category.split(CATEGORY_SEPARATOR) if product.category else []
    paths = accumulate(levels, lambda path, level: path + CATEGORY_SEPARATOR + level)
    offered: Facets = defaultdict(list)
    for variant in variants:
        for name, values in variant.items():
            offered[name] += values
    price = enrichment.price(product)
    facets = {
        **_attribute_facets(product.attributes, options),
        **{name: _distinct(values) for name, values in offered.items()},
        "brand": _distinct([product.brand or ""]),
        "category": _distinct(takewhile(lambda path: len(path) <= VALUE_CHARACTERS, paths)),
        "tags": _distinct(product.tags),
        "in_stock": [str(enrichment.available(product)).lower()],
        "price": _distinct([*price_bands([] if price is None else [price]), *offered.get("price", ())]),
        "rating": [str(stars) for stars in range(1, int(product.rating or 0) + 1)],
    }
    return {name: values for name, values in facets.items() if values}


def variant_facets(product: PublicProduct, options: Options | None) -> list[Facets]:
    """Each variant's attributes and stock. It has the product's colour, size or varying attribute if it sets none."""
    chosen = [_attribute_facets(variant.attributes, options) for variant in product.variants]
    varied, in_stock = {name for own in chosen for name in own}, enrichment.available(product)
    shared = _attribute_facets(product.attributes, options) if chosen else {}
    inheritable = (name for name in shared if name in varied or (options and options.option_of(name)))
    inherited = {name: shared[name] for name in islice(inheritable, _MAX_INHERITED)}
    return [
        {**inherited, **own, "in_stock": ["true"] if in_stock and variant.in_stock is not False else []}
        for variant, own in zip(product.variants, chosen, strict=True)
    ]


def varying(variants: Sequence[Facets], facets: Facets) -> list[Facets]:
    """An entry's options. Sorted and without repeats, so that products sold in the same choices have equal options.

    The engine stores every facet for every variant. When that would be too large, no options are returned, and each
    filter may then be met by a different variant.
    """
    names = sorted({name for variant in variants for name in variant})
    size = sum(
        len(name) + len(value) for name in facets.keys() - set(names) for value in facets[name] if may_vary(name)
    )
    size += sum(len(value) for variant in variants[:1] for values in variant.values() for value in values)
    if len(variants) > _MAX_VARIANTS or len(variants) * (size + sum(map(len, names))) > _MAX_OPTION_CHARACTERS:
        return []
    columns = {name: [tuple(sorted(map(fold_value, v.get(name, ())))) for v in variants] for name in names}
    differing = {name: column for name, column in columns.items() if len(set(column)) > 1}
    rows = sorted(set(zip(*differing.values(), strict=True)))
    return [dict(zip(differing, map(list, row), strict=True)) for row in rows]


def price_bands(prices: Iterable[float]) -> list[str]:
    return list(dict.fromkeys(str(PRICE_BANDS[bisect_right(PRICE_BANDS, price) - 1]) for price in prices))


def _attribute_facets(attributes: Attributes, options: Options | None) -> Facets:
    """With the merged value beside each colour and size, so that a filter may name either."""
    facets = {attribute_facet(name): enrichment.shown(value) for name, value in attributes.items()}
    return {
        facet: _distinct([*values, *(merged for value in values if options for merged in options.merged(facet, value))])
        for facet, values in facets.items()
    }


def _distinct(values: Iterable[str]) -> list[str]:
    spellings: dict[str, str] = {}
    for value in values:
        if value.strip() and len(value) <= VALUE_CHARACTERS:
            spellings.setdefault(fold_value(value), " ".join(value.split()))
    return list(spellings.values())
