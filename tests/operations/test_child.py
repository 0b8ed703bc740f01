"""Scheduled work is really done, in a child process at low priority, which reports why it failed and dies with the
server."""

import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from shopseek.errors import ShopseekError
from shopseek.operations.scheduler import Duty, start_scheduler
from shopseek.sync.source import Connection, SyncOptions
from tests.support.platforms import Feed
from tests.support.shops import open_shop, sample_products


class HeldFeed(Feed):
    """Once `hold` is set, a request waits for `release`."""

    def __init__(self):
        self.hold, self.asked, self.release = False, threading.Event(), threading.Event()
        super().__init__(2)

    def answer(self, request):
        if self.hold:
            self.asked.set()
            self.release.wait(60)
        return super().answer(request)


@pytest.fixture
def feed():
    yield (feed := HeldFeed())
    feed.release.set()
    feed.close()


@pytest.fixture
def shop(tmp_path, feed):
    """With a source that is due."""
    shop = open_shop(tmp_path / "data", allow_private_sources=True)
    source = shop.connector.connect(Connection(url=f"{feed.url}/a.csv"))
    shop.sources.change(source.id, lambda stored: setattr(stored.source, "next_sync_at", datetime.now(UTC)))
    feed.hold = True
    return shop


@pytest.fixture
def children(monkeypatch):
    started, popen = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: started.append(popen(*a, **k)) or started[-1])
    return started


def test_a_night_on_a_new_shop(tmp_path):
    (tmp_path / "taken").write_text("")
    shop = open_shop(tmp_path / "data", sample_products(), backup_folder=tmp_path / "taken")
    replace(shop.runs, clock=lambda: 0.0).note_first_seen()
    shop.nightly.tick()
    rebuild, train, backup = shop.runs.latest(["rebuild", "train", "backup"]).values()
    assert (rebuild.outcome, shop.artifacts.current("nightly")) == ("succeeded", 1)
    assert (train.outcome, train.note[:21]) == ("succeeded", "No ranker was trained")
    assert (backup.outcome, backup.note[:36]) == ("failed", "SHOPSEEK_BACKUP_FOLDER: cannot write")


def test_a_due_source_is_synced_once_at_low_priority(shop, feed, children):
    with ThreadPoolExecutor() as threads:
        tick = threads.submit(shop.syncs.tick)
        assert feed.asked.wait(60)
        assert os.getpriority(os.PRIO_PROCESS, children[0].pid) == min(os.nice(0) + 10, 19)
        open_shop(shop.settings.data).syncs.tick()
        feed.release.set()
        tick.result()
    shop.syncs.tick()
    assert (len(children), [job.sync.created for job in shop.jobs.latest()]) == (1, [2])


def test_a_child_that_is_killed_is_a_failure_with_a_cause(tmp_path, monkeypatch):
    def killed(*given, popen=subprocess.Popen, **named):
        (child := popen(*given, **named)).kill()
        return child

    monkeypatch.setattr(subprocess, "Popen", killed)
    with pytest.raises(ShopseekError, match="signal 9, perhaps for lack of memory"):
        open_shop(tmp_path).nightly.perform("rebuild")


def test_a_child_stops_when_the_server_has_gone(shop, feed):
    job = shop.jobs.sync(shop.sources.all()[0].id, SyncOptions(), start=False)
    with subprocess.Popen([sys.executable, "-m", "shopseek.cli.task", "sync"], stdin=subprocess.PIPE) as child:
        child.stdin.write(pickle.dumps(shop.settings))
        child.stdin.flush()
        assert feed.asked.wait(60)
        child.stdin.close()
        child.wait(30)
    assert [(left.id, left.status) for left in shop.jobs.unfinished_syncs(job.source)] == [(job.id, "running")]


def test_a_duty_outlives_its_failures_and_waits_for_no_other():
    ticks, recovered = iter([ZeroDivisionError, OSError]), threading.Event()

    def flaky():
        if failure := next(ticks, None):
            raise failure
        recovered.set()

    stop = start_scheduler([Duty("stuck", recovered.wait), Duty("flaky", flaky, 0.001)])
    assert recovered.wait(30)
    stop.set()
