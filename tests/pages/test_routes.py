"""Pages come with a strict policy and can be revalidated; only the files that ship are served; and the route that the
product view reads gives away nothing private."""

import pytest

from shopseek.model.product import PRIVATE_FIELDS
from tests.support.shops import Api, open_shop


@pytest.fixture
def empty(tmp_path):
    return Api(open_shop(tmp_path))


@pytest.mark.parametrize("path", ["/", "/console", "/shopseek.js", "/static/vendor/chart.umd.min.js"])
def test_a_page_has_a_policy_and_a_tag(empty, path):
    reply = empty.get(path)
    policy = reply.headers["content-security-policy"]
    assert "script-src 'self';" in policy
    assert "unsafe" not in policy
    assert empty.get(path, headers={"if-none-match": "W/" + reply.headers["etag"]}).status_code == 304
    assert empty.get(path, headers={"if-none-match": '"older"'}).content == reply.content


@pytest.mark.parametrize("name", ["%2e%2e/routes.py", "common", "missing.js", "%00"])
def test_nothing_else_is_served(empty, name):
    assert empty.get(f"/static/{name}").status_code == 404


def test_only_the_demo_hands_out_shoppers(empty):
    assert empty.get("/static/demo.json").json() == {}


def test_the_public_product_is_active_and_has_no_private_field(tmp_path, backends):
    products = [{"id": "a/1", "name": "Cup", "cost": 2}, {"id": "b", "name": "Mug", "active": False}]
    api = Api(open_shop(tmp_path, products, **backends))
    product = api.get("/products/a%2F1/public").json()
    assert product["name"] == "Cup"
    assert not PRIVATE_FIELDS & product.keys()
    assert api.get("/products/b/public").status_code == 404
