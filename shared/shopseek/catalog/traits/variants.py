"""Each variant as filters and queries see it: its facets, its traits and its price."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from ...model.facets import Facets
from ...model.product import Attributes, PublicProduct
from ...model.traits import COLOR, MEASURE, PER_VARIANT, PRICE
from ...text.analysis import Analyser, Word
from ...text.options import Options, options_of
from ...text.units import quantity_of
from .. import enrichment
from ..facets import facets_of, price_bands, variant_facets
from .options import measures_in, named_options, option_traits


class Offers(NamedTuple):
    facets: Facets  # the product's
    traits: Facets
    variants: list[Facets]  # facets and traits together, in the order of `Product.variants`
    prices: tuple[float, ...]
    avoidable: tuple[str, ...] = ()  # tokens of the colours that only some variants have: "not red" keeps the product


def offers_of(product: PublicProduct, name: Sequence[Word], measures: Sequence[str], analyser: Analyser) -> Offers:
    """`measures` are those of the product as a whole. A variant's own replace the ones in the same unit."""
    options = None if analyser.legacy else options_of(analyser.language)
    variants = variant_facets(product, options)
    if not options:
        return Offers(facets_of(product, variants), {}, variants, ())
    prices = enrichment.variant_prices(product)
    for variant, own in zip(variants, prices, strict=True):
        variant["price"] = price_bands(own)
    facets = facets_of(product, variants, options)

    named = named_options(name, option_traits(facets, options), options)
    traits = [
        {trait: [*values, *named[trait]] for trait, values in option_traits(variant, options).items()}
        for variant in variants or [facets]
    ]
    for variant_traits, attributes in zip(traits, [v.attributes for v in product.variants] or [{}], strict=True):
        variant_traits[MEASURE] = _with_own_measures(attributes, measures, analyser)
    for variant, variant_traits, own in zip(variants, traits, prices, strict=False):
        variant |= {**variant_traits, PRICE: list(map(repr, own))}
    every_price = sorted({price for own in prices for price in own})
    return Offers(
        facets=facets,
        traits={trait: list(dict.fromkeys(value for own in traits for value in own[trait])) for trait in PER_VARIANT},
        variants=variants,
        prices=tuple(every_price) if len(every_price) > 1 else (),
        avoidable=tuple(map(analyser.stem, _avoidable_colors(traits, options))),
    )


def _avoidable_colors(variants: Sequence[Facets], options: Options) -> list[str]:
    """Every spelling of each."""
    colors = [set(variant[COLOR]) for variant in variants]
    avoidable = set.union(*colors) - set.intersection(*colors)
    spellings = [word for word, family in options.colors.items() if family in avoidable]
    return sorted({*spellings, *avoidable.intersection(options.shades)})


def _with_own_measures(attributes: Attributes, measures: Sequence[str], analyser: Analyser) -> list[str]:
    texts = [text for value in attributes.values() for text in enrichment.shown(value) if not text.isalpha()]
    own = [token for text in texts for token in _measures_of(text, analyser)]
    units = {quantity[1] for quantity in map(quantity_of, own) if quantity}
    return [*own, *(token for token in measures if (quantity_of(token) or (0, ""))[1] not in units)]


@lru_cache(maxsize=10_000)
def _measures_of(value: str, analyser: Analyser) -> list[str]:
    return measures_in(analyser.words(value))
