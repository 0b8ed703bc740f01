"""The widget, on a website at another origin that has a hostile style sheet and a strict content security policy.

- The shop's own box gets suggestions and a results layer, by pointer or keyboard, on a desktop or a phone.
- The URL holds the search beside the shop's own parameters, so Back, reload and shared links work.
- It takes the page's font, colour, language and direction, and nothing else; and it moves nothing on the page.
- When Shopseek is down or slow, the shop's own form gets the search.
"""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.pages import SMALL_PHONE, button, cards, is_on_screen, link, search, serious_findings

pytestmark = pytest.mark.browser

BOX = "Shop search"


def layer(page):
    return page.locator("dialog.layer")


def test_suggestions_and_results_from_the_keyboard(page, outfitter):
    page.goto(outfitter.website)
    box, options = page.get_by_label(BOX), page.get_by_role("option")
    box.fill("wool")
    scarf = options.filter(has_text="Wool Scarf").filter(has_text="€20")
    expect(scarf.locator("img")).to_have_attribute("src", f"{outfitter.website}/pictures/blue.svg")
    assert is_on_screen(scarf)
    assert serious_findings(page) == []
    box.fill("boo")  # no product has this in its name
    expect(options.filter(has_text="Coco")).to_have_attribute("href", f"{outfitter.website}/product/coco")
    box.press("Escape")
    expect(box).to_have_attribute("aria-expanded", "false")

    box.fill("jacket")
    expect(options.last).to_contain_text("See all results")
    box.press("ArrowUp")
    expect(page.get_by_role("status").filter(has_text="See all results")).to_have_count(1)
    box.press("Enter")
    expect(cards(page)).to_have_count(24)
    expect(button(page, "Search by photo")).to_have_count(0)
    assert serious_findings(page) == []

    brand = page.get_by_role("checkbox", name="Vika")
    expect(brand).to_be_hidden()
    button(page, "Show more (4)").press("Enter")
    brand.press("Space")
    expect(cards(page)).to_have_count(3)
    expect(brand).to_be_focused()
    page.keyboard.press("Escape")
    expect(page).to_have_url(outfitter.website + "/")
    expect(box).to_be_focused()


def test_back_reload_and_a_shared_link(page, outfitter):
    start = f"{outfitter.website}/collection?q=a,b&page=7&sort&brand=Own#top"
    page.goto(start)
    search(page, "jacket", BOX)
    button(page, "Show more products").click()
    expect(cards(page)).to_have_count(30)
    expect(page).to_have_url(start.replace("#", "&ss_q=jacket&ss_page=2#"))
    shown = cards(page).all_inner_texts()
    expect(link(page, shown[24])).to_be_focused()

    link(page, shown[27]).click()
    expect(page).to_have_url(re.compile("/products/jacket-"))
    page.go_back()
    expect(cards(page)).to_have_text(shown)  # although that click has changed this shopper's ranking
    assert is_on_screen(cards(page).nth(27))
    page.reload()
    expect(cards(page)).to_have_count(30)
    assert cards(page).all_inner_texts() != shown

    page.get_by_label("Sort by").select_option("price_desc")
    page.get_by_role("checkbox", name="Green").click()
    expect(cards(page)).to_have_count(15)
    shared = page.url
    page.go_back()
    expect(cards(page)).to_have_count(24)
    button(page, "Close").click()
    expect(page).to_have_url(start)
    expect(layer(page)).to_be_hidden()

    page.goto(shared)
    expect(cards(page).first).to_have_text("Trail Jacket 29")
    button(page, "Close").click()
    expect(page).to_have_url(start)


def test_on_a_phone(page, outfitter):
    page.set_viewport_size(SMALL_PHONE)
    page.emulate_media(reduced_motion="reduce")
    page.goto(outfitter.website)
    search(page, "jaket under 500", BOX)
    expect(cards(page)).to_have_count(24)
    assert layer(page).bounding_box() == {"x": 0, "y": 0, **SMALL_PHONE}
    assert is_on_screen(page.locator(".card").first)

    button(page, "Filters").click()
    page.get_by_role("checkbox", name="Green").click()
    expect(cards(page)).to_have_count(15)
    page.get_by_role("checkbox", name="S", exact=True).click()
    expect(button(page, "Show 5 products")).to_be_visible()
    assert serious_findings(page) == []
    button(page, "Show 5 products").click()
    link(page, "Remove Size: S").click()
    expect(cards(page)).to_have_count(15)


def test_a_variant_no_results_and_a_redirect(page, outfitter):
    page.goto(outfitter.website + "/?ss_q=red+scarf")
    card = page.locator(".card").first
    expect(card.get_by_role("link")).to_have_attribute("href", f"{outfitter.website}/products/scarf?variant=902")
    expect(card.locator("img")).to_have_attribute("src", re.compile("red.svg$"))
    expect(card.locator(".price")).to_have_text("€25")

    search(page, "zzqqxx")
    expect(page.get_by_role("region", name="Popular picks").get_by_role("link").first).to_be_visible()
    search(page, "returns")
    expect(page).to_have_url(f"{outfitter.website}/pages/returns")


def test_it_takes_the_pages_font_colour_language_and_direction(page, outfitter):
    page.goto(outfitter.website + "/?lang=de-DE&dir=rtl&ss_q=cheap+black+jacket+under+60+without+hood")
    name = cards(page).first
    expect(name).to_have_text("Trail Jacket 0")
    styles = {"font-family": "serif", "font-size": "15px", "font-style": "normal", "text-transform": "none"}
    for property, value in (styles | {"color": "rgb(27, 33, 31)", "direction": "rtl"}).items():
        expect(name).to_have_css(property, value)
    chips = page.get_by_role("group", name="Aktive Filter").get_by_role("link")
    expect(chips.first).to_have_css("color", "rgb(179, 18, 92)")
    labels = {"Bis 60\xa0€", "Farbe: Black", "Ohne hood", "Preis aufsteigend", "Bevorzugt Jackets"}
    assert set(chips.all_inner_texts()) == labels
    expect(page.locator(".price").first).to_have_text("50,50 €")
    expect(layer(page)).not_to_contain_text("Matches")
    assert button(page, "Schließen").bounding_box()["x"] < page.get_by_label("Produkte suchen").bounding_box()["x"]


def test_rows_fill_without_moving_the_page(page, outfitter):
    held = []
    page.route("**/shop", lambda route: held.append(route))
    with page.expect_request("**/shop"):
        page.goto(outfitter.website + "/?theme=rows")
    before = page.get_by_text("After").bounding_box()
    page.wait_for_selector(".skeleton")
    held[0].continue_()
    expect(page.get_by_role("region", name="Hot").get_by_role("link")).to_have_count(3)
    expect(page.get_by_role("region", name="Similar products").get_by_role("link").first).to_be_visible()
    assert page.get_by_text("After").bounding_box() == before
    expect(page.locator("[type=bought-together]")).to_have_css("height", "0px")  # nobody has ordered anything


def test_a_box_that_appears_later_in_a_modal_dialog(page, outfitter):
    page.goto(outfitter.website + "/?data-input=.late")
    page.evaluate(
        """() => {
          const dialog = document.querySelector("main").appendChild(document.createElement("dialog"));
          dialog.append(Object.assign(document.createElement("input"), { className: "late", ariaLabel: "Late" }));
          dialog.showModal();
        }"""
    )
    page.get_by_label("Late").fill("wool")
    page.get_by_role("option", name="See all").click()
    expect(cards(page).first).to_have_text("Wool Scarf")
    button(page, "Close").click()
    expect(page).not_to_have_url(re.compile("ss_q"))
    page.keyboard.press("Escape")
    search(page, "wool", BOX)  # not the box that `data-input` names
    expect(page).to_have_url(f"{outfitter.website}/search?q=wool")


def test_the_shops_own_form_gets_the_search_in_an_outage(page, outfitter):
    for query, answer in ("", lambda route: route.fulfill(status=503)), ("?data-timeout=50", lambda route: None):
        page.route(f"{outfitter.url}/search", answer)
        page.goto(f"{outfitter.website}/{query}")
        page.get_by_label(BOX).fill("wool")
        button(page, "Go").click()
        expect(page).to_have_url(f"{outfitter.website}/search?q=wool")

    page.route(f"{outfitter.url}/search", lambda route: route.abort())
    page.goto(outfitter.website + "/?ss_q=jacket")
    button(page, "Use the standard search").click()
    expect(page).to_have_url(f"{outfitter.website}/search?q=jacket")
