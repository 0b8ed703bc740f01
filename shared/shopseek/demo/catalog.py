"""The demo catalog. Its brands, products, ratings and sales are all invented.

The data files hold one product a line, with `age_days` in place of `created_at`, so new arrivals are always new.
"""

import json
from datetime import UTC, datetime, time, timedelta
from importlib.resources import files

from ..model.product import Product

_FILES = ("electronics.jsonl", "home.jsonl")


def products() -> list[Product]:
    """The same products on every call, dated back from today's midnight (UTC)."""
    midnight = datetime.combine(datetime.now(UTC).date(), time(), UTC)
    lines = (line for name in _FILES for line in files("shopseek.demo").joinpath(name).read_bytes().splitlines())
    return [_dated(line, midnight) for line in lines]


def _dated(line: bytes, midnight: datetime) -> Product:
    fields = json.loads(line)
    fields["created_at"] = midnight - timedelta(days=fields.pop("age_days"))
    return Product.model_validate(fields)
