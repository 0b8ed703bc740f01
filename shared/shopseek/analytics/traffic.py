"""Who sent the most events lately, so that the merchant can find a source of made-up ones and exclude it."""

import time
from collections import Counter
from dataclasses import dataclass, field
from heapq import nlargest

from pydantic import Field

from ..backends.store import Store
from ..events import daily
from ..events.queries import normalise_query
from ..events.trust.exclusions import excluded_ids, session_exclusion_id
from ..model.base import Reply
from ..model.events import DAY, Action, StoredEvent

_MOST_TRACKED, _QUERIES_TRACKED = 50_000, 20


class Sender(Reply):
    name: str = Field(description="A network's name, or a session's id.")
    sessions: int
    searches: int
    actions: int = Field(description="Views, clicks, carts and so on, purchases included.")
    purchases: int
    top_query: str | None
    excluded: bool


class Traffic(Reply):
    trusted_events: int
    browser_events: int
    networks: list[Sender]
    sessions: list[Sender]


@dataclass(slots=True)
class _Tally:
    events: int = 0
    actions: int = 0
    purchases: int = 0
    sessions: set[int] = field(default_factory=set)
    queries: Counter[str] = field(default_factory=Counter)

    def add(self, event: StoredEvent) -> None:
        self.events += 1
        self.sessions.update([hash(event.shopper)] if event.shopper else ())
        if isinstance(event, Action):
            self.actions += 1
            self.purchases += event.type == "purchase"
        if (query := normalise_query(event.query or "")) and (
            query in self.queries or len(self.queries) < _QUERIES_TRACKED
        ):
            self.queries[query] += 1

    def sender(self, name: str, *, excluded: bool) -> Sender:
        return Sender(
            name=name,
            sessions=len(self.sessions),
            searches=self.events - self.actions,
            actions=self.actions,
            purchases=self.purchases,
            top_query=max(self.queries, key=self.queries.__getitem__, default=None),
            excluded=excluded,
        )


def busiest_senders(store: Store, days: int, limit: int) -> Traffic:
    today, counts = int(time.time() // DAY), Counter[bool]()
    networks, sessions = dict[str, _Tally](), dict[str, _Tally]()
    for event in daily.read_days(store, today - days + 1, today):
        counts[event.network is None] += 1
        for tallies, name in ((networks, event.network), (sessions, event.session_id)):
            if name:
                _tally_of(tallies, name).add(event)
    excluded = excluded_ids(store)
    return Traffic(
        trusted_events=counts[True],
        browser_events=counts[False],
        networks=[tally.sender(name, excluded=name in excluded) for name, tally in _busiest(networks, limit)],
        sessions=[t.sender(id, excluded=session_exclusion_id(id) in excluded) for id, t in _busiest(sessions, limit)],
    )


def _tally_of(tallies: dict[str, _Tally], name: str) -> _Tally:
    """When there are too many senders to hold, the quieter half is forgotten, so a busy one's counts stay close."""
    if name not in tallies and len(tallies) >= _MOST_TRACKED:
        kept = _busiest(tallies, _MOST_TRACKED // 2)
        tallies.clear()
        tallies.update(kept)
    return tallies.get(name) or tallies.setdefault(name, _Tally())


def _busiest(tallies: dict[str, _Tally], limit: int) -> list[tuple[str, _Tally]]:
    return nlargest(limit, tallies.items(), key=lambda item: (item[1].events, item[0]))
