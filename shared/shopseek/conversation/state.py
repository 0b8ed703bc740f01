"""Conversation state. The client holds it, so it is validated like any other input.

It can express nothing that a search request could not, so it needs no signature.
"""

from collections.abc import Collection, Iterable
from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints

from .. import limits
from ..model.base import Id, Model
from ..search.reply import ShownChip, ShownKind
from ..search.request import Name, PriceRange

LABEL_CHARACTERS = 200  # a refinement's texts are cut to this, so that the state that is sent back is valid
_IGNORED = 30

Facet = Annotated[str, StringConstraints(pattern=r"^(brand|category|attributes\.[^=]{0,200})$")]


class Refinement(Model):
    """One thing that the shopper added. It is shown as one chip, and replaces an earlier one that has the same `id`."""

    id: Name
    kind: ShownKind
    label: Name
    words: Name = ""
    covers: list[Name] = Field([], max_length=10, description="Chips that `words` would duplicate.")
    constraint: Name = Field("", description="A size, measure, range or audience as it was typed. It filters.")
    facet: Facet | None = None
    values: list[Name] = Field([], max_length=10)
    negated: bool = False
    price: PriceRange | None = None
    product: Id | None = Field(None, description="The product to find more like or, if `negated`, to exclude.")

    @property
    def chip(self) -> ShownChip:
        filters = self.kind in ("stock", "exclusion") or bool(self.constraint or self.facet or self.price)
        return ShownChip(id=self.id, kind=self.kind, label=self.label, effect="filters" if filters else "prefers")


class Conversation(Model):
    """Send it back as it came. `{}` starts a conversation."""

    format: Literal[1] = 1
    query: Name = Field("", description="The query that started the conversation.")
    rewritten: Name | None = None
    refinements: list[Refinement] = Field([], max_length=limits.REFINEMENTS)
    ignore: list[Name] = Field([], max_length=_IGNORED)
    shown: list[Id] = Field([], max_length=limits.PAGE_SIZE, description='The last page, for "the second one".')

    @property
    def begun(self) -> bool:
        return bool(self.query or self.refinements or self.shown)

    def adding(self, refinements: Iterable[Refinement]) -> Self:
        """A new refinement replaces those that it contradicts. Beyond the limit, the oldest are dropped."""
        kept, ignore = self.refinements, self.ignore
        for new in refinements:
            kept = [*(old for old in kept if old.id != new.id and not _contradicts(new, old)), new]
            ignore = [id for id in ignore if id not in (new.id, *new.covers)]
        return self.model_copy(update={"refinements": kept[-limits.REFINEMENTS :], "ignore": ignore})

    def without(self, chips: Collection[str]) -> Self:
        """A chip stays removed, so later turns need not name it again."""
        return self.model_copy(
            update={
                "rewritten": None if "rewrite" in chips else self.rewritten,
                "refinements": [refinement for refinement in self.refinements if refinement.id not in chips],
                "ignore": list(dict.fromkeys([*self.ignore, *chips]))[-_IGNORED:],
            }
        )


def _contradicts(new: Refinement, old: Refinement) -> bool:
    if {new.id, old.id} == {"preference:cheap", "preference:premium"}:
        return True
    if new.facet and new.facet == old.facet:
        return not new.negated or not set(new.values).isdisjoint(old.values)
    texts = [{text.casefold() for text in (*r.values, r.words.removeprefix("without ")) if text} for r in (new, old)]
    return not texts[0].isdisjoint(texts[1])
