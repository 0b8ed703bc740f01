"""Shops to test on, and a client that talks to one over HTTP."""

import json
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


def lines(name):
    return [json.loads(line) for line in (DATA / name).read_text("utf-8").splitlines()]


def sample_products():
    """41 fictional products of many kinds."""
    return [Product(**fields) for fields in lines("products.jsonl")]


def open_shop(folder, products=(), **settings):
    shop = Shop(Settings(**{"data": folder, "admin_key": ADMIN_KEY, "token_secret": TOKEN_SECRET, **settings}))
    if products:
        shop.catalog.load(Product(**p) if isinstance(p, dict) else p for p in products)
    return shop


class Api(TestClient):
    """A browser: it sends no credentials unless given `headers=ADMIN`."""

    def __init__(self, shop):
        super().__init__(create_app(shop))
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


@pytest.fixture
def api(tmp_path):
    """The sample products on the embedded backends."""
    return Api(open_shop(tmp_path, sample_products()))


@pytest.fixture
def either_api(tmp_path, backends):
    """The sample products on each set of backends."""
    return Api(open_shop(tmp_path, sample_products(), **backends))
