"""Search by photo in the storefront and the widget, on a model that sees only colour.

- An upload or a camera shot finds what looks like it, words and filters narrow that, and it survives a reload.
- A product's view shows those that look similar.
- A file that is no picture gets a message that says so.
"""

from io import BytesIO

import pytest
from fastapi import FastAPI, Response
from PIL import Image
from playwright.sync_api import expect

from tests.browser import website
from tests.browser.pages import button, cards, link, search, serious_findings, visit
from tests.models.tiny import image_model

pytestmark = pytest.mark.browser

STOCK = [
    ("Chair", 80, "Oak", "f00"),
    ("Stool", 120, "Oak", "c32"),
    ("Bench", 40, "Elm", "b52"),
    ("Fern", 9, "Elm", "080"),
]


def picture(colour, size=(40, 30)):
    Image.new("RGB", size, f"#{colour}").save(file := BytesIO(), "PNG")
    return file.getvalue()


def upload(page, content):
    button(page, "Search by photo").click()
    with page.expect_file_chooser() as chooser:
        button(page, "Choose a photo").click()
    chooser.value.set_files({"name": "photo.png", "mimeType": "image/png", "buffer": content})


@pytest.fixture
def pictured(open_site, serve, tmp_path):
    app = FastAPI()
    app.get("/{colour}")(lambda colour: Response(picture(colour), media_type="image/png"))
    host = serve(app)
    products = [{"id": n, "name": n, "price": price, "brand": b, "images": [f"{host}/{c}"]} for n, price, b, c in STOCK]
    site = open_site(products, image_model=image_model(tmp_path / "model"), allow_private_image_hosts=True)
    site.shop.photos.catch_up()
    return site


def test_an_upload_is_narrowed_by_filters_and_words(page, pictured):
    visit(page, pictured.url)
    upload(page, picture("f00", size=(4000, 3000)))
    expect(cards(page).first).to_have_text("Chair")
    page.get_by_role("checkbox", name="Oak").click()
    expect(cards(page)).to_have_text(["Chair", "Stool"])
    link(page, "Remove Oak").click()
    expect(link(page, "Remove Oak")).to_be_hidden()
    search(page, "but cheaper", box="Refine these results")
    expect(cards(page).first).to_have_text("Bench")
    page.reload()
    expect(page.get_by_alt_text("Your photo")).to_be_visible()

    link(page, "Bench").click()
    expect(page.get_by_role("region", name="Looks similar").locator("h3").first).to_have_text("Stool")


def test_the_camera_in_the_widget(page, pictured, serve):
    page.goto(serve(website.create(pictured.url)) + "/?ss_q=chair")
    upload(page, b"not a picture")
    expect(page.get_by_role("alert")).to_contain_text("isn’t a picture")
    assert serious_findings(page) == []
    button(page, "Use the camera").click()
    button(page, "Take the photo").click()
    expect(page.get_by_role("dialog").get_by_role("heading", level=1)).to_have_text("Like your photo")
    expect(cards(page).first).to_have_text("Fern")  # Chromium's pretend camera films a green screen
