"""Autocomplete.

- It works straight after an import and follows edits, with no history and no rebuild.
- It matches at the start of any word and forgives one typo.
- It never offers a query that finds nothing, looks personal, is blocked or came from fewer than three shoppers.
- It knows a shopper's own searches and tastes.
- The autocomplete, trending and ingest functions load no model and no search engine.
"""

import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shopseek.events.queries import is_safe_to_show
from shopseek.model.product import Product
from shopseek.text.completions import Completions
from tests.support.shops import Api, open_shop
from tests.support.visits import PRODUCTS, crowd, send, suggested


def test_it_follows_the_catalog_with_no_history(either_api):
    api = either_api
    assert suggested(api, "moren") == ["Morenti", "Morenti Coffee Grinder", "Morenti Electric Kettle"]
    assert api.get("/autocomplete?q=cookw").json()["suggestions"][0]["category"] == "Kitchen > Cookware"
    api.admin("PUT", "/products/t1", {"name": "Crème T-Shirt", "brand": "Tailo"})
    api.admin("PATCH", "/products/k1", {"active": False})
    api.admin("DELETE", "/products/k3")
    assert suggested(api, "tshi") == suggested(api, "creme shi") == ["Crème T-Shirt"]
    assert suggested(api, "tai") == ["Tailo"]
    assert suggested(api, "kett") == suggested(api, "brindle") == suggested(api, "cookw") == []

    api.shop.catalog.load(Product(**fields) for fields in PRODUCTS)
    assert suggested(api, "kett") == ["Morenti Electric Kettle"]


def test_it_offers_the_kinds_of_thing_that_the_shop_sells(tmp_path):
    names = ["Kestra 14 Laptop", "Halden Air Laptop", "Norda Laptop", "Wool Laptop Sleeve", "Felt Laptop Sleeve"]
    api = Api(open_shop(tmp_path, [{"id": name, "name": name} for name in [*names, "Lapland Nights - CD"]]))
    assert suggested(api, "lap")[:2] == ["laptop", "laptop sleeve"]
    for name in names[3:]:
        api.admin("DELETE", f"/products/{name}")
    assert "laptop sleeve" not in suggested(api, "lap")


@pytest.mark.parametrize(
    "typed", ["skil", "iron cast", "sikllet", "skllet", "skiillet", "cast iron skillrt", "akillet"]
)
def test_any_word_start_and_one_typo(api, typed):
    assert suggested(api, typed) == ["Brindle Cast Iron Skillet"]


def test_only_fit_queries_are_offered(api):
    asked = {"kettle electric": 3, "kettle": 5, "kettle morenti": 2, "kettle ada@example.com": 9, "ketzzqx": 9}
    asked |= {"kettle 020 7946 0958": 9, "kettle bombs": 9}
    send(api, *(event for query, size in asked.items() for event in crowd(size, "search", query=query)))
    api.shop.rebuild.run()
    api.admin("PATCH", "/settings", {"blocked_suggestions": ["bomb"]})
    assert suggested(api, "ket") == ["kettle", "kettle electric", "Morenti Electric Kettle"]
    assert suggested(api, "")[:2] == ["kettle", "kettle electric"]
    assert [trend["query"] for trend in api.get("/trending").json()["queries"]] == ["kettle", "kettle electric"]
    api.shop.catalog.load([Product(id="x", name="Garden Hose")], replace=True)
    assert suggested(api, "ket") == []


def test_it_knows_the_shopper(api):
    for query in ("skillet", "qqzzx", "coffee grinder"):
        api.search(query, session_id="s")
    send(api, {"type": "click", "session_id": "s", "product_id": "s3"})
    assert suggested(api, "", session_id="s")[:2] == ["coffee grinder", "skillet"]
    assert "qqzzx" not in suggested(api, "q", session_id="s")
    assert suggested(api, "bluet", session_id="s")[:2] == ["bluetooth speaker", "Ovrell Bluetooth Speaker"]
    assert suggested(api, "bluet")[1] != "Ovrell Bluetooth Speaker"
    assert "skillet" not in suggested(api, "", session_id="other")
    assert api.get("/autocomplete?q=sk&user_id=ada").status_code == 401


@pytest.mark.parametrize("text", ["4111 1111 1111 1111", "555-0142", "12 acacia avenue", "sw1a 1aa", "01/02/1990"])
def test_personal_data_is_recognised(text):
    assert not is_safe_to_show(text)


@pytest.mark.parametrize("text", ["rtx 4070 12gb", "2x4 96 in", "ps5 1tb", "street fighter 4", "iphone 15 128 gb"])
def test_sizes_and_models_are_not_personal_data(text):
    assert is_safe_to_show(text)


word = st.text("abc", min_size=1, max_size=4)


@given(st.lists(st.lists(word, max_size=3), max_size=60), st.lists(word, min_size=1, max_size=3), st.integers(1, 6))
def test_completions_are_the_first_texts_that_fit(texts, typed, most):
    fitting = [n for n, text in enumerate(texts) if all(any(w.startswith(t) for w in text) for t in typed)]
    assert Completions.of([" ".join(text) for text in texts]).find(typed, most) == fitting[:most]


def test_a_word_that_nearly_every_text_has_still_narrows():
    texts = ["pipe in steel"] * 30_000 + ["hose for gardens", "hose in rubber"]
    assert Completions.of(texts).find(["hose", "i"], 5) == [30_001]


LIGHT = """
import sys
import shopseek_functions.autocomplete.routes, shopseek_functions.ingest.routes, shopseek_functions.trending.routes
from shopseek.settings import Settings
from shopseek.shop import Shop

shop = Shop(Settings(data=sys.argv[1]))
shop.store.remote = True  # as on AWS, where a schedule refreshes trends
assert shop.events.record([{"type": "click", "session_id": "s", "product_id": "h1"}]).accepted
shop.stream.consume(list(shop.store.table("events").scan()))
assert shop.autocomplete.suggest("", 5, None, "s").suggestions and shop.autocomplete.suggest("hedph", 5).suggestions
assert shop.trending.get("24h", None, 5).products
print(*{"numpy", "scipy", "tantivy", "tokenizers", "opensearchpy"} & set(sys.modules))
"""


def test_the_light_functions_stay_light(api, tmp_path):
    api.shop.rebuild.run()
    done = subprocess.run([sys.executable, "-c", LIGHT, tmp_path], capture_output=True, text=True)
    assert (done.returncode, done.stdout.strip()) == (0, ""), done.stderr
