"""The parsed query: the result of query understanding."""

from dataclasses import dataclass
from typing import Literal

from ..model.retrieval import AnyOf, Condition, Form, Term

Preference = Literal["cheap", "premium", "best", "popular", "new", "sale"]
ChipKind = Literal["spelling", "price", "preference", "stock", "exclusion", "use", "brand", "category", "attribute"]


@dataclass(frozen=True, slots=True)
class Chip:
    """One interpretation of the query, shown to the shopper. Listing its `id` under `ignore` turns it off."""

    id: str
    kind: ChipKind
    label: str


@dataclass(frozen=True, slots=True)
class Query:
    typed: str = ""
    corrected: str | None = None
    completed: str | None = None  # the query with the likeliest completion of its unfinished last word
    subject: str = ""  # what is left to search for once prices, preferences and exclusions are taken out
    terms: tuple[Term, ...] = ()  # a full match has them all
    hints: tuple[Term, ...] = ()  # optional terms, which only affect ranking: "for travel"
    head: int = 0  # the index of the term that names the product type
    conditions: tuple[Condition, ...] = ()
    without: tuple[Form, ...] = ()
    preferences: tuple[Preference, ...] = ()
    mentions: tuple[AnyOf, ...] = ()
    chips: tuple[Chip, ...] = ()
    has_code: bool = False  # a SKU, model number or barcode, where a near match is a wrong one
    meaningful: bool = False  # has a known word, so its embedding is worth using
    blank: bool = True  # an empty query, which browses; not one that merely matches nothing
