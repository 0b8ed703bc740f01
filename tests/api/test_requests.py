"""Every error has one shape that names the field and the cause, every limit holds, and every request can be traced."""

import json
import logging
import re

import pytest

from shopseek import limits
from shopseek.errors import InvalidInput
from shopseek.settings import Settings
from shopseek_functions.web.logs import logger
from tests.support.shops import ADMIN, Api, ids, open_shop


@pytest.mark.parametrize(
    ("path", "body", "status", "field", "cause"),
    [
        ("/search", {"query": "x" * (limits.QUERY_CHARACTERS + 1)}, 422, "query", "500 characters"),
        ("/search", {"limit": limits.PAGE_SIZE + 1}, 422, "limit", "100"),
        ("/search", {"limit": 100, "page": 11}, 422, "body", "1,000 results"),
        ("/search", {"sort": "cheapest"}, 422, "sort", "price_asc"),
        ("/search", {"filters": {"price": {"max": "ten"}}}, 422, "filters.price.max", "number"),
        ("/search", {"filter": {}}, 422, "filter", "not permitted"),
        ("/search", b'{"query": ', 422, "body", "not valid JSON"),
        ("/search", b'{"query": "\\ud800"}', 422, "body", "not valid JSON"),
        ("/search", b'{"limit": NaN}', 422, "body", "not valid JSON"),
        ("/search", b'{"query": "\xe9"}', 422, "body", "UTF-8"),
        ("/search", b"[" * 100_000, 422, "body", "32 deep"),
        ("/search", b" " * (limits.REQUEST_BYTES + 1), 413, "body", "5,000,000 bytes"),
        ("/products/batch", {"products": [{}] * (limits.BATCH_ITEMS + 1)}, 422, "products", "1,000"),
        ("/events", {"events": [{}] * (limits.BATCH_ITEMS + 1)}, 422, "events", "1,?000"),
        ("/nowhere", {}, 404, None, "Not Found"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_errors(api, path, body, status, field, cause):
    reply = api.post(path, content=body if isinstance(body, bytes) else json.dumps(body), headers=ADMIN)
    error = reply.json()["error"]
    assert (reply.status_code, error["field"], error["trace_id"]) == (status, field, reply.headers["x-trace-id"])
    assert re.search(cause, error["message"])


def test_a_body_of_unstated_length_is_limited_too(api):
    assert api.post("/search", content=(b" " * 100_000 for _ in range(60))).status_code == 413


def test_a_product_over_the_limit_is_refused(api):
    reply = api.put("/products/big", json={"name": "x", "description": "y" * limits.PRODUCT_BYTES}, headers=ADMIN)
    assert (reply.status_code, "300,000" in reply.text) == (422, True)


def test_brackets_inside_text_are_not_nesting(api):
    assert api.search('\\"' + "[" * 100)["total"] == 0


def test_get_and_post_are_the_same_search(api):
    url = "/search?q=shirt&attribute=color:blue&attribute=size:XXL&brand=tailo&max_price=60&facets=size,brand&utm=x"
    filters = {"attributes": {"color": "blue", "size": ["XXL"]}, "brand": ["tailo"], "price": {"max": 60}}
    got, posted = api.get(url).json(), api.search("shirt", filters=filters, facets=["size", "brand"])
    assert ids(got) == ids(posted) == ["p510"]
    assert got["facets"] == posted["facets"]
    assert got["query_id"] != posted["query_id"]


@pytest.mark.parametrize("header", ["X-Trace-ID", "X-Request-ID"])
def test_the_trace_id_is_returned_and_logged_as_json(api, header, tmp_path):
    with (tmp_path / "log").open("w") as file:
        previous = logger.registered_handler.setStream(file)
        reply = api.get("/users/ada/profile", headers={header: "abc-123"})
        logger.registered_handler.setStream(previous)
    line = json.loads((tmp_path / "log").read_text())
    assert reply.headers["x-trace-id"] == line["trace_id"] == "abc-123"
    assert (line["route"], line["status"]) == ("/users/{id:path}/profile", 401)


def test_an_unsafe_trace_id_is_replaced(api):
    assert len(api.get("/health", headers={"X-Trace-ID": '"><script>'}).headers["x-trace-id"]) == 32


def test_cors_follows_the_setting(tmp_path):
    api = Api(open_shop(tmp_path, cors_origins="https://shop.example, https://other.example"))
    allowed = [
        api.get("/search?limit=x", headers={"Origin": origin}).headers.get("access-control-allow-origin")
        for origin in ("https://shop.example", "https://elsewhere.example")
    ]
    assert allowed == ["https://shop.example", None]


def test_settings_are_validated_at_start(caplog):
    with pytest.raises(InvalidInput, match="SHOPSEEK_LANGUAGE: must be one of"):
        Settings.from_environment({"SHOPSEEK_LANGUAGE": "klingon"})
    logging.getLogger("shopseek").addHandler(caplog.handler)
    assert Settings.from_environment({"SHOPSEEK_ADMIN_KEY": "", "SHOPSEEK_ADMN_KEY": "x"}).admin_key is None
    assert "SHOPSEEK_ADMN_KEY is not a setting" in caplog.text
