import json
import textwrap

import pytest

from shopseek.importing.reading import read_products


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """A file's products by id, as `export` would write them, and its bad rows by line."""
    path = tmp_path_factory.mktemp("catalog") / "catalog"

    def read(content, **arguments):
        path.write_text(textwrap.dedent(content).lstrip() if isinstance(content, str) else json.dumps(content), "utf-8")
        with read_products([path], **arguments) as reading:
            products = {product.id: json.loads(product.to_json()) for product in reading.products()}
            return products, {bad.line: bad.cause for bad in reading.report.bad_rows}

    return read
