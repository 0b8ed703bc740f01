"""Merchandising rules: when a search matches, pin, hide, boost or bury products, or redirect the shopper."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from ..model.base import Id, Model, Moment
from ..model.entry import Entry, fold_value
from ..model.facets import is_within
from ..model.retrieval import AnyOf, admits
from ..query.lexicon import Lexicon
from ..text.analysis import Analyser

Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]
Ids = Annotated[list[Id], Field(max_length=100)]
Texts = Annotated[list[Text], Field(max_length=100)]


class Selection(Model):
    """A product is selected when it is in any of the lists."""

    products: Ids = []
    brand: Texts = []
    category: Texts = []
    tags: Texts = []

    def conditions(self, lexicon: Lexicon) -> list[AnyOf]:
        lists = {"id": self.products, "brand": self.brand, "tags": self.tags}
        lists["category"] = [path for category in self.category for path in lexicon.categories_named(category)]
        return [AnyOf.of(facet, values) for facet, values in lists.items() if values]


class Rule(Model):
    """With neither `query` nor `category`, a rule applies to every search."""

    name: Text | None = None
    query: Text | None = None
    match: Literal["exact", "contains"] = "exact"
    category: Text | None = Field(None, description="Applies when a search names it or filters by it or a child.")
    starts_at: Moment | None = None
    ends_at: Moment | None = None

    pin: Ids = []
    hide: Ids = []
    boost: Selection | None = None
    bury: Selection | None = None
    redirect: str | None = Field(None, max_length=2000, pattern=r"^(https?://[^\s/]|/[^\s/\\]|/$)\S*$")

    @model_validator(mode="after")
    def _does_something(self) -> Self:
        selected = any(selection and any(dict(selection).values()) for selection in (self.boost, self.bury))
        if not (self.pin or self.hide or selected or self.redirect):
            raise ValueError("a rule needs one of pin, hide, boost, bury or redirect")
        if self.starts_at and self.ends_at and self.ends_at <= self.starts_at:
            raise ValueError("ends_at must be after starts_at")
        if self.redirect and not (self.query or self.category):
            raise ValueError("a redirect needs a query or a category")
        return self

    def in_force(self, now: datetime) -> bool:
        return (self.starts_at or now) <= now and (not self.ends_at or now < self.ends_at)


@dataclass(frozen=True)
class RuleEffects:
    """The combined effect of the rules that match one search. Hiding wins over pinning, and the first redirect wins."""

    pinned: tuple[str, ...] = ()
    hidden: tuple[str, ...] = ()
    boosted: tuple[AnyOf, ...] = ()
    buried: tuple[AnyOf, ...] = ()
    redirect: str | None = None

    def boosts(self, entry: Entry) -> bool:
        return any(admits([condition], entry) for condition in self.boosted)

    def buries(self, entry: Entry) -> bool:
        return any(admits([condition], entry) for condition in self.buried)


class Rulebook:
    def __init__(self, rules: Iterable[Rule], analyser: Analyser, lexicon: Lexicon) -> None:
        self._analyser, self._lexicon = analyser, lexicon
        self._rules = [(rule, self._key(rule.query or "")) for rule in rules]

    def apply(self, queries: Iterable[str], categories: Sequence[str], now: datetime) -> RuleEffects:
        """`queries` are the variants of one query: as typed, as corrected, and without its price and preferences."""
        keys = [self._key(query) for query in queries] if self._rules else []
        rules = [
            rule
            for rule, key in self._rules
            if (not rule.query or any(key == k or (rule.match == "contains" and key in k) for k in keys))
            and (not rule.category or any(is_within(category, rule.category) for category in categories))
            and rule.in_force(now)
        ]
        hidden = tuple(id for rule in rules for id in rule.hide)
        return RuleEffects(
            pinned=tuple(dict.fromkeys(id for rule in rules for id in rule.pin if id not in hidden)),
            hidden=hidden,
            boosted=tuple(
                condition for rule in rules if rule.boost for condition in rule.boost.conditions(self._lexicon)
            ),
            buried=tuple(condition for rule in rules if rule.bury for condition in rule.bury.conditions(self._lexicon)),
            redirect=next((rule.redirect for rule in rules if rule.redirect), None),
        )

    def _key(self, text: str) -> str:
        return f" {' '.join(self._analyser.tokens(text)) or fold_value(text)} "
