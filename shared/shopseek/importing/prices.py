"""A row's price, original price and currency, from its regular, sale and compare-at prices."""

import re
from datetime import UTC, datetime, time, timedelta
from typing import Any

from ..files import column_key
from .cells import Cells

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
    sale = sale if sale and _sale_is_on(cells) else None
    stated = _stated(cells, price, original, sale) if cells.partial else None
    if price is None:
        price = original
    if sale and (not price or sale < price):
        price, original = sale, original or price
    return {
        "price": price,
        "original_price": original if original and price is not None and original > price else None,
        "currency": _currency(cells),
        "pricing": stated,
    }


def repriced(stored: dict[str, Any], stated: dict[str, float | None]) -> dict[str, float | None]:
    """The price and original price of a stored product or variant, after an update that states only some prices."""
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


def _stated(cells: Cells, price: float | None, original: float | None, sale: float | None) -> dict[str, float | None]:
    """What the row says about prices. An empty sale or compare-at price says that there is no sale."""
    stated: dict[str, float | None] = {} if price is None else {"price": price}
    if original is not None and price is None and not _COMPARE_AT.search(column_key(cells.column("original_price"))):
        stated["regular"] = original
    elif original is not None or ("original_price" in cells.columns and price is not None and not cells.dropped):
        stated["original"] = original
    if sale or ("sale_price" in cells.columns and (stated or not {"price", "original_price"} & {*cells.columns})):
        stated["sale"] = sale
    return stated


def _currency(cells: Cells) -> str:
    currency = cells.text("currency")
    for column, value in cells.by_field.get("price") or cells.by_field.get("original_price", []):
        named = _CURRENCY_IN_NAME.search(column)
        if found := _CURRENCY.search(f"{value} {named[1].upper() if named else ''}"):
            currency = currency or found[0]
    return _CURRENCY_SIGNS.get(currency, currency.upper())


def _sale_is_on(cells: Cells) -> bool:
    if period := cells.text("sale_period"):
        for field, value in zip(("sale_from", "sale_until"), period.split("/"), strict=False):
            cells.by_field[field] = [(cells.column("sale_period"), value)]
    start, end, now = cells.moment("sale_from"), cells.moment("sale_until"), datetime.now(UTC)
    if end and end.time() == time():  # a bare date includes its day
        now, start = now - timedelta(days=1), start and start - timedelta(days=1)
    return (not start or start <= now) and (not end or now <= end)
