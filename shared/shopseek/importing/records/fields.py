"""From cells grouped by field to the typed fields of a product.

`{"price": "€ 65,00", "sale_price": "55"}` becomes a price of 55, an original price of 65 and the currency EUR.
An id, price or status that cannot be read raises `ValueError` naming its column, which makes its row a bad row. Any
other bad value is left out and noted in `Cells.dropped`.
"""

import re
from collections.abc import Iterator
from typing import Any

from ...files import column_key, flag, is_missing
from ...files.row import NAME_CHARACTERS
from ..languages import translated
from .cells import (
    AMBIGUOUS_COLUMNS,
    Cells,
    as_list,
    as_text,
    as_urls,
    category_paths,
    plain,
    unpacked,
    without_shortcodes,
)
from .columns import ATTRIBUTE, attribute_name, is_private, meaning
from .prices import price_fields
from .sale_dates import spread_sale

_WORDS = {  # a product that can be ordered counts as in stock
    "in_stock": (
        re.compile("instock|available|availablefororder|(on)?backorder|preorder|limited.*|lowstock|unlimited"),
        re.compile("outofstock|soldout|unavailable|notavailable|notinstock|discontinued|oos"),
    ),
    "active": (
        re.compile("active|enabled|publish(ed)?|live|visible|online|public"),
        re.compile(
            "draft|archived|inactive|disabled|hidden|private|pending|unlisted|unpublished|trash|deleted|future|autodraft"
        ),
    ),
}
_PAIR_NAMES = ("name", "attribute_name", "key", "label", "PARAM_NAME")
_PAIR_VALUES = ("value", "attribute_value", "values", "options", "option", "variations", "VAL")
_OPAQUE_IDS = re.compile(r"(?:(?:\d++|[\da-f]{32})(?:[,;]\s*+| > |$))++")


def product_fields(cells: Cells) -> dict[str, Any]:
    spread_sale(cells)
    attributes = _attributes(cells)
    codes = ("id", "sku", "gtin", "vendor_id", "handle", "shop_platform", "variant_id")
    fields: dict[str, Any] = {
        **{name: cells.code(name) for name in codes if name in cells.by_field},
        **_text_fields(cells),
        **price_fields(cells),
        **_stock(cells, attributes),
        **_status(cells, attributes),
        **_numeric_fields(cells),
        "images": list(dict.fromkeys(url for value in cells.all("images") for url in as_urls(value))),
        "url": "" if is_missing(url := cells.text("url")) else url,
        "attributes": attributes,
    }
    if "created_at" in cells.by_field:
        with cells.optional():
            fields["created_at"] = cells.moment("created_at")
    return {name: value for name, value in fields.items() if value not in (None, "", [], {})}


def _text_fields(cells: Cells) -> dict[str, Any]:
    summary = plain(without_shortcodes(cells.text("summary")))
    description = plain(without_shortcodes(cells.text("description"))) or summary
    features = [plain(text) for value in cells.all("features") for text in as_list(value, r"[|\n;•]")]
    tags = [plain(text) for value in cells.all("tags") for text in as_list(value, "[,|;]")]
    paths = next(filter(None, map(_categories, cells.all("category"))), [])
    category = max(paths, key=lambda path: path.count(">"), default="")
    for level in map(as_text, cells.all("subcategory")):
        category = f"{category} > {level}" if category else level
    levels = set(category.split(" > "))
    tags += [leaf for path in paths if (leaf := path.rpartition(" > ")[2]) not in levels]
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
    return [
        path
        for path in paths
        if not (is_missing(path) or _OPAQUE_IDS.fullmatch(path) or path.lower() in ("uncategorized", "uncategorised"))
        and translated("words", path) != "no_category"
    ]


def _stock(cells: Cells, attributes: dict[str, Any]) -> dict[str, Any]:
    """Shops put counts under `In stock` and words under `Stock`, so the value decides."""
    counts, words = [], []
    for column, value in cells.by_field.get("in_stock", []) + cells.by_field.get("stock_quantity", []):
        is_count = re.match(r"[-−(]?\d", as_text(value)) is not None
        if is_count and (flag(value) is None or (column, value) in cells.by_field.get("stock_quantity", ())):
            counts.append((column, value))
        else:
            words.append((column, value))
    cells.by_field["stock_quantity"] = counts
    quantity = stocked = None
    if counts:
        with cells.optional():
            quantity = cells.count("stock_quantity")
    for column, value in words:
        with cells.optional():
            answer = _boolean("in_stock", column, value, attributes)
            stocked = answer if stocked is None else stocked
    return {
        "stock_quantity": quantity,
        "in_stock": quantity > 0 if stocked is None and quantity is not None else stocked,
    }


def _status(cells: Cells, attributes: dict[str, Any]) -> dict[str, Any]:
    answers = [(cell, _boolean("active", *cell, attributes)) for cell in cells.by_field.get("active", ())]
    for column, value in [cell for cell, answer in answers if answer is False] + cells.by_field.get("hidden", []):
        return {"active": False, "hidden_because": f"{column[:40]} is {as_text(value)[:40]}"}
    return {"active": True} if any(answer for _, answer in answers) else {}


def _boolean(field: str, column: str, value: Any, attributes: dict[str, Any]) -> bool | None:
    yes, no = _WORDS[field]
    text = as_text(value)
    word = column_key(text.rpartition("/")[2])  # https://schema.org/InStock
    if (answer := flag(text)) is not None:
        return answer
    if yes.fullmatch(word) or no.fullmatch(word):
        return bool(yes.fullmatch(word))
    if field == "in_stock" and (said := translated("words", word)) in ("in_stock", "sold_out"):
        return said == "in_stock"
    if column_key(column) in AMBIGUOUS_COLUMNS:
        attributes[attribute_name(column)] = text
    elif not is_missing(text) and not (field == "active" and re.match(r"\d{4}-\d\d", text)):  # Atom's <published>
        raise ValueError(f"{column}: {text[:40]!r} is neither yes nor no")
    return None


def _numeric_fields(cells: Cells) -> dict[str, Any]:
    found = cells.by_field
    if "review_count" in found:  # `reviews` may be the reviews themselves
        found["review_count"] = [(name, len(v) if isinstance(v, list) else v) for name, v in found["review_count"]]
    if "rating" in found:
        column, rating = found["rating"][0]
        if isinstance(rating, dict) and "count" in rating:
            found.setdefault("review_count", [(column, rating["count"])])
        elif isinstance(rating, str) and (short := re.sub(r"(/|out of)\s*5( stars)?$", "", rating)) != rating:
            found["rating"] = [(column, short.rstrip())]
    figures: dict[str, Any] = {}
    for name in (
        "rating",
        "cost",
        "margin",
        "conversion_rate",
        "boost",
        "review_count",
        "units_sold",
        "seasonal_boost",
    ):
        if name in found:
            with cells.optional():
                if name == "seasonal_boost" and isinstance(by_month := unpacked(cells.all(name)[0]), dict):
                    figures[name] = by_month
                else:
                    figures[name] = cells.count(name) if name in ("review_count", "units_sold") else cells.number(name)
    return figures


def _attributes(cells: Cells) -> dict[str, Any]:
    attributes: dict[str, Any] = {}
    for field, found in cells.by_field.items():
        if field.startswith(ATTRIBUTE):
            attributes.update(_flattened(field.removeprefix(ATTRIBUTE), found[0][1]))
    for value in map(unpacked, cells.all("attributes")):
        if isinstance(value, str):
            value = dict(re.findall(r"(?<![^:=;|\n])([^:=;|\n]++)[:=]([^;|\n]*)", value)) or {"details": value}
        attributes.update(_flattened("", value))
    for value in map(unpacked, cells.all("variants")):
        if isinstance(value, list):
            attributes.update(
                _flattened("", [item for item in value if isinstance(item, dict) and is_option_list(item)])
            )
    return attributes


def is_option_list(value: dict[str, Any]) -> bool:
    """`{"name": "Colour", "values": ["Red", "Blue"]}` lists choices, and is no variant."""
    return len(value) == 2 and "name" in value and any(isinstance(value.get(key), list) for key in _PAIR_VALUES)


def _flattened(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """`{"size": {"width": 3}}` is `size width`; `[{"name": "Fit", "value": "Slim"}]` is `fit`."""
    if len(name) > NAME_CHARACTERS:
        return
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
    elif name and value is not None and value == value and value not in ("", "null"):  # NaN is not equal to itself
        yield name, plain(value) if isinstance(value, str) else value
