"""One worker has the jobs at a time, and they run in the order asked for.

A worker that is killed leaves the old index serving, and the next goes on from where it stopped. One that was only
paused does no harm when it wakes. A backend that is down is waited for, but not for ever. Over a queue, a job runs in
parts and a repeated message changes nothing.
"""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from shopseek.backends.aws import Service
from shopseek.catalog.indexing.indexer import Indexer
from shopseek.errors import Unavailable
from shopseek.jobs import jobs, lease, worker
from shopseek.jobs.job import ImportOptions
from shopseek.shop import Shop
from tests.support.shops import Api, open_shop, sample_products

KILLED_AFTER = """
import os, signal, sys
from shopseek.jobs import lease, reindexing
from shopseek.shop import Shop

lease.SECONDS, reindexing.BATCH, shop = 0.5, 16, Shop()
owner = type(getattr(shop, sys.argv[1]))
real = getattr(owner, sys.argv[2])
setattr(owner, sys.argv[2], lambda *given: (real(*given), os.kill(os.getpid(), signal.SIGKILL)))
shop.jobs.finish(shop.jobs.reindex(start=False).id)
"""


@pytest.mark.parametrize(("after", "swapped"), [(["indexer", "sync"], False), (["generations", "activate"], True)])
def test_a_killed_worker_is_taken_over_once_its_job_is_asked_after(shop, tmp_path, monkeypatch, after, swapped):
    api, old = Api(shop), shop.generations.live().name
    environment = os.environ | {"SHOPSEEK_DATA": str(tmp_path)}
    assert subprocess.run([sys.executable, "-c", KILLED_AFTER, *after], env=environment).returncode == -signal.SIGKILL
    [job] = shop.jobs.latest()
    assert (job.status, shop.generations.live().name != old) == ("running", swapped)
    assert api.search()["total"] == 40

    monkeypatch.setattr(jobs, "_ABANDONED_SECONDS", 0)
    for _ in range(1200):
        if not shop.jobs.get(job.id).finished:
            time.sleep(0.05)
    assert shop.jobs.get(job.id).status == "succeeded"
    assert (shop.generations.live().name, api.search()["total"]) == (job.generation, 40)
    assert shop.generations.names() == [old, job.generation]


def test_racing_workers_take_turns(shop, monkeypatch):
    sync, inside, overlaps = Indexer.sync, [], []

    def watched(*given):
        inside.append(1)
        overlaps.append(len(inside))
        try:
            return sync(*given)
        finally:
            inside.pop()

    monkeypatch.setattr(Indexer, "sync", watched)
    job = shop.jobs.reindex(start=False)
    with ThreadPoolExecutor(4) as pool:
        ended = list(pool.map(lambda _: Shop(shop.settings).jobs.finish(job.id, seconds=0), range(4)))
    assert {(job.status, job.done) for job in ended} == {("succeeded", 40)}
    assert max(overlaps) == 1


def test_a_worker_that_lost_its_lease_writes_nothing_more(shop, monkeypatch):
    job, sync = shop.jobs.reindex(start=False), Indexer.sync

    def paused(*given):
        monkeypatch.undo()
        later = time.time() + 2 * lease.SECONDS
        with monkeypatch.context() as meanwhile:
            meanwhile.setattr(time, "time", lambda: later)
            assert Shop(shop.settings).jobs.finish(job.id).status == "succeeded"
        return sync(*given)

    monkeypatch.setattr(Indexer, "sync", paused)
    assert shop.worker.work(60) == "nothing"
    assert [(job.status, job.done) for job in shop.jobs.latest()] == [("succeeded", 40)]


def test_jobs_run_in_order_and_a_repeated_request_is_the_same_job(shop):
    def upload(name):
        return shop.jobs.import_upload("a.csv", f"id,name\ngnome,{name}".encode(), ImportOptions(), start=False)

    asked = [upload("First"), shop.jobs.reindex(start=False), upload("Second")]
    assert shop.jobs.reindex(start=False).id == asked[1].id
    shop.jobs.finish(asked[-1].id)
    assert [(job.id, job.status) for job in shop.jobs.latest()] == [(job.id, "succeeded") for job in asked[::-1]]
    assert shop.catalog.get("gnome").name == "Second"


@pytest.mark.parametrize(("outages", "status"), [(worker.MAX_ATTEMPTS - 1, "succeeded"), (99, "failed")])
def test_a_backend_that_is_down_is_waited_for_but_not_for_ever(shop, monkeypatch, outages, status):
    sync, left, old = Indexer.sync, [None] * outages, shop.generations.live().name

    def flaky(*given):
        if left and not left.pop():
            raise Unavailable("the index is down")
        return sync(*given)

    monkeypatch.setattr(Indexer, "sync", flaky)
    job = shop.jobs.finish(shop.jobs.reindex(start=False).id)
    assert (job.status, job.error) == (status, "the index is down" if status == "failed" else None)
    assert (shop.generations.live().name == old) == (status == "failed")


def test_a_job_that_always_kills_its_worker_fails_and_frees_the_rest(shop, monkeypatch):
    job = shop.jobs.reindex(start=False)
    monkeypatch.setattr(Indexer, "sync", lambda *_: sys.exit())
    for _ in range(worker.MAX_DEATHS + 1):
        with pytest.raises(SystemExit):
            shop.worker.work(60)
    assert shop.worker.work(60) == "nothing"
    assert "out of memory or time" in shop.jobs.get(job.id).error


def test_over_a_queue_it_runs_in_parts_and_every_message_may_come_twice(tmp_path, aws_settings, moto_url, monkeypatch):
    monkeypatch.setattr(jobs, "PART_SECONDS", 0)
    sqs = Service("SQS", moto_url, 20)
    queue = sqs.call("create_queue", QueueName=aws_settings["dynamodb_prefix"])["QueueUrl"]
    shop = open_shop(tmp_path, sample_products(), **aws_settings, jobs_queue_url=queue)
    job, delivered = shop.jobs.reindex(), 0
    while messages := sqs.call("receive_message", QueueUrl=queue).get("Messages"):
        shop.jobs.work()
        shop.jobs.work()
        sqs.call("delete_message", QueueUrl=queue, ReceiptHandle=messages[0]["ReceiptHandle"])
        delivered += 1
    assert delivered > 3
    assert [(job.id, job.status, job.done) for job in shop.jobs.latest()] == [(job.id, "succeeded", 40)]
    assert len(shop.generations.names()) == 2


def test_an_import_that_dies_between_the_store_and_the_index_is_finished(shop, monkeypatch):
    job = shop.jobs.import_upload("a.csv", b"id,name\ngnome,Garden gnome", ImportOptions(replace=True), start=False)
    with monkeypatch.context() as dying, pytest.raises(SystemExit):
        dying.setattr(Indexer, "sync", lambda *_: sys.exit())
        shop.worker.work(60)
    assert Api(shop).search()["total"] == 40
    assert shop.jobs.finish(job.id).status == "succeeded"
    assert [result["product"]["id"] for result in Api(shop).search()["results"]] == ["gnome"]
