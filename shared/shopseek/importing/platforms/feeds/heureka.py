"""Heureka's XML feed: `<SHOPITEM>`, with parameters as `<PARAM>` and variants tied by `<ITEMGROUP_ID>`."""

from collections.abc import Set

from ...records.cells import Cells
from ...records.columns import ATTRIBUTE
from ...records.record import Record
from ...records.variants import fold_generic
from ..generic import generic_record
from ..platform import Platform


def _recognises(keys: Set[str]) -> bool:
    return bool(keys & {"pricevat", "categorytext"})


def _record(line: int, cells: Cells) -> Record:
    cells.rewrite("category", lambda text: text.removeprefix("Heureka.cz").removeprefix("Heureka.sk").lstrip(" |"))
    if days := cells.text("deliverydate"):  # days to dispatch, or a date; either way it can be ordered
        cells.put("in_stock", days != "-1")
    record = generic_record(line, cells)
    if record.is_variant:  # any parameter may be what varies, and its name may be in any language
        record.options = dict(record.options or record.fields.get("attributes", {}))
    return record


HEUREKA = Platform(
    "Heureka",
    _recognises,
    _record,
    fold_generic,
    names={
        "pricevat": "price",
        "price": "net_price",
        "categorytext": "category",
        "imgurl": "images",
        "imgurlalternative": "images",
        "param": "attributes",
        "productno": ATTRIBUTE + "mpn",
    },
    own="deliverydate",
    attributes="(?!)",
)
