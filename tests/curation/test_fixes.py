"""Suggested fixes.

- A synonym is suggested when several shoppers reworded a failed search alike, and it would have helped them.
- Accepting a fix changes search at once; every decision can be repeated and undone.
- An erased shopper's words are stored nowhere among the suggestions after the next rebuild.
"""

from tests.support.shops import ADMIN, ids
from tests.support.visits import ago, send
from tests.support.wardrobe import reword


def suggested(api, *, rebuild=True):
    if rebuild:
        api.shop.rebuild.run()
    return {(fix["words"], fix["also_find"]): fix for fix in api.admin("GET", "/fixes")["synonyms"]}


def test_a_rewording_becomes_a_synonym(either_api):
    api, pair = either_api, ("brainbucket", "helmet")
    reword(api, "brainbucket", "helmet", "ab")
    reword(api, "Gale brainbucket", "gale helmet", "c")
    fix = suggested(api)[pair]
    assert (fix["shoppers"], fix["results_before"], fix["results_after"]) == (3, 0, 2)
    for verb, status, total in [("accept", "accepted", 2)] * 2 + [("reopen", "open", 0), ("dismiss", "dismissed", 0)]:
        assert len(api.admin("POST", f"/fixes/{fix['id']}/{verb}")["synonyms"]) == bool(total)
        assert suggested(api, rebuild=False)[pair]["status"] == status
        assert api.search("brainbucket")["total"] == total
    assert suggested(api) == {}
    assert api.post(f"/fixes/{fix['id']}/accept", headers=ADMIN).status_code == 404


def test_what_is_not_suggested(api):
    api.admin("PATCH", "/settings", {"synonyms": [{"words": ["noggin"], "also_find": ["helmet"]}]})
    cases = {
        "a real one": ("brainbucket", "helmet", "abc"),
        "one shopper": ("skullcap", "helmet", "aaa"),
        "a synonym covers it": ("noggin", "helmet", "abc"),
        "spelling covers it": ("helmte", "helmet", "abc"),
        "a narrower search": ("jacket", "cedar jacket", "abc"),
        "another brand": ("kestra jacket", "norvik jacket", "abc"),
        "another colour": ("green jacket", "red jacket", "abc"),
        "another thing": ("sleeve", "helmet", "abc"),
        "personal": ("ada@example.com", "helmet", "abc"),
    }
    for name, (failed, reworded, sessions) in cases.items():
        reword(api, failed, reworded, [f"{name} {session}" for session in sessions])
    for shopper in "xyz":
        api.search("bonedome", user_id=shopper, session_id=f"phone {shopper}", headers=ADMIN)
        send(api, {"type": "search", "query": "topper", "session_id": f"slow {shopper}", "timestamp": ago(hours=1)})
        for who in {"user_id": shopper, "session_id": f"desk {shopper}"}, {"session_id": f"slow {shopper}"}:
            reply = api.search("helmet", headers=ADMIN, **who)
            send(api, {"type": "click", "query_id": reply["query_id"], "product_id": "h1", **who})
    assert list(suggested(api)) == [("brainbucket", "helmet")]


def test_an_erased_shoppers_words_go_with_the_next_rebuild(api):
    for user in "abc":
        api.search("brainbucket", user_id=user, headers=ADMIN)
        reply = api.search("helmet", user_id=user, headers=ADMIN)
        send(api, {"type": "click", "user_id": user, "query_id": reply["query_id"], "product_id": "h1"})
    (fix,) = suggested(api).values()
    api.admin("DELETE", "/users/a")
    assert suggested(api) == {}
    assert not [record for record in api.shop.store.table("control").scan() if fix["words"] in str(record)]


def test_products_with_no_picture_go_last_until_they_have_one(api):
    gaps = api.admin("GET", "/fixes")["gaps"]
    assert [(fix["id"], fix["count"], fix["products"][0]["id"]) for fix in gaps] == [
        ("no-price", 1, "bag/1"),
        ("no-picture", 1, "j2"),
    ]
    before = ids(api.search("jacket"))
    api.admin("POST", "/fixes/no-picture/accept")
    assert ids(api.search("jacket"))[-1] == "j2" != before[-1]
    assert [fix["status"] for fix in api.admin("GET", "/fixes")["gaps"]] == ["open", "accepted"]
    api.admin("PATCH", "/products/j2?keep=true", {"images": ["https://shop.example/j2.png"]})
    assert ids(api.search("jacket")) == before
    assert [fix["id"] for fix in api.admin("GET", "/fixes")["gaps"]] == ["no-price"]
