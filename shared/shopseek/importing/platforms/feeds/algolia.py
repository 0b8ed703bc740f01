"""Records from an Algolia index, with InstantSearch's `lvl0`, `lvl1` category levels and nested prices."""

import re
from bisect import bisect_left
from collections.abc import Set
from typing import Any

from ....files import column_key
from ...records.cells import as_list
from ...records.variants import fold_generic
from ..generic import generic_record
from ..platform import Platform


def _recognises(keys: Set[str]) -> bool:
    return "objectid" in keys or any(key.startswith("hierarchicalcategories") for key in keys)


def _reshape(values: dict[str, Any]) -> dict[str, Any]:
    row: dict[str, Any] = {}
    paths: list[str] = []
    for name, value in values.items():
        if not re.match("(hierarchical)?categor", column_key(name)):
            row[name] = value
        elif isinstance(value, dict) and any(key.startswith(("lvl", "level")) for key in value):
            paths += [path for level in value.values() for path in as_list(level, r"\n")]
        elif re.search(r"(lvl|level)\d+$", name) and name.lower().startswith(("hierarchical", "categories.")):
            paths += as_list(value, r"\n")
        else:
            row[name] = value
    ordered = sorted(paths)
    if leaves := tuple(path for path in paths if not _has_child(path, ordered)):
        row = {"category_path": leaves} | row
    if isinstance(price := row.get("price"), dict) and "discounted_value" in price:
        row["sale_price"] = price["discounted_value"] if price.get("on_sales", True) else None
    if isinstance(reviews := row.get("reviews"), dict):
        row = {"rating": reviews.get("rating")} | row | {"reviews": reviews.get("count")}
    return row


def _has_child(path: str, ordered: list[str]) -> bool:
    at = bisect_left(ordered, f"{path} >")
    return at < len(ordered) and ordered[at].startswith(f"{path} >")


ALGOLIA = Platform(
    "Algolia",
    _recognises,
    generic_record,
    fold_generic,
    bookkeeping="^(listcategories|categorypageid|imageblurred|highlightresult|snippetresult|rankinginfo)",
    reshape=_reshape,
)
