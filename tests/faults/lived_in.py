"""A small shop that has one of every artifact, and the requests that shoppers make of it."""

import itertools
from datetime import UTC, datetime, timedelta

from tests.support.shops import Api, open_shop, sample_products

LAPTOP, OTHER_LAPTOP = "p511", "p548"
_numbers = itertools.count()


def visits(shoppers=5):
    """Each searches, clicks and buys, today and on a day that the rebuild has closed."""
    for number, days_ago in itertools.product(range(shoppers), (0, 3)):
        visit = {
            "session_id": f"visitor-{number}",
            "timestamp": (datetime.now(UTC) - timedelta(days_ago, minutes=1)).isoformat(),
        }
        yield {**visit, "type": "search", "query": "laptop"}
        yield {**visit, "type": "click", "query": "laptop", "product_id": LAPTOP, "position": 1}
        for id in (LAPTOP, OTHER_LAPTOP):
            yield {**visit, "type": "purchase", "product_id": id, "order_id": f"{number}-{days_ago}", "price": 100}


def live_in(folder, *, ranker=True, **settings):
    api = Api(open_shop(folder, products := sample_products(), **settings))
    assert not api.admin("POST", "/events", {"events": list(visits())})["rejected"]
    api.admin("PUT", "/settings", {"blocked_suggestions": ["headphones"]})
    api.shop.rebuild.run()
    if ranker:
        pairs = ((product, itertools.combinations(product.name.lower().split()[:4], 2)) for product in products)
        judgments = {" ".join(words): {product.id: 2.0} for product, queries in pairs for words in queries}
        api.shop.rankers.activate(api.shop.trainer.from_judgments(judgments).version)
    api.admin("POST", "/experiments", {"id": "plain", "treatment": {"settings": {"built_in_synonyms": False}}})
    return api


def public_requests():
    """By route. No two searches are alike, so none is answered from the cache."""
    number = next(_numbers)
    who = {"session_id": "visitor-0"}
    search = {"query": "laptop", "filters": {"price": {"max": 10_000 + number}}, **who}
    widget = {"indexName": "products", "query": "laptop", "numericFilters": [f"price<{20_000 + number}"]}
    return {
        "search": ("POST", "/search", search),
        "instantsearch": ("POST", "/1/indexes/*/queries", {"requests": [widget]}),
        "recommendations": ("GET", "/recommendations?session_id=visitor-0", None),
        "similar": ("GET", f"/products/{LAPTOP}/similar", None),
        "bought-together": ("GET", f"/products/{LAPTOP}/bought-together", None),
        "product": ("GET", f"/products/{LAPTOP}/public", None),
        "autocomplete": ("GET", "/autocomplete?q=lap&session_id=visitor-0", None),
        "trending": ("GET", "/trending", None),
        "events": ("POST", "/events", {"events": [{"type": "view", "product_id": LAPTOP, "id": f"e{number}", **who}]}),
        "health": ("GET", "/health", None),
    }


ROUTES = list(public_requests())


def outcome(api, route):
    """`whole`, `degraded` or `refused`. Anything else, such as a 500 or a 200 with nothing in it, fails the test."""
    method, path, body = public_requests()[route]
    reply = api.request(method, path, json=body)
    if reply.status_code == 503:
        assert reply.headers["retry-after"]
        assert reply.json().get("error", reply.json())["message"]
        return "refused"
    assert reply.status_code == 200, (route, reply.text)
    answer = reply.json()["results"][0] if route == "instantsearch" else reply.json()
    lists = ("results", "hits", "suggestions", "products", "accepted", "name", "status")
    assert any(answer.get(name) for name in lists), (route, answer)
    return "degraded" if answer.get("degraded") else "whole"


def outcomes(api):
    """Of the routes that are not whole."""
    return {route: seen for route in ROUTES if (seen := outcome(api, route)) != "whole"}
