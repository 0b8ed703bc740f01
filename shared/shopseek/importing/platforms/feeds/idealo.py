"""idealo's CSV feed, with its English field names or a country's template. Payment and delivery terms are left out."""

from collections.abc import Set

from ...records.cells import Cells, as_list
from ...records.columns import ATTRIBUTE, IGNORE
from ...records.record import Record
from ...records.variants import fold_generic
from ..generic import generic_record
from ..platform import Platform


def _recognises(keys: Set[str]) -> bool:
    own = {"hans", "sofortuberweisung", "artikelnummerimshop", "narticuloentienda"}
    return bool(keys & own) or any(key.startswith("paymentcosts") for key in keys)


def _record(line: int, cells: Cells) -> Record:
    cells.rewrite("gtin", lambda text: as_list(text, "[;,]")[:1])
    return generic_record(line, cells)


IDEALO = Platform(
    "idealo",
    _recognises,
    _record,
    fold_generic,
    names={
        **dict.fromkeys(("hans", "numerodelfabricantehanmpn", "herstellerartikelnummerhanmpn"), ATTRIBUTE + "mpn"),
        "eans": "gtin",
        "baseprice": IGNORE,
    },
    bookkeeping="payment|delivery|checkout|voucher|paypal|sofort|vorkasse|nachnahme|kreditkarte|lastschrift|rechnung|"
    "versand|lieferzeit|gutschein|transferencia|tarjeta|domiciliacion|reembolso|envio|entrega|cupon",
)
