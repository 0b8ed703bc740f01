"""Daily search aggregates, in a form that can be merged across days."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from heapq import nlargest, nsmallest
from itertools import groupby

import msgspec

from ..events.journal import AttributedSearch
from ..events.queries import normalise_query
from ..events.records import digest
from ..model.events import DAY

_SKETCH_SIZE = 1_000  # a k-minimum-values sketch of shoppers: exact below this size, and a 3% estimate beyond
_HASH_DIGITS = 12
_LATENCY_STEP = 1.05
_QUERIES_PER_LIST = 500


class Tally(msgspec.Struct, array_like=True, gc=False):
    """How many searches there were, and how many of them found nothing, were clicked and led to a purchase."""

    searches: int = 0
    empty: int = 0
    clicked: int = 0
    converted: int = 0
    revenue: float = 0

    def add(self, other: "Tally") -> None:
        self.searches += other.searches
        self.empty += other.empty
        self.clicked += other.clicked
        self.converted += other.converted
        self.revenue += other.revenue


class Day(msgspec.Struct):
    tally: Tally = msgspec.field(default_factory=Tally)
    shoppers: list[int] = []
    positions: dict[int, int] = {}  # clicks by position
    latencies: dict[int, int] = {}  # a histogram, with each bucket 5% above the last
    queries: dict[str, Tally] = {}  # only the top, zero-result and no-click queries

    @property
    def shopper_count(self) -> int:
        if len(self.shoppers) < _SKETCH_SIZE:
            return len(self.shoppers)
        return round((_SKETCH_SIZE - 1) * int(16**_HASH_DIGITS) / self.shoppers[-1])

    def latency(self, quantile: float) -> float | None:
        cumulative, rank = 0, quantile * sum(self.latencies.values())
        for bucket in sorted(self.latencies):
            if (cumulative := cumulative + self.latencies[bucket]) >= rank:
                return round(_LATENCY_STEP**bucket, 1)
        return None


def by_day(searches: Iterable[AttributedSearch]) -> Iterator[tuple[int, Day]]:
    """`searches` must be in time order, so that only one day's queries are in memory at once."""
    for number, group in groupby(searches, key=lambda attributed: int(attributed.search.at // DAY)):
        day, shoppers, positions, latencies = Day(), set(), Counter[int](), Counter[int]()
        for attributed in group:
            search = attributed.search
            tally = Tally(1, int(search.total == 0), min(len(attributed.clicks), 1), min(len(attributed.purchases), 1))
            tally.revenue = attributed.revenue
            day.tally.add(tally)
            if text := normalise_query(search.query):
                day.queries.setdefault(text, Tally()).add(tally)
            if search.shopper:
                shoppers.add(int(digest(search.shopper)[:_HASH_DIGITS], 16))
            if search.took_ms is not None:
                latencies[round(math.log(max(search.took_ms, 0.1), _LATENCY_STEP))] += 1
            positions.update(filter(None, map(attributed.position, attributed.clicks)))
        queries = {text: tally for listed in query_lists(day.queries, _QUERIES_PER_LIST) for text, tally in listed}
        yield number, Day(day.tally, nsmallest(_SKETCH_SIZE, shoppers), dict(positions), dict(latencies), queries)


def sum_days(days: Iterable[Day]) -> Day:
    total, shoppers, positions, latencies = Day(), set(), Counter[int](), Counter[int]()
    for day in days:
        total.tally.add(day.tally)
        shoppers.update(day.shoppers)
        positions.update(day.positions)
        latencies.update(day.latencies)
        for text, tally in day.queries.items():
            total.queries.setdefault(text, Tally()).add(tally)
    return Day(total.tally, nsmallest(_SKETCH_SIZE, shoppers), positions, latencies, total.queries)


def query_lists(queries: dict[str, Tally], limit: int) -> list[list[tuple[str, Tally]]]:
    """The top queries, the zero-result queries, and those with results but no click or purchase."""
    items = sorted(queries.items())
    unclicked = (item for item in items if not item[1].clicked + item[1].converted and item[1].empty < item[1].searches)
    return [
        nlargest(limit, items, key=lambda item: item[1].searches),
        nlargest(limit, (item for item in items if item[1].empty), key=lambda item: item[1].empty),
        nlargest(limit, unclicked, key=lambda item: item[1].searches),
    ]
