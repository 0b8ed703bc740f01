"""The columns of a WooCommerce export in any language.

WooCommerce translates its header but not its values, and always writes its columns in one order. So a column is
known by its translated name or else, in a complete export, by its distance from two landmarks: the column that says
`visible`, and the four measures with their units.
"""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from ...files import column_key
from ..languages import translated
from ..records.columns import ATTRIBUTE, IGNORE, is_known, meaning

_TYPE = re.compile(r"(simple|variable|variation|grouped|external)(, (virtual|downloadable))*")
_VISIBILITIES = ("visible", "catalog", "search", "hidden")
_ATTRIBUTE_WORD = re.compile("att?r[iy]but|eigenscha|атт?рибут|vlastnost")
_ATTRIBUTE_PARTS = {
    "other": "glob|глоб|standa|defa|defec|prede|padrao|умолч|domysl",
    "visible": "visi|sichtbar|zichtba|видим|widoczn",
    "values": "val|wert|waarde|знач|wartos",
    "name": "nam|nom|naam|имя|назв|nazw",
}
_FROM_VISIBILITY = {-3: "name", -2: "active", 0: "visibility", 1: "summary", 2: "description", 3: "sale_from"}
_FROM_VISIBILITY |= {4: "sale_until", 7: "in_stock", 8: "stock_quantity"}
_FROM_WEIGHT = {6: "sale_price", 7: "original_price", 8: "category", 9: "tags", 11: "images", 14: "group_id"}
_FROM_WEIGHT |= {15: "members", 18: "url"}


def is_translated_export(values: Mapping[str, Any]) -> bool:
    named = any(translated("woocommerce", column) == "visibility" for column in values)
    return named or (_type_column(values) is not None and bool(_by_position(list(values), values)))


def translated_header(values: Mapping[str, Any]) -> dict[str, str]:
    columns = [column for column in values if not re.match(r"\w+ ?: ", column)]  # not `Meta: ...`
    if {"visibilityincatalog", "regularprice", "attribute1values"} & set(map(column_key, columns)):
        return {}
    header = {column: IGNORE for column in values if not is_known(column) and not column.startswith("Meta: ")}
    header |= {column: ATTRIBUTE + column.lower() for column in columns if _is_measure(column)}
    header |= {column: field for column in columns if (field := translated("woocommerce", column))}
    # Spanish `¿Existencias?` is yes or no, where `Existencias` is a count.
    header |= {c: "in_stock" for c in columns if c.endswith("?") and meaning(c).field == "stock_quantity"}
    header |= _by_position(columns, values) | _attribute_columns(columns)
    return header | ({kind: "type"} if (kind := _type_column(values)) else {})


def _type_column(values: Mapping[str, Any]) -> str | None:
    return next((column for column, value in values.items() if isinstance(value, str) and _TYPE.fullmatch(value)), None)


def _is_measure(column: str) -> bool:
    return bool(re.search(r"\w ?[(（](k?g|lbs|oz|[cm]?m|in|yd|кг|г|см|мм|м)[)）]$", column))


def _by_position(columns: list[str], values: Mapping[str, Any]) -> dict[str, str]:
    visibility = next((at for at, column in enumerate(columns) if values[column] in _VISIBILITIES), -1)
    weight = next((at for at, column in enumerate(columns) if _is_measure(column)), -1)
    if visibility not in (6, 7) or weight - visibility not in (11, 12) or len(columns) < weight + 21:
        return {}
    places = {0: "id", 2: "sku"} | ({3: "gtin"} if visibility == 7 else {})
    places |= {visibility + distance: field for distance, field in _FROM_VISIBILITY.items()}
    places |= {weight + distance: field for distance, field in _FROM_WEIGHT.items()}
    return {columns[at]: field for at, field in places.items()}


def _attribute_columns(columns: list[str]) -> dict[str, str]:
    """An attribute's columns carry its number: name, values, visible and global, by default in that order."""
    numbered: defaultdict[str, list[str]] = defaultdict(list)
    for column in columns:
        if number := re.search(r"\d+", column):
            numbered[number[0]].append(column)
    header: dict[str, str] = {}
    for n, group in numbered.items():
        if not (named := [column for column in group if _ATTRIBUTE_WORD.search(column_key(column))]):
            named = group if len(group) in (4, 5) else []  # a download has three columns, which may come first
        parts = {part: column for column in reversed(named) if (part := _attribute_part(column))}
        if not parts.keys() >= {"name", "values"}:
            parts = dict(zip(("name", "values", "visible"), named, strict=False))
        header |= {column: f"attribute{n}{part}" for part, column in parts.items() if part != "other"}
    return header


def _attribute_part(column: str) -> str | None:
    return next((part for part, words in _ATTRIBUTE_PARTS.items() if re.search(words, column_key(column))), None)
