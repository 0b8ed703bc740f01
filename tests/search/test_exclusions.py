"""What is ruled out never comes back, and a product that says it lacks the thing is not ruled out for saying so."""

import pytest

from tests.support.shops import Api, ids, open_shop

TEXTS = {
    "whole": ("Hazel Chocolate", "Whole nuts. Free shipping."),
    "milk": ("Milk Chocolate", "Creamy."),
    "list": ("Dark Chocolate", "Contains no dairy, nuts or gluten."),
    "free": ("Mint Chocolate", "Nut-free, with milk."),
    "lined": ("Biker Jacket", "Full grain leather. Faux leather lining."),
    "faux": ("Bomber Jacket", "Faux leather."),
    "eggs": ("Free Range Eggs", "A dozen."),
    "laptop": ("Slim Laptop", "It has no fan, so it is quiet."),
    "fan": ("Desk Fan", "Three speeds."),
}


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    products = [{"id": id, "name": name, "description": text, "price": 5} for id, (name, text) in TEXTS.items()]
    return Api(open_shop(tmp_path_factory.mktemp("shop"), products))


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ("chocolate without nuts", {"list", "free", "milk"}),
        ("nut free chocolate", {"list", "free", "milk"}),
        ("chocolate without nuts and milk", {"list"}),
        ("chocolate without nuts, milk or soy", {"list"}),
        ("jacket without leather", {"faux"}),
        ("jacket not too expensive", {"faux", "lined"}),
        ("eggs free range", {"eggs"}),
        ("fan", {"fan"}),
    ],
)
def test_exclusions(api, query, found):
    assert set(ids(api.search(query, mode="keyword"))) == found


def test_products_that_say_so_come_first(api):
    assert ids(api.search("chocolate without nuts"))[2] == "milk"


def test_in_french(tmp_path):
    names = ["Pain sans gluten", "Pain au gluten de blé", "Pain complet", "Huile d'olive"]
    api = Api(open_shop(tmp_path, [{"id": name, "name": name} for name in names], language="french"))
    assert ids(api.search("pain sans gluten", mode="keyword")) == ["Pain sans gluten", "Pain complet"]
    assert ids(api.search("olives", mode="keyword")) == ["Huile d'olive"]
