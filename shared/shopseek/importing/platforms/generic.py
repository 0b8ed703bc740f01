"""Any table or feed from no known platform. Rows that share a group id may be variants."""

from ..fields import Cells, product_fields
from ..record import Record
from ..variants import fold_generic
from .platform import Platform

_OPTION_NAMES = {
    *"color colour size material pattern flavor flavour scent style capacity gender age_group finish".split(),
    *"length width storage farbe größe taille".split(),
    "age group",
}


def _record(line: int, cells: Cells) -> Record:
    fields = product_fields(cells)
    if own_id := fields.get("id") or fields.get("sku") or cells.code("handle"):
        fields["id"] = own_id
    options = {name: value for name, value in fields.get("attributes", {}).items() if name in _OPTION_NAMES}
    group = cells.code("group_id")
    if group in ("", "0", own_id):
        named_by_sku = "group_id" in cells.columns and fields.get("sku", own_id) != own_id
        return Record(line, fields, options, own_id or None, claims={fields["sku"]: {}} if named_by_sku else {})
    return Record(line, fields, options, group, is_variant=True)


GENERIC = Platform("generic", lambda _: True, _record, fold_generic)
