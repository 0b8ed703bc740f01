"""From cells grouped by field to the typed fields of a product.

`{"price": "€ 65,00", "sale_price": "55"}` becomes a price of 55, an original price of 65 and the currency EUR.
A value that cannot be read raises `ValueError` naming its column, which makes its row a bad row.
"""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta
from typing import Any

from ..files import Notation, column_key, flag, is_missing
from ..files.row import DateOrder, DecimalMark
from .cells import as_code, as_list, as_text, category_paths, plain, scalar, unpacked
from .columns import ATTRIBUTE, attribute_name, is_private, meaning

_CURRENCY_SIGNS = {"€": "EUR", "£": "GBP", "₹": "INR", "₩": "KRW", "R$": "BRL", "zł": "PLN", "US$": "USD"}
_CURRENCY = re.compile("|".join([*map(re.escape, _CURRENCY_SIGNS), "(?<![A-Z])[A-Z]{3}(?![A-Z])"]))
_WORDS = {  # a product that can be ordered counts as in stock
    "in_stock": (
        re.compile("instock|available|availablefororder|(on)?backorder|preorder|limited.*|lowstock|auflager|enstock"),
        re.compile("outofstock|soldout|unavailable|notavailable|notinstock|discontinued|oos|ausverkauft"),
    ),
    "active": (
        re.compile("active|enabled|publish(ed)?|live|visible|online|public"),
        re.compile("draft|archived|inactive|disabled|hidden|private|pending|unlisted|unpublished|trash|deleted"),
    ),
}
# Column names with other uses too, so a value of the wrong type is not an error: `Quantity` may be `500 g`.
_AMBIGUOUS_COLUMNS = {"availability", "conversion", "popularity", "quantity", "reviews", "sales", "sold", "status"}
_PAIR_NAMES = ("name", "attribute_name", "key", "label")
_PAIR_VALUES = ("value", "attribute_value", "values", "options", "option")


@dataclass
class Cells:
    """A row's filled cells: for each field, its columns and values, best column first."""

    by_field: dict[str, list[tuple[str, Any]]]
    notation: Notation
    decimal: DecimalMark | None = None
    dates: DateOrder | None = None
    columns: Collection[str] = ()  # the fields that have a column, filled or not

    def rewrite(self, field: str, change: Callable[[str], Any]) -> None:
        if field in self.by_field:
            self.by_field[field] = [(column, change(as_text(value))) for column, value in self.by_field[field]]

    def all(self, field: str) -> list[Any]:
        return [value for _, value in self.by_field.get(field, ())]

    def text(self, field: str) -> str:
        return as_text(self.by_field[field][0][1]) if self.by_field.get(field) else ""

    def code(self, field: str) -> str:
        code = as_code(self.text(field))
        if re.fullmatch(r"\d[.,]\d+E\+\d+", code):
            if field == "gtin":
                return ""
            raise ValueError(f"{field}: a spreadsheet has rounded this code to {code}; save the column as text")
        return "" if field != "id" and is_missing(code) else code

    def count(self, field: str) -> int | None:
        number = self.number(
            field, usually="point" if "," in self.text(field) else "comma"
        )  # 1,234 and 1.234 are whole
        return None if number is None else round(number)

    def number(self, field: str, usually: DecimalMark | None = None) -> float | None:
        for column, value in self.by_field.get(field, ()):
            try:
                number = self.notation.number(scalar(value), column, usually=self.decimal or usually)
            except ValueError as error:
                if column_key(column) in _AMBIGUOUS_COLUMNS:
                    continue
                raise ValueError(f"{column}: {error}") from None
            if number is not None:
                return number / 100 if str(value).endswith("%") else number
        return None

    def moment(self, field: str) -> datetime | None:
        for column, value in self.by_field.get(field, ()):
            try:
                return self.notation.moment(scalar(value), column, usually=self.dates)
            except ValueError as error:
                raise ValueError(f"{column}: {error}") from None
        return None


def product_fields(cells: Cells) -> dict[str, Any]:
    attributes = _attributes(cells)
    fields: dict[str, Any] = {
        **{name: cells.code(name) for name in ("id", "sku", "gtin", "vendor_id") if name in cells.by_field},
        **_text_fields(cells),
        **_prices(cells),
        **_stock_and_status(cells, attributes),
        **_numeric_fields(cells),
        "images": list(dict.fromkeys(url for value in cells.all("images") for url in _urls(value))),
        "url": cells.text("url"),
        "created_at": cells.moment("created_at"),
        "attributes": attributes,
    }
    return {name: value for name, value in fields.items() if value not in (None, "", [], {})}


def _urls(value: Any) -> list[str]:
    # Image CDNs put commas inside URLs (w_300,h_300), so split on a comma only at the start or end of a URL.
    return as_list(value, r"[|\n]|[,;]\s+|[,;\s](?=https?://|/)|(?:(?<=\.(?:jpg|png|gif))|(?<=\.(?:jpeg|webp)))[,;]")


def _text_fields(cells: Cells) -> dict[str, Any]:
    summary = plain(cells.text("summary"))
    description = plain(cells.text("description")) or summary
    features = [plain(text) for value in cells.all("features") for text in as_list(value, r"[|\n;•]")]
    tags = [plain(text) for value in cells.all("tags") for text in as_list(value, "[,|;]")]
    paths = next(filter(None, map(_categories, cells.all("category"))), [])
    category = max(paths, key=lambda path: path.count(">"), default="")
    for level in map(as_text, cells.all("subcategory")):
        category = f"{category} > {level}" if category else level
    tags += [leaf for path in paths if (leaf := path.rpartition(" > ")[2]) not in category.split(" > ")]
    return {
        "name": plain(cells.text("name")).replace("\n", " "),
        "description": description,
        "brand": "" if is_missing(cells.text("brand")) else plain(cells.text("brand")),
        "category": category,
        "features": [text for text in features if text] + ([summary] if summary not in description else []),
        "tags": list(dict.fromkeys(filter(None, tags))),
    }


def _categories(value: Any) -> list[str]:
    paths = list(value) if isinstance(value, tuple) else category_paths(value)  # a tuple is already split into paths
    return [path for path in paths if not (is_missing(path) or path.isdigit() or path.lower() == "uncategorized")]


def _prices(cells: Cells) -> dict[str, Any]:
    price, original, sale = cells.number("price"), cells.number("original_price"), cells.number("sale_price")
    if price is None:
        price = original
    if sale and (not price or sale < price) and _sale_is_on(cells):
        price, original = sale, original or price
    currency = cells.text("currency")
    for column, value in cells.by_field.get("price") or cells.by_field.get("original_price", []):
        stated = re.search(r"(?i)[\s_(\[](usd|eur|gbp|cad|aud|chf|inr|jpy|€|£)[)\]]?$", column)
        if found := _CURRENCY.search(f"{value} {stated[1].upper() if stated else ''}"):
            currency = currency or found[0]
    return {
        "price": price,
        "original_price": original if original and price is not None and original > price else None,
        "currency": _CURRENCY_SIGNS.get(currency, currency.upper()),
    }


def _sale_is_on(cells: Cells) -> bool:
    if period := cells.text("sale_period"):
        for field, value in zip(("sale_from", "sale_until"), period.split("/"), strict=False):
            cells.by_field[field] = [(cells.by_field["sale_period"][0][0], value)]
    start, end, now = cells.moment("sale_from"), cells.moment("sale_until"), datetime.now(UTC)
    if end and end.time() == time():  # a bare date includes its day
        now, start = now - timedelta(days=1), start and start - timedelta(days=1)
    return (not start or start <= now) and (not end or now <= end)


def _stock_and_status(cells: Cells, attributes: dict[str, Any]) -> dict[str, Any]:
    """Stock and status. Shops put counts under `In stock` and words under `Stock`, so the value decides."""
    counts, words = [], []
    for column, value in cells.by_field.get("in_stock", []) + cells.by_field.get("stock_quantity", []):
        is_count = re.match(r"[-−(]?\d", as_text(value)) is not None
        if is_count and (flag(value) is None or (column, value) in cells.by_field.get("stock_quantity", ())):
            counts.append((column, value))
        else:
            words.append((column, value))
    cells.by_field["stock_quantity"] = counts
    quantity = cells.count("stock_quantity")
    stocked = list(_booleans("in_stock", words, attributes))
    return {
        "stock_quantity": quantity,
        "in_stock": stocked[0] if stocked else None if quantity is None else quantity > 0,
        "active": all(list(_booleans("active", cells.by_field.get("active", []), attributes))) and None,
    }


def _booleans(field: str, cells: list[tuple[str, Any]], attributes: dict[str, Any]) -> Iterator[bool]:
    yes, no = _WORDS[field]
    for column, value in cells:
        text = as_text(value)
        word = column_key(text.rpartition("/")[2])  # https://schema.org/InStock
        if (answer := flag(text)) is not None:
            yield answer
        elif yes.fullmatch(word) or no.fullmatch(word):
            yield bool(yes.fullmatch(word))
        elif column_key(column) in _AMBIGUOUS_COLUMNS:
            attributes[attribute_name(column)] = text
        elif not is_missing(text) and not (field == "active" and re.match(r"\d{4}-\d\d", text)):  # Atom's <published>
            raise ValueError(f"{column}: {text[:40]!r} is neither yes nor no")


def _numeric_fields(cells: Cells) -> dict[str, Any]:
    found = cells.by_field
    if "review_count" in found:  # `reviews` may be the reviews themselves
        found["review_count"] = [(name, len(v) if isinstance(v, list) else v) for name, v in found["review_count"]]
    if "rating" in found:
        column, rating = found["rating"][0]
        if isinstance(rating, dict) and "count" in rating:
            found.setdefault("review_count", [(column, rating["count"])])
        elif isinstance(rating, str) and (short := re.sub(r"\s*(/|out of)\s*5( stars)?$", "", rating)) != rating:
            found["rating"] = [(column, short)]
    figures: dict[str, Any] = {
        name: cells.number(name) for name in ("rating", "cost", "margin", "conversion_rate", "boost") if name in found
    }
    figures |= {name: cells.count(name) for name in ("review_count", "units_sold") if name in found}
    for by_month in map(unpacked, cells.all("seasonal_boost")):
        figures["seasonal_boost"] = by_month if isinstance(by_month, dict) else cells.number("seasonal_boost")
    return figures


def _attributes(cells: Cells) -> dict[str, Any]:
    attributes: dict[str, Any] = {}
    for field, found in cells.by_field.items():
        if field.startswith(ATTRIBUTE):
            attributes.update(_flattened(field.removeprefix(ATTRIBUTE), found[0][1]))
    for value in map(unpacked, cells.all("attributes")):
        if isinstance(value, str):
            value = dict(re.findall(r"([^:=;|\n]+)[:=]([^;|\n]*)", value)) or {"details": value}
        attributes.update(_flattened("", value))
    return attributes


def _flattened(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """`{"size": {"width": 3}}` is `size width`; `[{"name": "Fit", "value": "Slim"}]` is `fit`."""
    if isinstance(value, dict):
        label, held = (next((value[key] for key in keys if key in value), None) for keys in (_PAIR_NAMES, _PAIR_VALUES))
        is_pair = isinstance(label, str) and held is not None
        for key, inner in [(str(label), held)] if is_pair else value.items():
            if not is_private(key) and meaning(key).field not in ("cost", "margin", "boost", "units_sold"):
                yield from _flattened(attribute_name(key if is_pair else f"{name} {key}"), inner)
    elif isinstance(value, list):
        for item in value:
            if isinstance(item, dict) and not item.keys().isdisjoint(_PAIR_VALUES):
                yield from _flattened(name, item)
        if name and (items := [item for item in value if not (isinstance(item, dict | list) or is_missing(item))]):
            yield name, items
    elif name and value is not None and value == value and value != "":  # NaN is not equal to itself
        yield name, plain(value) if isinstance(value, str) else value
