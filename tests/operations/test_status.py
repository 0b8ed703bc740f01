"""`/status` says what ran and what will, warns of each thing that needs an operator, and of nothing else."""

import shutil
from datetime import timedelta

import pytest

from shopseek.catalog.sale.timers import SaleTimers, Timer
from shopseek.sync.source import LastSync, SyncReport
from tests.operations.nights import Nights, add_source
from tests.support.shops import Api, open_shop

KEY = "a-key-that-is-long-enough"
KETTLE = [{"id": "k", "name": "Steel Kettle"}]


@pytest.fixture(autouse=True)
def ample_disk(monkeypatch):
    usage = shutil.disk_usage("/")._replace(total=10**11, free=10**10)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)


@pytest.fixture
def nights(tmp_path):
    return Nights(tmp_path / "data", KETTLE, admin_key=KEY)


def status(shop):
    reply = Api(shop).get("/status", headers={"Authorization": f"Bearer {shop.settings.admin_key.get_secret_value()}"})
    assert reply.status_code == 200, reply.text
    return reply.json()


def warnings(shop):
    return {warning.code: warning.message for warning in shop.status.read().warnings}


def test_a_healthy_shop(tmp_path, backends):
    nights = Nights(tmp_path / "data", KETTLE, admin_key=KEY, **backends)
    nights.serve(hours=16)
    reply = status(nights.shop)
    assert (reply["warnings"], reply["products"]) == ([], 1)
    assert {(task["outcome"], task["succeeded_at"], task["next_at"]) for task in reply["tasks"]} == {
        ("succeeded", "2030-01-08T03:00:00Z", "2030-01-09T03:00:00Z")
    }
    if backends:
        assert (len(reply["tasks"]), reply["disk"], reply["backups"]) == (2, None, None)
    else:
        assert (len(reply["tasks"]), reply["disk"]["used_bytes"] > 0, reply["backups"]["kept"]) == (3, True, 3)


def test_a_failing_task_and_then_an_overdue_one(nights):
    nights.failing = {"train"}
    nights.serve(days=1)
    assert warnings(nights.shop) == {"task_failed": "Training failed: the disk is on fire"}
    nights.serve(days=2)
    assert warnings(nights.shop)["task_overdue"] == "Training should run every night, and has never succeeded."


def test_with_the_scheduler_off_a_forgotten_cron_job_is_noticed(tmp_path):
    nights = Nights(tmp_path / "data", KETTLE, admin_key=KEY, scheduler=False)
    nights.serve(hours=1)
    nights.shop.backups.make()
    nights.skip(days=11)
    assert warnings(nights.shop).keys() == {"task_overdue", "old_backup"}
    assert {task.next_at for task in nights.shop.status.read().tasks} == {None}


def test_sources_and_sales(nights):
    now, shop = nights.now, nights.shop
    add_source(shop, "a", last_sync=LastSync(job="1", status="failed", finished_at=now, error="it answered 404"))
    add_source(
        shop, "b", last_sync=LastSync(job="2", status="succeeded", finished_at=now, report=SyncReport(withheld=9))
    )
    add_source(shop, "c", next_sync_at=now, retry_at=now + timedelta(hours=2))
    SaleTimers(shop.store).add([Timer.at(now + timedelta(hours=2), "k")])
    nights.skip(hours=2)
    assert warnings(shop).keys() == {"source_failing", "deletions_withheld"}
    assert warnings(shop)["source_failing"] == "The last sync of https://a.example failed: it answered 404"
    nights.skip(hours=2)
    assert warnings(shop).keys() == {"source_failing", "deletions_withheld", "source_overdue", "sales_overdue"}


def test_the_index_and_the_keys(nights, tmp_path):
    data = nights.shop.settings.data
    assert warnings(open_shop(tmp_path / "new", admin_key="hunter2")).keys() == {"no_products", "short_secret"}
    assert warnings(open_shop(data, admin_key=KEY, language="german")) == {
        "reindex_needed": "The index is in English, not German. Run `shopseek reindex`."
    }
    (data / "index/LIVE").write_text("rubbish")
    reply = status(nights.worker())
    assert (reply["products"], [warning["code"] for warning in reply["warnings"]]) == (None, ["index_unavailable"])
