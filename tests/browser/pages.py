"""What tests do on a page, in a visitor's words."""

from pathlib import Path

from fastapi import FastAPI
from fastapi.responses import HTMLResponse
from fastapi.staticfiles import StaticFiles

from shopseek.events.records import decode_event
from shopseek.model.events import Action
from tests.support.shops import ADMIN_KEY

NODE_MODULES = Path(__file__).parents[2] / "node_modules"
PHONE = {"width": 375, "height": 740}
SMALL_PHONE = {"width": 360, "height": 640}


def visit(page, url):
    page.goto(url)
    settle(page)


def settle(page):
    page.wait_for_selector("main[aria-busy=false]")


def search(page, words, box="Search products"):
    page.get_by_label(box).fill(words)
    page.get_by_label(box).press("Enter")


def cards(page):
    return page.locator(".card h3")


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def link(page, name):
    return page.get_by_role("link", name=name, exact=True)


def sign_in(page, site, view=""):
    visit(page, f"{site.url}/console#{view}")
    page.get_by_label("Admin key").fill(ADMIN_KEY)
    button(page, "Sign in").click()
    page.get_by_role("navigation").wait_for()


def actions(site):
    """The events that the shop has stored, oldest first."""
    stored = map(decode_event, site.shop.store.table("events").scan())
    return sorted((event for event in stored if isinstance(event, Action)), key=lambda event: event.at)


def is_on_screen(locator):
    """Whether all of it is in the window, and nothing covers its middle."""
    return locator.evaluate(
        """(element) => {
          const { top, bottom, left, right } = element.getBoundingClientRect();
          const hit = element.getRootNode().elementFromPoint((left + right) / 2, (top + bottom) / 2);
          return top >= 0 && left >= 0 && bottom <= innerHeight && right <= innerWidth && element.contains(hit);
        }"""
    )


def another_site(html):
    """A shop's own page, to be served from another origin, with the npm packages under `/npm`."""
    app = FastAPI()
    app.get("/")(lambda: HTMLResponse(f"<!doctype html><meta charset=utf-8>{html}"))
    app.mount("/npm", StaticFiles(directory=NODE_MODULES))
    return app


def serious_findings(page):
    if not page.evaluate("'axe' in window"):
        page.evaluate((NODE_MODULES / "axe-core/axe.min.js").read_text("utf-8"))
    violations = page.evaluate("axe.run({ preload: false, resultTypes: ['violations'] }).then((r) => r.violations)")
    return [(v["id"], v["nodes"][0]["html"]) for v in violations if v["impact"] in ("serious", "critical")]
