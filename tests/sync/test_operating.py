"""Sources are managed by command and by route, run on a schedule, and never show a credential."""

import logging
import zipfile
from datetime import UTC, datetime

import pytest
from click.testing import CliRunner

from shopseek import limits
from shopseek.cli import main
from shopseek.errors import InvalidInput
from shopseek.jobs.backup import back_up
from shopseek.sync.source import SyncOptions
from tests.support import platforms
from tests.support.platforms import Feed, Shopify
from tests.support.shops import ADMIN, Api, open_shop
from tests.sync.syncs import Syncs


def test_the_commands(tmp_path, serve):
    site = serve(Shopify, 2)
    runner = CliRunner(env={"SHOPSEEK_DATA": str(tmp_path), "SHOPSEEK_ALLOW_PRIVATE_SOURCES": "true"})
    typed = f"\n{platforms.WEBHOOK_SECRET}\n"
    connected = runner.invoke(main, ["connect", site.url, "--ask"], typed, env={"SOURCE_KEY": platforms.TOKEN})
    id = connected.stdout.partition("Connected ")[2][:12]
    assert f"with a key\nHave the shop send its webhooks to /webhooks/{id}" in connected.output
    assert "2 unchanged" in runner.invoke(main, ["sync"]).output
    assert runner.invoke(main, ["connect", site.url, "--every", "0", "--no-sync"]).exit_code == 0

    site.intercept = lambda _: (401, {}, b"")
    assert runner.invoke(main, ["sync", id]).exit_code == 1
    listed = runner.invoke(main, ["sources"]).output
    assert ("with a key" in listed, "failed: " in listed, "next sync" in listed) == (True, True, False)
    assert "hidden" not in connected.output + listed
    runner.invoke(main, ["disconnect", id])
    assert "no source is connected" in runner.invoke(main, ["sync"]).output
    assert not list(tmp_path.glob("blobs/credentials/*"))


def test_no_credential_reaches_a_reply_a_log_or_a_backup(syncs, serve, tmp_path, caplog):
    caplog.set_level(logging.DEBUG)
    site, api = serve(Feed, 2), Api(syncs.shop)
    url = site.url.replace("//", "//me:hidden-password@") + "/hidden-path-token/a.csv?token=hidden-query"
    site.rows.append("f9,Mug,hidden-query,/x")
    connected = api.admin("POST", "/sources", {"url": url})
    assert syncs.shop.jobs.finish(connected["job"]["id"]).sync.skipped == 1
    assert site.requests[-1].headers["Authorization"].startswith("Basic ")
    site.intercept, id = (
        lambda _: (200, {}, b"hidden-path-token,hidden-query\nnot,allowed\n"),
        connected["source"]["id"],
    )
    assert syncs.shop.jobs.finish(api.admin("POST", f"/sources/{id}/sync")["id"]).status == "failed"

    history = api.admin("GET", f"/jobs?source={id}")
    assert [job["status"] for job in history["jobs"]] == ["failed", "succeeded"]
    assert api.admin("GET", "/jobs?source=other") == {"jobs": []}
    refused = api.post("/sources", json={"url": url, "every_minutes": -1}, headers=ADMIN)
    back_up(syncs.shop.settings, syncs.shop.blobs, tmp_path / "backup.zip")
    with zipfile.ZipFile(tmp_path / "backup.zip") as backup:
        stored = [backup.read(name) for name in backup.namelist()]
    logged = [record.getMessage() for record in caplog.records]
    assert "hidden-" not in repr([connected, history, refused.text, api.admin("GET", "/sources"), logged, stored])


def test_a_new_token_or_url_is_the_same_source(syncs, serve):
    site = serve(Feed, 1)
    syncs.connect(f"{site.url}/a.csv?token=1", currency="EUR")
    syncs.connect(f"{site.url}/a.csv?token=2")
    assert syncs.connect(f"{site.url}/b.csv", source=syncs.source.id).sync.unchanged == 1
    syncs.connect(f"{site.url}/b.csv")
    assert [source.options.currency for source in syncs.shop.sources.all()] == ["EUR"]


def test_keys_do_not_follow_a_redirect_to_another_host(syncs, serve):
    site, other = serve(Feed), serve(Feed, 1)
    site.intercept = lambda _: (307, {"Location": f"{other.url}/b.csv"}, b"")
    assert syncs.connect(f"{site.url}/a.csv", key="hidden").sync.created == 1
    with pytest.raises(InvalidInput, match="where keys are not sent"):
        syncs.connect(site.url, platform="shopify", key="id", secret="hidden")
    assert site.requests[0].headers["Authorization"] == "Bearer hidden"
    assert {(request.headers["Authorization"], request.body) for request in other.requests} == {(None, b"")}


def test_private_addresses_and_keys_over_http_are_refused_by_default(tmp_path, serve):
    site, syncs = serve(Feed), Syncs(open_shop(tmp_path))
    with pytest.raises(InvalidInput, match="SHOPSEEK_ALLOW_PRIVATE_SOURCES"):
        syncs.connect(f"{site.url}/a.csv")
    with pytest.raises(InvalidInput, match="only over https"):
        syncs.connect(site.url, key=platforms.TOKEN)
    assert "private address" in syncs.connect(f"{site.url}/a.csv", platform="feed").error
    assert site.requests == []


def test_one_source_too_many_is_refused(syncs, serve, monkeypatch):
    monkeypatch.setattr(limits, "SOURCES", 1)
    syncs.connect(serve(Shopify).url)
    with pytest.raises(InvalidInput, match="at most 1 sources"):
        syncs.connect(serve(Shopify).url)


def test_a_cancelled_sync_stops_and_deletes_nothing(syncs, serve):
    site, jobs, api = serve(Shopify), syncs.shop.jobs, Api(syncs.shop)
    syncs.connect(site.url)
    job = jobs.sync(syncs.source.id, SyncOptions(), start=False)
    assert jobs.sync(syncs.source.id, SyncOptions(), start=False).id == job.id
    del site.products[5]
    site.intercept = lambda asked: (
        asked.query.get("page") == "2" and jobs.cancel(job.id) and (429, {"Retry-After": 100}, b"")
    )
    job = jobs.finish(job.id)
    assert (job.status, job.done, len(syncs.ids())) == ("cancelled", 2, 5)
    assert api.admin("POST", f"/jobs/{job.id}/cancel")["status"] == "cancelled"


def test_a_due_source_is_started_once(syncs, serve):
    site, shop = serve(Feed, 1), syncs.shop
    syncs.connect(f"{site.url}/a.csv")
    assert shop.jobs.sync_due() == []
    site.rows.append("new,Teapot,3,/teapot")
    shop.sources.change(syncs.source.id, lambda stored: setattr(stored.source, "next_sync_at", datetime.now(UTC)))
    started = shop.jobs.sync_due()
    assert (shop.jobs.sync_due(), [shop.jobs.finish(job.id).sync.created for job in started]) == ([], [1])
