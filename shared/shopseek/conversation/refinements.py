"""The kinds of refinement, each with the id and the label of its chip."""

from collections.abc import Sequence

from ..model.entry import Entry, fold_value
from ..model.product import CATEGORY_SEPARATOR, PublicProduct
from ..query.filters.prices import PriceBound
from ..query.query import Chip, Query
from ..search.reply import ShownKind
from ..search.request import PriceRange
from .state import LABEL_CHARACTERS, Refinement

_SIGNS = {"USD": "$", "EUR": "€", "GBP": "£", "JPY": "¥", "INR": "₹", "BRL": "R$", "KRW": "₩"}
_SIGNS |= dict.fromkeys(("AUD", "CAD", "MXN", "NZD"), "$")
_MAX_VALUES, _MAX_PRICE = 10, 1e12
_CENT = 0.01


def choice(facet: str, values: Sequence[str], *, negated: bool = False) -> Refinement:
    name, values = facet.removeprefix("attributes."), values[:_MAX_VALUES]
    shown = " or ".join({fold_value(leaf): leaf for leaf in map(last_level, values)}.values())[:LABEL_CHARACTERS]
    kind: ShownKind = "brand" if facet == "brand" else "category" if facet == "category" else "attribute"
    return Refinement(
        id=f"not:{fold_value(shown)}"[:LABEL_CHARACTERS] if negated else f"only:{name}",
        kind="exclusion" if negated else kind,
        label=f"Not {shown}" if negated else f"{name.capitalize()}: {shown}",
        facet=facet,
        values=list(values),
        negated=negated,
    )


def price(bound: PriceBound, *, strictly: PriceBound | None = None) -> Refinement:
    """The bound in `strictly` is exclusive: cheaper than $949 is labelled "Under $949" and stops at $948.99."""
    label = str(bound)
    if strictly and strictly.high is not None:
        bound = bound._replace(high=max(round(strictly.high - _CENT, 2), 0))
    elif strictly and strictly.low is not None:
        bound = bound._replace(low=round(strictly.low + _CENT, 2))
    low, high = (None if end is None else min(end, _MAX_PRICE) for end in (bound.low, bound.high))
    return Refinement(id="price", kind="price", label=label, price=PriceRange(min=low, max=high))


def like(entry: Entry) -> Refinement:
    return Refinement(id="like", kind="like", label=f"Like {_name(entry)}", product=entry.id)


def other_than(entry: Entry) -> Refinement:
    return Refinement(
        id=f"not-product:{entry.id}", kind="exclusion", label=f"Not {_name(entry)}", product=entry.id, negated=True
    )


def plain(query: Query) -> Refinement:
    words = " ".join(term.text for term in query.terms)[:LABEL_CHARACTERS]
    covers = [chip.id for chip in query.chips if chip.kind in ("brand", "category", "attribute")][:_MAX_VALUES]
    return Refinement(id=f"words:{words}", kind="words", label=words, words=words, covers=covers)


def of_chip(chip: Chip) -> Refinement:
    """A refinement that query text can express, such as a preference or an exclusion, stored as that text."""
    preference = chip.id.removeprefix("preference:")
    words = {"new": "newest"}.get(preference, preference) if chip.kind == "preference" else chip.label.lower()
    id, label, words = (text[:LABEL_CHARACTERS] for text in (chip.id, chip.label, words))
    return Refinement(id=id, kind=chip.kind, label=label, words=words)


def currency_sign(entries: Sequence[Entry], shop_currency: str | None) -> str:
    own = PublicProduct.model_validate_json(entries[0].product).currency if entries else None
    return _SIGNS.get(own or shop_currency or "", "")


def last_level(value: str) -> str:
    return value.rpartition(CATEGORY_SEPARATOR)[2]


def _name(entry: Entry) -> str:
    return PublicProduct.model_validate_json(entry.product).name[:LABEL_CHARACTERS]
