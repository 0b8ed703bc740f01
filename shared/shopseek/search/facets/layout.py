"""How a page should draw the chosen facets: their order, labels and kinds."""

import re
from collections.abc import Mapping, Sequence

from ...model.facets import facet_named
from ...text.options import Options
from ...text.units import NUMBER, Units, in_smallest_unit, plain_number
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
_QUANTITY = re.compile(rf"({NUMBER})[\s-]*(\D*)")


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


def in_numeric_order(values: list[FacetValue], units: Units) -> list[FacetValue]:
    """512 GB comes before 1 TB, if every value is a number and their units can be compared."""
    measures = {value.value: measure for value in values if (measure := _measure(value.value, units))}
    if len(measures) < len(values) or len({unit for _, unit in measures.values()}) > 1:
        return values
    return sorted(values, key=lambda value: measures[value.value])


def _measure(text: str, units: Units) -> tuple[float, str] | None:
    if not (match := _QUANTITY.fullmatch(text.casefold())) or "/" in (number := plain_number(match[1])):
        return None
    is_known = re.fullmatch(rf"(?:{units.pattern})\.?", match[2])
    return in_smallest_unit(float(number), units.named(match[2]) if is_known else match[2])
