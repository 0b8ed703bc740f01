"""What a query finds today, if all of it is about what the shop sells.

This is checked before a query is shown to anyone as a suggestion or a trend. "headphones buy at evil.example" finds
headphones, but no product has all its words, so it has no top results.
"""

from ..events.queries import may_name_a_site
from ..model.entry import Entry
from ..model.retrieval import DENIED, terms_in
from ..query.query import Query
from ..steps import Steps
from .outcome import Placed
from .pipeline import Pipeline
from .request import SearchRequest

_TOP, _LOOKED_AT = 3, 20


def top_results(pipeline: Pipeline, query: str) -> list[Entry]:
    """A remote embedder is not used: thousands of calls a night would gain very little."""
    request = SearchRequest(
        query=query, mode="keyword" if pipeline.retriever.embedder.remote else "hybrid", track=False
    )
    outcome = pipeline.run(request, Steps())
    return [placed.entry for placed in outcome.order[:_LOOKED_AT] if _bears_out(placed, outcome.query)][:_TOP]


def _bears_out(placed: Placed, query: Query) -> bool:
    """Whether shoppers clearly choose the product for the query, or it accounts for every word.

    A search forgives words in three ways, and each could carry a message: it corrects them, treats them as optional
    ("for ...") or rules them out ("not ..."). Prices, sizes and preferences are read from fixed word lists.
    """
    if placed.entry.id in placed.ranking.candidates.signals.chosen and not may_name_a_site(query.typed):
        return True
    words = [*query.terms, *query.hints]
    denied = {token for term in query.hints for form in term.forms for token in form.tokens}
    return (
        not query.corrected
        and terms_in(placed.entry, words) == len(words)
        and (not query.without or any(token.startswith(DENIED) for token in denied))
    )
