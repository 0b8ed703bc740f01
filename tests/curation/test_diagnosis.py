"""A diagnosis gives the position that a shopper gets, and names what keeps the product out or down."""

import pytest

from tests.support.shops import ADMIN, Api, ids, open_shop
from tests.support.wardrobe import PRODUCTS

RULES = [
    {"query": "helmet", "hide": ["h1"]},
    {"name": "Old stock", "query": "norvik", "bury": {"products": ["j1"]}},
    {"query": "gale", "redirect": "/gale"},
]


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    api = Api(open_shop(tmp_path_factory.mktemp("shop"), PRODUCTS))
    api.admin("PATCH", "/settings", {"rules": RULES})
    return api


@pytest.mark.parametrize(
    ("id", "search", "cause", "says"),
    [
        ("j5", {"query": "jacket"}, "inactive", "inactive"),
        ("h1", {"query": "helmets"}, "hidden", "the rule for “helmet”"),
        ("h1", {"query": "gale"}, "redirect", "/gale"),
        ("j1", {"query": "norvik"}, "buried", "Old stock"),
        ("j3", {"filters": {"brand": "Norvik"}}, "filter", "its brand is Kestra"),
        ("j4", {"filters": {"attributes": {"color": "red", "size": "L"}}}, "filter", "No one variant"),
        ("j1", {"query": "jacket under $75"}, "chip", "its price is 90"),
        ("bag/1", {"query": "sleeve under $75"}, "chip", "it has no price"),
        ("j3", {"query": "mens jacket"}, "chip", "its audience is women"),
        ("j3", {"query": "jacket without wool"}, "chip", "leaves out"),
        ("j3", {"query": '"birch jacket"'}, "chip", "phrase"),
        ("j3", {"query": "norvik jacket"}, "words", "lacks the word “norvik”"),
        ("shell", {"query": "jacket"}, "kind", "an accessory (“cover”"),
        ("shell", {"query": "jacket", "sort": "price_asc"}, "kind", "asks for “jacket”"),
        ("j3", {"query": "jacket"}, "outranked", "more popular"),
    ],
)
def test_the_first_reason(api, id, search, cause, says):
    diagnosis, shown = api.admin("POST", "/catalog/diagnosis", {"id": id, "search": search}), ids(api.search(**search))
    position = shown.index(id) + 1 if id in shown else None
    assert diagnosis["position"] == position
    assert [card["id"] for card in diagnosis["ahead"]] == shown[: position and position - 1][:3]
    assert diagnosis["reasons"][0]["cause"] == cause
    assert says in diagnosis["reasons"][0]["message"]


def test_a_draft_can_be_asked_about(api):
    question = {"id": "h1", "search": {"query": "helmet"}, "settings": {"rules": [{"pin": ["h1"]}]}}
    assert api.admin("POST", "/catalog/diagnosis", question) == {"position": 1, "total": 2, "reasons": [], "ahead": []}
    assert api.post("/catalog/diagnosis", json=question | {"id": "gone"}, headers=ADMIN).status_code == 404
