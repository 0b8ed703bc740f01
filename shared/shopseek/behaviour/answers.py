"""What a query finds today, asked before it is shown to anyone as a suggestion or a trend."""

from typing import TYPE_CHECKING

from ..backends.index.entry import Entry
from ..search.request import SearchRequest
from ..steps import Steps

if TYPE_CHECKING:
    from ..shop import Shop

_KEPT = 3


def answers_to(shop: "Shop", query: str) -> list[Entry]:
    """The first few. A remote embedder is left out of it: thousands of calls a night would buy very little."""
    request = SearchRequest(query=query, mode="keyword" if shop.embedder.remote else "hybrid", track=False)
    return [placed.entry for placed in shop.pipeline.run(request, Steps()).order[:_KEPT]]
