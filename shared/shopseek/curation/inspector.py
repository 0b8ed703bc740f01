"""One product under inspection: what Shopseek took it to be, and how a search treats it."""

from dataclasses import dataclass

from pydantic import Field

from .. import limits
from ..catalog.catalog import Catalog
from ..catalog.indexing.entries import entry_of
from ..catalog.indexing.indexer import Indexer
from ..catalog.traits.patterns import Patterns
from ..model.base import Id, Model, Reply
from ..model.corrections import Corrections
from ..model.entry import Entry
from ..model.product import Product, PublicProduct
from ..search.context import Overrides
from ..search.pipeline import Pipeline
from ..search.request import SearchRequest
from ..steps import Steps
from ..text.analysis import Analyser
from .browser import CatalogBrowser
from .cards import Card
from .drafts import SentSettings
from .reasons import Reason, Subject, why_absent, why_not_first
from .traits import Traits, traits_of

_AHEAD = 3
_DEEPEST_PAGE = {"limit": limits.PAGE_SIZE, "page": limits.RESULT_DEPTH // limits.PAGE_SIZE}


class Inspection(Reply):
    product: Card
    traits: Traits = Field(description="As search sees them, with the corrections.")
    corrections: Corrections
    edited: list[str] = Field(description="The fields that the merchant has set, which outlive imports.")


class Question(Model):
    id: Id
    search: SearchRequest
    settings: SentSettings | None = Field(None, description="Unsaved settings, in place of the live ones.")


class Diagnosis(Reply):
    position: int | None = Field(None, description="From 1. Null when a shopper cannot reach the product.")
    total: int = 0
    reasons: list[Reason] = Field(description="Why it is not found, or is not higher. The weightiest comes first.")
    ahead: list[Card] = Field([], description="The first few of the products before it.")


@dataclass(frozen=True)
class Inspector:
    catalog: Catalog
    indexer: Indexer
    browser: CatalogBrowser
    pipeline: Pipeline

    def inspect(self, id: str) -> Inspection:
        product, analyser = self.catalog.get(id), self.pipeline.context(Steps()).interpreter.analyser
        return Inspection(
            product=self.browser.cards([product])[0],
            traits=traits_of(product, self._entry(product, analyser), analyser),
            corrections=product.corrections or Corrections(),
            edited=sorted(self.catalog.edits(id)),
        )

    def diagnose(self, question: Question) -> Diagnosis:
        """Runs the search itself, so the position is the one that a shopper gets."""
        product, request = self.catalog.get(question.id), question.search.model_copy(update=_DEEPEST_PAGE)
        outcome = self.pipeline.run(request, Steps(), overrides=Overrides(question.settings))
        analyser, index = outcome.context.interpreter.analyser, self.pipeline.generations.serving()
        indexed = index.get([product.id]).get(product.id) if index else None
        entry = indexed or self._entry(product, analyser)
        subject = Subject(product, entry, traits_of(product, entry, analyser), indexed is not None)
        order = outcome.order[: limits.RESULT_DEPTH]
        at = next((at for at, placed in enumerate(order) if placed.entry.id == product.id), None)
        ahead = (PublicProduct.model_validate_json(placed.entry.product) for placed in order[:at][:_AHEAD])
        return Diagnosis(
            position=None if at is None else at + 1,
            total=outcome.matches.found.total,
            reasons=why_absent(subject, outcome) if at is None else why_not_first(subject, outcome, at),
            ahead=self.browser.cards(ahead),
        )

    def _entry(self, product: Product, analyser: Analyser) -> Entry:
        """Worked out afresh, as the index has none for an inactive product."""
        return entry_of(product, analyser, self.indexer.patterns() or Patterns())
