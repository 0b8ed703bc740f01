"""What the widget reports from a Shopify or WooCommerce website.

- A cart is credited to the search whose result was clicked, although the cart knows the product by another name.
- The session id reaches the cart, where an order's webhook will find it.
- Without consent nothing is reported or stored, and withdrawing it takes the id off the cart.
"""

import pytest
from playwright.sync_api import expect

from shopseek.importing.history.layout import SESSION_ATTRIBUTE
from tests.browser.pages import actions, button, cards, link, search

pytestmark = pytest.mark.browser

ADD_BY_FETCH = "fetch('/cart/add.js', { method: 'POST' }).then((reply) => reply.json())"
ADD_BY_XHR = "() => { const xhr = new XMLHttpRequest(); xhr.open('POST', '/cart/add.js'); xhr.send(); }"


def click_result(page, outfitter, words):
    """Returns the id of the search."""
    page.goto(outfitter.website)
    with page.expect_response(lambda reply: "auto_facets" in (reply.request.post_data or "")) as answered:
        search(page, words, "Shop search")
    query_id = answered.value.json()["query_id"]
    with page.expect_navigation(url="**/product*/*"):
        cards(page).first.click()
    return query_id


def reported(page, outfitter, count):
    """This browser's events, once `count` have arrived: those sent by a closing page come in their own time."""
    session = page.evaluate("shopseek.sessionId()")
    for _ in range(300):
        page.evaluate("shopseek.flush()")
        if len(own := [action for action in actions(outfitter) if action.session_id == session]) >= count:
            break
        page.wait_for_timeout(50)
    return sorted((action.type, action.product_id, action.query_id) for action in own)


def cart_attributes(page):
    return page.evaluate("fetch('/cart.js').then((reply) => reply.json())")["attributes"]


def test_shopify(page, outfitter):
    query_id = click_result(page, outfitter, "red scarf")
    page.goto(outfitter.website + "/?theme=shopify")
    session = page.evaluate("shopseek.sessionId()")
    with page.expect_response("**/cart/update.js"):
        assert page.evaluate(ADD_BY_FETCH)["items"]  # the theme can still read its reply
    assert cart_attributes(page) == {SESSION_ATTRIBUTE: session}
    with page.expect_response("**/cart/update.js"):
        page.evaluate(ADD_BY_XHR)
    with page.expect_navigation() as posted:
        button(page, "Add to cart").click()
    assert posted.value.request.post_data_json == {"id": "902", f"attributes[{SESSION_ATTRIBUTE}]": session}
    assert reported(page, outfitter, 4) == [*[("cart", "scarf", query_id)] * 3, ("click", "scarf", query_id)]

    page.goto(outfitter.website + "/?theme=shopify")
    with page.expect_response("**/cart/update.js"):
        page.evaluate("shopseek.optOut()")
    assert cart_attributes(page) == {}


def test_woocommerce(page, outfitter):
    query_id = click_result(page, outfitter, "coco")
    page.goto(outfitter.website + "/?theme=woocommerce")
    button(page, "Quick add").click()
    with page.expect_navigation() as posted:
        button(page, "Add to cart").click()
    assert posted.value.request.header_value("cookie") == f"{SESSION_ATTRIBUTE}={page.evaluate('shopseek.sessionId()')}"
    with page.expect_navigation():
        link(page, "Select options").click()
    assert reported(page, outfitter, 3) == [*[("cart", "77", query_id)] * 2, ("click", "77", query_id)]

    page.evaluate("shopseek.optOut()")
    assert page.context.cookies() == []


def test_nothing_is_kept_before_consent(page, outfitter):
    before = len(list(outfitter.shop.store.table("events").scan()))
    for theme in "shopify", "woocommerce":
        page.goto(f"{outfitter.website}/?theme={theme}&data-tracking=off")
        with page.expect_navigation() as posted:
            button(page, "Add to cart").click()
        assert SESSION_ATTRIBUTE not in posted.value.request.post_data

    page.goto(outfitter.website + "/?theme=with-client&data-tracking=off")  # only the widget's tag says so
    search(page, "scarf", "Shop search")
    expect(cards(page).first).to_have_text("Wool Scarf")
    page.evaluate("shopseek.track('view', { product_id: 'scarf' }); shopseek.flush()")
    assert len(list(outfitter.shop.store.table("events").scan())) == before
    assert (page.evaluate("Object.keys(localStorage)"), page.context.cookies()) == ([], [])

    page.evaluate("shopseek.optIn()")
    with page.expect_navigation(url="**/products/*"):
        cards(page).first.click()
    assert [event[:2] for event in reported(page, outfitter, 1)] == [("click", "scarf")]
