"""A size or a measure narrows a conversation. It never widens it, and never starts another."""

import pytest

from tests.conversation.test_turns import talk
from tests.support.shops import Api, ids, open_shop

PRODUCTS = [
    {"id": "p64", "name": "Orbel Phone 64GB"},
    {"id": "p128", "name": "Orbel Phone 128GB"},
    {"id": "p256", "name": "Lumo Phone 256GB"},
    {"id": "card", "name": "Memory Card 128GB"},
    {"id": "disk", "name": "Portable Drive 512GB"},
    {"id": "both", "name": "Harbour Sweater", "variants": [{"attributes": {"size": s}} for s in ("Medium", "L")]},
    {"id": "large", "name": "Moor Sweater", "attributes": {"size": "Large"}},
    {"id": "his", "name": "Men's Boots", "variants": [{"attributes": {"size": s}} for s in ("9", "10")]},
    {"id": "hers", "name": "Women's Boots", "attributes": {"size": "9"}},
    {"id": "tee", "name": "Plain Tee", "variants": [{"attributes": {"size": s}} for s in ("M", "XS")]},
]


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    return Api(open_shop(tmp_path_factory.mktemp("shop"), PRODUCTS))


@pytest.mark.parametrize(
    ("turns", "found"),
    [
        (["phone", "128gb"], {"p128"}),
        (["phone", "128 GB", "256gb"], {"p256"}),
        (["64gb phone", "128gb"], {"p128"}),
        (["phone", "at least 100gb"], {"p128", "p256"}),
        (["phone", "512gb"], set()),
        (["sweater", "size M"], {"both"}),
        (["sweater size m", "in large"], {"both", "large"}),
        (["sweater", "size XS"], set()),
        (["sweater", "not large"], {"both"}),
        (["boots", "size 9", "10"], {"his"}),
        (["womens boots", "for men"], {"his"}),
        (["boots", "mens", "womens"], {"hers"}),
    ],
)
def test_it_narrows(api, turns, found):
    reply = talk(api, *turns)
    assert (reply["continued"], set(ids(reply))) == (True, found)
    assert reply["understood"]["chips"][-1]["effect"] == "filters"


def test_with_another_kind_of_product_it_starts_afresh(api):
    reply = talk(api, "phone", "128gb memory card")
    assert (reply["continued"], ids(reply)[0]) == (False, "card")
