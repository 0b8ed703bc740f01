"""Working out what is rising.

A shopper counts once for a query, product or category, at their latest visit to it. An item's count in a window is set
against what its own earlier rate would have brought, in standard deviations: 30 shoppers where 5 were expected outrank
1,000 where 990 were. Older days come counted from the nightly rebuild, and the rest from the days' records.
"""

import math
from collections.abc import Callable, Iterator
from heapq import nlargest
from itertools import groupby, islice
from typing import TYPE_CHECKING, NamedTuple

import msgspec

from ..events.queries import FEWEST_SHOPPERS
from ..model.events import DAY
from ..shoppers.traits import TraitReader
from .replies import Window

if TYPE_CHECKING:
    from ..events.journal import Journal

PAST = "past-visits"
LONGEST_DAYS = 60
WINDOWS: dict[Window, tuple[int, int]] = {  # its length, and that of the time before it that it is compared with
    "1h": (3_600, DAY),
    "24h": (DAY, 7 * DAY),
    "7d": (7 * DAY, 28 * DAY),
    "30d": (30 * DAY, 30 * DAY),
}
_MOST_ITEMS, _BATCH = 20_000, 1_000
_VISITS = {
    "query": "SELECT text AS item, shopper, at FROM searches WHERE shopper IS NOT NULL AND text != ''",
    "product": "SELECT product AS item, shopper, at FROM actions",
    "category": "SELECT category AS item, shopper, at FROM actions JOIN shelves USING (product)",
}

Counts = dict[str, list[tuple[int, int]]]  # by item: when a period began, and how many shoppers last visited in it


class Visits(msgspec.Struct, frozen=True):
    until_day: int = 0  # the first day that is not counted here
    counts: dict[str, Counts] = {}  # by kind


class Rising(NamedTuple):
    item: str
    shoppers: int
    growth: float | None
    category: str = ""


def count_visits(journal: "Journal", traits: TraitReader, span: tuple[float, float], period: int) -> dict[str, Counts]:
    journal.rows("CREATE TABLE shelves (product TEXT, category TEXT, PRIMARY KEY (product, category))")
    products = journal.rows("SELECT DISTINCT product FROM actions WHERE at >= :start", start=span[0])
    while batch := [id for (id,) in islice(products, _BATCH)]:
        shelved = [(id, category) for id, known in traits.of(batch).items() for category in known.categories]
        journal.connection.executemany("INSERT INTO shelves VALUES (?, ?)", shelved)
    return {kind: _count(journal, visits, span, period) for kind, visits in _VISITS.items()}


def rising(past: Counts, live: Counts, window: Window, now: float, began: float) -> list[Rising]:
    """`began` is when the shop's history does, so that a young shop's baseline is not spread over empty days."""
    length, before = WINDOWS[window]
    start = now - length
    compared = max(min(before, start - began), length)
    scored = []
    for item in past.keys() | live.keys():
        parts = [counts.get(item, ()) for counts in (past, live)]
        inside = [sum(count for at, count in part if at >= start) for part in parts]
        if max(inside) >= FEWEST_SHOPPERS:  # not their sum: the same shoppers may be in both
            earlier = sum(count for part in parts for at, count in part if start - before <= at < start)
            shoppers, expected = sum(inside), earlier * length / compared
            growth = round(shoppers / expected - 1, 2) if expected else None
            scored.append((-(shoppers - expected) / math.sqrt(expected + 2), Rising(item, shoppers, growth)))
    return [trend for _, trend in sorted(scored, key=lambda pair: (pair[0], pair[1].item))]


def shelved(trends: list[Rising], category_of: Callable[[str], str | None]) -> Iterator[Rising]:
    """Each with its category, without those for which `category_of` gives None."""
    return (t._replace(category=category) for t in trends if (category := category_of(t.item)) is not None)


def _count(journal: "Journal", visits: str, span: tuple[float, float], period: int) -> Counts:
    rows = journal.rows(
        f"""SELECT item, CAST(last / :period AS INTEGER) * :period AS began, count(*) FROM (
            SELECT item, max(at) AS last FROM ({visits}) WHERE at >= :start AND at < :end GROUP BY item, shopper
        ) GROUP BY item, began ORDER BY item""",
        period=period,
        start=span[0],
        end=span[1],
    )
    items = ((item, [row[1:] for row in group]) for item, group in groupby(rows, key=lambda row: row[0]))
    return dict(nlargest(_MOST_ITEMS, items, key=lambda item: sum(count for _, count in item[1])))
