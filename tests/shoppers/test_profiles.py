"""Profiles and personal ranking.

- A click changes that visitor's next search on any instance, and nobody else's.
- Taste reorders matches and reaches past the first hundred, but never changes what matches.
- Browsing fades faster than buying.
- Signing in merges the anonymous history. A session alone never shows or steers the user's.
- Erasure leaves nothing, even when the stream is replayed.
- A profile is the same whatever the order or repetition of its events.
"""

import time

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shopseek.access import shopper_token
from shopseek.errors import Unavailable
from shopseek.model.events import WEIGHTS
from shopseek.model.profile import Profile
from shopseek.shoppers.affinities import with_interactions
from tests.support.openai import OpenAIServer
from tests.support.shops import ADMIN, TOKEN_SECRET, Api, ids, open_shop
from tests.support.visits import PRODUCTS, ago, everything_stored, product, send, stream_records, suggested


def did(type, product_id, **who):
    return {"type": type, "product_id": product_id, **who}


@pytest.mark.parametrize(("clicked", "first", "brand"), [("s2", "h2", "Tembra"), ("s3", "h3", "Ovrell")])
def test_a_click_changes_the_next_search_on_another_instance(api, tmp_path, clicked, first, brand):
    other = Api(open_shop(tmp_path))
    plain = other.search("headphones", session_id="s")
    send(api, did("click", clicked, session_id="s"))
    personal = other.search("headphones", session_id="s")
    assert (ids(personal)[0], personal["personalized"], plain["personalized"]) == (first, True, False)
    assert f"you like {brand}" in personal["results"][0]["reason"]
    assert sorted(ids(personal)) == sorted(ids(plain))
    assert ids(other.search("headphones", session_id="stranger")) == ids(plain)


def test_a_favourite_brand_comes_from_beyond_the_first_hundred(tmp_path):
    mugs = [product(f"m{n}", f"Plain Mug {n}", "Plain", "Mugs", 5) for n in range(150)]
    mugs.append(product("z", "Morenti Tall Glazed Mug", "Morenti", "Mugs", 5))
    api = Api(open_shop(tmp_path, [*PRODUCTS, *mugs]))
    assert "z" not in ids(api.search("mug", limit=100))
    send(api, did("cart", "k1", session_id="s"))
    assert ids(api.search("mug", session_id="s"))[0] == "z"


def test_a_profile_fades_browsing_faster_than_buying(api):
    old = {"user_id": "ada", "timestamp": ago(days=34)}
    send(api, did("cart", "h1", **old), did("purchase", "k1", **old), did("click", "s2", user_id="ada"))
    profile = api.admin("GET", "/users/ada/profile")
    assert list(profile["brands"]) == ["Morenti", "Tembra", "Sonara"]
    assert profile["brands"]["Sonara"] / profile["brands"]["Tembra"] == pytest.approx(3 / 16, abs=0.01)
    assert list(profile["features"]) == ["Splash proof"]
    assert profile["price_tiers"] and 0 < profile["price_sensitivity"] < 1

    api.admin("PATCH", "/products/k1", {"brand": "Renamed"})
    assert next(iter(api.admin("POST", "/users/ada/profile/rebuild")["brands"])) == "Renamed"


@pytest.mark.parametrize("by", ["event", "search"])
def test_history_flows_from_a_session_to_its_user_once_and_never_back(api, by):
    ada = {"Authorization": f"Bearer {shopper_token('ada', TOKEN_SECRET)}"}
    send(api, did("click", "s2", session_id="s"), did("purchase", "k1", user_id="ada"))
    if by == "event":
        send(api, did("view", "k2", user_id="ada", session_id="s"))
    assert ids(api.search("headphones", ada, user_id="ada", session_id="s"))[0] == "h2"

    send(api, did("purchase", "s3", session_id="s", timestamp=ago(days=1)))
    send(api, did("view", "k2", user_id="ada", session_id="s"))
    api.shop.stream.consume(stream_records(api.shop))
    api.shop.rebuild.run()
    for method, path in (("GET", "/users/ada/profile"), ("POST", "/users/ada/profile/rebuild")):
        assert set(api.request(method, path, headers=ada).json()["brands"]) == {"Morenti", "Tembra"}
    assert "you " not in api.search("kettle", session_id="s")["results"][0]["reason"]
    assert "headphones" not in suggested(api, "", session_id="s")
    assert not api.search("kettle", session_id="ada")["personalized"]
    assert api.get("/users/bob/profile", headers=ada).status_code == 403


def test_erasure_leaves_nothing_and_survives_a_replay(either_api):
    api, shop = either_api, either_api.shop
    send(api, did("click", "h1", session_id="kept"))
    shop.stream.consume(stream_records(shop))
    others = everything_stored(shop)
    api.search("kettle", session_id="s")
    send(api, did("click", "k1", session_id="s"), did("purchase", "k1", user_id="ada", session_id="s"))
    api.search("grinder", ADMIN, user_id="ada", session_id="phone")
    shop.stream.consume(replayed := stream_records(shop))
    assert api.admin("GET", "/users/ada/profile")["recent_searches"] == ["grinder"]

    api.admin("DELETE", "/users/ada")
    assert everything_stored(shop) == others
    shop.stream.consume(replayed)
    assert everything_stored(shop) == others


def test_search_answers_when_profiles_and_the_log_are_down(api, monkeypatch):
    def down(*_, **__):
        raise Unavailable("down")

    monkeypatch.setattr(api.shop.store.table("shoppers"), "get_many", down)
    monkeypatch.setattr(api.shop.store.table("events"), "put_many", down)
    reply = api.search("kettle", session_id="s")
    assert (ids(reply)[0], reply["degraded"]) == ("k1", ["profile", "log"])


def test_a_language_model_summarises_without_being_told_who(tmp_path):
    with OpenAIServer() as server:
        server.answer = lambda asked: {"summary": "Shops for coffee.", "interests": ["coffee"]}
        api = Api(open_shop(tmp_path, PRODUCTS, **server.settings, chat_uses="profiles"))
        send(api, did("purchase", "k1", user_id="ada-lovelace"))
        assert api.shop.rebuild.run().summaries == 1
        assert "Morenti" in str(server.asked) and "lovelace" not in str(server.asked)
        send(api, did("click", "h1", user_id="ada-lovelace"))
        server.fault = "refusal"
        assert api.shop.rebuild.run().summaries == 0
    profile = api.admin("GET", "/users/ada-lovelace/profile")
    assert (profile["summary"], profile["interests"]) == ("Shops for coffee.", ["coffee"])


def test_a_huge_history_still_fits_the_store(api):
    for batch in range(2):
        send(api, *(did("purchase", f"{batch}-{n:0250}", user_id="ada") for n in range(1_000)))
    assert api.admin("GET", "/users/ada/profile")["purchases"]


NOW = int(time.time())
touches = st.tuples(st.sampled_from("ab"), st.tuples(st.integers(NOW - 10**6, NOW), st.sampled_from(list(WEIGHTS))))


@given(st.lists(touches, max_size=40), st.randoms())
def test_order_and_repetition_do_not_matter(history, random):
    stepwise = Profile()
    for touch in random.sample(history * 2, 2 * len(history)):
        stepwise = with_interactions(stepwise, [touch], 0)
    assert stepwise == with_interactions(Profile(), history, 0)
