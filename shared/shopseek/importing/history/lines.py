"""One row's cells into an event. Only the fields named here are read, so names and street addresses never get in."""

import re
from collections import Counter
from collections.abc import Callable
from typing import Any, get_args

from ... import limits
from ...errors import InvalidInput, validated
from ...events.records import digest
from ...files import Notation, column_key
from ...model.events import ActionType, ExportedEvent
from .layout import RETURNED, Cells, Layout, Skipped
from .statuses import require_sale

EmailId = Callable[[str], str]  # the shopper id for an email address

TYPES = {name: name for name in ("search", *get_args(ActionType))}
TYPES |= {"addtocart": "cart", "favourite": "favorite", "wishlist": "favorite", "order": "purchase"}
EMAIL = re.compile(r"[^\s@<>]@[^\s@<>]+\.\w")
_ROUNDED_BY_A_SPREADSHEET = re.compile(r"\d[.,]\d+E\+\d\d")
_VARIANT_TITLE = re.compile(r"\s[-–—]\s(?!.*?\s[-–—]\s).*")
_SESSION_ID = re.compile(rf"[^\x00-\x1f]{{1,{limits.ID_CHARACTERS}}}")


class LineReader:
    def __init__(self, layout: Layout, notation: Notation, email_id: EmailId) -> None:
        self._layout, self._notation, self._email_id = layout, notation, email_id
        self._order, self._repeats = "", Counter[str]()

    def event(self, cells: Cells) -> ExportedEvent:
        """Raises `Skipped` for a row that is no event, and `InvalidInput` for a bad one."""
        self._layout.adjust(cells)
        fields: dict[str, Any] = {name: _code(cells, name) for name in ("id", "order_id", "query_id")}
        fields |= {name: cells[name].value for name in ("query", "source") if name in cells}
        fields |= self._product(cells)
        if self._layout.platform_orders and fields["order_id"] and not fields["id"]:
            fields["id"] = self._line_id(fields["order_id"], fields["product_id"])
        kind = column_key(str(cells["type"].value)) if "type" in cells else self._layout.type
        if kind in ("refund", "return"):
            raise Skipped(RETURNED)
        if kind:
            fields["type"] = TYPES.get(kind, kind)
        if sale := fields.get("type") == "purchase":
            require_sale(cells)
        fields |= self._amounts(cells, sale=sale) | self._shopper(cells, fields["order_id"] if sale else None)
        fields |= {"position": self._read(cells, "position"), "timestamp": self._read(cells, "timestamp")}
        event = validated(ExportedEvent, fields)
        if not event.timestamp:
            raise InvalidInput("past events each need one", "timestamp")
        return event

    def _line_id(self, order_id: str, product: str) -> str:
        """The same in a platform's CSV and JSON, and before and after a refund changes the quantity."""
        if order_id != self._order:
            self._order, self._repeats = order_id, Counter()
        self._repeats[product] += 1
        return digest(f"{order_id}\n{self._repeats[product]}")

    def _product(self, cells: Cells) -> dict[str, Any]:
        sku = _code(cells, "sku")
        ids = [id for name in ("product_id", "variant_id") if (id := _code(cells, name))]
        if not self._layout.platform_orders:
            return {"product_id": next(iter(ids), sku), "ids": ids, "sku": sku}
        ids = [id for id in ids if id != "0"]
        # Without a SKU, only a title leads to a catalog whose ids are handles: "Linen Shirt - Navy" is `linen-shirt`.
        title = "" if sku or "title" not in cells else str(cells["title"].value)
        handles = [handle for text in (title, _VARIANT_TITLE.sub("", title)) if (handle := _handle(text))]
        name = next(filter(None, (sku, *handles, *ids)), None)  # a platform's CSV may have no ids
        return {"product_id": name, "ids": [*ids, *handles], "sku": sku, "guessed": not sku and not ids}

    def _amounts(self, cells: Cells, *, sale: bool) -> dict[str, Any]:
        quantity, price = self._read(cells, "quantity"), self._read(cells, "price")
        if price is None and (total := self._read(cells, "total")) is not None:
            price = round(total / (quantity or 1), 4)
        if sale and quantity is not None:
            quantity -= abs(self._read(cells, "refunded_quantity") or 0)
        if sale and ((quantity is not None and quantity <= 0) or (price or 0) < 0):
            raise Skipped(RETURNED)
        if sale and quantity and quantity % 1:  # sold by weight or length: one item, at the line's price
            quantity, price = 1, price and round(price * quantity, 4)
        return {"quantity": quantity, "price": price}

    def _shopper(self, cells: Cells, order_id: str | None) -> dict[str, str | None]:
        user, email, customer, session = (
            self._shopper_id(cells, name) for name in ("user_id", "email", "customer_id", "session_id")
        )
        if email and not EMAIL.search(str(cells["email"].value)):
            email = None  # whatever was typed there may be a name or a phone number
        if self._layout.platform_orders and session and not _SESSION_ID.fullmatch(session):
            session = None  # the shopper's browser sets it, and a bad one must not cost the order
        user = user or email or (None if customer == "0" else customer)
        if order_id and not user and not session:  # a guest still shows what is bought together
            session = f"guest-{digest(order_id)}"
        return {"user_id": user, "session_id": session}

    def _shopper_id(self, cells: Cells, field: str) -> str | None:
        id = _code(cells, field)
        return self._email_id(id) if id and field not in self._layout.ids_as_given and EMAIL.search(id) else id

    def _read(self, cells: Cells, field: str) -> Any:
        if field not in cells:
            return None
        column, value = cells[field]
        try:
            if field == "timestamp":
                return self._notation.moment(value, column)
            return self._notation.number(value, column, usually=self._layout.decimal)
        except (ValueError, OverflowError) as error:
            raise InvalidInput(str(error), field) from None


def _code(cells: Cells, field: str) -> str | None:
    if field not in cells:
        return None
    value = cells[field].value
    if isinstance(value, bool | dict | list):
        raise InvalidInput("should be text or a number", field)
    code = str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()
    if _ROUNDED_BY_A_SPREADSHEET.fullmatch(code):
        raise InvalidInput(f"a spreadsheet rounded it to {code}; import the file as it was exported", field)
    return code


def _handle(title: str) -> str:
    return re.sub(r"\W+", "-", re.sub("['’]", "", title.lower())).strip("-")[: limits.ID_CHARACTERS]
