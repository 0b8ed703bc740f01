"""Turns rewordings into suggested synonyms, by trying each on the searches that failed.

A synonym helps a shopper when it brings the product that they went on to choose into the first results of the search
that failed them. It is suggested when it helps at least half of them. So one that spelling correction or another
synonym already covers is not.
"""

from collections.abc import Iterable
from itertools import islice

import msgspec

from ..query.synonyms import Synonym
from ..search.context import LIVE, Overrides
from ..search.merchandising import MerchandisingSettings
from ..search.outcome import Outcome
from ..search.pipeline import Pipeline
from ..search.request import SearchRequest
from ..steps import Steps
from .rewordings import Rewording

_MAX_TRIED, _MAX_ATTEMPTS, _FIRST_RESULTS, _EXAMPLES = 100, 10, 20, 4
_CHOICES = ("brand", "category", "attribute", "audience", "measure", "price", "preference")


class SuggestedSynonym(msgspec.Struct, frozen=True):
    """As stored. It holds only words that several shoppers typed, and nothing of who they were."""

    words: str
    also_find: str
    shoppers: int
    results_before: int
    results_after: int
    products: list[str]  # a few that shoppers chose, and that it brings up

    def synonym(self) -> Synonym:
        return Synonym(words=[self.words], also_find=[self.also_find])


def verified(rewordings: Iterable[Rewording], pipeline: Pipeline) -> list[SuggestedSynonym]:
    return list(filter(None, (_tried(rewording, pipeline) for rewording in islice(rewordings, _MAX_TRIED))))


def _tried(rewording: Rewording, pipeline: Pipeline) -> SuggestedSynonym | None:
    def search(query: str, overrides: Overrides) -> Outcome:
        """A remote embedder is not used, as for the nightly job's other searches."""
        request = SearchRequest(query=query, mode="keyword" if pipeline.retriever.embedder.remote else "hybrid")
        return pipeline.run(request, Steps(), overrides=overrides, profiles=[])

    def first(query: str, overrides: Overrides) -> set[str]:
        return {placed.entry.id for placed in search(query, overrides).order[:_FIRST_RESULTS] if placed.full}

    before = search(rewording.failed, LIVE)
    if _is_change_of_mind(before):
        return None
    synonyms = [*before.context.settings.synonyms, Synonym(words=[rewording.failed], also_find=[rewording.reworded])]
    trial, attempts = Overrides(changes=MerchandisingSettings(synonyms=synonyms)), rewording.attempts[:_MAX_ATTEMPTS]
    gained = {query: first(query, trial) - first(query, LIVE) for query in {attempt.query for attempt in attempts}}
    helped = [attempt.chosen for attempt in attempts if attempt.chosen in gained[attempt.query]]
    if 2 * len(helped) < len(attempts):
        return None
    return SuggestedSynonym(
        words=rewording.failed,
        also_find=rewording.reworded,
        shoppers=len(rewording.attempts),
        results_before=before.matches.found.total,
        results_after=search(rewording.failed, trial).matches.found.total,
        products=list(dict.fromkeys(helped))[:_EXAMPLES],
    )


def _is_change_of_mind(failed: Outcome) -> bool:
    """From red to blue, from one brand to another, or from model 12 to 13: the first words were understood."""
    query = failed.query
    if any(chip.kind in _CHOICES for chip in query.chips) or any(map(str.isdigit, query.typed.split())):
        return True
    return not query.corrected and bool(query.asked.kind) and any(placed.full for placed in failed.order)
