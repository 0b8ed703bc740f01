"""Events in a temporary SQLite file, where any number of them can be joined and grouped in bounded memory.

An action is attributed to the search that its `query_id` names. Without one, it is attributed to the shopper's last
search for the same query within the hour (the page that showed the product, if one did) or, for a cart or a purchase,
to the search from which they last reached that product within a week. So an order that the shop's backend reports still
counts for the search that led to it.

The views `searches` and `actions` hold only the events that may change what other shoppers see: see `trust.bounds`.
"""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import msgspec

from ..backends.store import Store
from ..batching import batches
from ..errors import Unavailable
from ..model.events import DAY, WEIGHTS, Action, Search, StoredEvent
from .queries import normalise_query
from .trust import bounds
from .trust.bounds import Trust
from .trust.exclusions import without_excluded

_SCHEMA = f"""
PRAGMA journal_mode=OFF; PRAGMA cache_size=-65536; PRAGMA temp_store=FILE;
CREATE TABLE all_searches (
    id TEXT PRIMARY KEY, at REAL, day INTEGER, shopper TEXT, session TEXT, network TEXT, trust INTEGER, text TEXT,
    total INTEGER, payload BLOB
);
CREATE TABLE all_actions (
    search TEXT, at REAL, day INTEGER, shopper TEXT, session TEXT, network TEXT, trust INTEGER, text TEXT, product TEXT,
    type TEXT, weight REAL, basket TEXT, order_id TEXT, payload BLOB
);
CREATE VIEW verified_searches AS SELECT * FROM all_searches WHERE trust >= {Trust.VERIFIED:d};
CREATE VIEW verified_actions AS SELECT * FROM all_actions WHERE trust >= {Trust.VERIFIED:d};
CREATE VIEW searches AS SELECT * FROM all_searches WHERE trust = {Trust.VOTING:d};
CREATE VIEW actions AS SELECT * FROM all_actions WHERE trust = {Trust.VOTING:d};
"""
# A search that was both served here and reported as an event counts once, as served.
_ADD_SERVED_SEARCH = "INSERT OR REPLACE INTO all_searches VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"
_ADD_REPORTED_SEARCH = _ADD_SERVED_SEARCH.replace("REPLACE", "IGNORE")
_ADD_ACTION = "INSERT INTO all_actions VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"
_SAME_WORDS_THAT_HOUR = bounds.latest_searches("s.text = a.text AND s.at BETWEEN a.at - 3600 AND a.at + 5")
_ATTRIBUTE_BY_QUERY = f"""
CREATE INDEX by_user_words ON all_searches (shopper, text, at) WHERE shopper IS NOT session;
CREATE INDEX by_session_words ON all_searches (session, text, at) WHERE session IS NOT NULL;
CREATE INDEX by_user ON all_searches (shopper, at) WHERE shopper IS NOT session AND total IS NOT NULL;
CREATE INDEX by_session ON all_searches (session, at) WHERE session IS NOT NULL AND total IS NOT NULL;
UPDATE all_actions AS a SET search = (
    SELECT id FROM ({_SAME_WORDS_THAT_HOUR}) ORDER BY shown DESC, total IS NULL, at DESC LIMIT 1
) WHERE search IS NULL AND text != '';
UPDATE all_actions AS a SET text = s.text FROM all_searches s
WHERE s.id = a.search AND a.text = '' AND a.network IS NULL
    AND (s.network IS NULL OR showed(s.payload, a.product));
"""
# The query comes from the earlier action, where `bounds.VERIFY` has already blanked a false one. So does
# the proof that the product was shown, since that search may have named no shopper, or be many searches back.
_EARLIER_ACTION = f"""all_actions b WHERE b.shopper IN (a.shopper, a.session) AND b.product = a.product
    AND b.search IS NOT NULL AND b.type != 'purchase' AND b.at BETWEEN a.at - {7 * DAY} AND a.at"""
_ATTRIBUTE_BY_PRODUCT = f"""
CREATE INDEX by_product ON all_actions (shopper, product, at) WHERE search IS NOT NULL AND type != 'purchase';
UPDATE all_actions AS a SET (search, text, trust) = (
    SELECT b.search, iif(a.text = '', b.text, a.text), iif(b.network IS NULL, a.trust, max(a.trust, b.trust))
    FROM {_EARLIER_ACTION} ORDER BY b.at DESC LIMIT 1
) WHERE search IS NULL AND type IN ('cart', 'purchase') AND EXISTS (SELECT 1 FROM {_EARLIER_ACTION});
"""
_INDEXES = """
CREATE INDEX by_search ON all_actions (search, at) WHERE search IS NOT NULL;
CREATE INDEX by_time ON all_searches (at, id);
"""
_STEPS = (
    _ATTRIBUTE_BY_QUERY,
    bounds.VERIFY,
    _ATTRIBUTE_BY_PRODUCT,
    bounds.PREFER_TRUSTED_ORDERS,
    bounds.BOUND_NETWORKS,
    _INDEXES,
)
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

    def searches(self, trust: Trust) -> Iterator[AttributedSearch]:
        """With the actions that have at least this trust. A search needs no vote of its own for its actions to have."""
        rows = self.rows(
            "SELECT s.payload, a.payload FROM all_searches s "
            "LEFT JOIN all_actions a ON a.search = s.id AND a.trust >= :trust "
            "AND (NOT :trust OR a.network IS NULL OR showed(s.payload, a.product)) "
            "WHERE s.trust >= :search_trust ORDER BY s.at, s.id, a.at",
            trust=int(trust),
            search_trust=int(min(trust, Trust.VERIFIED)),
        )
        for search, pairs in groupby(rows, key=lambda row: row[0]):
            yield AttributedSearch(_decode_search(search), [_decode_action(action) for _, action in pairs if action])


@contextmanager
def journal_of(store: Store, stored_events: Iterable[StoredEvent]) -> Iterator[Journal]:
    """Leaves out the events that the merchant has excluded in `store`."""
    try:
        with closing(sqlite3.connect("", check_same_thread=False)) as connection:
            connection.create_function("decay", 2, lambda age, half: 2 ** (-max(age, 0) / half), deterministic=True)
            connection.create_function("showed", 2, _showed, deterministic=True)
            connection.executescript(_SCHEMA)
            for batch in batches(without_excluded(store, stored_events), _BATCH):
                searches = [event for event in batch if isinstance(event, Search)]
                connection.executemany(_ADD_SERVED_SEARCH, (_search_row(s) for s in searches if s.total is not None))
                connection.executemany(_ADD_REPORTED_SEARCH, (_search_row(s) for s in searches if s.total is None))
                connection.executemany(_ADD_ACTION, (_action_row(a) for a in batch if isinstance(a, Action)))
            connection.executescript("".join(_STEPS))
            yield Journal(connection)
    except sqlite3.OperationalError as error:
        raise Unavailable(f"cannot process the events in the temporary folder: {error}") from error


def _showed(search: bytes, product_id: str) -> bool:
    return product_id in _decode_search(search).shown


def _shared_columns(event: StoredEvent) -> tuple[object, ...]:
    """The day is that of receipt, since a browser can claim any time."""
    session, trust = (
        event.session_id and f"session:{event.session_id}",
        Trust.REPORTED if event.network else Trust.VOTING,
    )
    return event.at, int((event.received or event.at) // DAY), event.shopper, session, event.network, int(trust)


def _search_row(search: Search) -> tuple[object, ...]:
    return search.query_id, *_shared_columns(search), normalise_query(search.query), search.total, _encode(search)


def _action_row(action: Action) -> tuple[object, ...]:
    """Purchases with no order id are taken to be one order a day."""
    order_id = action.order_id.removeprefix("#") if action.type == "purchase" and action.order_id else None
    basket = (order_id or str(action.at // DAY)) if action.type == "purchase" else None
    what = normalise_query(action.query or ""), action.product_id, action.type, WEIGHTS[action.type]
    return action.query_id, *_shared_columns(action), *what, basket, order_id, _encode(action)
