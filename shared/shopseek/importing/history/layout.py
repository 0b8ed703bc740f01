"""What the importer needs to know about one kind of export."""

from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...errors import InvalidInput
from ...files.row import NAME_CHARACTERS, DecimalMark

SESSION_ATTRIBUTE = "shopseek_session"  # the cart attribute or order meta that holds the shopper's `session_id`

Values = Mapping[str, Any]  # by column


class Cell(NamedTuple):
    column: str
    value: Any


Cells = dict[str, Cell]  # by field, without the empty ones


class Skipped(Exception):
    """A row that is well formed and is no event. The argument says what it is, in the plural."""


CANCELLED, RETURNED, OTHER = "cancelled or unpaid order lines", "returns", "rows of other kinds"


@dataclass(frozen=True)
class Layout:
    name: str
    recognises: Callable[[Set[str]], bool]  # from the `column_key` of each column
    columns: Mapping[str, str]  # for each field, the keys of its columns: separated by spaces, best first
    items: Callable[[Values], Iterable[Values]] = lambda values: [values]  # one flat row for each item of a record
    adjust: Callable[[Cells], None] = lambda cells: None  # rewrites cells in place, or raises `Skipped`
    type: str | None = "purchase"  # of a row that names none
    decimal: DecimalMark | None = None
    platform_orders: bool = False  # an order's details may be on its first row only, and refunds change its lines
    free_form: bool = False  # people choose the column names, so the report lists those that were not read
    ids_as_given: tuple[str, ...] = ()  # shopper fields that are not hashed even if they hold an email address


def flattened(values: Values, prefix: str = "") -> dict[str, Any]:
    """`{"customer": {"id": 7}}` is `{"customer.id": 7}`. Lists are left out."""
    flat: dict[str, Any] = {}
    for name, value in values.items():
        if isinstance(value, dict):
            flat |= flattened(value, f"{prefix}{name}."[:NAME_CHARACTERS])
        elif not isinstance(value, list):
            flat[prefix + name] = value
    return flat


def objects(values: Values, name: str) -> list[dict[str, Any]]:
    """The list of objects under `name`, which is empty if there is none."""
    found = values.get(name) or []
    if not isinstance(found, list) or not all(isinstance(item, dict) for item in found):
        raise InvalidInput("should be a list of objects", name)
    return found
