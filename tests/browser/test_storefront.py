"""The storefront, as a shopper uses it.

- A search can be refined by facets, price, sort and page, and its URL alone brings it back.
- A click is tied to its search and changes the next one.
- What was read into a query can be undone, and a conversation goes on for as many turns as the shopper likes.
- Autocomplete works from the keyboard and never shows the answer to an older question.
- On a phone the first product shows without scrolling. What the shop lacks, a camera or orders, is not shown.
- When the server is away the page says so, and recovers.
"""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.pages import (
    SMALL_PHONE,
    actions,
    button,
    cards,
    is_on_screen,
    link,
    search,
    serious_findings,
    settle,
    visit,
)

pytestmark = pytest.mark.browser

BRANDS, COLORS = ("Kestra", "Norvik", "Halden"), ("Black", "Silver")
LAPTOPS = [
    {"id": n, "name": f"{BRANDS[n % 3]} Gaming Laptop {n}", "brand": BRANDS[n % 3], "category": "Computers > Laptops"}
    | {"price": 500 + 50 * n, "currency": "USD", "attributes": {"color": COLORS[n % 2]}}
    for n in range(30)
] + [{"id": "kettle", "name": "Steel Kettle", "category": "Kitchen", "price": 30}]


def numbers(page):
    return [int(name.split()[-1]) for name in cards(page).all_inner_texts()]


def test_refinements_live_in_the_url(page, open_site):
    visit(page, open_site(LAPTOPS).url)
    search(page, "laptop")
    expect(cards(page)).to_have_count(24)
    link(page, "Page 2").click()
    expect(cards(page)).to_have_count(6)

    page.get_by_role("checkbox", name="Norvik").click()
    expect(cards(page)).to_have_count(10)
    expect(page.get_by_role("checkbox", name="Norvik")).to_be_focused()
    page.get_by_role("checkbox", name="Black").click()
    expect(cards(page)).to_have_count(5)
    search(page, "1300", box="Highest price")
    expect(cards(page)).to_have_count(3)
    page.get_by_label("Sort by").select_option("price_desc")
    expected = [f"Norvik Gaming Laptop {n}" for n in (16, 10, 4)]
    expect(cards(page)).to_have_text(expected)

    page.reload()
    expect(cards(page)).to_have_text(expected)
    link(page, "Remove Up to $1,300").click()
    expect(cards(page)).to_have_count(5)
    page.go_back()
    expect(cards(page)).to_have_text(expected)


def test_facets_keep_the_catalogs_names_and_a_name_may_hold_a_colon(page, open_site):
    names, rows = ("Color", "Size", "Shoe size", "Fit: EU"), [("Red", "S", "8", "1:2"), ("Blue", "M", "9", "Wide")]
    products = [
        {"id": row[0], "name": f"{row[0]} Skate", "attributes": dict(zip(names, row, strict=True))} for row in rows
    ]
    visit(page, open_site(products).url + "/?q=skate")
    expect(page.locator(".facet summary")).to_have_text(["Shoe size", "Size", "Color", "Fit: eu"])
    page.get_by_role("checkbox", name="1:2").click()
    expect(cards(page)).to_have_text(["Red Skate"])
    expect(page.get_by_role("checkbox", name="1:2")).to_be_checked()
    link(page, "Remove Fit: eu: 1:2").click()
    expect(cards(page)).to_have_count(2)


def test_a_click_is_tied_to_its_search_and_changes_the_next(page, site):
    visit(page, site.url)
    with page.expect_response("**/search") as answered:
        search(page, "smartphone")
    settle(page)
    query_id = answered.value.json()["query_id"]
    chosen = cards(page).nth(2).inner_text()
    link(page, chosen).click()
    expect(page.get_by_role("heading", level=1)).to_have_text(chosen)
    page.reload()
    expect(page.get_by_role("region", name="Similar products")).to_be_visible()

    search(page, "smartphone")
    expect(page.locator("main")).to_contain_text("ordered for you")
    assert cards(page).all_inner_texts().index(chosen) < 2
    [click] = [action for action in actions(site) if action.type == "click"]
    assert (click.query_id, click.position) == (query_id, 3)


def test_what_was_understood_is_shown_and_can_be_undone(page, open_site):
    visit(page, open_site(LAPTOPS).url + "/?q=gaming+labtop+under+$600")
    expect(page.locator("main")).to_contain_text("Showing results for gaming laptop")
    expect(cards(page).first.locator("mark")).to_have_text(["Gaming", "Laptop"])
    expect(page.locator(".card").first).to_contain_text("Top match")
    page.get_by_text("Why this result").first.click()
    expect(page.get_by_text("Matches “gaming laptop”").first).to_be_visible()
    assert sorted(numbers(page)) == [0, 1, 2]

    page.get_by_role("link", name=re.compile("Remove .*600")).click()
    expect(cards(page)).to_have_count(24)
    link(page, "gaming labtop under $600").click()
    expect(page.locator("main")).not_to_contain_text("Showing results for")


def test_a_conversation_of_four_turns(page, open_site):
    visit(page, open_site(LAPTOPS).url)
    search(page, "gaming laptop")
    for words, count in ("under $1000", 11), ("not Kestra", 7), ("in black", 4):
        search(page, words, box="Refine these results")
        expect(cards(page)).to_have_count(count)
    page.reload()
    expect(page.locator(".turns li")).to_have_text(["gaming laptop", "under $1000", "not Kestra", "in black"])
    assert sorted(numbers(page)) == [2, 4, 8, 10]

    page.get_by_role("link", name=re.compile("Remove .*Kestra")).click()
    expect(cards(page)).to_have_count(6)
    search(page, "kettle", box="Refine these results")
    expect(cards(page)).to_have_text(["Steel Kettle"])
    expect(page).to_have_url(re.compile(r"/\?q=kettle$"))


def test_a_clarifying_question_is_answered_with_a_tap(page, open_site):
    visit(page, open_site(LAPTOPS).url + "/?q=laptop")
    answer = page.get_by_role("region", name="Conversation").get_by_role("link").first
    label = answer.inner_text()
    answer.click()
    expect(page.locator(".turns li")).to_have_text(["laptop", label])
    assert 0 < cards(page).count() <= 15


def test_autocomplete_from_the_keyboard_ignores_a_late_reply(page, site):
    held = []
    page.route("**/autocomplete?q=lap&*", lambda route: held.append(route))
    visit(page, site.url)
    box, options = page.get_by_role("combobox"), page.get_by_role("option")
    with page.expect_request("**/autocomplete?q=lap&*"):
        box.fill("lap")
    box.fill("hiking")
    expect(options.first).to_contain_text(re.compile("hiking", re.IGNORECASE))
    with page.expect_request_finished():
        held[0].continue_()
    page.evaluate("shopseek.trending()")  # a round trip, by when the late reply has been handled
    expect(options.first).to_contain_text(re.compile("hiking", re.IGNORECASE))
    expect(options.filter(has_text="Laptop")).to_have_count(0)

    box.press("Escape")
    expect(box).to_have_attribute("aria-expanded", "false")
    box.press("ArrowDown")
    expect(options.first).to_be_visible()
    box.press("ArrowDown")
    expect(box).to_have_attribute("aria-activedescendant", options.first.get_attribute("id"))
    box.press("Enter")
    expect(page.get_by_role("heading", level=1)).to_contain_text(re.compile("hiking", re.IGNORECASE))


def test_empty_missing_and_unreachable(page, site):
    visit(page, site.url + "/?q=zzqqxx")
    expect(page.get_by_role("heading", name="No products found")).to_be_visible()
    expect(page.get_by_role("region", name="Popular picks").get_by_role("link").first).to_be_visible()
    visit(page, site.url + "/?product=gone")
    expect(page.get_by_role("alert")).to_contain_text("couldn’t find")
    page.route("**/search", lambda route: route.abort(), times=1)
    search(page, "sofa")
    button(page, "Try again").click()
    expect(cards(page).first).to_have_text("Three Seat Sofa")


def test_a_rule_redirects_once(page, site):
    site.admin("PATCH", "/settings", {"rules": [{"query": "sale", "match": "contains", "redirect": "/?q=sofa+sale"}]})
    page.goto(site.url + "/?q=sale")
    expect(cards(page).first).to_have_text("Three Seat Sofa")


def test_on_a_phone_a_product_comes_first_and_filters_are_in_a_drawer(page, outfitter):
    page.set_viewport_size(SMALL_PHONE)
    visit(page, outfitter.url + "/?q=jaket+under+500")
    expect(page.get_by_role("region", name="Conversation").get_by_role("link").first).to_be_visible()
    assert is_on_screen(page.locator(".card").first)
    expect(button(page, "Search by photo")).to_have_count(0)
    expect(page.get_by_role("checkbox", name="Norvik")).to_be_hidden()
    button(page, "Filters").click()
    page.get_by_role("checkbox", name="Norvik").click()
    expect(cards(page)).to_have_count(3)
    assert serious_findings(page) == []
    button(page, "Show 3 products").click()
    expect(button(page, "Filters")).to_be_focused()


def test_a_product_opens_on_the_variant_that_was_found(page, outfitter):
    visit(page, outfitter.url + "/?q=red+scarf")
    link(page, "Wool Scarf").click()
    expect(link(page, "View in the shop")).to_have_attribute("href", f"{outfitter.website}/products/scarf?variant=902")
    expect(page.get_by_role("region", name="Similar products")).to_be_visible()
    expect(page.get_by_role("region", name="Often bought together")).to_have_count(0)


def test_a_relative_redirect_goes_to_the_shops_site(page, outfitter):
    page.goto(outfitter.url + "/?q=returns")
    expect(page).to_have_url(f"{outfitter.website}/pages/returns")
