"""`POST /imports/preview` reads the start of a file as an import would, and stores nothing.

- Wherever the file is cut, and in whatever format, the samples are whole products and no fault is made up.
- A file that cannot be imported as it is still shows its columns, so that they can be corrected.
"""

import gzip
import json
from pathlib import Path

import pytest

from shopseek import limits
from tests.jobs.test_routes import FILE
from tests.support.shops import Api, open_shop

ITEMS = [{"id": f"m{n}", "name": f"Café Mug {n}", "description": 'A 3" mug,\nglazed', "price": 7} for n in range(80)]
CSV = "id,name,description,price\n" + "".join(f'{i["id"]},{i["name"]},"A 3"" mug,\nglazed",7\n' for i in ITEMS)
XML = "".join("<item>" + "".join(f"<{k}>{v}</{k}>" for k, v in item.items()) + "</item>" for item in ITEMS)
FORMATS = {
    "csv": CSV.encode(),
    "backslashes": CSV.replace('3""', '3\\"').encode(),
    "utf-16": CSV.encode("utf-16"),
    "gzip": gzip.compress(CSV.encode(), 0),
    "json": json.dumps({"products": ITEMS}, ensure_ascii=False).encode(),
    "json lines": "\n".join(map(json.dumps, ITEMS)).encode(),
    "xml": f"<rss>{XML}</rss>".encode(),
}


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    return Api(open_shop(tmp_path_factory.mktemp("preview")))


def preview(api, content, **parameters):
    reply = api.post("/imports/preview", content=content, params=parameters, headers=FILE)
    assert reply.status_code == 200, reply.text
    return reply.json()


def fields(found):
    return {column["name"]: column["field"] for column in found["columns"]}


@pytest.mark.parametrize("name", FORMATS)
def test_a_file_may_be_cut_anywhere(api, name):
    content = FORMATS[name]
    inside_a_letter = content.find("é".encode(), 700) + 1
    for end in filter(None, [inside_a_letter, *range(700, 760, 13)]):
        found = preview(api, content[:end], cut=True)
        assert (found["error"], found["whole"], found["report"]["bad_row_count"]) == (None, False, 0), end
        products = [sample["product"] for sample in found["samples"]]
        assert {(p["name"][:8], p["description"][:8], p["price"]) for p in products} == {("Café Mug", 'A 3" mug', 7)}


def test_a_mapping_changes_the_samples_and_nothing_is_stored(api):
    content = "Handle,Title,Variant SKU,Shelf amount,Cost per item\ncap,Cap,C1,12.50,4\nhat,Hat,H1,12.50,5\n"
    found = preview(api, content)
    assert (found["platform"], found["whole"], found["samples"][0]["link"]) == ("Shopify", True, "products/cap")
    assert found["columns"][3] == {"name": "Shelf amount", "field": "attributes.shelf amount", "cells": ["12.50"]}
    assert "'Shelf amount=price'" in found["report"]["warnings"][0]

    found = preview(api, content, map="Shelf amount=price")
    assert (fields(found)["Shelf amount"], found["samples"][0]["product"]["price"]) == ("price", 12.5)
    assert (list(api.shop.catalog.products()), list(api.shop.blobs.names("")), api.shop.jobs.latest()) == ([], [], [])


def test_the_columns_are_shown_when_no_product_can_be_read(api):
    found = preview(api, "sku,Thing\nk,Kettle\n")
    assert (found["update"], fields(found), found["samples"]) == (True, {"sku": "sku", "Thing": "attributes.thing"}, [])
    found = preview(api, "name;price\nKettle;1.234\n")
    assert ("reads two ways" in found["error"], list(fields(found))) == (True, ["name", "price"])
    assert preview(api, "name;price\nKettle;1.234\n", decimal="comma")["samples"][0]["product"]["price"] == 1234
    assert "never properly closed" in preview(api, 'id,name\n1,"Kettle\n2,Pot\n')["error"]


def test_only_the_first_rows_are_read(api):
    found = preview(api, gzip.compress(b"name\n" + b"Mug\n" * 3_000_000, 1))
    assert (found["report"]["files"][0]["rows"], found["whole"]) == (limits.PREVIEW_ROWS, False)


def test_a_workbook_is_read_only_whole(api):
    content = (Path(__file__).with_name("samples") / "price-list-section-rows.xlsx").read_bytes()
    assert preview(api, content)["samples"]
    reply = api.post("/imports/preview?cut=true", content=content[:1000], headers=FILE)
    assert (reply.status_code, "as CSV" in reply.text) == (413, True)
