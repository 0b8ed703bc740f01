"""Yandex Market's YML feed: `<offer>`, named outright or by its type, vendor and model."""

from collections.abc import Set

from ...records.cells import Cells
from ...records.record import Record
from ...records.variants import fold_generic
from ..generic import generic_record
from ..platform import Platform


def _recognises(keys: Set[str]) -> bool:
    return keys >= {"currencyid", "categoryid"} or keys >= {"categoryid", "picture", "available"}


def _record(line: int, cells: Cells) -> Record:
    if "name" not in cells.by_field and cells.text("model"):
        cells.put("name", " ".join(filter(None, map(cells.text, ("typeprefix", "brand", "model")))))
    cells.hide_if("disabled", "true")
    cells.hide_if("archived", "true")
    return generic_record(line, cells)


YANDEX = Platform(
    "Yandex",
    _recognises,
    _record,
    fold_generic,
    names={"currencyid": "currency", "param": "attributes", "vendorcode": "sku", "count": "stock_quantity"},
    own="typeprefix|model|disabled|archived",
    bookkeeping="^(type|c?bid|fee|delivery|pickup|store|enableauto|manufacturerwarranty|adult|minquantity|cpa)",
    decimal="point",
)
