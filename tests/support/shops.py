"""Shops to test on, and a client that talks to one over HTTP."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from fastapi.testclient import TestClient

from shopseek.model.product import Product
from shopseek.settings import Settings
from shopseek.shop import Shop
from shopseek_functions.local import create_app

DATA = Path(__file__).parents[1] / "data"
ADMIN_KEY = "admin-key-for-tests"
TOKEN_SECRET = "token-secret-for-tests-0123456789abcdef"
ADMIN = {"Authorization": f"Bearer {ADMIN_KEY}"}
_compiled_routers = {}


def lines(name):
    return [json.loads(line) for line in (DATA / name).read_text("utf-8").splitlines()]


def sample_products():
    """41 fictional products of many kinds."""
    return [Product(**fields) for fields in lines("products.jsonl")]


def open_shop(folder, products=(), **settings):
    usual = {"data": folder, "admin_key": ADMIN_KEY, "token_secret": TOKEN_SECRET}
    usual["step_timeout_ms"] = 20_000  # or on a busy machine a search would go without the profile, or unlogged
    shop = Shop(Settings(**usual | settings))
    if products:
        shop.catalog.load(Product(**p) if isinstance(p, dict) else p for p in products)
    return shop


def copy_data(source, target):
    """Copy the data folder of a shop that is open and idle, as a clean stop would leave it."""
    for path in source.rglob("*.sqlite"):
        with closing(sqlite3.connect(path)) as connection:
            connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    return shutil.copytree(source, target, ignore=shutil.ignore_patterns("*-wal", "*-shm"), dirs_exist_ok=True)


def app_for(shop):
    """FastAPI compiles a router's routes for each app, in a quarter of a second. They hold no shop, so apps share."""
    app = create_app(shop)
    for at, route in enumerate(app.routes):
        if router := getattr(route, "original_router", None):
            app.routes[at] = _compiled_routers.setdefault(id(router), route)
    return app


class Api(TestClient):
    """A browser: it sends no credentials unless given `headers=ADMIN`."""

    def __init__(self, shop):
        super().__init__(app_for(shop))
        self.shop = shop

    def search(self, query="", headers=None, **request):
        reply = self.post("/search", json={"query": query, **request}, headers=headers)
        assert reply.status_code == 200, reply.text
        return reply.json()

    def admin(self, method, path, body=None):
        reply = self.request(method, path, json=body, headers=ADMIN)
        assert reply.status_code < 300, reply.text
        return reply.json() if reply.content else None


def names(reply):
    return [result["product"]["name"] for result in reply["results"]]


def ids(reply):
    return [result["product"]["id"] for result in reply["results"]]


@pytest.fixture(params=["embedded", "aws"])
def backends(request):
    """Runs the test on each set of backends: `open_shop(tmp_path, products, **backends)`."""
    return request.getfixturevalue("aws_settings") if request.param == "aws" else {}


@pytest.fixture(scope="session")
def stocked_shop(tmp_path_factory):
    """Like `open_shop`, for fixtures. On the embedded backends the same products are imported once, and then copied."""
    imported = {}

    def stocked_shop(folder, products, **backends):
        if backends:
            return open_shop(folder, products, **backends)
        if (key := repr(products)) not in imported:
            running = open_shop(tmp_path_factory.mktemp("running"), products)
            imported[key] = copy_data(running.settings.data, tmp_path_factory.mktemp("stopped"))
        return open_shop(shutil.copytree(imported[key], folder, dirs_exist_ok=True))

    return stocked_shop


@pytest.fixture
def api(tmp_path, stocked_shop):
    """The sample products on the embedded backends."""
    return Api(stocked_shop(tmp_path, sample_products()))


@pytest.fixture
def either_api(tmp_path, stocked_shop, backends):
    """The sample products on each set of backends."""
    return Api(stocked_shop(tmp_path, sample_products(), **backends))
