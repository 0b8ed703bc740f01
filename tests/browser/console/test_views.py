"""The console, as a merchant uses it.

- It opens only to the admin key.
- A search that found nothing is one click from a synonym, which shoppers get once it is published and not before.
- Rules and weights are previewed beside the live ranking, and a publish cannot overwrite someone else's.
- A catalog can be checked and uploaded, and a shopper's profile read and erased.
"""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.pages import button, cards, link, sign_in, visit
from tests.support.shops import ids

pytestmark = pytest.mark.browser


def preview(page, side):
    return page.get_by_role("region", name=side, exact=True)


def publish(page):
    button(page, "Publish").click()
    expect(page.get_by_text("Version 1 is live")).to_be_visible()


def test_only_the_admin_key_opens_it(page, site):
    visit(page, site.url + "/console")
    page.get_by_label("Admin key").fill("a guess")
    button(page, "Sign in").click()
    expect(page.get_by_role("alert")).to_have_text("That is not the admin key.")
    sign_in(page, site)
    button(page, "Sign out").click()
    page.reload()
    expect(page.get_by_label("Admin key")).to_be_visible()


def test_a_search_that_found_nothing_becomes_a_synonym(page, site):
    visit(page, site.url + "/?q=snugglenook")
    expect(page.get_by_role("heading", level=1)).to_contain_text("snugglenook")
    sign_in(page, site)
    link(page, "Add a synonym for snugglenook").first.click()
    page.get_by_label("Also finds").fill("sofa")
    button(page, "Add synonym").click()
    expect(preview(page, "Draft")).to_contain_text("Three Seat Sofa")
    expect(preview(page, "Live")).to_contain_text("0 results")
    publish(page)
    visit(page, site.url + "/?q=snugglenook")
    expect(cards(page).first).to_have_text("Three Seat Sofa")


def test_a_rule_and_a_weight_share_a_draft(page, site):
    last = site.search("headphones")["results"][3]["product"]
    sign_in(page, site, "rules?query=headphones")
    preview(page, "Live").get_by_text(last["name"]).click()
    expect(preview(page, "Live").locator("details[open]")).to_contain_text("Coverage")
    button(page, "Pin").click()
    button(page, "Add rule").click()
    expect(preview(page, "Draft").get_by_role("listitem").first).to_contain_text(f"{last['name']}up 3")

    page.get_by_text("Category, dates, redirect and name").click()
    page.get_by_label("Redirect to").fill("javascript:alert(1)")
    button(page, "Add rule").click()
    expect(page.get_by_role("alert")).to_contain_text("redirect")

    link(page, "Weights").click()
    page.get_by_label("Popularity", exact=True).fill("0.4")
    publish(page)
    assert ids(site.search("headphones"))[0] == last["id"]
    assert site.admin("GET", "/settings")["weights"]["popularity"] == 0.4

    page.get_by_label("Go back to earlier settings").select_option("0")
    button(page, "Publish").click()
    expect(page.get_by_text("Version 2 is live")).to_be_visible()
    assert site.admin("GET", "/settings")["rules"] == []


def test_publishing_does_not_overwrite_another_save(page, site):
    sign_in(page, site, "weights")
    page.get_by_label("Margin", exact=True).fill("2")
    site.admin("PATCH", "/settings", {"weights": {"margin": 0.5}})
    button(page, "Publish").click()
    expect(page.locator("#toast")).to_contain_text("version")
    button(page, "Discard").click()
    expect(page.get_by_label("Margin", exact=True)).to_have_value("0.5")


def test_an_upload_is_followed_to_its_report(page, site):
    sign_in(page, site, "catalog")
    content = b"id,name,price\nnew1,Brass Sextant,120\nnew2,,5\n"
    page.get_by_label("Catalog file").set_input_files({"name": "more.csv", "mimeType": "text/csv", "buffer": content})
    button(page, "Check only").click()
    job = page.get_by_role("listitem").filter(has_text="more.csv").first
    expect(job).to_contain_text("Nothing was changed. Importing would give 1 product: 1 new.")
    assert ids(site.search("sextant")) == []

    button(page, "Import").click()
    expect(job).to_contain_text(re.compile("^Import.*Done.*1 product: 1 new"))
    expect(job).to_contain_text("1 row refused")
    assert ids(site.search("sextant")) == ["new1"]

    button(page, "Reindex").click()
    expect(page.get_by_role("listitem").filter(has_text="Reindex")).to_contain_text("Done")


def test_a_profile_is_charted_rebuilt_and_erased(page, site):
    site.admin("POST", "/events", {"events": [{"type": "purchase", "user_id": "a/b", "product_id": "p561"}]})
    sign_in(page, site, "shoppers")
    page.get_by_label("User id").fill("a/b")
    button(page, "Look up").click()
    expect(page.get_by_role("img", name="Sonara")).to_be_visible()
    button(page, "Rebuild").click()
    expect(page.locator("#toast")).to_contain_text("Rebuilt")
    button(page, "Erase").click()
    expect(page.locator("main")).to_contain_text("Nothing is known about a/b")
    assert site.admin("GET", "/users/a/b/profile")["purchases"] == {}


def test_the_shop_form_and_an_update_reach_the_storefront(page, open_site):
    site = open_site([{"id": "s", "name": "Brass Sextant", "price": 5}])
    sign_in(page, site, "shop")
    page.get_by_label("Shop name").fill("Porto Náutica")
    page.get_by_label("Shop URL").fill("porto.example/?from=console")
    page.get_by_label("Currency").select_option("EUR")
    page.get_by_label("Language and region").select_option("de-DE")
    expect(page.locator("main")).to_contain_text("1.234,50 €")
    button(page, "Save").click()
    expect(page.get_by_role("alert")).to_contain_text("Shop URL must have no user name, query")
    page.get_by_label("Shop URL").fill("porto.example")
    button(page, "Save").click()
    expect(page.get_by_label("Shop URL")).to_have_value("https://porto.example")

    link(page, "Import").click()
    content = b"id,name,price,rating\ns,Brass Sextant,1200.50,6\n"
    page.get_by_label("Catalog file").set_input_files({"name": "new.csv", "mimeType": "text/csv", "buffer": content})
    page.get_by_label("Change only the file").check()
    button(page, "Import").click()
    job = page.get_by_role("listitem").filter(has_text="new.csv")
    expect(job).to_contain_text(re.compile("1 updated.*Price 1 of 1.*Picture 0 of 1"))
    expect(job).to_contain_text("1 kind of problem")

    visit(page, site.url + "/?q=sextant")
    expect(link(page, "Porto Náutica")).to_be_visible()
    expect(page.locator(".price")).to_have_text("1.200,50 €")
