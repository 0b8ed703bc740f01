"""Events in a temporary SQLite file, where any number of them can be joined and grouped in bounded memory.

An action is attributed to the search that its `query_id` names. Without one, it is attributed to the shopper's last
search for the same query within the hour or, for a cart or a purchase, to the search from which they last reached that
product within a week. So an order that the shop's backend reports still counts for the search that led to it.
"""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import msgspec

from ..batching import batches
from ..errors import Unavailable
from ..model.events import DAY, WEIGHTS, Action, Search, StoredEvent
from .queries import normalise_query

_SCHEMA = """
PRAGMA journal_mode=OFF; PRAGMA cache_size=-65536; PRAGMA temp_store=FILE;
CREATE TABLE searches (id TEXT PRIMARY KEY, at REAL, shopper TEXT, text TEXT, total INTEGER, payload BLOB);
CREATE TABLE actions (
    search TEXT, at REAL, shopper TEXT, session TEXT, text TEXT, product TEXT, type TEXT, weight REAL, basket TEXT,
    payload BLOB
);
"""
_ADD_SEARCH = """INSERT INTO searches VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE
    SET at = excluded.at, shopper = excluded.shopper, text = excluded.text, total = excluded.total,
        payload = excluded.payload
    WHERE excluded.total IS NOT NULL"""  # a search both served here and reported as an event counts once
_ATTRIBUTE_ACTIONS = f"""
CREATE INDEX by_words ON searches (shopper, text, at);
UPDATE actions AS a SET search = (
    SELECT id FROM searches s WHERE s.shopper IN (a.shopper, a.session) AND s.text = a.text
    AND s.at BETWEEN a.at - 3600 AND a.at + 5 ORDER BY s.at DESC LIMIT 1
) WHERE search IS NULL AND text != '';
CREATE INDEX by_product ON actions (shopper, product, at) WHERE search IS NOT NULL;
UPDATE actions AS a SET search = (
    SELECT search FROM actions b WHERE b.shopper IN (a.shopper, a.session) AND b.product = a.product
    AND b.search IS NOT NULL AND b.type != 'purchase' AND b.at BETWEEN a.at - {7 * DAY} AND a.at
    ORDER BY b.at DESC LIMIT 1
) WHERE search IS NULL AND type IN ('cart', 'purchase');
UPDATE actions AS a SET text = s.text FROM searches s WHERE s.id = a.search AND a.text = '';
CREATE INDEX by_search ON actions (search, at) WHERE search IS NOT NULL;
CREATE INDEX by_time ON searches (at, id);
"""
_BATCH = 5_000
_encode = msgspec.msgpack.encode
_decode_search, _decode_action = msgspec.msgpack.Decoder(Search).decode, msgspec.msgpack.Decoder(Action).decode


@dataclass(frozen=True)
class AttributedSearch:
    """A search and the actions attributed to it, in time order."""

    search: Search
    actions: list[Action]

    @property
    def clicks(self) -> list[Action]:
        return [action for action in self.actions if action.type == "click"]

    @property
    def purchases(self) -> list[Action]:
        return [action for action in self.actions if action.type == "purchase"]

    @property
    def revenue(self) -> float:
        return sum(action.revenue for action in self.actions)

    def position(self, action: Action) -> int | None:
        """The product's position in the logged results, from 1. Falls back to the position that the event reports."""
        shown = self.search.shown
        return (
            self.search.offset + shown.index(action.product_id) + 1 if action.product_id in shown else action.position
        )


@dataclass(frozen=True)
class Journal:
    connection: sqlite3.Connection

    def rows(self, sql: str, **parameters: Any) -> Iterator[Any]:
        """Run SQL, which may call `decay(seconds, half_life)` for an exponential time decay."""
        return self.connection.execute(sql, parameters)

    def searches(self) -> Iterator[AttributedSearch]:
        rows = self.rows(
            "SELECT s.payload, a.payload FROM searches s LEFT JOIN actions a ON a.search = s.id "
            "ORDER BY s.at, s.id, a.at"
        )
        for search, pairs in groupby(rows, key=lambda row: row[0]):
            yield AttributedSearch(_decode_search(search), [_decode_action(action) for _, action in pairs if action])


@contextmanager
def journal_of(stored_events: Iterable[StoredEvent]) -> Iterator[Journal]:
    try:
        with closing(sqlite3.connect("", check_same_thread=False)) as connection:
            connection.create_function("decay", 2, lambda age, half: 2 ** (-max(age, 0) / half), deterministic=True)
            connection.executescript(_SCHEMA)
            for batch in batches(stored_events, _BATCH):
                connection.executemany(
                    _ADD_SEARCH, [_search_row(event) for event in batch if isinstance(event, Search)]
                )
                connection.executemany(
                    "INSERT INTO actions VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                    [_action_row(event) for event in batch if isinstance(event, Action)],
                )
            connection.executescript(_ATTRIBUTE_ACTIONS)
            yield Journal(connection)
    except sqlite3.OperationalError as error:
        raise Unavailable(f"cannot process the events in the temporary folder: {error}") from error


def _search_row(search: Search) -> tuple[object, ...]:
    return search.query_id, search.at, search.shopper, normalise_query(search.query), search.total, _encode(search)


def _action_row(action: Action) -> tuple[object, ...]:
    """Purchases with no order id are taken to be one order a day."""
    session = action.session_id and f"session:{action.session_id}"
    basket = (action.order_id or str(action.at // DAY)) if action.type == "purchase" else None
    text, weight = normalise_query(action.query or ""), WEIGHTS[action.type]
    who = action.shopper, session
    return action.query_id, action.at, *who, text, action.product_id, action.type, weight, basket, _encode(action)
