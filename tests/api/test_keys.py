"""Keys, wrong keys and rate limits.

- With SHOPSEEK_REQUIRE_KEY, every route but a listed few is closed to a caller with no key.
- Wrong keys are slowed wherever a key can be put, and a throttled guesser cannot tell a right key from a wrong one.
- A stranger's guesses lock out nobody else, and `X-Forwarded-For` counts only from a trusted proxy.
"""

import asyncio
import json
import re
from ipaddress import ip_network

import pytest
from fastapi.testclient import TestClient
from mangum import Mangum

from shopseek import limits, shopper_token
from shopseek.errors import InvalidInput
from shopseek.settings import Settings
from shopseek_functions.local import create_app
from shopseek_functions.web import throttles
from shopseek_functions.web.clients import Client, client_address
from shopseek_functions.web.throttles import Guesses, RateLimit, TooManyRequests
from tests.deploy.tour import request as lambda_event
from tests.support.shops import ADMIN, ADMIN_KEY, TOKEN_SECRET, open_shop

SEARCH_KEY = "search-key-for-tests"
VIEW = {"type": "view", "product_id": "a", "user_id": "ada"}
STRANGER, OTHER, PROXY = "8.8.8.1", "8.8.8.2", "10.0.0.1"  # only written into requests' scopes


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    open_shop(folder := tmp_path_factory.mktemp("shop"), [{"id": "a", "name": "Desk lamp"}])
    return lambda **settings: create_app(open_shop(folder, **settings))


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """Time stands still for the throttles, until a test moves it."""
    now = [0.0]
    monkeypatch.setattr(throttles, "monotonic", lambda: now[0])
    return now


def at(address, app, **headers):
    return TestClient(app, client=(address, 1), headers={name.replace("_", "-"): v for name, v in headers.items()})


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


def guess(client, count=limits.WRONG_KEYS):
    return [client.get("/settings", headers=bearer(f"guess-{n}")).status_code for n in range(count)]


def test_a_closed_shop_leaves_open_only_health_pages_webhooks_and_preflight(app):
    closed = app(require_key=True, search_key=SEARCH_KEY)
    browser = at(STRANGER, closed)
    routes = [(method, path) for path, methods in closed.openapi()["paths"].items() for method in methods]
    left_open = {path for m, path in routes if browser.request(m, re.sub("{.*?}", "x", path)).status_code != 401}
    assert len(routes) > 50
    assert left_open <= {"/health", "/webhooks/{id}"}
    assert {browser.get(path).status_code for path in ("/health", "/", "/console", "/shopseek.js")} == {200}
    assert {browser.get(path).status_code for path in ("/openapi.json", "/nowhere", "/search?key=")} == {401}
    assert browser.get("/search", headers=bearer(shopper_token("ada", TOKEN_SECRET))).status_code == 401
    preflight = {"Origin": "https://shop.example", "Access-Control-Request-Method": "POST"}
    assert browser.options("/search", headers=preflight).status_code == 200


def test_the_search_key_opens_the_public_routes_and_no_more(app):
    browser, token = at(STRANGER, app(require_key=True, search_key=SEARCH_KEY)), shopper_token("ada", TOKEN_SECRET)
    for headers in (bearer(SEARCH_KEY), {"X-Shopseek-Key": SEARCH_KEY}, {"X-Algolia-API-Key": SEARCH_KEY}):
        assert browser.get("/search?q=lamp", headers=headers).json()["total"] == 1
        assert browser.get("/settings", headers=headers).status_code == 401
        assert browser.get("/search?user_id=ada", headers=headers).status_code == 401
    assert browser.get(f"/search?user_id=ada&key={SEARCH_KEY}", headers=bearer(token)).status_code == 200
    beacon = {"events": [VIEW], "token": token}
    assert browser.post(f"/events?key={SEARCH_KEY}", json=beacon).json()["accepted"] == 1
    assert browser.post("/events", json=beacon, headers=bearer(SEARCH_KEY)).json()["accepted"] == 1
    assert browser.get("/search?key=wrong").status_code == 403
    assert browser.get("/search", headers=ADMIN).status_code == 200
    assert browser.get(f"/trending?key={SEARCH_KEY}").headers["cache-control"] == "private, max-age=60"


WAYS_TO_SEND_A_KEY = {
    "admin route": lambda client, key: client.get("/settings", headers=bearer(key)),
    "public route": lambda client, key: client.get("/shop", headers=bearer(key)),
    "beacon": lambda client, key: client.post("/events", json={"events": [], "token": key}),
    "a newline after the path": lambda client, key: client.post("/events%0A", json={"events": [], "token": key}),
    "parameter": lambda client, key: client.get(f"/shop?key={key}"),
    "Algolia header": lambda client, key: client.post(
        "/1/events", json={"events": []}, headers={"X-Algolia-API-Key": key}
    ),
    "Algolia body": lambda client, key: client.post("/1/indexes/*/queries", json={"requests": [], "apiKey": key}),
}


@pytest.mark.parametrize("way", WAYS_TO_SEND_A_KEY)
def test_a_throttled_guesser_learns_nothing(app, clock, way):
    served, send = app(search_key=SEARCH_KEY), WAYS_TO_SEND_A_KEY[way]
    guesser = at(STRANGER, served)
    assert 429 not in {send(guesser, f"guess-{n}").status_code for n in range(limits.WRONG_KEYS)}
    wrong, right = send(guesser, "another"), send(guesser, ADMIN_KEY)
    assert [(r.status_code, r.headers["retry-after"]) for r in (wrong, right)] == [(429, "6")] * 2
    assert wrong.json()["error"]["message"] == right.json()["error"]["message"]
    assert send(at(OTHER, served), ADMIN_KEY).status_code == 200
    clock[0] += 6
    assert send(guesser, ADMIN_KEY).status_code == 200


def test_a_second_content_type_does_not_take_a_key_past_the_guard(app):
    headers = [("Content-Type", "application/json"), ("Content-Type", "application/octet-stream")]
    body = json.dumps({"events": [VIEW], "token": ADMIN_KEY}).encode("utf-16")  # which the guard cannot read
    assert at(STRANGER, app()).post("/events", content=body, headers=headers).status_code == 422


def test_a_large_batch_with_a_wrong_key_is_refused_for_the_key(app):
    body = {"products": [{"id": "a", "name": "Lamp", "tags": ["x"] * 60}] * limits.BATCH_ITEMS}
    assert at(STRANGER, app()).post("/products/batch", json=body, headers=bearer("outdated")).status_code == 401


def test_shoppers_at_a_guessers_address_are_served(app):
    client = at(STRANGER, app(search_key=SEARCH_KEY))
    assert guess(client, limits.WRONG_KEYS + 1)[-1] == 429
    token = bearer(shopper_token("ada", TOKEN_SECRET))
    assert client.get("/search").status_code == 200
    assert client.get(f"/search?user_id=ada&key={SEARCH_KEY}", headers=token).status_code == 200


def test_in_a_closed_shop_the_search_key_cannot_be_guessed_either(app):
    client = at(STRANGER, app(search_key=SEARCH_KEY, require_key=True))
    guess(client)
    assert client.get(f"/shop?key={SEARCH_KEY}").status_code == 429


def test_expired_tokens_and_one_outdated_key_are_no_guessing_but_forged_tokens_are(app):
    client = at(STRANGER, app())
    for n in range(2 * limits.WRONG_KEYS):
        for key in (shopper_token(f"u{n}", TOKEN_SECRET, lifetime_seconds=-100), "outdated"):
            assert client.get(f"/users/u{n}/profile", headers=bearer(key)).status_code == 401
    forged = [shopper_token("ada", f"{TOKEN_SECRET}{n}") for n in range(limits.WRONG_KEYS + 1)]
    assert [client.get("/shop", headers=bearer(token)).status_code for token in forged][-2:] == [200, 429]
    assert client.get("/settings", headers=ADMIN).status_code == 200


@pytest.mark.parametrize("trusted", [PROXY, ""], ids=["trusted", "not configured"])
def test_behind_a_proxy_a_stranger_does_not_lock_the_admin_out(app, trusted):
    served = app(trusted_proxies=trusted)
    assert guess(at(PROXY, served, x_forwarded_for=f"{OTHER}, {STRANGER}"), 2 * limits.WRONG_KEYS)[-1] == 429
    assert at(PROXY, served, x_forwarded_for=OTHER).get("/settings", headers=ADMIN).status_code == 200


def test_made_up_forwarding_gains_a_local_guesser_a_bounded_number_of_tries():
    guesses = Guesses()
    for n in range(10 * limits.WRONG_KEYS):
        guesses.check(Client(b"peer", bytes([n])), [f"guess-{n}"])
    with pytest.raises(TooManyRequests):
        guesses.check(Client(b"peer", b"new"), [])


@pytest.mark.parametrize(
    ("peer", "forwarded", "client"),
    [
        (STRANGER, [OTHER], STRANGER),
        (PROXY, [], PROXY),
        (PROXY, [f"{OTHER}, {STRANGER}"], STRANGER),
        (PROXY, [OTHER, f"{STRANGER}:443, 10.0.0.7"], STRANGER),
        (PROXY, [f"{OTHER}, unknown"], PROXY),
        (f"::ffff:{PROXY}", ["[2001:db8::1]:443"], "2001:db8::1"),
    ],
)
def test_the_client_is_the_rightmost_hop_that_is_not_trusted(peer, forwarded, client):
    scope = {"client": (peer, 1), "headers": [(b"x-forwarded-for", line.encode()) for line in forwarded]}
    assert str(client_address(scope, [ip_network("10.0.0.0/24")])) == client


def test_a_bad_proxy_is_named_at_start():
    with pytest.raises(InvalidInput, match="SHOPSEEK_TRUSTED_PROXIES"):
        Settings.from_environment({"SHOPSEEK_TRUSTED_PROXIES": "10.0.0.0/8, caddy"})


def test_the_rate_limit(app, clock):
    served = app(rate_limit=3)
    client = at(STRANGER, served)
    replies = [client.get("/shop", headers={"X-Forwarded-For": f"8.8.4.{n}"}) for n in range(4)]
    assert ([r.status_code for r in replies], replies[-1].headers["retry-after"]) == ([200, 200, 200, 429], "20")
    assert "3 requests a minute" in client.post("/1/events", json={}).json()["message"]
    assert client.get("/shop", headers=ADMIN).status_code == client.get("/shopseek.js").status_code == 200
    assert at(OTHER, served).get("/shop").status_code == 200
    clock[0] += 20
    assert [client.get("/shop").status_code for _ in range(2)] == [200, 429]


def test_an_ipv6_network_is_one_client(app):
    served, addresses = app(rate_limit=1), ("2001:db8::1", "2001:db8::2", "2001:db8:0:1::1")
    assert [at(address, served).get("/shop").status_code for address in addresses] == [200, 429, 200]


def test_only_webhooks_that_are_refused_count(app, monkeypatch):
    served = app(rate_limit=1)
    client = at(STRANGER, served)
    assert [client.post("/webhooks/none", content=b"{}").status_code for _ in range(2)][1:] == [429]
    monkeypatch.setattr(type(served.state.shop.webhooks), "receive", lambda *_: "ignored")
    assert [client.post("/webhooks/none", content=b"{}").status_code for _ in range(3)] == [200] * 3


def test_on_lambda_the_client_is_the_source_ip(app):
    asyncio.set_event_loop(asyncio.new_event_loop())
    handler = Mangum(app(rate_limit=1), lifespan="off")

    def status(source, forwarded):
        event = lambda_event("GET", "/shop")
        event["requestContext"]["http"]["sourceIp"], event["headers"]["x-forwarded-for"] = source, forwarded
        return handler(event, None)["statusCode"]

    assert [status(STRANGER, "8.8.4.1"), status(STRANGER, "8.8.4.2"), status(OTHER, "8.8.4.1")] == [200, 429, 200]


def test_clients_are_forgotten_oldest_first_so_that_memory_is_bounded():
    limit = RateLimit(1)
    for n in range(30_000):
        limit.count(Client(n.to_bytes(4)))
    limit.count(Client((0).to_bytes(4)))
    with pytest.raises(TooManyRequests):
        limit.count(Client((29_999).to_bytes(4)))
