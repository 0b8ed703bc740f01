"""Settings are validated, versioned and live at once. Pins obey filters and give way to an explicit sort."""

from datetime import UTC, datetime, timedelta

import pytest

from tests.support.shops import ADMIN, Api, ids, names, open_shop

SOFA, SLEEVE, GAMING, STUDY = "p564", "p558", "p585", "p511"


def rule(api, **fields):
    api.admin("PATCH", "/settings", {"rules": [fields]})


def test_pins(either_api):
    api = either_api
    plain = api.search("laptop")
    rule(api, query="Laptops", pin=[SOFA, "gone", SLEEVE])
    pinned = api.search("laptop", facets=["brand"])
    assert ids(pinned) == [SOFA, SLEEVE, *(id for id in ids(plain) if id != SLEEVE)]
    assert [result["pinned"] for result in pinned["results"][:3]] == [True, True, False]
    assert pinned["total"] == plain["total"] + 1 == sum(value["count"] for value in pinned["facets"]["brand"])
    assert ids(api.search("laptop", filters={"brand": ["Packwell"]}))[0] == SLEEVE
    assert SOFA not in ids(api.search("laptop under $500"))
    assert ids(api.search("laptop", sort="price_desc"))[0] == "p548"
    assert SOFA not in ids(api.search("laptop stand"))


def test_hide_boost_and_bury(either_api):
    api = either_api
    rule(api, query="laptop", match="contains", hide=[STUDY], boost={"brand": ["kestra"]}, bury={"products": ["p548"]})
    reply = api.search("laptop")
    assert (ids(reply)[0], ids(reply)[-1], reply["total"]) == (GAMING, "p548", 5)
    assert STUDY not in ids(api.search("norvik laptop"))
    assert STUDY in ids(api.search("norvik"))


def test_a_product_hidden_from_every_search_is_hidden_everywhere(api):
    paths = ["/autocomplete?q=three+se", "/trending?limit=50", "/recommendations?limit=50"]
    assert all("Three Seat Sofa" in api.get(path).text for path in paths)
    rule(api, hide=[SOFA])
    assert not any("Three Seat Sofa" in api.get(path).text for path in paths)


def test_a_category_is_buried_by_its_own_name(api):
    rule(api, bury={"category": ["Laptops"]})
    assert {result["product"]["brand"] for result in api.search("laptop")["results"][:2]} == {"Packwell"}


def test_a_category_rule_applies_to_browsing_below_it(api):
    rule(api, category="Computers", pin=["p521"])
    assert ids(api.search(filters={"category": ["Computers > Laptops"]}))[0] == "p521"
    assert ids(api.search())[0] != "p521"


@pytest.mark.parametrize(("starts", "ends", "applies"), [(-2, -1, False), (-1, 1, True), (1, 2, False)])
def test_a_redirect_between_its_dates(api, starts, ends, applies):
    starts_at, ends_at = ((datetime.now(UTC) + timedelta(days=days)).isoformat() for days in (starts, ends))
    rule(api, query="returns", redirect="/help/returns", starts_at=starts_at, ends_at=ends_at)
    assert api.search("Returns")["redirect"] == ("/help/returns" if applies else None)


def test_a_synonym_is_one_way_multi_word_and_live_on_other_instances(api, tmp_path):
    other = Api(open_shop(tmp_path))
    assert other.search("chesterfield", mode="keyword")["total"] == 0
    synonyms = [
        {"words": ["chesterfield", "comfy thing"], "also_find": ["three seat sofa"]},
        {"words": ["mug"], "also_find": ["torch"]},
    ]
    api.admin("PATCH", "/settings", {"synonyms": synonyms})
    assert ids(other.search("chesterfield")) == ids(other.search("comfy things")) == [SOFA]
    assert names(other.search("mug"))[1] == "Crème Brûlée Torch"
    assert other.search("torch", mode="keyword")["total"] == 1


def test_versions(api):
    first = api.admin("PUT", "/settings", {"version": 0, "weights": {"stock": 0.5}})
    second = api.admin("PATCH", "/settings", {"weights": {"margin": 0.2}})
    assert (second["weights"]["stock"], second["weights"]["margin"]) == (0.5, 0.2)
    assert api.put("/settings", json=first, headers=ADMIN).status_code == 409
    assert api.admin("GET", "/settings") == second
    assert api.admin("GET", f"/settings?version={first['version']}") == first
    assert api.admin("GET", "/settings/versions") == {"versions": [first["version"], second["version"]]}


def test_a_preview_saves_nothing(api):
    draft = {"settings": {"rules": [{"pin": [SOFA]}]}, "search": {"query": "laptop"}}
    assert ids(api.admin("POST", "/settings/preview", draft))[0] == SOFA
    assert SOFA not in ids(api.search("laptop"))


@pytest.mark.parametrize(
    ("settings", "field"),
    [
        ({"weights": {"stock": -1}}, "weights.stock"),
        ({"weights": {"stok": 1}}, "weights.stok"),
        ({"synonyms": [{"words": ["alone"]}]}, "synonyms.0"),
        ({"rules": [{"query": "a"}]}, "rules.0"),
        ({"rules": [{"query": "a", "redirect": "javascript:alert(1)"}]}, "rules.0.redirect"),
        ({"rules": [{"pin": ["a"], "starts_at": "2030-01-02", "ends_at": "2030-01-01"}]}, "rules.0"),
    ],
)
def test_bad_settings_are_refused_by_field(api, settings, field):
    reply = api.put("/settings", json=settings, headers=ADMIN)
    assert (reply.status_code, reply.json()["error"]["field"]) == (422, field)
    assert api.admin("GET", "/settings")["version"] == 0
