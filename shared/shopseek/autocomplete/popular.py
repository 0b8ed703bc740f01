"""The queries that autocomplete offers: counted nightly, one vote a shopper, recent votes counting most."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import msgspec

from ..events.queries import FEWEST_SHOPPERS, is_safe_to_show
from ..model.events import DAY
from ..text.completions import Completions

if TYPE_CHECKING:
    from ..events.journal import Journal

POPULAR = "popular-queries"
_HALF_LIFE, _LASTING, _LASTING_HALF_LIFE = 5 * DAY, 0.1, 60 * DAY
_MOST_QUERIES = 20_000  # each costs the rebuild one search

_VOTES = """
SELECT text, sum(fade(:now - at, :half) + :lasting * fade(:now - at, :lasting_half)) AS votes FROM (
    SELECT text, max(at) AS at FROM searches WHERE shopper IS NOT NULL AND text != '' GROUP BY text, shopper
) GROUP BY text HAVING count(*) >= :fewest ORDER BY votes DESC, text LIMIT :most
"""


class PopularQueries(msgspec.Struct, frozen=True):
    completions: Completions = Completions()
    votes: list[float] = []
    answers: list[list[str]] = []  # a few products that each one found; when all are gone, so is the suggestion


def count_popular(journal: "Journal", answers: Callable[[str], list[str]], now: float) -> PopularQueries:
    rows = journal.rows(
        _VOTES,
        now=now,
        half=_HALF_LIFE,
        lasting=_LASTING,
        lasting_half=_LASTING_HALF_LIFE,
        fewest=FEWEST_SHOPPERS,
        most=_MOST_QUERIES,
    )
    kept = [(text, votes, found) for text, votes in rows if is_safe_to_show(text) and (found := answers(text))]
    return PopularQueries(Completions.of([q[0] for q in kept]), [q[1] for q in kept], [q[2] for q in kept])
