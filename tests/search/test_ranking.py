"""Lifts reorder comparably relevant products and never promote a poor match. Results explain themselves."""

from datetime import UTC, datetime, timedelta

import pytest

from tests.support.shops import Api, ids, open_shop

NOW = datetime.now(UTC)
LIFTS = {
    "popularity": {"units_sold": 5000},
    "quality": {"rating": 4.9, "review_count": 300, "units_sold": 0},
    "freshness": {"created_at": NOW - timedelta(days=2)},
    "margin": {"cost": 2},
    "boost": {"boost": 2},
    "seasonal": {"seasonal_boost": {NOW.month: 2, NOW.month % 12 + 1: 2}},
}


def kettle(id, **fields):
    return {"id": id, "name": "Steel Kettle", "price": 30, **fields}


@pytest.mark.parametrize("weight", LIFTS)
def test_each_lift_breaks_a_tie_until_its_weight_is_zero(tmp_path, weight):
    api = Api(open_shop(tmp_path, [kettle("a"), kettle("b", **LIFTS[weight])]))
    assert ids(api.search("kettle")) == ["b", "a"]
    api.admin("PATCH", "/settings", {"weights": {weight: 0}})
    assert ids(api.search("kettle")) == ["a", "b"]


def test_no_lift_promotes_a_poor_match(tmp_path):
    everything = {field: value for fields in LIFTS.values() for field, value in fields.items()} | {"boost": 100}
    descaler = kettle("a", name="Descaler", description="For any kettle.", **everything)
    api = Api(open_shop(tmp_path, [descaler, kettle("b", in_stock=False)]))
    api.admin("PATCH", "/settings", {"weights": dict.fromkeys(LIFTS, 10)})
    assert ids(api.search("kettle")) == ["b", "a"]


def test_many_good_reviews_beat_two_perfect_ones(tmp_path):
    products = [
        kettle("a", rating=5, review_count=2, units_sold=1),
        kettle("b", rating=4.7, review_count=300, units_sold=1),
    ]
    assert ids(Api(open_shop(tmp_path, products)).search("kettle")) == ["b", "a"]


def test_freshness_halves_in_ninety_days(tmp_path):
    api = Api(open_shop(tmp_path, [kettle("a", created_at=NOW), kettle("b", created_at=NOW - timedelta(days=90))]))
    api.admin("PATCH", "/settings", {"weights": {"freshness": 1}})
    new, old = (result["explanation"]["freshness"] for result in api.search("kettle", explain=True)["results"])
    assert (new, old) == pytest.approx((1, 0.5), abs=0.001)


def test_price_tiers_are_relative_to_the_category(tmp_path):
    products = [
        kettle(f"{category}{step}", category=category, price=base * 2**step)
        for category, base in (("Kettles", 10), ("Urns", 160))
        for step in range(5)
    ]
    tiers = {r["product"]["id"]: r["price_tier"] for r in Api(open_shop(tmp_path, products)).search()["results"]}
    assert [tiers[f"Kettles{step}"] for step in range(5)] == ["budget", "value", "mid-range", "premium", "luxury"]
    assert tiers["Urns0"] == "budget"  # at the price of the dearest kettle


def test_specifications_are_searchable(tmp_path):
    products = [
        kettle("a", attributes={"capacity_l": 1.7, "cordless": True}),
        kettle("b", attributes={"cordless": False}),
    ]
    api = Api(open_shop(tmp_path, products))
    assert ids(api.search("1.7 litre kettle")) == ids(api.search("cordless kettle")) == ["a"]


def test_a_result_explains_itself_without_private_figures(tmp_path):
    api = Api(open_shop(tmp_path, [kettle("a", original_price=40, margin=0.3137, boost=2, units_sold=777)]))
    (result,) = api.search("steel kettle", explain=True)["results"]
    assert result["reason"] == "Matches “steel kettle”; 25% off."
    assert (result["match"], result["discount_percent"]) == (100, 25)
    assert sum(result["explanation"].values()) == pytest.approx(result["score"], abs=0.002)
    assert "shop" in result["explanation"]
    assert not {"margin", "boost", "popularity", "units_sold"} & {*result["explanation"], *result["product"]}


@pytest.mark.parametrize(
    ("query", "marked"),
    [
        ("creme brulee", ["Crème", "Brûlée"]),
        ("trikot", ["Fußballtrikot"]),
        ("耳机", ["耳机"]),
        ("55 inch tv", ['55"', "Television"]),
        ("xyz123", ["XYZ-123"]),
    ],
)
def test_highlights_are_offsets_into_the_name_as_written(api, query, marked):
    result = api.search(query)["results"][0]
    assert [result["product"]["name"][start:end] for start, end in result["highlights"]["name"]] == marked


def test_insights(api):
    assert api.search("television")["insights"] == {
        "price": {"min": 499, "max": 799},
        "brands": ["Vireo"],
        "categories": ["Video > Televisions"],
        "average_rating": 4.45,
    }


def test_a_preference_reaches_past_the_first_hundred_matches(tmp_path, backends):
    old = {"created_at": NOW - timedelta(days=400), "rating": 4, "review_count": 50}
    best = {"price": 9, "original_price": 45, "created_at": NOW, "rating": 4.9, "review_count": 50}
    products = [kettle(f"k{n}", price=50 + n % 40, **old) for n in range(150)]
    products += [kettle(f"lid{n}", name="Kettle Lid", price=2, **old) for n in range(40)]
    api = Api(open_shop(tmp_path, [*products, kettle("best", name="Compact Travel Steel Kettle", **best)], **backends))
    for query in ("cheapest kettle", "kettle on sale", "newest kettle", "best rated kettle"):
        pages = [ids(api.search(query, limit=100, page=page)) for page in (1, 2)]
        assert (pages[0][0], len({*pages[0], *pages[1]})) == ("best", 191), query


def test_a_discount_on_a_variant_counts(tmp_path):
    product = kettle("a", price=None, variants=[{"price": 50, "original_price": 100}, {"price": 90}])
    (result,) = Api(open_shop(tmp_path, [product])).search("kettle")["results"]
    assert (result["product"]["price"], result["product"]["original_price"], result["discount_percent"]) == (
        50,
        100,
        50,
    )


def test_a_description_is_highlighted_too(api):
    result = api.search("spreadsheet")["results"][0]
    assert [result["product"]["description"][a:b] for a, b in result["highlights"]["description"]] == ["spreadsheets"]
