"""Which products shoppers chose after which query.

Each shopper votes once for a product under a query, with their strongest action, faded by its age. A product needs two
voters, so nobody can vote alone. Its share is smoothed: 2 votes of 2 say less than 200 of 200.

Queries are the same when their stems run together are ("Battle Field 3", "battlefield 3"), and alike when they have the
same stems in any order. Alike ones count for little once a query has votes of its own, which keeps "milk chocolate"
apart from "chocolate milk".
"""

from collections import defaultdict
from collections.abc import Iterable
from heapq import nlargest
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

import msgspec

from ..model.events import DAY
from ..text.analysis import Analyser

if TYPE_CHECKING:
    from ..events.journal import Journal

ENGAGEMENT = "engagement"
_HALF_LIFE = 7 * DAY
_LASTING, _LASTING_HALF_LIFE = 0.15, 60 * DAY  # a part of each vote fades slowly, for queries that are seldom typed
_SMOOTHING, _ALIKE = 0.5, 0.2
_CLEAR_SHOPPERS, _CLEAR_SHARE = 3, 0.1
_MOST_QUERIES, _PRODUCTS_A_QUERY = 200_000, 12

_VOTES = """
SELECT key, product, sum(vote), count(*) FROM (
    SELECT key, product, max(
        (1 + weight) / 2 * ((1 - :lasting) * fade(:now - at, :half) + :lasting * fade(:now - at, :lasting_half))
    ) AS vote
    FROM actions JOIN keys USING (text) GROUP BY key, product, shopper
) GROUP BY key, product HAVING count(*) > 1 ORDER BY key
"""


class Choices(NamedTuple):
    shares: dict[str, float]
    clear: tuple[str, ...]  # chosen so often that they are answers to the query, whatever their words


class Engagement(msgspec.Struct, frozen=True):
    votes: dict[str, list[tuple[str, float, int]]] = {}  # by key: a product, its votes and its voters

    def choices(self, analyser: Analyser, spellings: Iterable[str | None]) -> Choices:
        """`spellings` are one query as typed and as corrected."""
        if not self.votes:
            return Choices({}, ())
        votes, backed = defaultdict[str, float](float), set()
        keys = {key: weight for text in spellings if text for key, weight in _keys(analyser, text)}
        for key, weight in keys.items():
            for id, vote, voters in self.votes.get(key, ()):
                votes[id] += weight * vote
                if voters >= _CLEAR_SHOPPERS:
                    backed.add(id)
        total = sum(votes.values()) + _SMOOTHING
        shares = {id: vote / total for id, vote in votes.items()}
        return Choices(shares, tuple(id for id, share in shares.items() if share >= _CLEAR_SHARE and id in backed))


def count_engagement(journal: "Journal", analyser: Analyser, now: float) -> Engagement:
    journal.rows("CREATE TABLE keys (text TEXT, key TEXT, PRIMARY KEY (text, key))")
    texts = journal.rows("SELECT DISTINCT text FROM actions WHERE text != ''")
    keyed = ((text, key) for (text,) in texts for key, _ in _keys(analyser, text))
    journal.connection.executemany("INSERT INTO keys VALUES (?, ?)", keyed)
    rows = journal.rows(_VOTES, now=now, half=_HALF_LIFE, lasting=_LASTING, lasting_half=_LASTING_HALF_LIFE)
    queries = (
        (key, nlargest(_PRODUCTS_A_QUERY, (row[1:] for row in group), key=lambda choice: choice[1]))
        for key, group in groupby(rows, key=lambda row: row[0])
    )
    return Engagement(dict(nlargest(_MOST_QUERIES, queries, key=lambda query: query[1][0][1])))


def _keys(analyser: Analyser, text: str) -> list[tuple[str, float]]:
    tokens = analyser.tokens(text)
    return [("=" + "".join(tokens), 1.0), ("~" + " ".join(sorted(set(tokens))), _ALIKE)] if tokens else []
