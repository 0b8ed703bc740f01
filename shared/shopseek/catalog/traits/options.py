"""A product's colours, sizes, measures and audience as traits, for it and for each of its variants."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from ...model.facets import Facets, attribute_facet
from ...model.product import Product
from ...model.traits import COLOR, SIZE, UNSTATED, UNSTATED_NUMBER
from ...text.analysis import Analyser, Word
from ...text.options import Options, options_of
from ...text.units import GAP_RATIO, quantity_of
from .. import enrichment

_MAX_MEASURES = 12
_AUDIENCE_CHARACTERS = 5_000  # of the category, and of the tags together


def option_traits(facets: Facets, options: Options) -> Facets:
    """Colours and sizes, from one variant's attributes or from a product's."""
    colors, sizes = list[str](), list[str]()
    for facet, values in facets.items():
        if (option := options.option_of(facet)) == "color":
            colors += [color for value in values for color in options.colors_in(value) or ["other"]]
        elif option == "size":
            sizes += [size.lower() for value in values for size in options.sizes_in(value)]
    unstated_sizes = [UNSTATED] * all(size[0].isdigit() and size[-1].isdigit() for size in sizes)
    unstated_sizes += [UNSTATED_NUMBER] * (not any(size[-1].isdigit() for size in sizes))
    return {COLOR: sorted(set(colors)) or [UNSTATED], SIZE: sorted({*sizes, *unstated_sizes})}


def named_options(name: Sequence[Word], offered: Facets, options: Options) -> Facets:
    """Colour and size words of the name that are no choice, as in "Red Sox Cap". Every variant answers to them."""
    colors = {color for word in name for color in options.colors_in(word.text)}
    sizes = {size.lower() for word in name if len(word.text) > 2 and (size := options.letter_sizes.get(word.text))}
    return {
        trait: sorted(found.difference(offered[trait])) if UNSTATED not in offered[trait] else []
        for trait, found in ((COLOR, colors), (SIZE, sizes))
    }


def measures_in(*sources: Iterable[Word]) -> list[str]:
    """For each unit, the values in the first source that has one. A 55" TV's name outweighs its 45" stand's width."""
    by_unit: dict[str, list[str]] = {}
    for words in sources:
        found: dict[str, list[str]] = {}
        for word in words:
            if word.kind == "measure" and (quantity := quantity_of(word.token)):
                found.setdefault(quantity[1], []).append(word.token)
        by_unit = by_unit | {unit: tokens for unit, tokens in found.items() if unit not in by_unit}
    return list(dict.fromkeys(token for tokens in by_unit.values() for token in tokens))[:_MAX_MEASURES]


def gaps_between(measures: Iterable[str]) -> list[str]:
    ordered = sorted((unit, size) for size, unit in filter(None, map(quantity_of, measures)))
    return [
        f"{low:g}:{high:g}:{unit}"
        for (unit, low), (other, high) in pairwise(ordered)
        if unit == other and high >= GAP_RATIO * low > 0
    ]


def audiences_of(product: Product, name: Sequence[Word], analyser: Analyser) -> list[str]:
    """From the first of these to name one: a gender attribute, the name, the category, the tags."""
    options = options_of(analyser.language)
    attributes = (v for key, v in product.attributes.items() if options.option_of(attribute_facet(key)) == "audience")
    stated = " ".join(text for value in attributes for text in enrichment.shown(value))
    sources = (
        analyser.words(stated) if stated else [],
        [word for at, word in enumerate(name) if word.run == at or name[word.run].text in options.audiences],  # X-Men
        *(analyser.words(text[:_AUDIENCE_CHARACTERS]) for text in (product.category, " ".join(product.tags)) if text),
    )
    for words in sources:
        known = options.audiences | options.recipients if stated and words is sources[0] else options.audiences
        if found := {known[word.text] for word in words if word.text in known}:
            return sorted(found | {"men", "women"} if "unisex" in found else found)
    return [UNSTATED]
