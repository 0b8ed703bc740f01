"""Popular queries for autocomplete, counted nightly. Each shopper has one vote per query, which decays with age."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import msgspec

from ..events.queries import MIN_SHOPPERS, is_safe_to_show
from ..model.events import DAY
from ..text.completions import Completions

if TYPE_CHECKING:
    from ..events.journal import Journal

POPULAR = "popular-queries"
_HALF_LIFE, _LONG_TERM_WEIGHT, _LONG_HALF_LIFE = 5 * DAY, 0.1, 60 * DAY
_MAX_QUERIES = 20_000  # each costs the rebuild one search

_VOTES = """
SELECT text, sum(decay(:now - at, :half) + :long_weight * decay(:now - at, :long_half)) AS votes FROM (
    SELECT text, max(at) AS at FROM searches WHERE shopper IS NOT NULL AND text != '' GROUP BY text, shopper
) GROUP BY text HAVING count(*) >= :min_shoppers ORDER BY votes DESC, text LIMIT :limit
"""


class PopularQueries(msgspec.Struct, frozen=True):
    completions: Completions = Completions()
    votes: list[float] = []
    answers: list[list[str]] = []  # a few result ids per query; it is not suggested once all are gone


def count_popular(journal: "Journal", answers: Callable[[str], list[str]], now: float) -> PopularQueries:
    rows = journal.rows(
        _VOTES,
        now=now,
        half=_HALF_LIFE,
        long_weight=_LONG_TERM_WEIGHT,
        long_half=_LONG_HALF_LIFE,
        min_shoppers=MIN_SHOPPERS,
        limit=_MAX_QUERIES,
    )
    kept = [(text, votes, found) for text, votes in rows if is_safe_to_show(text) and (found := answers(text))]
    return PopularQueries(Completions.of([q[0] for q in kept]), [q[1] for q in kept], [q[2] for q in kept])
