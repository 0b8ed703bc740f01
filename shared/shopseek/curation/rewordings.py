"""Finds, in the journal, the searches that shoppers gave up on and then worded differently with success.

    settee        no click          red settee    no click
    sofa          a click           red sofa      a click

Both are evidence for `settee` → `sofa`: the words that the two queries share at either end are dropped. A query that
only adds or drops words is a narrower or wider search, and no evidence. Each shopper counts once. A network's
shoppers all count, since nothing changes until the merchant accepts.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import msgspec

from ..events.journal import Journal
from ..events.queries import MIN_SHOPPERS, is_safe_to_show
from ..model.events import DAY, Search
from ..text.analysis import Analyser

_WINDOW, _WITHIN_SECONDS = 90 * DAY, 300
_MAX_ATTEMPTS, _MAX_WORDS = 200_000, 3

# One more failed search may lie between the two. A query that more shoppers click than abandon has not failed.
_ATTEMPTS = """
WITH tried AS MATERIALIZED (
    SELECT id, at, shopper, text, EXISTS (SELECT 1 FROM verified_actions a WHERE a.search = s.id) AS worked
    FROM verified_searches s WHERE shopper IS NOT NULL AND text != '' AND at >= :since
), failing AS (
    SELECT text FROM (SELECT text, max(worked) AS worked FROM tried GROUP BY text, shopper)
    GROUP BY text HAVING avg(worked) < 0.5
), followed AS (
    SELECT id, text, worked, CASE WHEN lead(worked) OVER visit THEN lead(id) OVER visit
        WHEN lead(worked, 2) OVER visit THEN lead(id, 2) OVER visit END AS success
    FROM tried WINDOW visit AS (PARTITION BY shopper ORDER BY at, id)
)
SELECT bad.shopper, bad.text, good.text, bad.payload, good.payload,
    (SELECT product FROM verified_actions a WHERE a.search = good.id ORDER BY a.at LIMIT 1)
FROM followed f JOIN verified_searches bad ON bad.id = f.id
    JOIN verified_searches good ON good.id = f.success
WHERE NOT f.worked AND f.text IN failing AND good.text != bad.text AND good.at - bad.at <= :within
ORDER BY bad.at DESC LIMIT :limit
"""
_decode_search = msgspec.msgpack.Decoder(Search).decode


class Attempt(NamedTuple):
    query: str  # the one that failed, whole
    chosen: str  # the id of the product that the shopper went on to choose


@dataclass(frozen=True)
class Rewording:
    failed: str
    reworded: str
    attempts: list[Attempt]  # one a shopper, the latest first


def rewordings(journal: Journal, analyser: Analyser, now: float) -> list[Rewording]:
    """The commonest first. Each was made by enough shoppers for its words to be no one person's."""
    attempts: dict[tuple[str, str], dict[str, Attempt]] = defaultdict(dict)
    for shopper, reworded, attempt in _attempts(journal, now):
        if pair := _differing(attempt.query, reworded, analyser):
            attempts[pair].setdefault(shopper, attempt)
    found = [
        Rewording(*pair, list(by_shopper.values()))
        for pair, by_shopper in attempts.items()
        if len(by_shopper) >= MIN_SHOPPERS and all(map(is_safe_to_show, pair))
    ]
    return sorted(found, key=lambda one: (-len(one.attempts), one.failed, one.reworded))


def _attempts(journal: Journal, now: float) -> Iterator[tuple[str, str, Attempt]]:
    rows = journal.rows(_ATTEMPTS, since=now - _WINDOW, within=_WITHIN_SECONDS, limit=_MAX_ATTEMPTS)
    for shopper, failed, reworded, first, second, chosen in rows:
        if _decode_search(first).session_id == _decode_search(second).session_id:  # a user may have two devices
            yield shopper, reworded, Attempt(failed, chosen)


def _differing(failed: str, reworded: str, analyser: Analyser) -> tuple[str, str] | None:
    one, other = failed.split(), reworded.split()
    for end in (0, -1):
        while one and other and analyser.tokens(one[end]) == analyser.tokens(other[end]):
            del one[end], other[end]
    pair = " ".join(one), " ".join(other)
    before, after = (set(analyser.tokens(words)) for words in pair)
    return None if before <= after or after <= before or max(len(one), len(other)) > _MAX_WORDS else pair
