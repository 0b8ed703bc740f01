"""One budget of work for each public request.

- Requests that are large in one way fit, and those whose sizes multiply are refused with the limit's name.
- What is asked twice is done once.
- Work stops when the client hangs up or time runs out, but a closing page's events are stored.
"""

import asyncio
import json
import threading

import pytest

from shopseek import limits
from shopseek.backends.index.embedded.index import EmbeddedIndex
from tests.support.shops import ADMIN, Api, open_shop

QUERIES = "/1/indexes/*/queries"
FACETS = ["brand", "tags", "price", "finish", *(f"other{n}" for n in range(limits.FACETS - 4))]
PRODUCTS = [
    {"id": str(n), "name": f"Oak desk {n}", "price": 10 + n, "brand": f"Brand {n % 5}"}
    | {"variants": [{"id": f"{n}{finish}", "attributes": {"finish": finish}} for finish in "xy"]}
    for n in range(30)
]


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    return Api(open_shop(tmp_path_factory.mktemp("shop"), PRODUCTS))


@pytest.fixture(autouse=True)
def no_deadline(monkeypatch):
    """However slow the machine is."""
    monkeypatch.setattr("shopseek.budget.monotonic", lambda: 0.0)


@pytest.fixture
def index_calls(monkeypatch):
    calls, retrieve = [], EmbeddedIndex.retrieve
    monkeypatch.setattr(
        EmbeddedIndex, "retrieve", lambda *arguments: calls.append(found := retrieve(*arguments)) or found
    )
    return calls


def queries(count=limits.INSTANTSEARCH_QUERIES, word="a", **parameters):
    """All different, so that none is answered from the cache."""
    common = {"indexName": "products", "analytics": False, **parameters}
    return {"requests": [{**common, "filters": f"NOT brand:{word}{n}"} for n in range(count)]}


FITS = {
    "50 queries": (QUERIES, queries(query="oak desk", facets=["brand", "finish"])),
    "a page with 10 refined facets": (
        QUERIES,
        queries(11, facets=FACETS, facetFilters=[[f"{f}:x"] for f in FACETS[3:13]]),
    ),
    "199 exclusions": (QUERIES, queries(5, facets=FACETS, facetFilters=[f"objectID:-x{n}" for n in range(199)])),
    "the largest search": (
        "/search",
        {"query": "oak deks " * 12, "facets": FACETS, "limit": 100, "page": 10, "conversation": {}}
        | {"filters": {"brand": [f"Brand {n}" for n in range(200)], "attributes": {"finish": "x"}}},
    ),
    "1,000 events": (
        "/events",
        {"events": [{"type": "purchase", **dict.fromkeys("abcdefghijkl", "x")}] * limits.BATCH_ITEMS},
    ),
}
REFUSED = {
    "depth": (QUERIES, queries(page=9, hitsPerPage=100)),
    "facets": (QUERIES, queries(facets=FACETS, hitsPerPage=0)),
    "long queries": (QUERIES, queries(query="under $10 " * 50, hitsPerPage=0)),
    "filters": (QUERIES, queries(numericFilters=[f"price>{n}" for n in range(150)])),
    "values": ("/search", {"filters": {"attributes": {f"a{n}": [{}] * 200 for n in range(200)}}}),
}


@pytest.mark.parametrize("name", FITS)
def test_what_is_large_in_one_way_fits(api, name):
    path, body = FITS[name]
    reply = api.post(path, json=body)
    assert reply.status_code == 200, reply.text


@pytest.mark.parametrize("cause", REFUSED)
def test_what_multiplies_is_refused_by_name(api, cause):
    path, body = REFUSED[cause]
    error = api.post(path, json=body).json()["error"]
    assert (error["code"], "REQUEST_WORK" in error["message"], cause in error["message"]) == ("over_budget", True, True)


def test_each_backend_spends_and_the_admin_has_no_budget(tmp_path, backends, monkeypatch):
    api = Api(open_shop(tmp_path, PRODUCTS[:2], **backends))
    monkeypatch.setattr(limits, "REQUEST_WORK", 20)
    for path in ("/search?q=desk", "/products/1/similar"):
        assert [api.get(path, headers=headers).status_code for headers in ({}, ADMIN)] == [422, 200]


def test_merged_values_spend_and_the_most_that_a_shop_may_have_fit_a_page(tmp_path):
    api = Api(open_shop(tmp_path, PRODUCTS[:5]))
    merge = {f"Group {n}": [f"Brand {n}"] for n in range(limits.MERGED_VALUES)}
    api.admin("PATCH", "/settings", {"facets": [{"name": "brand", "merge": merge}]})
    assert api.post(FITS["the largest search"][0], json=FITS["the largest search"][1]).status_code == 200
    pages = [queries(count, query="oak desk", facets=FACETS[:5]) for count in (11, limits.INSTANTSEARCH_QUERIES)]
    assert [api.post(QUERIES, json=page).status_code for page in pages] == [200, 422]


def test_a_facet_in_200_letter_cases_is_counted_once(api, index_calls):
    name = "attributes.finish"
    spellings = ["".join(c.upper() if n >> at & 1 else c for at, c in enumerate(name)) for n in range(200)]
    body = {"requests": [{"indexName": "products", "filters": "finish:x", "facets": spellings}] * 2}
    answers = api.post(QUERIES, json=body).json()["results"]
    assert [answer["facets"] for answer in answers] == [{spelling: {"x": 30, "y": 30} for spelling in spellings}] * 2
    assert len(index_calls) == 2


def test_a_bad_query_is_refused_before_any_is_run(api, index_calls):
    body = {"requests": [*queries(5, "b")["requests"], {"indexName": "products", "filters": "("}]}
    assert (api.post(QUERIES, json=body).status_code, index_calls) == (422, [])


def test_work_stops_at_the_deadline(api, index_calls, monkeypatch):
    monkeypatch.setattr("shopseek.budget.monotonic", lambda: len(index_calls) * limits.REQUEST_SECONDS / 2.5)
    reply = api.post(QUERIES, json=queries(word="c"))
    assert (reply.status_code, "REQUEST_SECONDS" in reply.json()["message"], len(index_calls)) == (503, True, 3)


def serve(api, path, body, afterwards):
    """The status of a request. `afterwards` gives the client's next message."""
    messages, sent = [{"type": "http.request", "body": json.dumps(body).encode()}], []

    async def receive():
        return messages.pop() if messages else await afterwards()

    async def send(message):
        sent.append(message)

    scope = {"type": "http", "method": "POST", "path": path, "query_string": b"", "headers": []}
    asyncio.run(api.app(scope, receive, send))
    return sent[0]["status"]


def test_work_stops_when_the_client_hangs_up(api, monkeypatch):
    working, gone, calls, retrieve = threading.Event(), threading.Event(), [], EmbeddedIndex.retrieve

    def slowly(*arguments):
        calls.append(found := retrieve(*arguments))
        working.set()
        gone.wait(60)
        return found

    async def hang_up():
        await asyncio.to_thread(working.wait, 60)
        asyncio.get_running_loop().call_soon(gone.set)
        return {"type": "http.disconnect"}

    monkeypatch.setattr(EmbeddedIndex, "retrieve", slowly)
    assert (serve(api, QUERIES, queries(word="d"), hang_up), len(calls)) == (499, 1)


def test_events_are_stored_though_the_page_has_closed(api):
    async def hang_up():
        return {"type": "http.disconnect"}

    event = {"id": "once", "type": "view", "session_id": "s", "product_id": "1"}
    assert serve(api, "/events", {"events": [event]}, hang_up) == 200
    assert api.post("/events", json={"events": [event]}).json()["duplicates"] == 1


def test_large_bodies_share_bounded_room_and_give_it_back(api, monkeypatch):
    monkeypatch.setattr(limits, "BUFFERED_BYTES", 150_000)
    statuses = [api.post("/search", content=b"{}" + b" " * size).status_code for size in (100_000, 100_000, 200_000, 9)]
    assert statuses == [200, 200, 503, 200]
