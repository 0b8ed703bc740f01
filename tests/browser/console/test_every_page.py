"""On every page, with a catalog and queries full of markup:

- that text is shown as it was written, and none of it becomes an element or a link that runs script;
- axe-core finds nothing serious;
- nothing is wider than a phone.
"""

from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from tests.browser.pages import PHONE, serious_findings, sign_in, visit
from tests.support.shops import ADMIN

pytestmark = pytest.mark.browser

MARKUP = '"><img class=x src=x onerror=alert(1)>'
PATH = "<img class=x src=x onerror=alert(1)"  # a category cannot hold `>`
PRODUCTS = [
    {"id": f"{n}/{MARKUP}", "name": f"🔦 {MARKUP} Torch {'W' * 60 * (n == 1)}", "brand": f"{MARKUP}{n % 2}"}
    | {"description": MARKUP, "category": f"{PATH} > {n % 2}", "tags": [MARKUP], "features": [MARKUP]}
    | {"attributes": {MARKUP: f"{MARKUP}{n % 2}"}, "price": 10 + n, "original_price": 30, "currency": MARKUP}
    | {"rating": 4.5, "url": "javascript:alert(1)", "images": ["javascript:alert(1)", "/missing.png"][n % 2 :]}
    for n in range(4)
]
ID = PRODUCTS[0]["id"]


@pytest.fixture
def site(open_site):
    site = open_site(PRODUCTS)
    site.search(f"{MARKUP} torch", user_id=MARKUP, headers=ADMIN)
    site.admin("POST", "/events", {"events": [{"type": "purchase", "user_id": MARKUP, "product_id": ID}]})
    rules = [{"name": MARKUP, "query": MARKUP, "boost": {"brand": [MARKUP]}}]
    site.admin("PATCH", "/settings", {"synonyms": [{"words": [MARKUP, "lantern"]}], "rules": rules})
    return site


def check(page, where, shows=MARKUP):
    expect(page.locator("body"), where).to_contain_text(shows)
    assert page.locator("img.x, [href^=javascript], [src^=javascript]").count() == 0, where
    assert serious_findings(page) == [], where
    desktop = page.viewport_size
    page.set_viewport_size(PHONE)
    page.wait_for_function("() => document.documentElement.scrollWidth <= innerWidth", timeout=5_000)
    assert serious_findings(page) == [], where
    page.set_viewport_size(desktop)


def test_the_console(page, site):
    upload = {"params": {"name": MARKUP}, "content": f"id,name,<b>\n1,,{PATH}\n2,Cup,x\n"}
    site.post("/imports", headers={**ADMIN, "content-type": "application/octet-stream"}, **upload)
    visit(page, site.url + "/console")
    check(page, "sign in", shows="Admin key")
    sign_in(page, site)
    asked = urlencode({"query": "torch", "id": MARKUP})
    for view in "analytics", "synonyms", "rules", "weights", "shoppers", "catalog":
        page.goto(f"{site.url}/console#{view}?{asked}")
        expect(page.get_by_role("heading", level=1)).to_have_text({"catalog": "Import"}.get(view, view.title()))
        if view == "weights":
            page.locator(".ranked summary").first.click()
        check(page, view)

    site.admin("POST", "/experiments", {"id": "trial", "treatment": {"settings": {"blocked_suggestions": [MARKUP]}}})
    for view, shows in (
        ("experiments", "One runs at a time"),
        ("experiments?id=trial", MARKUP[2:]),
        ("models", "formula"),
    ):
        page.goto(f"{site.url}/console#{view}")
        check(page, view, shows)
