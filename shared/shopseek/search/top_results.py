"""What a query finds today. It is checked before the query is shown to anyone as a suggestion or a trend."""

from ..model.entry import Entry
from ..steps import Steps
from .pipeline import Pipeline
from .request import SearchRequest

_TOP = 3


def top_results(pipeline: Pipeline, query: str) -> list[Entry]:
    """A remote embedder is not used: thousands of calls a night would gain very little."""
    request = SearchRequest(
        query=query, mode="keyword" if pipeline.retriever.embedder.remote else "hybrid", track=False
    )
    return [placed.entry for placed in pipeline.run(request, Steps()).order[:_TOP]]
