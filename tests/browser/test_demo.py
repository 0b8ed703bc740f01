"""`shopseek demo`, run as a user runs it.

- It opens on a filled shop, where one query ranks differently for different simulated shoppers.
- Its mock shop has the widget, whose results lead to that shop's product pages.
- The key that it prints opens the console, which has a fix, a ranker and an experiment to show.
"""

import re
import socket
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from shopseek.demo.personas import PERSONAS
from tests.browser.pages import button, cards, link, search, serious_findings, settle, visit

pytestmark = pytest.mark.browser


@pytest.fixture
def printed(browser, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-c", "from shopseek.cli import main; main()", "demo", "--port", str(port)]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as demo:
        try:
            lines = "".join(demo.stdout.readline() for _ in range(6))
            yield dict(re.findall(r"^  (\w[\w ]*?)  +(\S+)$", lines, re.MULTILINE))
        finally:
            demo.terminate()


def test_the_demo(page, printed):
    visit(page, printed["Storefront"])
    expect(page.get_by_role("region", name="Trending now")).to_be_visible()
    assert serious_findings(page) == []
    search(page, "headphones")
    expect(page.get_by_role("heading", level=1)).to_contain_text("headphones")
    firsts = set()
    for shopper in (persona.label for persona in PERSONAS):
        page.get_by_label("Shop as").select_option(label=shopper)
        settle(page)
        expect(page.locator("main")).to_contain_text("ordered for you")
        firsts.add(cards(page).first.inner_text())
    assert len(firsts) == len(PERSONAS)

    page.goto(printed["Mock shop"])
    search(page, "ketle", box="Search the shop")
    page.get_by_role("dialog").locator(".card a").first.click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Kettle")
    expect(page.locator("shopseek-recommendations .card img").first).to_be_visible()
    assert serious_findings(page) == []

    visit(page, printed["Console"] + "#shoppers")
    page.get_by_label("Admin key").fill(printed["Admin key"])
    button(page, "Sign in").click()
    link(page, "Gamer").click()
    expect(page.get_by_role("img", name="Brakken")).to_be_visible()
    for view, shown in (("Suggested fixes", "cans"), ("Models", "Model 1"), ("Experiments", "learned-ranker")):
        link(page, view).click()
        expect(page.locator("main")).to_contain_text(shown)
