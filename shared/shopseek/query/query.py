"""The parsed query: the result of query understanding."""

from dataclasses import dataclass
from typing import Literal

from ..model.retrieval import AnyOf, Condition, Form, Term

Preference = Literal["cheap", "premium", "best", "popular", "new", "sale"]
ChipKind = Literal[
    "spelling", "price", "preference", "stock", "exclusion", "use", "brand", "category", "attribute",
    "audience", "measure", "phrase", "kind",
]  # fmt: skip
Effect = Literal["filters", "prefers", "corrects"]

KIND_CHIP = "kind"  # the id of the chip that says an explicit sort orders only the thing asked for


@dataclass(frozen=True, slots=True)
class Chip:
    """One interpretation of the query, shown to the shopper. Listing its `id` under `ignore` turns it off."""

    id: str
    kind: ChipKind
    label: str
    required: bool = False  # it stands for one of `Query.required`, so it filters until the query is relaxed

    def effect(self, *, relaxed: bool = False) -> Effect:
        filters = self.kind in ("price", "stock", "exclusion", "audience", "phrase", "kind")
        if filters or (self.required and not relaxed):
            return "filters"
        return "corrects" if self.kind == "spelling" else "prefers"


@dataclass(frozen=True, slots=True)
class Asked:
    """The thing asked for, as opposed to its accessories, works that share its name, and products that mention it."""

    kind: tuple[AnyOf, ...] = ()
    details: tuple[AnyOf, ...] = ()  # narrower still, where the shop has such: this very model, for this audience


@dataclass(frozen=True, slots=True)
class Query:
    typed: str = ""
    corrected: str | None = None
    completed: str | None = None  # the query with the likeliest completion of its unfinished last word
    subject: str = ""  # what is left to search for once prices, preferences and exclusions are taken out
    terms: tuple[Term, ...] = ()  # a full match has them all
    required: tuple[Condition, ...] = ()  # and meets these: a colour, a size, a range of a measure
    hints: tuple[Term, ...] = ()  # optional terms, which only affect ranking: "for travel"
    head: int = 0  # the index of the term that names the product type
    asked: Asked = Asked()
    length: int = 0  # in words, stop words aside
    code: str = ""  # the whole subject as a SKU or barcode would be indexed, if it has a digit
    phrases: tuple[str, ...] = ()  # quoted, and folded
    conditions: tuple[Condition, ...] = ()  # every match meets these
    without: tuple[Form, ...] = ()
    preferences: tuple[Preference, ...] = ()
    mentions: tuple[AnyOf, ...] = ()
    chips: tuple[Chip, ...] = ()
    has_code: bool = False  # a SKU, model number or barcode, where a near match is a wrong one
    meaningful: bool = False  # has a known word, so its embedding is worth using
    blank: bool = True  # an empty query, which browses; not one that merely matches nothing

    @property
    def names_category(self) -> bool:
        return any(mention.facet == "category" for mention in self.mentions)
