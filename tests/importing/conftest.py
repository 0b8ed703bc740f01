import json
import textwrap

import pytest

from shopseek.importing.reading import read_products
from shopseek.model.product import Product


@pytest.fixture(scope="session")
def run_import(tmp_path_factory):
    """A file's products by id, as `export` would write them, and its report. `stored` is the catalog before it."""
    path = tmp_path_factory.mktemp("catalog") / "catalog"

    def run_import(content, stored=(), **arguments):
        if not isinstance(content, bytes):
            content = (textwrap.dedent(content).lstrip() if isinstance(content, str) else json.dumps(content)).encode()
        path.write_bytes(content)
        with read_products([path], stored=lambda: map(Product.model_validate, stored), **arguments) as reading:
            return {product.id: json.loads(product.to_json()) for product in reading.products()}, reading.report

    return run_import


@pytest.fixture(scope="session")
def read(run_import):
    """A file's products by id, and its bad rows by line."""

    def read(content, **arguments):
        products, report = run_import(content, **arguments)
        return products, {bad.line: bad.cause for bad in report.bad_rows}

    return read
