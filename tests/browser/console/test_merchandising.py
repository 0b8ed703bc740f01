"""The console's views for curating search, used by a merchant who never types an id.

- A product is pinned where it is dropped, by mouse, keyboard or finger, and every change can be undone.
- A rule that names an unknown product says so, and is put right with a click.
- A product that is not found is explained, and the fix that is offered works.
- A suggested fix is live after one click, and leaves a draft publishable.
- On each view axe finds nothing serious, markup stays text, and nothing is wider than a phone.
"""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.pages import PHONE, button, link, serious_findings, sign_in
from tests.support.shops import ids
from tests.support.wardrobe import PRODUCTS, reword

pytestmark = pytest.mark.browser

MARKUP = "<img class=x src=x onerror=alert(1)>"
HELMET = f"Hazel {MARKUP} Helmet"


@pytest.fixture
def site(open_site):
    return open_site([{**fields, "name": HELMET} if fields["id"] == "h2" else fields for fields in PRODUCTS])


def check(page):
    size = page.viewport_size
    page.set_viewport_size(PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert serious_findings(page) == []
    assert page.locator("img.x").count() == 0
    page.set_viewport_size(size)


def expect_order(page, names):
    expect(page.locator("main .tile h3")).to_have_text([re.compile(f"^{name}") for name in names.split()])


def centre(locator):
    box = locator.bounding_box()
    return {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}


def publish(page):
    button(page, "Publish").click()
    expect(page.get_by_text(re.compile(r"Version \d is live"))).to_be_attached()


def test_results_are_arranged_by_mouse_and_keyboard(page, site):
    sign_in(page, site, "results")
    page.get_by_label("Search your shop").fill("jacket")
    expect_order(page, "Alder Birch Cedar Damson Fir")
    tiles = page.locator("main .tile")
    page.mouse.move(**centre(tiles.nth(0)))
    page.mouse.down()
    page.mouse.move(**centre(tiles.nth(2)), steps=3)
    page.mouse.up()
    expect_order(page, "Birch Cedar Alder Damson Fir")

    for key in "Enter", "ArrowLeft", "Escape", "Enter", "Home", "ArrowRight", "Enter":
        button(page, "Move Fir Jacket Cover").press(key)
    expect_order(page, "Birch Fir Alder Cedar Damson")
    expect(button(page, "Move Fir Jacket Cover")).to_be_focused()

    for label, order in [
        ("Boost Damson Jacket", "Damson Fir Alder Birch Cedar"),
        ("Bury Birch Jacket", "Damson Fir Alder Cedar Birch"),
        ("Hide Cedar Jacket", "Damson Fir Alder Birch"),
        ("Undo: hidden Cedar Jacket", "Damson Fir Alder Cedar Birch"),
        ("Bury Birch Jacket", "Damson Fir Alder Birch Cedar"),
    ]:
        button(page, label).click()
        expect_order(page, order)

    button(page, "Pin a product").click()
    page.get_by_label("Product name or SKU").fill("haz")
    expect(page.get_by_role("dialog").locator(".choice")).to_have_count(1)
    check(page)
    page.get_by_role("dialog").get_by_text(HELMET).click()
    expect_order(page, "Hazel Fir Alder Damson Birch Cedar")
    check(page)
    assert ids(site.search("jacket"))[0] == "j1"
    publish(page)
    assert ids(site.search("jackets")) == ["h2", "shell", "j1", "j4", "j2", "j3"]


def test_a_category_is_arranged_by_touch(browser, site):
    with browser.new_context(viewport={**PHONE, "height": 1100}, has_touch=True, is_mobile=True) as phone:
        page = phone.new_page()
        sign_in(page, site, "results")
        page.get_by_role("link", name="Jackets").tap()
        expect_order(page, "Alder Birch Cedar Damson")
        touch = phone.new_cdp_session(page)
        start, end = centre(button(page, "Move Cedar Jacket")), centre(page.locator("main .tile").nth(1))
        for kind, points in ("touchStart", [start]), ("touchMove", [end]), ("touchEnd", []):
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        expect_order(page, "Alder Cedar Birch Damson")
        button(page, "Move Damson Jacket").click()
        page.locator("main .tile .photo").nth(1).click()
        expect_order(page, "Alder Damson Cedar Birch")
        publish(page)
    assert ids(site.search(filters={"category": "Clothes > Jackets"})) == ["j1", "j4", "j3", "j2"]


def test_a_rule_is_repaired_and_edited(page, site):
    rule = {
        "query": "jacket",
        "pin": ["Gale Helmet"],
        "positions": {"Gale Helmet": 2},
        "ends_at": "2099-01-01T00:00:07Z",
    }
    site.admin("PATCH", "/settings", {"rules": [rule]})
    sign_in(page, site, "rules")
    expect(page.locator(".rule")).to_contain_text("“Gale Helmet” is not linked to a product")
    button(page, "Use Gale Helmet").click()
    expect(page.locator(".rule .problem")).to_have_count(0)
    button(page, "Edit").click()
    button(page, "Add something to bury").click()
    page.get_by_label("Product, brand, category or tag").fill("norv")
    button(page, "Brand: Norvik").click()
    expect(button(page, "Remove Brand: Norvik")).to_be_visible()
    check(page)
    button(page, "Save rule").click()
    publish(page)
    assert ids(site.search("jacket")) == ["j3", "h1", "j4", "shell", "j1", "j2"]
    assert [rule["ends_at"] for rule in site.admin("GET", "/settings")["rules"]] == [rule["ends_at"]]


def test_a_product_is_explained_and_corrected(page, site):
    site.admin("PATCH", "/settings", {"rules": [{"query": "snuggler", "hide": ["j5"]}]})
    sign_in(page, site, "products")
    expect(link(page, HELMET)).to_be_visible()
    check(page)
    page.get_by_label("Find a product").fill("elm")
    expect(page.get_by_role("heading", name="Inactive")).to_be_visible()
    link(page, "Elm Jacket").click()
    page.get_by_label("A search that should find it").fill("snuggler")
    button(page, "Check").click()
    expect(page.locator(".answer")).to_contain_text("Not found")
    check(page)
    for fix in "Make it active", "Stop hiding it", "Find it by “snuggler”":
        button(page, fix).click()
        expect(button(page, fix)).to_have_count(0)
    expect(page.locator(".answer")).to_contain_text("Found at position 1")
    publish(page)

    expect(page.get_by_label("What it is", exact=True)).to_have_value("jacket")
    page.get_by_label("Women").check()
    button(page, "Save corrections").click()
    expect(button(page, "Reset who it is for")).to_be_visible()
    assert site.admin("GET", "/products/j5/edits") == {
        "active": True,
        "corrections": dict.fromkeys(["kind", "fits", "measures", "colors", "sizes"])
        | {"audience": ["women"], "keywords": ["snuggler"]},
    }
    assert (ids(site.search("snuggler"))[0], "j5" in ids(site.search("mens jacket"))) == ("j5", False)
    button(page, "Let the next import decide").click()
    expect(page.get_by_text("Set by you")).to_have_count(0)


def test_fixes_are_decided_beside_a_draft(page, site):
    reword(site, "brainbucket", "hazel", "abc")
    site.shop.rebuild.run()
    sign_in(page, site, "results?query=jacket")
    button(page, "Hide Alder Jacket").click()
    expect(button(page, "Publish")).to_be_visible()
    page.goto(f"{site.url}/console#fixes")
    expect(page.get_by_role("article", name="brainbucket")).to_contain_text(HELMET)
    check(page)
    button(page, "Add synonym").click()
    expect(page.get_by_role("article", name="brainbucket")).to_contain_text("Accepted")
    assert (ids(site.search("brainbucket")), "j1" in ids(site.search("jacket"))) == (["h2"], True)

    picture = page.get_by_role("article", name="no picture")
    for label, then in ("Dismiss", "Dismissed"), ("Undo", "Birch Jacket"), ("Show it last", "Accepted"):
        button(picture, label).click()
        expect(picture).to_contain_text(then)
    page.get_by_label("The price of Sleeve").fill("19.5")
    button(page, "Save price").click()
    expect(page.get_by_role("article", name="no price")).to_have_count(0)

    page.goto(f"{site.url}/console#results?query=jacket")
    publish(page)
    assert (ids(site.search("jacket")), ids(site.search("brainbucket"))) == (["j3", "j4", "shell", "j2"], ["h2"])
    assert site.search("sleeve")["results"][0]["product"]["price"] == 19.5


def test_a_draft_that_an_experiment_made_live_is_no_longer_a_draft(page, site):
    site.admin("PATCH", "/settings", {"shop": {"currency": "EUR", "locale": "de-DE"}})
    sign_in(page, site, "results?query=jacket")
    expect(page.locator("main .tile .amount").first).to_have_text("90 €")
    button(page, "Hide Alder Jacket").click()
    expect(button(page, "Publish")).to_be_visible()
    link(page, "Experiments").click()
    page.get_by_placeholder("more-popularity").fill("no-alder")
    button(page, "Start").click()
    button(page, "Promote anyway").click()
    expect(button(page, "Promote anyway")).to_have_count(0)
    link(page, "Rules").click()
    expect(page.get_by_text("Version 2 is live")).to_be_visible()
