"""Rules, as the visual editor writes them.

- A pin with a position is at that position, on whichever page it falls.
- A rule that names an unknown product is saved, with a warning, and the reply can be sent back.
"""

import pytest

from shopseek.errors import Unavailable
from tests.support.shops import ADMIN, ids


def save(api, *rules):
    return api.admin("PATCH", "/settings", {"rules": rules})


@pytest.mark.parametrize(
    ("pin", "positions", "order"),
    [
        (["j1"], {"j1": 3}, "j2 j3 j1 j4 shell"),
        (["h1", "j4"], {"h1": 4}, "j4 j1 j2 h1 j3 shell"),
        (["h1", "h2"], {"h1": 2, "h2": 2}, "j1 h1 h2 j2 j3 j4 shell"),
        (["j1", "gone"], {"j1": 50, "gone": 1, "j4": 1}, "j2 j3 j4 shell j1"),
    ],
)
def test_pins_keep_their_positions_across_pages(api, pin, positions, order):
    save(api, {"query": "jacket", "pin": pin, "positions": positions})
    assert [id for page in range(1, 5) for id in ids(api.search("jacket", limit=2, page=page))] == order.split()


def test_an_unknown_product_is_a_warning(api):
    saved = save(
        api, {"hide": ["j5"]}, {"query": "jacket", "pin": ["j1", "gale helmet"], "bury": {"products": ["AL-1", "?"]}}
    )
    assert [(warning["field"], warning["value"], warning["suggestion"]) for warning in saved["warnings"]] == [
        ("rules.1.pin.1", "gale helmet", "h1"),
        ("rules.1.bury.products.0", "AL-1", "j1"),
        ("rules.1.bury.products.1", "?", None),
    ]
    preview = api.admin("POST", "/settings/preview", {"settings": saved, "search": {"query": "Jackets"}})
    assert preview["warnings"] == saved["warnings"] == api.admin("PUT", "/settings", saved)["warnings"]
    assert preview["rules"] == [{"index": 0, "same_query": False}, {"index": 1, "same_query": True}]
    read = api.admin("GET", "/settings")
    assert "warnings" not in read and api.admin("PUT", "/settings", read)["rules"] == saved["rules"]


def test_a_save_succeeds_when_its_products_cannot_be_checked(api, monkeypatch):
    def fail(_):
        raise Unavailable("down")

    monkeypatch.setattr(api.shop.aliases, "match", fail)
    assert save(api, {"pin": ["gone"]}) == api.admin("GET", "/settings")


@pytest.mark.parametrize("rule", [{"pin": ["j1"], "positions": {"j1": 0}}, {"boost": {"missing": ["price"]}}])
def test_a_bad_rule_is_refused(api, rule):
    reply = api.patch("/settings", json={"rules": [rule]}, headers=ADMIN)
    assert (reply.status_code, reply.json()["error"]["field"][:7]) == (422, "rules.0")
