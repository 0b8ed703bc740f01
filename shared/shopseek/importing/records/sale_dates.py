"""The dates of a row's sale."""

import re
from datetime import datetime, time, timedelta

from .cells import Cells, unpacked
from .columns import ATTRIBUTE

Window = dict[str, datetime | None]  # `starts_at` and `ends_at`, each only if the file has a column for it

_BOUNDS = {"starts_at": "sale_from", "ends_at": "sale_until"}
_ZONED = re.compile(r"\d:\d\d(?:[:.]\d+)*\s*(?:Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)$")


def spread_sale(cells: Cells) -> None:
    """Reads Shopseek's own `sale` object as the columns that other files have."""
    sale = next(map(unpacked, cells.all(f"{ATTRIBUTE}sale")), None)
    if not isinstance(sale, dict) or "price" not in sale:
        return
    del cells.by_field[f"{ATTRIBUTE}sale"]
    cells.columns = {*cells.columns, *_BOUNDS.values()}
    given = {"sale_price": sale["price"], **{field: sale.get(bound) for bound, field in _BOUNDS.items()}}
    if sale.get("regular_price") is not None:
        given |= {"price": sale["regular_price"], "original_price": sale.get("original_price")}
    for field, value in given.items():
        cells.put(field, value)


def sale_window(cells: Cells) -> Window:
    """A date with no zone is in UTC, and an end at midnight with no zone includes that day."""
    if period := cells.text("sale_period"):
        if len(ends := [end.strip() for end in period.split("/")]) != 2:
            raise ValueError(f"{cells.column('sale_period')}: {period[:60]!r} is not START/END")
        for field, value in zip(_BOUNDS.values(), ends, strict=True):
            cells.by_field[field] = [(cells.column("sale_period"), value)]
    window: Window = {
        bound: None if cells.text(field).startswith("0000-00-00") else cells.moment(field)
        for bound, field in _BOUNDS.items()
        if field in cells.by_field or not {field, "sale_period"}.isdisjoint(cells.columns)
    }
    if (end := window.get("ends_at")) and end.time() == time() and not _ZONED.search(cells.text("sale_until")[-50:]):
        window["ends_at"] = end + timedelta(days=1) if end.year < datetime.max.year else None
    return window
