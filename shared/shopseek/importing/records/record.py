"""One row mapped to product fields, before variants are merged into products.

Beside those of `Product`, a record's fields may hold these, which are never stored:

    hidden_because   why it is inactive, for the report
    members          the SKUs, or `id:` and the ids, of a grouped product's members
    base_id          what to make an id from, if it has none of its own
    aliases          other ids that the catalog may already hold it under
    variant_id       its id as a variant, when `id` is its product's
    pricing          in an update, the prices that the row states
"""

from collections.abc import Callable, Mapping
from typing import Any

import msgspec
from pydantic import ValidationError

from ...catalog.sale.sales import priced
from ...errors import InvalidInput
from ...model.product import Product, Variant

_ESSENTIAL = {"id", "name", "price", "active", "variants"}
_PRODUCT_FIELDS, _VARIANT_FIELDS = frozenset(Product.model_fields), frozenset(Variant.model_fields)


class Record(msgspec.Struct, array_like=True):
    line: int
    fields: dict[str, Any]
    options: dict[str, Any] = {}  # the attributes that tell it from its sibling variants
    group: str | None = None  # rows that may belong to one product share this
    is_variant: bool = False
    claims: dict[str, dict[str, Any]] = {}  # other groups that belong to this one, and their options
    store_view: str | None = None  # set on a row that only translates another
    unlisted: bool = False  # may be sold as a variant, but is not searchable on its own
    is_addition: bool = False  # only adds pictures, attributes or tags to its group's product


class Skipped(msgspec.Struct):
    """A record that could not be merged into a product."""

    record: Record
    cause: str


def to_product(fields: Mapping[str, Any], drop: Callable[[str], object], former: Mapping[str, Any] = {}) -> Product:
    """Raises `InvalidInput`. A bad optional value goes back to its `former` one, and `drop` is told why."""
    own = {name: value for name, value in fields.items() if name in _PRODUCT_FIELDS}
    if "variants" in own:
        own["variants"] = [{n: v for n, v in variant.items() if n in _VARIANT_FIELDS} for variant in own["variants"]]
    try:
        return priced(Product.model_validate(own))
    except ValidationError as error:
        faults = {str(fault["loc"][0]) if fault["loc"] else "id": fault for fault in error.errors()}
        if essential := [fault for name, fault in faults.items() if name in _ESSENTIAL]:
            raise InvalidInput.first_of(essential) from None
    for name, fault in faults.items():
        drop(f"{name}: {str(own.pop(name))[:40]!r} is not valid ({fault['msg'].removeprefix('Input ')})")
    return to_product({name: former[name] for name in faults if name in former} | own, drop)
