"""`/metrics` totals every worker's requests, loses none to a restart or a full disk, and holds nothing that a caller
wrote."""

import shutil

import pytest

from shopseek.backends.sqlite import Database
from shopseek.errors import Unavailable
from shopseek.sync.source import LastSync
from tests.operations.nights import MONDAY_NOON, Nights, add_source
from tests.operations.scraping import scrape
from tests.support.shops import ADMIN, Api

SEARCHES = ("requests_total", "POST", "/search", "200")


@pytest.fixture
def nights(tmp_path):
    return Nights(tmp_path / "data", [{"id": "k", "name": "Steel Kettle"}])


def test_the_workers_are_totalled(nights):
    first = Api(nights.shop)
    first.search("kettle")
    with Api(nights.worker()) as second:  # which stops at the end of the block
        second.search("steel")
        second.search("kettle")
        second.post("/search", json={"page": -1})
    for api in first, Api(nights.worker()):
        found = scrape(api)
        assert (found[SEARCHES], found["requests_total", "POST", "/search", "422"]) == (3, 1)
    buckets = [n for key, n in found.items() if key[0].endswith("_bucket") and key[2:] == SEARCHES[1:]]
    assert buckets == sorted(buckets) and buckets[-1] == 3
    assert found["request_duration_seconds_sum", *SEARCHES[1:]] > 0


def test_a_caller_cannot_add_a_label_value(nights):
    api = Api(nights.shop)
    for number in range(3):
        api.get(f"/users/ingeborg{number}/profile", headers=ADMIN)
        api.get(f"/ingeborg{number}")
        api.request(f"INGEBORG{number}", "/ingeborg")
        api.get(f"/search?q=ingeborg{number}")
    counts = {key[1:3]: number for key, number in scrape(api).items() if key[0] == "requests_total"}
    assert ("ingeborg" in api.get("/metrics", headers=ADMIN).text.lower(), list(counts.values())) == (False, [3] * 4)


def test_degraded_steps_tasks_sources_and_disk(nights):
    nights.failing = {"backup"}
    nights.serve(hours=16)
    add_source(nights.shop, "a", last_sync=LastSync(job="1", status="failed", finished_at=MONDAY_NOON))
    shutil.rmtree(nights.shop.settings.data / "blobs/artifacts/lexicon")
    api = Api(nights.worker())
    assert api.search("kettle")["degraded"] == ["lexicon"]
    found = scrape(api)
    expected = {
        ("degraded_steps_total", "lexicon"): 1,
        ("products",): 1,
        ("task_last_success_timestamp_seconds", "rebuild"): MONDAY_NOON.timestamp() + 15 * 3600,
        ("task_last_success_timestamp_seconds", "backup"): 0,
        ("task_failed", "rebuild"): 0,
        ("task_failed", "backup"): 1,
        ("source_failed", "a"): 1,
        ("warnings", "task_failed"): 1,
        ("warnings", "reindex_needed"): 0,
    }
    assert {key: found[key] for key in expected} == expected
    assert 0 < found["folder_bytes", "data"] < found["disk_size_bytes", "data"]


def test_counts_wait_while_they_cannot_be_written(nights, monkeypatch):
    def full(*_, **__):
        raise Unavailable("the disk is full")

    (api := Api(nights.shop)).search("kettle")
    with monkeypatch.context() as patch:
        patch.setattr(Database, "transaction", full)
        assert SEARCHES not in scrape(api)
    assert scrape(api)[SEARCHES] == 1


def test_a_damaged_file_costs_only_the_counts(nights):
    (nights.shop.settings.data / "metrics.sqlite").write_text("rubbish" * 100)
    (api := Api(nights.shop)).search("kettle")
    found = scrape(api)
    assert (found["metrics_unreadable", "traffic"], found["products",]) == (1, 1)
