"""The SQL that decides how far each of a browser's events is believed. It runs on the journal's tables.

Someone on one network opens 1,000 sessions, and in each searches for "headphones" and orders the eighth result and a
chair. The chair was never shown, so those orders stay `REPORTED`. The first 500 sessions of the day become `VERIFIED`,
and the last three of those `VOTING`. So the attack adds three shoppers' votes to one pair of headphones.
"""

from enum import IntEnum

from ... import limits
from ...model.events import DAY

_SEARCHES_LOOKED_AT = 30  # so that a session with very many events cannot make the check quadratic


class Trust(IntEnum):
    REPORTED = 0  # counts in the merchant's analytics
    VERIFIED = 1  # Shopseek served the search or showed the product: counts in experiments too
    VOTING = 2  # may change what other shoppers see. Every trusted event is here.


def latest_searches(condition: str) -> str:
    """A subquery: the latest searches by the user or in the session of the action `a`, and which showed its product."""
    owners = "s.shopper = a.shopper AND s.shopper IS NOT s.session", "s.session = a.session"  # each has an index
    return " UNION ALL ".join(
        f"""SELECT id, at, total, iif(instr(payload, CAST(a.product AS BLOB)), showed(payload, a.product), 0) AS shown
        FROM (
            SELECT id, at, total, payload FROM all_searches s WHERE {owner} AND {condition}
            ORDER BY s.at DESC LIMIT {_SEARCHES_LOOKED_AT}
        )"""
        for owner in owners
    )


def _latest_shoppers_vote(table: str, item: str) -> str:
    return f"""UPDATE {table} SET trust = {Trust.VOTING:d}
    WHERE trust = {Trust.VERIFIED:d} AND (network, {item}, shopper) IN (
        SELECT network, {item}, shopper FROM (
            SELECT network, {item}, shopper,
                row_number() OVER (PARTITION BY network, {item} ORDER BY max(at) DESC, shopper) AS place
            FROM {table} WHERE trust = {Trust.VERIFIED:d} AND shopper IS NOT NULL GROUP BY network, {item}, shopper
        ) WHERE place <= {limits.NETWORK_VOTES}
    );"""


_SERVED_THAT_WEEK = latest_searches(f"s.total IS NOT NULL AND s.at BETWEEN a.at - {7 * DAY} AND a.at + 5")
# Runs once actions know their search. An action's query is that of a search which showed the product, never its own
# claim. A search that names no shopper is known only to whoever holds its random id.
VERIFY = f"""
UPDATE all_actions SET text = '' WHERE network IS NOT NULL;
UPDATE all_actions AS a SET trust = {Trust.VERIFIED:d}, text = s.text FROM all_searches s
WHERE a.network IS NOT NULL AND s.id = a.search
    AND (s.shopper IS NULL OR s.shopper IN (a.shopper, a.session) OR s.session = a.session)
    AND showed(s.payload, a.product);
UPDATE all_actions AS a SET trust = {Trust.VERIFIED:d} WHERE trust = {Trust.REPORTED:d}
    AND EXISTS (SELECT 1 FROM ({_SERVED_THAT_WEEK}) WHERE shown);
UPDATE all_searches SET trust = {Trust.VERIFIED:d} WHERE network IS NOT NULL AND total IS NOT NULL;
"""

# The shop's report of an order replaces a browser's, and inherits its search for the sake of reports. It does not
# inherit the query: order numbers can be guessed, and a trusted vote can make a product match words that it lacks.
PREFER_TRUSTED_ORDERS = f"""
CREATE INDEX by_order ON all_actions (order_id, product) WHERE order_id IS NOT NULL;
UPDATE all_actions AS a SET search = b.search FROM all_actions b
WHERE a.network IS NULL AND a.search IS NULL AND a.order_id IS NOT NULL AND b.order_id IS NOT NULL
    AND b.order_id = a.order_id AND b.product = a.product AND b.trust = {Trust.VERIFIED:d};
DELETE FROM all_actions WHERE network IS NOT NULL
    AND order_id IN (SELECT order_id FROM all_actions WHERE network IS NULL AND order_id IS NOT NULL);
"""

BOUND_NETWORKS = f"""
DELETE FROM all_actions WHERE rowid IN (SELECT id FROM (
    SELECT rowid AS id, row_number() OVER (PARTITION BY network, day ORDER BY trust DESC, at) AS place
    FROM all_actions WHERE network IS NOT NULL AND type = 'purchase'
) WHERE place > {limits.NETWORK_ORDER_LINES});
CREATE TABLE surplus AS SELECT network, day, shopper FROM (
    SELECT network, day, shopper, row_number() OVER (PARTITION BY network, day ORDER BY min(at), shopper) AS place
    FROM (
        SELECT network, day, shopper, at FROM all_searches WHERE trust = {Trust.VERIFIED:d} AND shopper IS NOT NULL
        UNION ALL SELECT network, day, shopper, at FROM all_actions WHERE trust = {Trust.VERIFIED:d}
    ) GROUP BY network, day, shopper
) WHERE place > {limits.NETWORK_SHOPPERS};
UPDATE all_searches SET trust = {Trust.REPORTED:d} WHERE network IS NOT NULL AND (network, day, shopper) IN surplus;
UPDATE all_actions SET trust = {Trust.REPORTED:d} WHERE network IS NOT NULL AND (network, day, shopper) IN surplus;
{_latest_shoppers_vote("all_searches", "text")}
{_latest_shoppers_vote("all_actions", "product")}
"""
