"""Reads the rows of one file as records, mapping each set of column names to fields only once."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from pydantic import ValidationError

from ..files import Notation, Row, column_key
from ..model.product import Product
from .cells import as_code, as_text, plain, unpacked
from .columns import ATTRIBUTE, IGNORE, Meaning, attribute_name, is_private
from .fields import Cells
from .platforms import detect
from .platforms.generic import GENERIC
from .platforms.platform import Platform
from .record import Record
from .variants import with_variants

_IDENTIFYING = ("id", "sku", "handle", "group_id")
_JSON_ID = re.compile(r'"(?:id|sku)"\s*:\s*"?([^",}\\]+)[",}]')


def as_product(row: Row) -> Product | None:
    """The row, if it is JSON in Shopseek's own shape. What `export` wrote is taken exactly as it is."""
    if not row.json or "id" not in row.values or not row.values.keys() <= Product.model_fields.keys():
        return None
    try:
        product = Product.model_validate_json(row.json, strict=True)
    except ValidationError:
        return None
    return product if product.to_json() == row.json.encode() else _cleaned(product)


def _cleaned(product: Product) -> Product | None:
    """Cleans up JSON that `export` did not write. None means that it needs the full column mapping."""
    names = [*product.attributes, *(name for variant in product.variants for name in variant.attributes)]
    no_stock = product.in_stock is None and (product.variants or product.stock_quantity is not None)
    if no_stock or (product.variants and product.price is None) or any(map(is_private, names)):
        return None
    texts = {"name": product.name, "description": product.description or ""}
    marked_up = {field: plain(text) for field, text in texts.items() if re.search(r"<|&#?\w+;", text)}
    return product.model_copy(update=marked_up) if marked_up and marked_up.get("name") != "" else product


class Layout:
    def __init__(self, notation: Notation, mapping: Mapping[str, str]) -> None:
        self._notation, self._mapping = notation, mapping
        self._plan = lru_cache(maxsize=256)(self._planned)
        self.platform: Platform | None = None  # decided by the first row
        self.columns: dict[str, str] = {}  # every column met, and its field

    def record(self, row: Row) -> Record:
        self.platform = self.platform or detect({column_key(name) for name in row.values})
        cells = self._cells(row.values, self.platform)
        record = self.platform.record(row.line, cells)
        nested = next(map(unpacked, cells.all("variants")), None)
        if isinstance(nested, dict):  # <variants><variant>...</variant></variants>
            nested = next(iter(nested.values()), None)
        variants = [item for item in (nested if isinstance(nested, list) else [nested]) if isinstance(item, dict)]
        if not variants:
            return record
        return with_variants(record, [self._variant(row, variant) for variant in variants])

    def ids(self, row: Row) -> set[str]:
        """The ids that a bad row's product may be stored under; empty if there is no telling."""
        if not row.values:
            return {found.strip() for found in _JSON_ID.findall(row.json or "")}
        cells = self._cells(row.values, self.platform or GENERIC)
        found = {as_code(value) for field in _IDENTIFYING for value in cells.all(field)}
        if found and row.problem:  # its cells may have shifted into other columns
            found |= {as_code(value) for value in row.values.values()}
        return found

    def _variant(self, row: Row, values: dict[str, Any]) -> Record:
        record = GENERIC.record(row.line, self._cells(values, GENERIC))
        record.options = record.fields.get("attributes", {})
        named = row.values.get("options")  # Shopify's JSON: the product names `option1`, the variant fills it
        for number, option in enumerate(named if isinstance(named, list) else [], 1):
            if (value := as_text(values.get(f"option{number}"))) not in ("", "Default Title"):
                record.options[attribute_name(as_text(option))] = value
        return record

    def _cells(self, values: dict[str, Any], platform: Platform) -> Cells:
        plan, fields = self._plan(tuple(values), platform is GENERIC)
        by_field: dict[str, list[tuple[str, Any]]] = {}
        for column, field in plan:
            if (value := values[column]) not in ("", None, [], {}):
                by_field.setdefault(field, []).append((column, value))
        return Cells(by_field, self._notation, platform.decimal, platform.dates, fields)

    def _planned(self, columns: tuple[str, ...], generic: bool) -> tuple[list[tuple[str, str]], set[str]]:
        platform = GENERIC if generic or not self.platform else self.platform
        meanings = {
            column: Meaning(self._mapping[key], -1)
            if (key := column_key(column)) in self._mapping
            else platform.meaning(column)
            for column in columns
        }
        ranked = sorted(meanings, key=lambda column: meanings[column].rank)
        plan, taken = [], set()
        for column in ranked:
            field = meanings[column].field
            if field in taken and meanings[column].rank >= 0:
                field = _fallback_field(column, field)
            taken.add(field)
            if len(self.columns) < 1000:
                self.columns.setdefault(column, field)
            if field != IGNORE:
                plan.append((column, field))
        return plan, taken


def _fallback_field(column: str, field: str) -> str:
    """The field for an ambiguous column (`vendor`, `type`) when a better column already fills its usual one."""
    key = column_key(column)
    if key == "vendor":
        return "vendor_id"
    return ATTRIBUTE + attribute_name(column) if key in ("type", "department", "make") else field
