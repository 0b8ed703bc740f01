"""One module for each layout. The first that recognises a file's columns reads it."""

from collections.abc import Iterable, Mapping

from ....files import column_key
from ..layout import Layout, Values
from ..lines import TYPES
from .ga4 import GA4
from .invoices import INVOICES
from .own import OWN
from .shopify_csv import SHOPIFY_CSV
from .shopify_json import SHOPIFY_JSON
from .woocommerce_csv import WOOCOMMERCE_CSV
from .woocommerce_json import WOOCOMMERCE_JSON

ORDER_JSON = (SHOPIFY_JSON, WOOCOMMERCE_JSON)
_LAYOUTS = (SHOPIFY_CSV, *ORDER_JSON, GA4, WOOCOMMERCE_CSV, INVOICES, OWN)

COLUMN_KEYS = {key for layout in _LAYOUTS for keys in layout.columns.values() for key in keys.split()}


def layout_of(sample: Iterable[Values], mapped: Mapping[str, str]) -> Layout:
    """From a file's first rows, and the field that `--map` gives each column key.

    A column of Shopseek's event types settles it, whatever other columns there are.
    """
    type_keys = {key for key in OWN.columns["type"].split() if key not in mapped}
    type_keys |= {key for key, field in mapped.items() if field == "type"}
    keys, typed = set(map(column_key, mapped.values())), False
    for key, value in ((column_key(column), value) for values in sample for column, value in values.items()):
        keys.add(key)
        typed = typed or (key in type_keys and column_key(str(value)) in TYPES)
    if typed:
        return GA4 if GA4.recognises(keys) and "eventname" in type_keys else OWN
    return next(layout for layout in _LAYOUTS if layout.recognises(keys))
