"""One variant must have the colour, size and price asked for. Results name it, and facets merge its spellings."""

import pytest

from tests.support.shops import Api, ids, open_shop


def variant(color, size, price, in_stock=True):
    image = f"https://shop.example/{color.replace(' ', '-')}.jpg"
    return {"attributes": {"Color": color, "Size": size}, "price": price, "in_stock": in_stock, "image": image}


def sweater(id, *variants):
    return {"id": id, "name": f"{id.title()} Sweater", "variants": list(variants)}


PRODUCTS = [
    sweater("moor", variant("Red", "S", 20, False), variant("Heather Grey", "Med", 40), variant("Red", "X-Large", 90)),
    sweater("fell", variant("Gray", "XLarge", 30), variant("Red", "Medium", 60)),
    sweater("tarn", variant("Red", "M", 10, False), variant("Navy", "L", 15, False)),
    {"id": "comb", "name": "Sweater Comb", "price": 2},
]


@pytest.fixture
def api(tmp_path, backends):
    return Api(open_shop(tmp_path, PRODUCTS, **backends))


def offered(reply):
    return [(r["product"]["id"], r["variant"]["price"]) for r in reply["results"] if not r["relaxed"]]


def test_one_variant_answers(api):
    assert offered(api.search("red sweater size m")) == [("fell", 60), ("tarn", 10)]
    [grey] = api.search("grey sweater medium")["results"]
    assert grey["variant"]["image"] == "https://shop.example/Heather-Grey.jpg"
    assert offered(api.search("sweater over $80")) == [("moor", 90)]
    assert offered(api.search("red sweater under $70", filters={"in_stock": True})) == [("fell", 60)]
    assert offered(api.search("red sweater", sort="price_asc")) == [("fell", 60), ("moor", 90)]


def test_options_may_be_alternatives_or_refused(tmp_path):
    api = Api(open_shop(tmp_path, PRODUCTS))
    assert set(ids(api.search("navy or grey sweater"))) == {"moor", "fell", "tarn"}
    for query in ("sweater size s or l", "sweater size s/l"):
        assert set(ids(api.search(query))) == {"moor", "tarn"}
    assert dict(offered(api.search("grey sweater not xl"))) == {"moor": 40}


@pytest.mark.parametrize("typed", ["sweater size x", "sweater under 50 do"])
def test_a_condition_that_is_still_being_typed_changes_nothing(tmp_path, typed):
    api = Api(open_shop(tmp_path, [*PRODUCTS, {"id": "other", "name": "Xylophone Doll", "price": 5}]))
    settled = typed.removesuffix(" size x").removesuffix(" do")
    assert ids(api.search(typed, unfinished=True)) == ids(api.search(settled))


def test_a_sort_gives_up_the_size_before_the_kind(tmp_path):
    comb = {"id": "small", "name": "Sweater Comb", "attributes": {"size": "XS"}}
    reply = Api(open_shop(tmp_path, [*PRODUCTS, comb])).search("sweater size xs", sort="price_asc")
    assert (ids(reply), reply["understood"]["relaxed"]) == (["fell", "moor"], True)


def test_a_sort_orders_the_thing_asked_for_until_its_chip_is_removed(api):
    reply = api.search("sweater", sort="price_asc")
    assert [(r["product"]["id"], r["product"]["price"]) for r in reply["results"]] == [("fell", 30), ("moor", 40)]
    assert [(chip["id"], chip["effect"]) for chip in reply["understood"]["chips"]] == [("kind", "filters")]
    assert ids(api.search("sweater", sort="price_asc", ignore=["kind"])) == ["comb", "fell", "moor", "tarn"]


def test_facets_merge_spellings_and_keep_sizes_in_order(api):
    facets = api.search("sweater", facets=["size", "color"])["facets"]
    assert [(size["value"], size["count"]) for size in facets["size"]] == [("S", 1), ("M", 3), ("L", 1), ("XL", 2)]
    assert {color["value"]: color["count"] for color in facets["color"]} == {"Red": 3, "Grey": 2, "Navy": 1}
    for spelling in ("M", "med", "Medium"):
        assert api.search("sweater", filters={"attributes": {"size": [spelling]}})["total"] == 3


def test_a_refused_colour_needs_one_variant_that_is_another(tmp_path):
    others = [
        sweater("wine", variant("Burgundy", "M", 5), variant("Red/Black", "M", 5)),
        sweater("duo", variant("Red/Black", "M", 7), variant("Black", "M", 7)),
        {"id": "named", "name": "Red Sweater", "price": 5},
    ]
    api = Api(open_shop(tmp_path, [*PRODUCTS, *others]))

    def colors(query):
        results = (r for r in api.search(query)["results"] if not r["relaxed"])
        return {r["product"]["id"]: r["variant"] and r["variant"]["attributes"]["Color"] for r in results}

    assert colors("sweater not red") == {
        "moor": "Heather Grey", "fell": "Gray", "tarn": "Navy", "duo": "Black", "comb": None
    }  # fmt: skip
    assert colors("sweater size m not red") == {"moor": "Heather Grey", "duo": "Black"}
    assert colors("sweater without red or gray").keys() == {"tarn", "duo", "comb"}


def test_preferences_and_reasons_go_by_the_price_that_is_shown(tmp_path):
    reduced = sweater("moor", variant("Red", "S", 10) | {"original_price": 20}, variant("Red", "XL", 90))
    api = Api(open_shop(tmp_path, [reduced, sweater("fell", variant("Red", "XL", 30))]))
    reply = api.search("cheap sweater size xl")
    assert offered(reply) == [("fell", 30), ("moor", 90)]
    assert "off" not in reply["results"][1]["reason"]
    assert "50% off" in api.search("sweater size s")["results"][0]["reason"]


def test_a_number_picks_the_variant_that_has_it_as_a_measure(tmp_path):
    board = {"id": "board", "name": "Snowboard", "variants": [variant("Red", f"{n}cm", n) for n in (154, 158)]}
    assert offered(Api(open_shop(tmp_path, [board])).search("snowboard 158")) == [("board", 158)]
