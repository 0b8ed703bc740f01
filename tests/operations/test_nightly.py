"""The server does each nightly task once a night, however many workers it has, and never at its first start.

After downtime it catches up once. It retries a failure ever more slowly. It leaves to cron what cron does, and the two
never overlap.
"""

import threading
from datetime import timedelta

import pytest
from click.testing import CliRunner

from shopseek.backends.store import Record
from shopseek.cli import main
from shopseek.operations import runs
from tests.operations.nights import Nights
from tests.support.shops import open_shop


@pytest.fixture
def nights(tmp_path):
    return Nights(tmp_path / "data")


def test_each_task_runs_once_a_night_in_order(nights):
    nights.serve(days=2)
    assert nights.done == [(task, f"{day} 03:00") for day in ("Tue", "Wed") for task in ("rebuild", "train", "backup")]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"nightly_hour": 22}, [("rebuild", "Mon 22:00"), ("train", "Mon 22:00"), ("backup", "Mon 22:00")]),
        ({"backups_kept": 0}, [("rebuild", "Tue 03:00"), ("train", "Tue 03:00")]),
        ({"scheduler": False}, []),
    ],
)
def test_the_settings(tmp_path, settings, expected):
    (nights := Nights(tmp_path, **settings)).serve(days=1)
    assert nights.done == expected


def test_a_first_start_sets_off_nothing_even_just_before_the_hour_or_long_after_a_command(nights):
    nights.shop.runs.run("rebuild", "command", lambda: "done")
    nights.skip(days=7, hours=14, minutes=59)
    nights.serve(minutes=3, every_minutes=1)
    nights.skip(minutes=58)
    nights.serve(days=1)
    assert nights.times("rebuild") == nights.times("backup") == ["Wed 03:00"]


def test_missed_nights_are_made_up_once(nights):
    nights.serve(hours=1)
    nights.skip(days=3, hours=12)
    nights.shop = nights.worker()
    nights.serve(days=1, hours=3)
    assert nights.times("rebuild") == ["Fri 01:00", "Sat 03:00"]


def test_a_failure_is_retried_with_backoff_and_holds_up_no_other_task(nights):
    nights.serve(hours=15)
    nights.failing = {"rebuild"}
    nights.serve(hours=4, every_minutes=5)
    run = nights.shop.runs.latest(["rebuild"])["rebuild"]
    assert (run.outcome, run.note) == ("failed", "the disk is on fire")
    nights.failing = set()
    nights.serve(days=1)
    retried = ["Tue 03:00", "Tue 03:05", "Tue 03:20", "Tue 04:05", "Tue 06:20"]
    assert nights.times("rebuild") == [*retried, "Tue 13:00", "Wed 03:00"]
    assert nights.times("backup") == ["Tue 03:00", "Wed 03:00"]


def test_a_run_that_dies_with_the_server_counts_as_an_attempt(nights):
    def die():
        raise SystemExit

    nights.serve(hours=15)
    with pytest.raises(SystemExit):
        nights.shop.runs.run("rebuild", "server", die)
    assert "stopped before it finished" in nights.shop.runs.latest(["rebuild"])["rebuild"].note
    nights.serve(minutes=10, every_minutes=1)
    assert nights.times("rebuild") == ["Tue 03:05"]


@pytest.mark.parametrize("hour", [2, 3, 4, 23])
def test_a_daily_cron_job_takes_the_place_of_the_servers_run_until_it_stops(nights, hour):
    nights.now = nights.now.replace(hour=hour)
    for _ in range(2):
        nights.shop.runs.run("rebuild", "command", lambda: nights.skip(minutes=1) or "done")
        nights.skip(minutes=-1)
        nights.serve(days=1)
    assert (nights.times("rebuild"), nights.times("train") != []) == ([], True)
    nights.serve(days=1, hours=1)
    assert [at[4:] for at in nights.times("rebuild")] == ["03:00"]


@pytest.mark.parametrize("store", ["embedded", "aws"])
def test_workers_and_commands_take_turns(tmp_path, request, monkeypatch, store):
    nights = Nights(tmp_path, **(request.getfixturevalue("dynamodb_settings") if store == "aws" else {}))
    nights.serve(hours=1)
    nights.skip(hours=14)
    other, waiting, order = nights.worker(), threading.Event(), []
    monkeypatch.setattr(runs.log, "warning", lambda *_: waiting.set())
    command = threading.Thread(target=other.runs.run, args=("train", "command", lambda: order.append("cron") or ""))

    def rebuild():
        other.nightly.tick()
        order.append(other.runs.latest(["rebuild"])["rebuild"].outcome)
        command.start()
        assert waiting.wait(30)
        order.append("server")
        return "done"

    nights.shop.runs.run("rebuild", "server", rebuild)
    command.join()
    other.nightly.tick()
    assert order == ["running", "server", "cron"]
    assert nights.times("rebuild") == nights.times("train") == []


def test_neither_a_wrong_clock_nor_a_damaged_record_stops_the_schedule(nights):
    nights.skip(days=700)
    nights.serve(days=1)
    nights.now -= timedelta(days=701)
    nights.shop.store.table("control").put_many([Record("runs", "train", b"rubbish")])
    nights.done.clear()
    nights.serve(days=2)
    assert nights.times("rebuild") == nights.times("train") == ["Tue 03:00", "Wed 03:00"]


def test_the_commands_record_their_runs_and_too_few_clicks_is_no_failure(tmp_path):
    def run(*arguments):
        return CliRunner().invoke(main, arguments, env={"SHOPSEEK_DATA": str(tmp_path / "data")}).exit_code

    assert [run("backup"), run("rebuild"), run("train"), run("backup", str(tmp_path / "no/such.zip"))] == [1, 0, 1, 1]
    latest = open_shop(tmp_path / "data").runs.latest(["rebuild", "train", "backup"])
    assert [(run.outcome, run.started_by) for run in latest.values()] == [
        ("succeeded", "command"),
        ("succeeded", "command"),
        ("failed", "command"),
    ]
    assert latest["train"].note.startswith("No ranker was trained: training needs")
