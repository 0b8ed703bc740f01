"""After a downgrade, what the newer release stored is refused with a message that says so, and is left as it is."""

import json
import sqlite3
from contextlib import closing, contextmanager

import pytest

from shopseek import formats
from shopseek.backends.store import Record
from tests.faults.children import shopseek
from tests.faults.lived_in import LAPTOP
from tests.support.shops import ADMIN, Api, open_shop

NEWER = formats.VERSION + 1
RENAMED = {"id": LAPTOP, "name": "Sea Kayak"}


def restamped(stored):
    return b"shopseek/%d\n" % NEWER + formats.unstamp(stored)


def restamp(*paths):
    for path in paths:
        path.write_bytes(restamped(path.read_bytes()))


@contextmanager
def left_alone(*paths):
    before = [path.read_bytes() for path in paths]
    yield
    assert [path.read_bytes() for path in paths] == before


def assert_refused(data, requests, commands):
    api, file = Api(open_shop(data)), data.parent / "products.json"
    file.write_text(json.dumps([RENAMED]))
    for method, path, body in requests:
        reply = api.request(method, path, json=body, headers=ADMIN)
        assert (reply.status_code, f"format {NEWER}" in reply.text) == (503, True), (path, reply.text)
    for command in commands:
        result = shopseek(data, *command.format(file=file).split())
        assert (result.exit_code, "upgrade Shopseek" in result.output) == (1, True), (command, result.output)


SEARCH, PUT = ("GET", "/search?q=laptop", None), ("PUT", f"/products/{LAPTOP}", RENAMED)


def test_a_store(data):
    for path in (files := list(data.glob("store/*.sqlite"))):
        with closing(sqlite3.connect(path)) as connection:
            connection.execute(f"PRAGMA user_version={NEWER}")
    event = {"events": [{"type": "view", "product_id": LAPTOP, "session_id": "s"}]}
    with left_alone(*files):
        requests = [SEARCH, PUT, ("POST", "/events", event), ("GET", "/trending", None), ("PUT", "/settings", {})]
        assert_refused(data, requests, ["import {file}", "export", "rebuild", "reindex", "search laptop", "train"])


def test_one_product(data):
    table = open_shop(data).store.table("catalog")
    table.put_many([Record(LAPTOP, "product", newer := restamped(table.get(LAPTOP, "product")))])
    requests = [PUT, ("PATCH", *PUT[1:]), ("GET", PUT[1], None), ("DELETE", PUT[1], None)]
    assert_refused(data, requests, ["import {file}", "export", "reindex"])
    assert table.get(LAPTOP, "product") == newer


@pytest.mark.parametrize("files", ["LIVE", "*/recipe"])
def test_an_index(data, files):
    restamp(*data.glob(f"index/{files}"))
    with left_alone(data / "index/LIVE", *data.glob("index/*/recipe")):
        assert_refused(data, [SEARCH, PUT, ("GET", "/health", None)], ["import {file}", "reindex", "search laptop"])


@pytest.mark.parametrize(
    ("name", "requests", "commands"),
    [
        ("lexicon", [PUT], ["import {file}", "rebuild"]),
        ("names", [("GET", "/autocomplete?q=lap", None)], ["import {file}", "rebuild"]),
        ("nightly", [("GET", "/analytics/search", None)], ["rebuild"]),
        ("collaborative", [], ["rebuild"]),
        ("trends", [("GET", "/trending", None)], ["rebuild"]),
        ("tuning", [("GET", "/settings", None), ("PUT", "/settings", {})], []),
        ("experiments", [("GET", "/experiments", None), ("POST", "/experiments/plain/stop", None)], []),
        ("ranker", [("POST", "/models/1/activate", None)], []),
    ],
)
def test_an_artifact(data, name, requests, commands):
    """Searches go on without it, as they would if it were missing."""
    restamp(*(files := list(data.glob(f"blobs/artifacts/{name}/*"))))
    live = open_shop(data).artifacts.current(name)
    with left_alone(*files):
        assert_refused(data, requests, commands)
    api = Api(open_shop(data))
    assert api.shop.artifacts.current(name) == live
    assert api.search("laptop")["total"]
