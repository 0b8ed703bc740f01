"""Squarespace's product CSV: a product's row is also its first variant, and the others follow with no title."""

from collections.abc import Iterator, Set

from ...files import flag
from ...model.product import category_path
from ..records.cells import Cells, as_list
from ..records.columns import IGNORE
from ..records.fields import product_fields
from ..records.record import Record, Skipped
from ..records.variants import VARIANT_FIELDS, fold_parts, shared_fields
from .platform import Platform, options_of


def _recognises(keys: Set[str]) -> bool:
    return bool(keys & {"productidnoneditable", "hostedimageurls"}) or keys >= {"productpage", "producturl", "onsale"}


def _record(line: int, cells: Cells) -> Record:
    own_id = cells.code("id") or cells.code("handle")
    if own_id or cells.text("name"):
        cells.carried["product"] = own_id or f"line {line}"
    if "onsale" in cells.columns and not flag(cells.text("onsale")):
        cells.put("sale_price", None)
    cells.rewrite("category", lambda text: tuple(map(_category, as_list(text, ","))))
    fields = product_fields(cells)
    if "id" not in fields and "name" in fields:
        fields["base_id"] = fields.get("sku")
    if (slug := fields.get("handle", "")).startswith(("http", "/")):
        fields["url"] = fields.pop("handle")
    elif slug and (page := cells.text("productpage").strip("/")):
        fields["url"] = f"/{page}/p/{slug}"
    options = options_of(cells.numbered("optionname{}", "optionvalue{}"))
    return Record(line, fields, options, cells.carried.get("product", "(none)"), is_variant=True)


def _category(path: str) -> str:
    """A nested category is exported as a path of slugs, `/home-goods/candles`."""
    return category_path(path.replace("-", " ").replace("/", ">") if path.startswith("/") else path)


def _fold(group: str, records: list[Record]) -> Iterator[Record | Skipped]:
    first = records[0]
    if len(records) == 1 and not first.options:
        yield first
        return
    head = Record(first.line, shared_fields(first.fields))
    for record in records:
        own = {name: record.fields[name] for name in VARIANT_FIELDS if name in record.fields}
        record.fields = own | {"id": record.fields.get("variant_id")}
    # A Squarespace shop shows "from" its lowest price even while that variant is sold out.
    yield from fold_parts(group, [head, *records], sold_out_too=True)


SQUARESPACE = Platform(
    "Squarespace",
    _recognises,
    _record,
    _fold,
    names={
        "producturl": "handle",
        "hostedimageurls": "images",
        "producttypenoneditable": IGNORE,
        "producttype": IGNORE,
    },
    own=r"onsale|productpage|option(name|value)\d",
    decimal="point",
    rows_have_ids=False,
)
