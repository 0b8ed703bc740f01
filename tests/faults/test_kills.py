"""SIGKILL a real process at one write after another. The shop goes on answering, nothing that was acknowledged is
lost, and doing the work again gives what one clean run gives, with nothing counted twice."""

import itertools
import json
import shutil

import pytest

from shopseek.jobs import jobs
from tests.faults.children import command, shopseek, was_killed
from tests.faults.lived_in import LAPTOP, outcomes
from tests.support.shops import Api, ids, open_shop


def after_each_kill(original, tmp_path, function, *arguments, step=1):
    """Yields a copy of the shop as each kill left it."""
    for at_write in itertools.count(0, step):
        data = shutil.copytree(original, tmp_path / f"killed-{at_write}")
        if not was_killed(at_write, function, data, *arguments):
            assert at_write >= 3 * step
            return
        yield data, Api(open_shop(data))


def test_import(original, tmp_path):
    kayaks = [{"id": f"k{n}", "name": f"Sea Kayak {n}"} for n in range(30)]
    file = tmp_path / "more.jsonl"
    file.write_text("\n".join(map(json.dumps, [*kayaks, {"id": LAPTOP, "name": "Norvik Zither Laptop", "price": 1}])))
    for data, api in after_each_kill(original, tmp_path, command, "import", file, step=2):
        assert outcomes(api) == {}
        assert shopseek(data, "import", file).exit_code == 0
        assert (api.search("kayak")["total"], api.search("")["total"]) == (30, 70)
        assert ids(api.search("zither", mode="keyword")) == [LAPTOP]
        assert api.search("kayek")["total"] == 30
        assert api.get("/autocomplete?q=kaya").json()["suggestions"]


def order(number):
    who = {"session_id": "buyer", "query_id": f"{number:032}"}
    return [
        {"type": "search", "query": "zither", **who},
        {"type": "purchase", "product_id": LAPTOP, "order_id": f"order-{number}", "price": 7, **who},
    ]


def send_orders(data):
    api = Api(open_shop(data))
    for number in range(3):
        assert api.post("/events", json={"events": order(number)}).status_code == 200
        (data / f"acknowledged-{number}").touch()


def test_event_ingest(original, tmp_path):
    for data, api in after_each_kill(original, tmp_path, send_orders):
        for number in range(3):
            receipt = api.post("/events", json={"events": order(number)}).json()
            assert receipt["duplicates"] == 2 or not (data / f"acknowledged-{number}").exists()
        [row] = [row for row in api.admin("GET", "/analytics/search")["top_queries"] if row["query"] == "zither"]
        assert (row["searches"], row["revenue"]) == (3, 21)
        assert LAPTOP in api.shop.shoppers.profiles(None, "buyer")[0].purchases()


def learned(api):
    together = api.get(f"/products/{LAPTOP}/bought-together").json()
    totals = api.admin("GET", "/analytics/search")["totals"]
    return ids(together), totals["searches"], totals["revenue"], api.get("/autocomplete?q=lap").json()


def test_rebuild(original, tmp_path):
    expected = learned(Api(open_shop(shutil.copytree(original, tmp_path / "clean"))))
    for data, api in after_each_kill(original, tmp_path, command, "rebuild", step=4):  # an artifact is three writes
        assert learned(api) == expected
        assert shopseek(data, "rebuild").exit_code == 0
        assert learned(api) == expected
        assert outcomes(api) == {}


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(jobs, "PAUSE_SECONDS", 0.05)


def test_reindex(original, tmp_path, impatient):
    for data, api in after_each_kill(original, tmp_path, command, "reindex", step=3):
        assert outcomes(api) == {}
        api.admin("PUT", "/products/late", {"name": "Sea Kayak"})
        assert shopseek(data, "reindex").exit_code == 0
        assert (ids(api.search("kayak")), api.search("")["total"]) == (["late"], 41)
        assert len(api.shop.generations.names()) == 2
