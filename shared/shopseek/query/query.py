"""A query once it is understood."""

from dataclasses import dataclass
from typing import Literal

from ..model.retrieval import AnyOf, Condition, Form, Term

Preference = Literal["cheap", "premium", "best", "popular", "new", "sale"]
ChipKind = Literal["spelling", "price", "preference", "stock", "exclusion", "use", "brand", "category", "attribute"]


@dataclass(frozen=True, slots=True)
class Chip:
    """One thing that was read into the query. A search that lists its `id` under `ignore` does without it."""

    id: str
    kind: ChipKind
    label: str


@dataclass(frozen=True, slots=True)
class Query:
    typed: str = ""
    corrected: str | None = None
    completed: str | None = None  # with its unfinished last word finished in the likeliest way
    subject: str = ""  # what is left to search for once prices, preferences and exclusions are taken out
    terms: tuple[Term, ...] = ()  # a full match has them all
    hints: tuple[Term, ...] = ()  # good to have: "for travel"
    head: int = 0  # the term that names the kind of product
    conditions: tuple[Condition, ...] = ()
    without: tuple[Form, ...] = ()
    preferences: tuple[Preference, ...] = ()
    mentions: tuple[AnyOf, ...] = ()
    chips: tuple[Chip, ...] = ()
    has_code: bool = False  # a SKU, model number or barcode, for which nearly right is wrong
    meaningful: bool = False  # some word is real, so its vector says something
    blank: bool = True  # nothing to search for, as opposed to nothing that can be found
