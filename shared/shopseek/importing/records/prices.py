"""A row's price, original price, dated sale and currency, from its regular, sale and compare-at prices."""

import re
from datetime import UTC, datetime
from typing import Any

from ...errors import validated
from ...files import column_key
from ...model.sale import Sale
from .cells import Cells
from .sale_dates import Window, sale_window

_CURRENCY_SIGNS = {"€": "EUR", "£": "GBP", "₹": "INR", "₩": "KRW", "R$": "BRL", "zł": "PLN", "US$": "USD"}
_CURRENCY_SIGNS |= {"₽": "RUB", "руб": "RUB", "RUR": "RUB", "Kč": "CZK"}
_CURRENCY = re.compile("|".join([*map(re.escape, _CURRENCY_SIGNS), "(?<![A-Z])[A-Z]{3}(?![A-Z])"]))
_CURRENCY_IN_NAME = re.compile(r"(?i)[\s_(\[](usd|eur|gbp|cad|aud|chf|inr|jpy|€|£)[)\]]?$")
# A price shown struck through, unlike a regular or retail price, which is what the shop charges outside a sale.
_COMPARE_AT = re.compile(
    "compare|was|old|origin|former|previous|initial|strike|msrp|rrp|uvp|streich|alter|barre|anci|anter|oude|стар"
)


def price_fields(cells: Cells) -> dict[str, Any]:
    if "price" not in cells.by_field and "net_price" in cells.by_field:
        cells.by_field["price"] = cells.by_field["net_price"]
    price, sale, original = cells.number("price"), cells.number("sale_price"), None
    if price is None:
        original = cells.number("original_price")
    elif "original_price" in cells.by_field:
        with cells.optional():
            original = cells.number("original_price")
    window = sale_window(cells) if sale or (cells.partial and "sale_price" not in cells.columns) else {}
    if (start := window.get("starts_at")) and (end := window.get("ends_at")) and end <= start:
        cells.dropped.append(f"{cells.column('sale_until')}: the sale ends before it starts")
        sale, window = None, {}
    stated = _stated(cells, price, original, sale or None, window) if cells.partial else None
    if price is None:
        price = original
    dated = None
    if sale and any(window.values()):
        if price:  # `catalog.sales` works out what is charged when
            dated = {"price": sale, "regular_price": price, "original_price": _above(original, price), **window}
        if price or not validated(Sale, {"price": 0, **window}).is_on(datetime.now(UTC)):
            sale = None
    if sale and (not price or sale < price):
        price, original = sale, original or price
    return {
        "price": price,
        "original_price": _above(original, price),
        "sale": dated,
        "currency": _currency(cells),
        "pricing": stated,
    }


def repriced(stored: dict[str, Any], stated: dict[str, Any]) -> dict[str, Any]:
    """The `PRICE_FIELDS` of a stored product or variant, after an update that states only some of them."""
    held, window = stored.get("sale") or {}, stated.get("window", {})
    amounts = {name: value for name, value in stated.items() if name != "window"}
    if not held and not any(window.values()):
        return _undated(stored, amounts) | {"sale": None}
    if held:
        is_on, sale = stored.get("price") == held["price"], amounts.pop("sale", held["price"])
        if is_on and "price" in amounts and "sale" not in stated:  # a price is what shoppers pay from now
            if amounts["price"] != sale:
                return _undated(stored | {"original_price": held.get("original_price")}, amounts) | {"sale": None}
            amounts = {"regular": amounts["original"]} if amounts.get("original") else {}
            if amounts.get("regular") == held.get("original_price"):
                amounts = {}
        price = amounts.get("price", amounts.get("regular", held["regular_price"]))
        original = amounts.get("original", held.get("original_price"))
    else:  # dates alone are those of the reduction that it already has
        sale = amounts.get("sale", amounts.get("price", stored.get("price")))
        outside = _undated(stored, amounts | {"sale": None}) if "sale" in amounts else _undated(stored, amounts)
        price, original = outside["price"], outside["original_price"]
        if "sale" not in amounts:
            price, original = original or price, None
    if not sale or price is None:
        return {"price": price, "original_price": _above(original, price), "sale": None}
    terms = held | window | {"price": sale, "regular_price": price, "original_price": _above(original, price)}
    prices = validated(Sale, terms).prices_at(datetime.now(UTC))
    return prices | {"sale": prices["sale"] and prices["sale"].model_dump(exclude_defaults=True)}


def _above(original: float | None, price: float | None) -> float | None:
    return original if original and price is not None and original > price else None


def _undated(stored: dict[str, Any], stated: dict[str, float | None]) -> dict[str, float | None]:
    price, original = stored.get("price"), stored.get("original_price")
    if "regular" in stated and original is None:
        price = stated["regular"]
    elif "regular" in stated or "original" in stated:
        original = stated.get("regular", stated.get("original"))
    if "sale" in stated:
        price = original or price  # the price outside the sale, which is over unless this row has one
        original = stated.get("original") if "price" in stated else None
    price = stated.get("price", price)
    if (sale := stated.get("sale")) and (not price or sale < price):
        price, original = sale, original or price
    if stated.keys() != {"price"} and original and (price is None or original <= price):
        price, original = (original if price is None or "regular" in stated else price), None
    return {"price": price, "original_price": original}


def apply_discount(cells: Cells, *, amount: float | None, percent: float | None) -> None:
    """Turns a platform's discount into a sale price."""
    price = cells.number("price") or cells.number("net_price")
    if price and (amount or percent):
        cells.put("sale_price", round(price - amount if amount else price * (1 - (percent or 0) / 100), 2))


def _stated(
    cells: Cells, price: float | None, original: float | None, sale: float | None, window: Window
) -> dict[str, Any]:
    """What the row says about prices. An empty sale or compare-at price says that there is no sale."""
    stated: dict[str, Any] = {} if price is None else {"price": price}
    if original is not None and price is None and not _COMPARE_AT.search(column_key(cells.column("original_price"))):
        stated["regular"] = original
    elif original is not None or ("original_price" in cells.columns and price is not None and not cells.dropped):
        stated["original"] = original
    if sale or ("sale_price" in cells.columns and (stated or not {"price", "original_price"} & {*cells.columns})):
        stated["sale"] = sale
    if dates := {bound: moment for bound, moment in window.items() if moment or sale}:
        stated["window"] = dates
    return stated


def _currency(cells: Cells) -> str:
    currency = cells.text("currency")
    for column, value in cells.by_field.get("price") or cells.by_field.get("original_price", []):
        named = _CURRENCY_IN_NAME.search(column)
        if found := _CURRENCY.search(f"{value} {named[1].upper() if named else ''}"):
            currency = currency or found[0]
    return _CURRENCY_SIGNS.get(currency, currency.upper())
