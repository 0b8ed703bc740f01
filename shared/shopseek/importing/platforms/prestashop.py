"""PrestaShop's product CSV, in the layout of its import tool."""

from collections.abc import Iterable, Set

from ...files import UnreadableFile, column_key, flag
from ..records.cells import Cells, as_list
from ..records.columns import IGNORE
from ..records.prices import apply_discount
from ..records.record import Record
from ..records.variants import fold_generic
from .generic import generic_record
from .platform import Platform


def _recognises(keys: Set[str]) -> bool:
    return bool(keys & {"active01", "categoriesxyz", "imageurlsxyz", "taxrulesid", "urlrewritten"})


def refuse_combinations(columns: Iterable[str], file: str) -> None:
    """Read as an update, each combination's stock and reference would overwrite those of its product."""
    if not {"attributenametypeposition", "valuevalueposition", "impactonprice"}.isdisjoint(map(column_key, columns)):
        raise UnreadableFile(
            "this is PrestaShop's combinations file, which is not read: its prices are differences from those in "
            "another file. Import the products file, or for variants a Google Merchant feed of the shop",
            file,
        )


def _record(line: int, cells: Cells) -> Record:
    apply_discount(cells, amount=cells.number("discountamount"), percent=cells.number("discountpercent"))
    cells.rewrite("category", _categories)
    cells.rewrite("attributes", _features)
    cells.hide_if("visibility", "none", "catalog")
    if flag(cells.text("orderable")) is False:
        cells.put("in_stock", False)
    elif cells.text("outofstockaction") == "1":  # orders are allowed when there is none
        cells.put("in_stock", True)
    record = generic_record(line, cells)
    if cells.code("id"):
        record.fields["shop_platform"] = "prestashop"
    return record


def _categories(text: str) -> tuple[str, ...]:
    """Every product may be in the root category, `Home`, which says nothing beside another."""
    paths = [path.replace("/", " > ").removeprefix("Home > ") for path in as_list(text, ",")]
    return tuple([path for path in paths if path != "Home"] or paths)


def _features(text: str) -> dict[str, str]:
    """`Material:Steel:1,Capacity:1,5 l:2`."""
    features = (feature.split(":") for feature in as_list(text, r",(?=[^:,\d][^:,]*:)"))
    return {parts[0]: parts[1] for parts in features if len(parts) > 1}


PRESTASHOP = Platform(
    "PrestaShop",
    _recognises,
    _record,
    fold_generic,
    names={
        "urlrewritten": "handle",
        "discountfromyyyymmdd": "sale_from",
        "discounttoyyyymmdd": "sale_until",
        "availablefororder0no1yes": "orderable",
        "featurenamevalueposition": "attributes",
        "featurenamevaluepositioncustomized": "attributes",
        "productcreationdate": "created_at",
        "unitprice": IGNORE,
    },
    own="discountamount|discountpercent|visibility|outofstockaction",
    attributes="(width|height|depth|weight|condition|mpn)$",
)
