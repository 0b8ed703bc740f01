"""Decides which column holds which field: by `--map` first, then by the layout."""

from collections.abc import Mapping

from ...errors import InvalidInput
from ...files import column_key, is_missing
from ...model.events import Event
from .layout import Cell, Cells, Layout, Values

IGNORE = "ignore"
FIELDS = (
    *Event.model_fields,
    "email",
    "customer_id",  # names the shopper when there is no `user_id` or `email`
    "sku",
    "variant_id",
    "title",  # names the product when there is no id or SKU
    "total",  # of the line, for when there is no unit price
    "refunded_quantity",
    "status",
    "cancelled_at",
)
_FIELD_BY_KEY = {column_key(field): field for field in (*FIELDS, IGNORE)}


def fields_by_key(mapping: Mapping[str, str]) -> dict[str, str]:
    for field in mapping.values():
        if column_key(field) not in _FIELD_BY_KEY:
            raise InvalidInput(f"{field!r} is not a field; use one of {', '.join(_FIELD_BY_KEY.values())}", "map")
    return {column_key(column): _FIELD_BY_KEY[column_key(field)] for column, field in mapping.items()}


class Columns:
    def __init__(self, layout: Layout, mapping: Mapping[str, str]) -> None:
        self._mapping, mapped = mapping, fields_by_key(mapping)
        usual = {key: field for field, keys in layout.columns.items() for key in keys.split() if key not in mapped}
        self._fields = {key: (rank, field) for rank, (key, field) in enumerate((mapped | usual).items())}
        self.seen: dict[str, tuple[int, str] | None] = {}  # each column's rank and field; None if it has no field

    def cells(self, values: Values) -> Cells:
        """Where several columns hold a field, the best one that is not empty counts."""
        found = []
        for column, value in values.items():
            if column not in self.seen:
                self.seen[column] = self._fields.get(column_key(column))
            if (ranked := self.seen[column]) and ranked[1] != IGNORE and not is_missing(value):
                found.append((*ranked, Cell(column, value)))
        return {field: cell for _, field, cell in sorted(found, key=lambda item: -item[0])}

    @property
    def unread(self) -> list[str]:
        return [column for column, ranked in self.seen.items() if not ranked]

    def has(self, *fields: str) -> bool:
        return any(ranked[1] in fields for ranked in self.seen.values() if ranked)

    def require_mapped_columns(self) -> None:
        keys = set(map(column_key, self.seen))
        if keys and (absent := [column for column in self._mapping if column_key(column) not in keys]):
            raise InvalidInput(f"the file has no column {absent[0]!r}", "map")
