"""How a page should draw the chosen facets: their order, labels and kinds."""

import re
from collections.abc import Mapping, Sequence

from ...model.facets import facet_named
from ...text.options import Options
from ..reply import FacetKind, FacetValue, ShownFacet
from .settings import FacetRules

_KINDS: dict[str, FacetKind] = {
    "category": "category",
    "brand": "brand",
    "price": "price",
    "rating": "rating",
    "in_stock": "stock",
    "tags": "tags",
}
_QUANTITY = re.compile(r"(\d+(?:\.\d+)?)\s*(\D*)")


def layout_of(
    facets: Mapping[str, Sequence[FacetValue]], total: int, filtered: set[str], rules: FacetRules, options: Options
) -> list[ShownFacet]:
    """Leaves out a facet that cannot narrow the results, unless it is filtered by or the merchant wants it."""
    layout = []
    for name, values in facets.items():
        facet = facet_named(name)
        setting = rules.settings.get(facet)
        narrows = any(value.count < total for value in values) or (facet == "price" and total > 1)
        if facet in filtered or (values and (narrows or (setting and setting.show == "always"))):
            layout.append(ShownFacet(name=name, label=setting.label if setting else None, kind=kind_of(facet, options)))
    return layout


def kind_of(facet: str, options: Options) -> FacetKind:
    option = options.option_of(facet)
    return _KINDS.get(facet) or (option if option == "color" or option == "size" else "text")


def in_numeric_order(values: list[FacetValue]) -> list[FacetValue]:
    """8 GB comes before 16 GB, if every value is a number with the same unit."""
    quantities = [match for value in values if (match := _QUANTITY.fullmatch(value.value))]
    if len(quantities) < len(values) or len({match[2].casefold() for match in quantities}) > 1:
        return values
    numbers = {match[0]: float(match[1]) for match in quantities}
    return sorted(values, key=lambda value: numbers[value.value])
