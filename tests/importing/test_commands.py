"""`import` and `export` on a real shop.

Importing twice changes nothing, an unreadable file changes nothing, and `--replace` never deletes a product because
its row was bad.
"""

import gzip
import json

import pytest
from click.testing import CliRunner

from shopseek.cli import main

STOCK = "id,name,price\n1,Mug,5\n2,Café cup,6\n3,Jug,7\n"


@pytest.fixture
def run(tmp_path):
    def run(*arguments, file=None, data="shop", **more):
        if file is not None:
            (path := tmp_path / "catalog.csv").write_bytes(file if isinstance(file, bytes) else file.encode())
            arguments = (*arguments, str(path))
        return CliRunner().invoke(main, arguments, env={"SHOPSEEK_DATA": str(tmp_path / data)}, **more)

    assert "3 new" in run("import", file=STOCK).stdout
    return run


def prices(run):
    return {product["id"]: product["price"] for product in map(json.loads, run("export").stdout.splitlines())}


def test_importing_twice_changes_nothing_and_an_export_moves_a_shop(run):
    assert "0 new, 0 updated, 3 unchanged" in run("import", file=STOCK).stdout
    exported = run("export").stdout_bytes
    assert run("import", "-", input=exported, data="other").exit_code == 0
    assert run("export", data="other").stdout_bytes == exported


def test_replace_spares_a_product_whose_row_is_bad(run):
    result = run("import", "--replace", file="id,name,price\n1,Mug,4\n2,Cup,ask\n")
    assert (result.exit_code, prices(run)) == (0, {"1": 4, "2": 6})
    assert "catalog.csv line 3: price: 'ask' is not a number" in result.stderr


def test_replace_deletes_nothing_when_a_bad_row_could_be_anything(run):
    result = run("import", "--replace", file="id,name,price\n1,Mug,4\n,Cup,ask\n")
    assert "nothing was deleted" in result.stderr
    assert prices(run) == {"1": 4, "2": 6, "3": 7}


def test_a_dry_run_shows_the_columns_and_changes_nothing(run):
    result = run("import", "--dry-run", "--replace", "--map", "Ware=name", file="id,Ware,price\n1,Mug,4\n")
    assert "1 updated, 0 unchanged, 2 deleted" in result.stdout
    assert "'Ware' -> name" in result.stderr
    assert prices(run) == {"1": 5, "2": 6, "3": 7}


LONG = "id,name,price\n" + "".join(f"{number},Thing,1\n" for number in range(3000))


@pytest.mark.parametrize(
    "file",
    [LONG + '9,"Open,1\n', gzip.compress(LONG.encode())[:-20], "id,name\n1,\n", ""],
    ids=["unclosed quote", "cut short", "no good row", "empty"],
)
def test_an_unreadable_file_changes_nothing(run, file):
    result = run("import", "--replace", file=file)
    assert result.exit_code != 0
    assert "catalog.csv" in result.stderr
    assert prices(run) == {"1": 5, "2": 6, "3": 7}


def test_a_sheet_of_prices_updates_and_a_plain_import_says_what_it_clears(run):
    result = run("import", file="id,price\n1,4\n9,1\n")
    assert prices(run) == {"1": 4, "2": 6, "3": 7}
    assert "line 3: no product has the id or SKU '9'" in result.stderr
    assert "Would clear in stored products: price (1)" in run("import", "--dry-run", file="id,name\n1,Cup\n").stderr
    result = run("import", "--update", file="id,name\n1,Cup\n")
    assert ("1 updated" in result.stdout, "lear" in result.stderr, prices(run)["1"]) == (True, False, 4)
    assert "Of 1: 1 with a price, 0 with a picture" in result.stderr


def test_replace_spares_a_product_that_a_bad_row_names_by_its_handle(run):
    listing = [{"id": 51, "title": "Mug", "handle": "mug", "product_type": "Cups", "variants": [{"price": "5"}]}]
    run("import", file=json.dumps(listing))
    run("import", "--replace", file="Handle,Title,Variant Price\nmug,Mug,ask\ncap,Cap,3\n")
    assert prices(run) == {"51": 5, "cap": 3}
