"""BigCommerce's product CSV, modern or legacy: a product's row, then rows for its variants, pictures and rules."""

import re
from collections.abc import Iterator, Set

from ...files import flag
from ...model.product import category_path
from ..records.cells import Cells, as_list
from ..records.columns import IGNORE
from ..records.fields import product_fields
from ..records.ids import made_up_ids, sku_was_unread
from ..records.record import Record, Skipped
from ..records.variants import fold_parts
from .platform import Options, Platform, options_of

_OPTIONS_CHARACTERS = 2_000  # far above what a variant has; the patterns are slow on long malformed text


def _recognises(keys: Set[str]) -> bool:
    modern = "item" in keys and keys & {"inventorytracking", "isvisible", "internalimageurlexport", "imageurlimport"}
    return bool(modern or ("itemtype" in keys and keys & {"productcodesku", "productvisible", "trackinventory"}))


def _record(line: int, cells: Cells) -> Record | None:
    kind = cells.text("kind").lower() or "product"
    if kind == "product":
        cells.carried["product"] = {"group": f"line {line}", "tracking": cells.text("tracking").lower()}
    product = cells.carried.get("product") or {"group": "(none)", "tracking": ""}
    if kind == "video":
        return None
    if kind == "rule":
        _apply_rule(cells, product.get("price"))
    for name in ("price", "sale_price", "original_price", "cost"):  # 0.00 stands for none
        if re.fullmatch(r"0([.,]0+)?", cells.text(name)):
            cells.put(name, None)
    if kind != "product" and "sale_price" in cells.by_field and "price" not in cells.by_field:
        cells.put("price", product.get("price"))
    _apply_stock_settings(cells, product["tracking"], is_product=kind == "product")
    cells.rewrite("category", _categories)
    if kind == "product":
        product["price"] = cells.number("price")
    options = _options(cells.text("options") or cells.text("name"))
    fields = product_fields(cells)
    if kind == "image":
        return Record(line, {"images": fields.get("images", [])}, group=product["group"], is_addition=True)
    if kind == "product":
        if "id" not in fields and sku_was_unread(cells):
            fields["aliases"] = made_up_ids(fields)
        if own_id := fields.get("id") or fields.get("sku"):
            fields["id"] = own_id
        return Record(line, fields, group=product["group"])
    fields.pop("name", None)
    return Record(line, fields, options, product["group"], is_variant=kind != "rule", is_addition=kind == "rule")


def _apply_rule(cells: Cells, base: float | None) -> None:
    """A legacy rule's price is `[FIXED]12`, `[ADD]2`, `[REMOVE]2` or `[ADD]10%`."""
    if found := re.fullmatch(r"\[(FIXED|ADD|REMOVE)\]([\d.]+)(%?)", cells.text("price")):
        amount = float(found[2]) * ((base or 0) / 100 if found[3] else 1)
        changed = (base or 0) + (amount if found[1] == "ADD" else -amount)
        cells.put("price", round(amount if found[1] == "FIXED" else changed, 2))


def _apply_stock_settings(cells: Cells, tracking: str, *, is_product: bool) -> None:
    counted = ("product", "by product") if is_product else ("variant", "by option", "by sku")
    if tracking and tracking not in counted:
        cells.put("stock_quantity", None)
    if flag(cells.text("purchasable")) is False:
        cells.put("in_stock", False)
    elif tracking == "none" and is_product:
        cells.put("in_stock", True)


def _categories(text: str) -> tuple[str, ...]:
    paths = (re.sub(r"(?<!\\)/", ">", path).replace("\\/", "/") for path in as_list(text, ";"))
    return tuple(map(category_path, paths))


def _options(text: str) -> Options:
    """`Type=Swatch|Name=Color|Value=Red[#f00]`, or in the legacy layout `[CS]Color=Red:#f00,[RB]Size=S`."""
    text = text[:_OPTIONS_CHARACTERS]
    modern = re.findall(r"Name=([^|]*)\|Value=([^|]*?)(?=[;,\s]*Type=|\||$)", text)
    pairs = modern or re.findall(r"\[\w{1,3}\]([^=]+)=(.*?)(?=,\[|$)", text)
    return options_of({name: re.sub(r"(\[|:)(#|http).*", "", value) for name, value in pairs})


def _fold(group: str, records: list[Record]) -> Iterator[Record | Skipped]:
    """A rule gives its price and picture to the variants that have its SKU or options."""
    variants = [record for record in records if record.is_variant]
    rules = [record for record in records if record.is_addition and (record.options or "sku" in record.fields)]
    for rule in rules:
        sku, options = rule.fields.get("sku"), rule.options.items()
        given = {name: value for name, value in rule.fields.items() if name in ("price", "pricing", "images")}
        for variant in variants:
            if (sku and sku == variant.fields.get("sku")) or (options and options <= variant.options.items()):
                variant.fields |= given
    return fold_parts(group, records)


BIGCOMMERCE = Platform(
    "BigCommerce",
    _recognises,
    _record,
    _fold,
    names={
        **dict.fromkeys(("item", "itemtype"), "kind"),
        **dict.fromkeys(("inventorytracking", "trackinventory"), "tracking"),
        **dict.fromkeys(("currentstock", "currentstocklevel"), "stock_quantity"),
        **dict.fromkeys(("isvisible", "productvisible"), "active"),
        **dict.fromkeys(("productupcean", "globaltradenumber", "globaltradeitemnumber"), "gtin"),
        **dict.fromkeys(("internalimageurlexport", "imageurlimport"), "images"),
        **{f"productimage{kind}{number}": "images" for kind in ("url", "file") for number in range(1, 51)},
        **dict.fromkeys(("type", "producttype", "productavailability"), IGNORE),
        "productcodesku": "sku",
        "allowpurchases": "purchasable",
        "searchkeywords": "tags",
        "productcustomfields": "attributes",
    },
    own="options",
    attributes="(product)?(weight|width|height|depth|condition|warranty)$|manufacturerpartnumber",
    decimal="point",
    rows_have_ids=False,
)
