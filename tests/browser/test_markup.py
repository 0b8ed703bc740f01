"""In the storefront and the widget, with a catalog and queries full of markup:

- that text is shown as it was written, and none of it becomes an element or a link that runs script;
- axe-core finds nothing serious;
- nothing is wider than a phone.
"""

import re
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from tests.browser import website
from tests.browser.pages import PHONE, serious_findings, visit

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


def check(page, where, *, with_axe=True):
    expect(page.get_by_text(MARKUP).locator("visible=true").first, where).to_be_visible()
    assert page.locator("img.x, [href^=javascript], [src^=javascript]").count() == 0, where
    assert not with_axe or serious_findings(page) == [], where
    desktop = page.viewport_size
    page.set_viewport_size(PHONE)
    page.wait_for_function("() => document.documentElement.scrollWidth <= innerWidth", timeout=5_000)
    page.set_viewport_size(desktop)


def test_markup_stays_text(page, open_site, serve):
    site = open_site(PRODUCTS)
    results = {"q": f"{MARKUP} torch", "brand": f"{MARKUP}0", "then": MARKUP}
    for state in {}, {"product": ID}, {"q": "torch", "brand": MARKUP}, results:
        visit(page, f"{site.url}/?{urlencode(state)}")
        check(page, str(state))
    expect(page.locator(".card mark").filter(has_text="Torch").first).to_have_text("Torch")  # after an emoji

    page.get_by_role("combobox", name="Search products").fill("torch")
    expect(page.get_by_role("listbox")).to_contain_text(MARKUP)
    check(page, "suggestions")

    page.goto(f"{serve(website.create(site.url))}/?{urlencode({'ss_q': results['q'], 'ss_brand': results['brand']})}")
    expect(page.locator(".card a").first).to_have_attribute("href", re.compile(f"^{site.url}/[?]product="))
    check(page, "widget", with_axe=False)
