"""WooCommerce's JSON: the REST API and its webhooks, and the Store API, whose prices are in minor units.

A variation is a record of its own that names its parent, or is nested in its parent's `variations`.
"""

import re
from collections.abc import Mapping
from typing import Any

from ....files import column_key
from ....files.row import NAME_CHARACTERS
from ...records.cells import Cells, as_list, as_text, plain
from ...records.fields import product_fields
from ...records.record import Record
from ...records.variants import few_enough, fold_family
from ..platform import OPTIONS, Options, Platform, options_of

_Terms = dict[tuple[str, str], str]  # the name of each term, by its attribute and its slug
_SAME = (
    "id sku name slug permalink description short_description status catalog_visibility average_rating review_count "
    "rating_count total_sales tags brands weight dimensions"
).split()
_OFFER = [
    *"id sku gtin price regular_price sale_price currency in_stock stock_quantity images permalink status".split(),
    *("sale_from", "sale_until", OPTIONS),
]


def _recognises_row(values: Mapping[str, Any]) -> bool:
    if isinstance(prices := values.get("prices"), dict) and "currency_minor_unit" in prices:
        return True
    own = {"catalog_visibility", "stock_status", "regular_price", "permalink", "manage_stock", "on_sale"}
    return len(own & values.keys()) > 2 and any(isinstance(values.get(n), list) for n in ("attributes", "categories"))


def _reshape(values: dict[str, Any]) -> dict[str, Any]:
    row = {name: values[name] for name in _SAME if name in values} | _prices(values)
    if not re.search("[1-9]", as_text(row.get("average_rating"))):  # 0 stands for no ratings
        row.pop("average_rating", None)
    row |= {
        "gtin": values.get("global_unique_id"),
        "created_at": values.get("date_created_gmt") or values.get("date_created"),
        "in_stock": values.get("stock_status", values.get("is_in_stock", values.get("in_stock"))),
        "stock_quantity": values.get("stock_quantity") if values.get("manage_stock", True) is True else None,
        "images": values.get("images") or values.get("image"),
        "categories": tuple(plain(name) for name in as_list(values.get("categories"), ",")) or None,
        "members": [f"id:{id}" for id in as_list(values.get("grouped_products"), ",")],
    }
    attributes = _objects(values.get("attributes"))
    if values.get("type") == "variation" or any("option" in attribute for attribute in attributes):
        return row | {"parent": values.get("parent_id") or values.get("parent"), OPTIONS: _options(values, {})}
    shown = [one for one in attributes if one.get("visible", True) or one.get("variation")]
    choices = {as_text(one.get("name")): as_list(one.get("options") or one.get("terms"), r"\|") for one in shown}
    row["attributes"] = {
        name: texts[0] if len(texts) == 1 else list(map(plain, texts)) for name, texts in choices.items() if texts
    }
    terms = _terms(attributes)
    row["variants"] = [_variation(variation, terms) for variation in few_enough(_objects(values.get("variations")))]
    return row


def _variation(values: dict[str, Any], terms: _Terms) -> dict[str, Any]:
    row = _reshape(values | {"type": "variation"}) | {OPTIONS: _options(values, terms)}
    return {name: row[name] for name in _OFFER if name in row}


def _prices(values: dict[str, Any]) -> dict[str, Any]:
    """`price` is what the shop charges now. The Store API has no sale dates."""
    if not isinstance(prices := values.get("prices"), dict):
        dates = {"sale_from": _sale_date(values, "from"), "sale_until": _sale_date(values, "to")}
        dated = any(dates.values()) and values.get("sale_price") and values.get("regular_price")
        names = ["price", "regular_price"] if values.get("price") and not dated else ["regular_price", "sale_price"]
        names += [] if values.get("sale_price") else ["sale_price"]  # in an update, this calls off a dated sale
        return {name: values[name] for name in names if name in values} | (dates if dated else {})
    digits = as_text(prices.get("currency_minor_unit", 2))
    if not re.fullmatch(r"\d", digits):
        raise ValueError(f"currency_minor_unit: {digits[:40]!r} is not a number of digits")
    row: dict[str, Any] = {"currency": prices.get("currency_code")}
    for name in ("price", "regular_price"):
        amount = as_text(prices.get(name))
        row[name] = int(amount) / 10 ** int(digits) if re.fullmatch(r"\d{1,18}", amount) else amount
    if row["price"] == 0 and not values.get("is_purchasable", True):  # it has no price
        del row["price"], row["regular_price"]
    return row


def _sale_date(values: dict[str, Any], bound: str) -> str:
    utc = as_text(values.get(f"date_on_sale_{bound}_gmt"))
    return f"{utc.removesuffix('Z')}Z" if utc else as_text(values.get(f"date_on_sale_{bound}"))


def _terms(attributes: list[dict[str, Any]]) -> _Terms:
    named = ((column_key(as_text(one.get("name"))), _objects(one.get("terms"))) for one in attributes)
    return {
        (name, as_text(term.get("slug"))): as_text(term.get("name"))[:NAME_CHARACTERS]
        for name, terms in named
        for term in terms
    }


def _options(variation: dict[str, Any], terms: _Terms) -> Options:
    """The Store API gives a term's slug in the parent's list, and `Size: Large, Color: Red` in the variation."""
    chosen = dict(re.findall(r"(?:^|, )([^:,]+): (.*?)(?=, [^:,]+: |$)", as_text(variation.get("variation"))))
    for option in _objects(variation.get("attributes")):
        name, value = as_text(option.get("name")), as_text(option.get("option", option.get("value")))
        if value:
            chosen[name] = terms.get((column_key(name), value), value)
    return options_of(chosen)


def _objects(value: Any) -> list[dict[str, Any]]:
    return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []


def _record(line: int, cells: Cells) -> Record:
    cells.hide_if("visibility", "hidden", "catalog")
    fields = product_fields(cells)
    if own_id := fields.get("id") or fields.get("sku"):
        fields["id"] = own_id
    if OPTIONS in cells.row:
        return Record(line, fields, cells.row[OPTIONS], f"id:{cells.code('group_id')}", is_variant=True)
    fields |= {"shop_platform": "woocommerce", "members": next(iter(cells.all("members")), [])}
    return Record(line, fields, group=own_id and f"id:{own_id}")


WOOCOMMERCE_JSON = Platform(
    "WooCommerce",
    lambda keys: False,
    _record,
    fold_family,
    names={"catalogvisibility": "visibility", "members": "members"},
    bookkeeping="^optionvalues",
    decimal="point",
    recognises_row=_recognises_row,
    reshape=_reshape,
)
