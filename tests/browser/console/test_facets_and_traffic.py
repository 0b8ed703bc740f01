"""The console's Facets and Traffic views.

- Facets are renamed, ordered, hidden and merged in a draft, which shoppers get once it is published.
- A sender is excluded, and counted again.
- On each view axe finds nothing serious, markup stays text, and nothing is wider than a phone.
"""

import pytest
from playwright.sync_api import expect

from tests.browser.pages import PHONE, button, link, serious_findings, sign_in
from tests.support.wardrobe import PRODUCTS

pytestmark = pytest.mark.browser

MARKUP = "<img class=x src=x onerror=alert(1)>"


def check(page):
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert (page.locator("img.x").count(), serious_findings(page)) == (0, [])


def test_facets_are_arranged_and_a_sender_is_excluded(page, open_site):
    site = open_site(PRODUCTS)
    page.set_viewport_size(PHONE)
    sign_in(page, site, "facets")
    previewed = page.locator(".facet-preview h3")
    expect(previewed.first).to_have_text("Category")

    button(page, "Move Price up").click()
    expect(previewed.first).to_have_text("Price")
    expect(button(page, "Move Price down")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.get_by_text("The defaults are live")).to_be_visible()

    button(page, "Move Brand up").click()
    expect(previewed.nth(1)).to_have_text("Brand")
    page.get_by_label("Name shown for Brand").fill(MARKUP)
    page.get_by_label("Show Category").select_option("never")
    expect(previewed.first).to_have_text(MARKUP)
    brand = page.get_by_role("listitem").filter(has=page.get_by_label("Show Brand"))
    brand.get_by_text("Merge values").click()
    brand.get_by_label("Kestra").check()
    brand.get_by_label("Norvik").check()
    brand.get_by_label("Show them as").fill("Our own")
    check(page)
    button(brand, "Merge").click()
    expect(page.locator(".facet-preview")).to_contain_text("Our own (3)")
    assert site.search(auto_facets=True)["facet_layout"][0]["name"] == "category"

    button(page, "Publish").click()
    expect(page.get_by_text("Version 1 is live")).to_be_visible()
    reply = site.search(auto_facets=True)
    assert [(facet["name"], facet.get("label")) for facet in reply["facet_layout"][:2]] == [
        ("brand", MARKUP),
        ("price", None),
    ]
    assert [(value["value"], value["count"]) for value in reply["facets"]["brand"]] == [("Our own", 3)]
    assert "category" not in reply["facets"]

    site.search(f"{MARKUP} jacket", session_id="a-busy-session")
    button(page, "Menu").click()
    link(page, "Traffic").click()
    sessions, excluded = (page.get_by_role("group", name=name) for name in ("Sessions", "Exclusions"))
    sessions.get_by_role("button", name="Exclude").click()
    expect(sessions).to_contain_text("Excluded")
    page.get_by_label("Exclude an IP address").fill("the office")
    button(page, "Exclude this address").click()
    expect(page.get_by_role("alert")).to_contain_text("That is not an IP address.")
    page.get_by_label("Exclude an IP address").fill("203.0.113.7")
    button(page, "Exclude this address").click()
    expect(button(page, "Count again")).to_have_count(2)
    check(page)
    excluded.get_by_role("row", name="Session").get_by_role("button").click()
    expect(sessions.get_by_role("button", name="Exclude")).to_be_visible()
    assert [one["kind"] for one in site.admin("GET", "/traffic/exclusions")["exclusions"]] == ["network"]
