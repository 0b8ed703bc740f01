"""The values a product is filtered and counted by, and which of them differ between its variants."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import accumulate, takewhile

from ..model.entry import VALUE_CHARACTERS, fold_value
from ..model.facets import PRICE_BANDS, Facets, attribute_facet
from ..model.product import CATEGORY_SEPARATOR, Attributes, Product
from . import enrichment

_MAX_VARIANTS, _MAX_OPTION_CHARACTERS = 5_000, 1_000_000  # OpenSearch takes 10,000 nested documents


def facets_and_options(product: Product) -> tuple[Facets, list[Facets]]:
    in_stock, price = enrichment.available(product), enrichment.price(product)
    levels = product.category.split(CATEGORY_SEPARATOR) if product.category else []
    own = _attribute_facets(product.attributes)
    variants = [
        {**_attribute_facets(v.attributes), "in_stock": ["true"] if in_stock and v.in_stock is not False else []}
        for v in product.variants
    ]
    offered: Facets = defaultdict(list)
    for variant in variants:
        for name, values in variant.items():
            offered[name] += values
    setters = Counter(name for variant in variants for name in variant)
    inherited = {name: values for name, values in own.items() if setters[name] < len(variants)}
    paths = accumulate(levels, lambda path, level: path + CATEGORY_SEPARATOR + level)
    facets = {
        **own,
        **{name: _distinct([*inherited.get(name, ()), *values]) for name, values in offered.items()},
        "brand": _distinct([product.brand or ""]),
        "category": _distinct(takewhile(lambda path: len(path) <= VALUE_CHARACTERS, paths)),
        "tags": _distinct(product.tags),
        "in_stock": [str(in_stock).lower()],
        "price": [] if price is None else [str(PRICE_BANDS[bisect_right(PRICE_BANDS, price) - 1])],
        "rating": [str(stars) for stars in range(1, int(product.rating or 0) + 1)],
    }
    return {name: values for name, values in facets.items() if values}, _options(own, variants, list(offered))


def _options(own: Facets, variants: list[Facets], names: list[str]) -> list[Facets]:
    """Sorted and without repeats, so that products sold in the same colours and sizes have equal options.

    The engine stores every facet for every variant. When that would be too large, no options are returned, and each
    filter may then be met by a different variant.
    """
    shared = sum(len(name) + len(value) for name, values in own.items() for value in values)
    if len(variants) > _MAX_VARIANTS or len(variants) * (shared + sum(map(len, names))) > _MAX_OPTION_CHARACTERS:
        return []
    columns = {
        name: [tuple(sorted(map(fold_value, v.get(name, own.get(name, ()))))) for v in variants]
        for name in sorted(names)
    }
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
