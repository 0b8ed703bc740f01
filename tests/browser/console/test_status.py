"""The console's Status view shows what ran and each warning, as text, and fits a phone."""

from contextlib import suppress
from datetime import UTC, datetime

import pytest
from playwright.sync_api import expect

from shopseek.errors import Unavailable
from shopseek.sync.source import LastSync, SourceOptions
from tests.browser.pages import PHONE, serious_findings, sign_in
from tests.operations.nights import add_source

pytestmark = pytest.mark.browser

MARKUP = "<img class=x src=x onerror=alert(1)>"


def test_the_status_view(page, open_site):
    def fail():
        raise Unavailable(MARKUP)

    site = open_site([{"id": "k", "name": "Steel Kettle"}])
    site.shop.runs.note_first_seen()
    site.shop.runs.run("backup", "server", site.shop.backups.make)
    with suppress(Unavailable):
        site.shop.runs.run("rebuild", "command", fail)
    failed = LastSync(job="1", status="failed", finished_at=datetime.now(UTC), error="it answered 404")
    add_source(site.shop, "a", options=SourceOptions(name=MARKUP), last_sync=failed)

    sign_in(page, site, "status")
    main = page.get_by_role("main")
    for text in (f"The rebuild failed: {MARKUP}", f"The last sync of {MARKUP} failed", "1 backup, the oldest from"):
        expect(main).to_contain_text(text)
    expect(page.locator(".figures div", has_text="Last rebuild")).to_contain_text("Never")
    assert (page.locator("img.x").count(), serious_findings(page)) == (0, [])
    page.set_viewport_size(PHONE)
    page.wait_for_function("() => document.documentElement.scrollWidth <= innerWidth", timeout=5_000)
