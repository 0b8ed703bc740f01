"""A search up to the point where only the reply is left to write."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..backends.index.retrieval import Condition
from ..query.query import Query
from ..ranking.rules import Merchandising
from .matching import Matches
from .ordering import Placed
from .readers import Reader
from .request import SearchRequest


class Verdict(NamedTuple):
    """What the language model made of one product."""

    score: int  # 0 to 100
    reason: str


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
    by_words: bool = True  # as opposed to by a vector alone
    trial: Callable[[Sequence[str]], str] | None = None  # in an experiment: what to log, given the ids shown
    rewritten: str | None = None  # what was searched for in place of the request's query
    verdicts: Mapping[str, Verdict] = field(default_factory=dict)  # by product id
