"""The demo catalog. Its brands, products, ratings and sales are all invented.

The data files hold one product a line, with `age_days` in place of `created_at`, so new arrivals are always new.
"""

import json
from datetime import UTC, datetime, time, timedelta
from importlib.resources import files

from ..model.product import Product

MOCK_SHOP = "/demo-shop"  # the path at which the demo serves the products' pages and drawings
_FILES = ("electronics.jsonl", "home.jsonl")
_UNDRAWN = 150  # one product in this many has no picture, which the console points out


def products(*, drawings: bool = True) -> list[Product]:
    """The same products on every call, dated back from today's midnight (UTC). Photo search cannot read `drawings`."""
    midnight = datetime.combine(datetime.now(UTC).date(), time(), UTC)
    lines = (line for name in _FILES for line in files("shopseek.demo").joinpath(name).read_bytes().splitlines())
    return [_product(line, midnight, drawings and number % _UNDRAWN > 0) for number, line in enumerate(lines, 1)]


def _product(line: bytes, midnight: datetime, drawn: bool) -> Product:
    fields = json.loads(line)
    fields["created_at"] = midnight - timedelta(days=fields.pop("age_days"))
    fields["url"] = f"{MOCK_SHOP}/products/{fields['id']}"
    fields["images"] = [f"{MOCK_SHOP}/drawings/{fields['id']}.svg"] if drawn else []
    return Product.model_validate(fields)
