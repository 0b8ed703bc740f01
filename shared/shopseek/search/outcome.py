"""A search up to the point where only the reply is left to write."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..backends.index.retrieval import Condition
from ..query.query import Query
from ..ranking.rules import Merchandising
from .matching import Matches
from .ordering import Placed
from .readers import Reader
from .request import SearchRequest


@dataclass(frozen=True)
class Outcome:
    request: SearchRequest
    reader: Reader
    query: Query
    ticked: tuple[Condition, ...]
    rules: Merchandising
    matches: Matches
    order: Sequence[Placed]
    personalized: bool = False
