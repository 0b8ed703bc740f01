"""A day of searches, summed so that days can be added together."""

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

_SKETCH = 1_000  # the smallest hashes of the shoppers: all of them up to here, and a 3% estimate beyond
_HASH_DIGITS = 12
_LATENCY_STEP = 1.05
_QUERIES_A_LIST = 500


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
    positions: dict[int, int] = {}  # clicks at each
    latencies: dict[int, int] = {}  # searches in each step of 5%
    queries: dict[str, Tally] = {}  # the commonest, the commonest that found nothing, and those never clicked

    @property
    def shopper_count(self) -> int:
        if len(self.shoppers) < _SKETCH:
            return len(self.shoppers)
        return round((_SKETCH - 1) * int(16**_HASH_DIGITS) / self.shoppers[-1])

    def latency(self, quantile: float) -> float | None:
        below, wanted = 0, quantile * sum(self.latencies.values())
        for step in sorted(self.latencies):
            if (below := below + self.latencies[step]) >= wanted:
                return round(_LATENCY_STEP**step, 1)
        return None


def by_day(searches: Iterable[AttributedSearch]) -> Iterator[tuple[int, Day]]:
    """`searches` come in order of time, so only one day's queries are ever held."""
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
        queries = {text: tally for listed in lists_of(day.queries, _QUERIES_A_LIST) for text, tally in listed}
        yield number, Day(day.tally, nsmallest(_SKETCH, shoppers), dict(positions), dict(latencies), queries)


def added(days: Iterable[Day]) -> Day:
    total, shoppers, positions, latencies = Day(), set(), Counter[int](), Counter[int]()
    for day in days:
        total.tally.add(day.tally)
        shoppers.update(day.shoppers)
        positions.update(day.positions)
        latencies.update(day.latencies)
        for text, tally in day.queries.items():
            total.queries.setdefault(text, Tally()).add(tally)
    return Day(total.tally, nsmallest(_SKETCH, shoppers), positions, latencies, total.queries)


def lists_of(queries: dict[str, Tally], most: int) -> list[list[tuple[str, Tally]]]:
    """The top queries, those that found nothing, and those that found something that nobody wanted."""
    items = sorted(queries.items())
    ignored = (item for item in items if not item[1].clicked + item[1].converted and item[1].empty < item[1].searches)
    return [
        nlargest(most, items, key=lambda item: item[1].searches),
        nlargest(most, (item for item in items if item[1].empty), key=lambda item: item[1].empty),
        nlargest(most, ignored, key=lambda item: item[1].searches),
    ]
