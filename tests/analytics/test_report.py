"""The search report.

- Its figures are exact, by day, and the same before and after a rebuild.
- A shopper who searches on two days is one shopper, and a large number of them is estimated closely.
- Its CSV runs no formula.
"""

import csv

import pytest

from tests.support.shops import ADMIN, ids
from tests.support.visits import ago, crowd, send


def test_the_figures(api):
    old = {"session_id": "a", "query": "Speaker", "timestamp": ago(days=5)}
    send(api, {**old, "type": "search"}, {**old, "type": "click", "product_id": "s1", "position": 4})
    found = api.search("speaker", session_id="a")
    click = {"type": "click", "session_id": "a", "product_id": ids(found)[1], "query_id": found["query_id"]}
    send(api, click, {**click, "type": "purchase", "price": 10, "quantity": 3})
    send(api, {"type": "search", "session_id": "a", "query": "speaker", "query_id": found["query_id"]})
    api.search("kettle", session_id="b")
    api.search("qqzzx")
    api.search("untracked", track=False)

    report = api.admin("GET", "/analytics/search?days=7")
    totals = dict(report["totals"])
    assert 0 < totals.pop("latency_p50_ms") <= totals.pop("latency_p95_ms")
    assert totals == {
        "searches": 4,
        "shoppers": 2,
        "zero_result_rate": 0.25,
        "click_through_rate": 0.5,
        "conversion_rate": 0.25,
        "revenue": 30,
        "revenue_per_search": 7.5,
        "average_click_position": 3,
    }
    assert [day["searches"] for day in report["days"]] == [0, 1, 0, 0, 0, 0, 3]
    lists = [[row["query"] for row in report[f"{name}_queries"]] for name in ("top", "zero_result", "no_click")]
    assert lists == [["speaker", "kettle", "qqzzx"], ["qqzzx"], ["kettle"]]
    api.shop.rebuild.run()
    assert api.admin("GET", "/analytics/search?days=7") == report


def test_many_shoppers_are_estimated(api):
    for day in range(4):
        send(api, *crowd(1_000, "search", called=f"crowd{day % 3}", query="kettle", timestamp=ago(days=day)))
    assert api.admin("GET", "/analytics/search")["totals"]["shoppers"] == pytest.approx(3_000, rel=0.1)


def test_the_csv_runs_no_formula(api):
    for query in ('=hyperlink("x")', "\t@sum(1)", "mug;=1+1"):
        api.search(query)
    text = api.get("/analytics/search?format=csv&table=top_queries", headers=ADMIN).content.decode("utf-8-sig")
    assert {row["query"] for row in csv.DictReader(text.splitlines())} == {'\'=hyperlink("x")', "'@sum(1)", "mug;'=1+1"}
    days = api.get("/analytics/search?format=csv&days=2", headers=ADMIN).content.decode("utf-8-sig")
    assert [row["searches"] for row in csv.DictReader(days.splitlines())] == ["0", "3"]
