"""Refining a search by conversation.

- Each turn narrows the one before, shows as a chip, and can be removed; an unrelated query starts afresh.
- The state in the reply is all there is, so any instance can go on from it, and any state at all is safe to send.
- Broad results come with one question, and each of its answers finds fewer products, but some.
- A language model is asked only when the rules are unsure, and is not needed.
"""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shopseek.limits import REFINEMENTS
from tests.support.shops import Api, ids, open_shop


def product(id, name, brand, category, price, colour=None, description=None):
    attributes = {"color": colour} if colour else {}
    fields = {"brand": brand, "category": category, "price": price, "currency": "USD", "description": description}
    return {"id": id, "name": f"{brand} {name}", "attributes": attributes, **fields}


PRODUCTS = [
    product("k1", "Raid Gaming Laptop", "Kestra", "Laptops", 1500, "Black", "Backlit keys."),
    product("k2", "Scout Gaming Laptop", "Kestra", "Laptops", 700, "Black"),
    product("n1", "Storm Gaming Laptop", "North Peak", "Laptops", 950, "Black", "Backlit keys."),
    product("n2", "Gale Gaming Laptop", "North Peak", "Laptops", 600, "Black"),
    product("h1", "Ember Gaming Laptop", "Halden", "Laptops", 650, "White", "Plastic shell."),
    product("h2", "Spark Gaming Laptop", "Halden", "Laptops", 500, "Black"),
    product("h3", "Study Laptop", "Halden", "Laptops", 400, "Silver", "Made for students."),
    product("sleeve", "Laptop Sleeve", "Kestra", "Bags", 20, "Black"),
    product("lamp", "Desk Lamp", "Glim", "Lighting", 30, "Red"),
    product("boots", "Waterproof Hiking Boots", "North Peak", "Footwear", 90),
    product("shoes", "Trail Hiking Boots", "Glim", "Footwear", 60),
]
GAMING = {"k1", "k2", "n1", "n2", "h1", "h2"}


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    return Api(open_shop(tmp_path_factory.mktemp("shop"), PRODUCTS))


def talk(api, *turns, reply=None, **request):
    for words in turns:
        reply = api.search(words, conversation=reply["conversation"] if reply else {}, **request)
    return reply


def chips(reply):
    return {chip["label"]: chip["id"] for chip in reply["understood"]["chips"]}


def test_each_turn_may_go_to_another_instance(tmp_path, backends):
    open_shop(tmp_path, PRODUCTS, **backends)
    reply = None
    for words, expected in [
        ("gaming laptop", GAMING),
        ("under $1000", GAMING - {"k1"}),
        ("not Kestra", {"n1", "n2", "h1", "h2"}),
        ("in black", {"n1", "n2", "h2"}),
        ("cheaper", {"h2"}),
    ]:
        api = Api(open_shop(tmp_path, **backends))
        reply = talk(api, words, reply=reply, facets=["brand"])
        assert (set(ids(reply)), reply["total"]) == (expected, len(expected)), words
    assert {"Under $600", "Not Kestra", "Color: Black"} <= chips(reply).keys()

    reply = talk(api, "", reply=reply, ignore=[chips(reply)["Under $600"]], facets=["brand"], sort="price_asc")
    assert ids(reply) == ["h2", "n2", "n1"]
    assert [value["value"] for value in reply["facets"]["brand"]] == ["North Peak", "Halden"]
    reply = talk(api, "more like the second one", reply=reply)
    assert (ids(reply)[0], "n2" in ids(reply), "Like North Peak Gale Gaming Laptop" in chips(reply)) == (
        "n1",
        False,
        True,
    )


@pytest.mark.parametrize(
    ("turns", "expected"),
    [
        (["gaming laptop", "anything but North Peak or Kestra"], {"h1", "h2"}),
        (["gaming laptop", "not north peak, under 680"], {"h1", "h2"}),
        (["gaming laptop", "not Kestra", "Kestra"], {"k1", "k2"}),
        (["kestra gaming laptop", "not kestra"], GAMING - {"k1", "k2"}),
        (["black gaming laptop", "what about white"], {"h1"}),
        (["gaming laptop", "in black", "not black"], {"h1"}),
        (["gaming laptop", "in silver or whte"], {"h1"}),
        (["gaming laptop", "in red"], set()),
        (["gaming laptop under $550", "under $620"], {"n2", "h2"}),
        (["gaming laptop", "over 620", "under 800"], {"k2", "h1"}),
        (["gaming laptop", "under 620", "over 1000"], {"k1"}),
        (["gaming laptop", "backlit ones"], {"k1", "n1"}),
        (["gaming laptop", "without plastic"], GAMING - {"h1"}),
        (["gaming laptop", "cheaper than the third one"], {"h2", "n2"}),
        (["gaming laptop", "more expensive than #5"], {"k1"}),
        (["gaming laptop", "not the first one", "not the last"], GAMING - {"h2", "k1"}),
        (["gaming laptop", "more like the tenth one"], GAMING),
        (["gaming laptop", "like the first one", "with backlit keys"], {"k1", "n1"}),
        (["gaming laptop", *["cheaper"] * 6], {"h2"}),
        (["north peak", "boots"], {"boots"}),
        (["hiking boots", "waterproof"], {"boots"}),
    ],
)
def test_refinements(api, turns, expected):
    reply = talk(api, *turns, sort="price_asc")
    assert ({r["product"]["id"] for r in reply["results"] if not r["relaxed"]}, reply["continued"]) == (expected, True)


@pytest.mark.parametrize("words", ["desk lamp", "red lamp under $50", "laptop sleeve", "Glim", "qwxzv"])
def test_an_unrelated_query_starts_afresh(api, words):
    reply = talk(api, "gaming laptop", "over $600", words)
    assert (ids(reply), reply["continued"]) == (ids(api.search(words)), False)


def test_a_second_kind_of_product_starts_afresh(api):
    assert not talk(api, "north peak", "boots", "laptop")["continued"]


def test_a_purpose_reorders_and_its_chip_comes_off_for_good(api):
    reply = talk(api, "laptop", "for students")
    assert ids(reply)[0] == "h3"
    reply = talk(api, "", reply=reply, ignore=[chips(reply)["For students"]])
    assert "For students" not in chips(talk(api, "in black", reply=reply))


def test_pages_of_one_turn_are_one_list(api):
    reply = talk(api, "gaming laptop", "in black", limit=3)
    second = talk(api, "", reply=reply, limit=3, page=2)
    assert ids(reply) + ids(second) == ids(talk(api, "", reply=second))


def test_broad_results_get_a_question_whose_answers_narrow_them(api):
    reply = talk(api, "laptop")
    assert reply["question"]["facet"] == "brand"
    for answer in reply["question"]["answers"]:
        narrowed = talk(api, "", reply=answer)
        assert {result["product"]["brand"] for result in narrowed["results"]} == {answer["label"]}
        assert narrowed["question"] is None
    assert talk(api, "")["question"]["facet"] == "category"


def test_a_plain_search_has_no_conversation(api):
    reply = api.search("laptop")
    assert (reply["conversation"], reply["question"]) == (None, None)


REFINEMENT = {"id": "a", "kind": "words", "label": "a"}


@pytest.mark.parametrize(
    "state",
    [
        {"format": 2},
        {"query": "a" * 501},
        {"refinements": [REFINEMENT] * (REFINEMENTS + 1)},
        {"refinements": [{**REFINEMENT, "facet": "margin", "values": ["1"]}]},
        {"refinements": [{**REFINEMENT, "price": {"max": -1}}]},
    ],
)
def test_a_bad_state_is_refused(api, state):
    reply = api.post("/search", json={"conversation": state})
    assert (reply.status_code, "conversation" in reply.text) == (422, True)


PIECES = "laptop not cheaper than like the second one #0 #999 under over $5 999999999k in black for with or kestra , ﷺ"
words = st.lists(st.sampled_from(PIECES.split()) | st.text(max_size=8), max_size=8).map(" ".join)


@given(st.lists(words, min_size=1, max_size=4))
def test_whatever_is_said_the_state_is_accepted_back(api, turns):
    reply = talk(api, *turns, track=False)
    assert ids(talk(api, "", reply=reply, track=False)) == ids(reply)


def test_a_language_model_restates_what_the_rules_cannot_read(tmp_path, openai_server):
    openai_server.answer = lambda asked: {"continues": True, "words": "under 620, in black"}
    api = Api(open_shop(tmp_path, PRODUCTS, **openai_server.settings, chat_uses="conversation"))
    reply = talk(api, "gaming laptop", "not Halden")
    assert not openai_server.asked
    assert ids(talk(api, "algo negro y barato", reply=reply)) == ["n2"]
    assert openai_server.asked[0].data["so_far"] == ["gaming laptop", "Not Halden"]

    openai_server.fault = "429"
    reply = talk(api, "backlit", reply=reply)
    assert (set(ids(reply)[:2]), reply["degraded"]) == ({"k1", "n1"}, ["conversation"])


def test_a_rewritten_opening_is_what_later_turns_refine(tmp_path, openai_server):
    openai_server.answer = lambda asked: {"query": "hiking boots" if asked.data["query"] == "Wanderschuhe" else None}
    api = Api(open_shop(tmp_path, PRODUCTS, **openai_server.settings, chat_uses="rewrite"))
    reply = talk(api, "Wanderschuhe", "cheaper")
    assert (ids(reply), chips(reply)["hiking boots"]) == (["shoes"], "rewrite")
