"""One record from a platform's API or webhook into a product, exactly as a file of such records is read."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ..errors import InvalidInput
from ..files import Notation, ReadOptions, Row
from ..model.product import Product
from .layout import Layout
from .records.record import to_product


def product_from_record(
    record: Mapping[str, Any],
    variations: Sequence[Mapping[str, Any]] = (),
    *,
    dropped: Callable[[str], object] = lambda cause: None,
) -> Product:
    """Reads a Shopify product (REST, webhook, storefront or GraphQL) or a WooCommerce one (REST, webhook or Store API).

    `variations` are the records that WooCommerce serves apart from their product. `dropped` is told of each bad
    optional value that was left out. Raises `InvalidInput`. Pass the product through `StoredIds.keep` to store it.
    """
    values = dict(record)
    if variations:
        listed = values.get("variations") or ()
        options = {one.get("id"): one.get("attributes") for one in listed if isinstance(one, dict)}
        values["variations"] = [
            {**one, "attributes": one.get("attributes") or options.get(one.get("id"))} for one in variations
        ]
    layout = Layout(Notation(tuple, ReadOptions(decimal="point")), {})
    try:
        read = layout.record(Row(1, values))
    except ValueError as error:
        raise InvalidInput(str(error), "record") from None
    if not read or read.is_variant or read.is_addition:
        raise InvalidInput("this is part of a product, such as a variation; pass it with its product", "record")
    for cause in layout.dropped:
        dropped(cause)
    return to_product(read.fields, dropped)
