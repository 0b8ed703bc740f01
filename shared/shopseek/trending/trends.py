"""Scoring trends.

A shopper counts once for a query, product or category, at their latest visit to it. An item's score is a z-score: its
count in the window against the count expected from its own baseline rate. So 30 shoppers where 5 were expected outrank
1,000 where 990 were. Counts for older days come from the nightly rebuild, and the rest from the daily records.
"""

import math
from collections.abc import Callable, Iterator
from heapq import nlargest
from itertools import groupby, islice
from typing import TYPE_CHECKING, NamedTuple

import msgspec

from ..events.queries import MIN_SHOPPERS
from ..model.events import DAY
from ..shoppers.traits import TraitReader
from .replies import Window

if TYPE_CHECKING:
    from ..events.journal import Journal

PAST = "past-visits"
LONGEST_DAYS = 60
WINDOWS: dict[Window, tuple[int, int]] = {  # in seconds: the window, and the baseline period before it
    "1h": (3_600, DAY),
    "24h": (DAY, 7 * DAY),
    "7d": (7 * DAY, 28 * DAY),
    "30d": (30 * DAY, 30 * DAY),
}
_MAX_ITEMS, _BATCH = 20_000, 1_000
_VISITS = {
    "query": "SELECT text AS item, shopper, at FROM searches WHERE shopper IS NOT NULL AND text != ''",
    "product": "SELECT product AS item, shopper, at FROM actions",
    "category": "SELECT category AS item, shopper, at FROM actions JOIN product_categories USING (product)",
}

Counts = dict[str, list[tuple[int, int]]]  # by item: (period start, shoppers whose last visit was in that period)


class Visits(msgspec.Struct, frozen=True):
    until_day: int = 0  # exclusive
    counts: dict[str, Counts] = {}  # by kind


class Rising(NamedTuple):
    item: str
    shoppers: int
    growth: float | None
    category: str = ""


def count_visits(journal: "Journal", traits: TraitReader, span: tuple[float, float], period: int) -> dict[str, Counts]:
    journal.rows("CREATE TABLE product_categories (product TEXT, category TEXT, PRIMARY KEY (product, category))")
    products = journal.rows("SELECT DISTINCT product FROM actions WHERE at >= :start", start=span[0])
    while batch := [id for (id,) in islice(products, _BATCH)]:
        pairs = [(id, category) for id, known in traits.of(batch).items() for category in known.categories]
        journal.connection.executemany("INSERT INTO product_categories VALUES (?, ?)", pairs)
    return {kind: _count(journal, visits, span, period) for kind, visits in _VISITS.items()}


def rising(past: Counts, live: Counts, window: Window, now: float, history_start: float) -> list[Rising]:
    """Items by trend score. The baseline starts no earlier than `history_start`, or a new shop's would be diluted."""
    length, baseline_length = WINDOWS[window]
    start = now - length
    baseline_seconds = max(min(baseline_length, start - history_start), length)
    scored = []
    for item in past.keys() | live.keys():
        parts = [counts.get(item, ()) for counts in (past, live)]
        in_window = [sum(count for at, count in part if at >= start) for part in parts]
        if max(in_window) >= MIN_SHOPPERS:  # not their sum: the same shoppers may be in both
            earlier = sum(count for part in parts for at, count in part if start - baseline_length <= at < start)
            shoppers, expected = sum(in_window), earlier * length / baseline_seconds
            growth = round(shoppers / expected - 1, 2) if expected else None
            scored.append((-(shoppers - expected) / math.sqrt(expected + 2), Rising(item, shoppers, growth)))
    return [trend for _, trend in sorted(scored, key=lambda pair: (pair[0], pair[1].item))]


def with_categories(trends: list[Rising], category_of: Callable[[str], str | None]) -> Iterator[Rising]:
    """Set each trend's category, and drop those for which `category_of` returns None."""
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
    return dict(nlargest(_MAX_ITEMS, items, key=lambda item: sum(count for _, count in item[1])))
