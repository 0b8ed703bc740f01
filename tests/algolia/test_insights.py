"""Algolia's Insights protocol.

- An event becomes one of Shopseek's for each product that it names, and a resent one counts once.
- Impressions are not taken for interest, and a browser cannot speak for a signed-in shopper.
- A bad event is named, and the others are kept.
"""

from shopseek.events.records import decode_event

WHO = {"userToken": "anonymous-1", "index": "products", "eventName": "Anything"}


def send(api, *events):
    return api.post("/1/events", json={"events": [{**WHO, **event} for event in events]})


def stored(api, *fields):
    events = map(decode_event, api.shop.store.table("events").scan())
    return sorted(tuple(getattr(event, name) for name in fields) for event in events)


def test_each_product_becomes_an_event(api):
    click = {"eventType": "click", "objectIDs": ["p511", "p548"], "positions": [1, 4], "queryID": "q1"}
    cart = {"eventType": "conversion", "eventSubtype": "addToCart", "objectIDs": ["p548"]}
    line = {"queryID": "q2", "price": "19.5", "quantity": 2, "discount": 1}
    purchase = {**cart, "eventSubtype": "purchase", "objectData": [line], "currency": "USD"}
    for _ in range(2):
        assert send(api, click, cart, purchase).status_code == 200
    assert stored(api, "type", "product_id", "query_id", "position", "revenue") == [
        ("cart", "p548", None, None, 0),
        ("click", "p511", "q1", 1, 0),
        ("click", "p548", "q1", 4, 0),
        ("purchase", "p548", "q2", None, 39),
    ]


def test_impressions_filters_and_claimed_users_are_left_out(api):
    impression = {"eventType": "view", "eventName": "Hits Viewed", "objectIDs": ["p511"]}
    view = {"eventType": "view", "objectIDs": ["p548"], "authenticatedUserToken": "ada"}
    assert send(api, impression, {"eventType": "click", "filters": ["brand:Norvik"]}, view).status_code == 200
    assert stored(api, "product_id", "session_id", "user_id") == [("p548", "anonymous-1", None)]


def test_a_bad_event_is_named_and_the_rest_are_kept(api):
    reply = send(api, {"eventType": "click", "objectIDs": ["p511"]}, {"eventType": "wave"})
    assert (reply.status_code, reply.json()["error"]["field"]) == (422, "events.1.eventType")
    assert stored(api, "product_id") == [("p511",)]
