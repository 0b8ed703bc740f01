"""Brings the staged products and updates together with the catalog, in at most one pass over it."""

from collections.abc import Callable, Collection, Iterable, Sequence
from copy import deepcopy
from functools import partial
from itertools import chain, groupby

from ...errors import InvalidInput
from ...model.product import Product
from ..records.record import Record, to_product
from ..report import ImportReport
from ..staging import Stage
from .identity import stored_keys
from .updates import Update, product_keys, row_keys


def found_by_id(stage: Stage, lookup: Callable[[Iterable[str]], Iterable[Product]]) -> bool:
    """Fetches the stored products that the files name by id. Returns whether a scan could find no more."""
    if not all(_leading_id(record) for _, _, record in stage.updates()):
        return False
    _remember(stage, lookup(stage.wanted_ids()))
    found = (stage.stored_ids(_leading_id(record)) for _, _, record in stage.updates())
    return not stage.wants_other_keys() and all(found)


def _leading_id(record: Record) -> str:
    """The best of an update's keys, if that is a product's id."""
    return next((key for key in row_keys(record)[:1] if key.startswith("id:")), "")


def _remember(stage: Stage, stored: Iterable[Product]) -> None:
    updating = stage.has_updates()
    for product in stored:
        stage.remember(product, chain(stored_keys(product), product_keys(product) if updating else ()))


def merge(stage: Stage, stored: Iterable[Product], report: ImportReport, columns: Sequence[Collection[str]]) -> None:
    """`columns` has, for each file, the fields that it has a column for."""
    _remember(stage, stored)
    stage.adopt_stored_ids()
    if stage.has_updates():
        for product in stage.products():  # an update may follow its catalog in the same command
            stage.remember(product, product_keys(product))
        _update(stage, report, columns)


def _update(stage: Stage, report: ImportReport, columns: Sequence[Collection[str]]) -> None:
    for number, source, record in stage.updates():
        keys, file = row_keys(record), report.files[source].name
        ids, key = next(((ids, key) for key in keys if (ids := stage.stored_ids(key))), ([], ""))
        if len(ids) == 1:
            stage.match(number, ids[0])
        elif ids:
            report.reject(file, record.line, f"several products have {key.partition(':')[2]!r}; give the product's id")
        else:
            report.unmatched += 1
            cause = (
                f"no product has the id or SKU {keys[0].partition(':')[2]!r}" if keys else "the row has no id or SKU"
            )
            report.reject(file, record.line, cause)
    for id, rows in groupby(stage.matched_updates(), key=lambda row: row[0]):
        _update_product(stage, stage.stored(id), [row[1:] for row in rows], report, columns)


def _update_product(
    stage: Stage,
    product: Product,
    rows: list[tuple[int, Record]],
    report: ImportReport,
    columns: Sequence[Collection[str]],
) -> None:
    update = Update(product)
    stage.note_update(product.id)
    for source, record in rows:
        file, undo = report.files[source].name, deepcopy(update.fields)
        try:
            update.apply(record, columns[source])
            product = to_product(update.fields, partial(report.drop, file, record.line), undo)
        except (ValueError, InvalidInput) as error:
            update.fields = undo
            report.reject(file, record.line, str(error))
            continue
        update.fields |= product.model_dump(exclude_defaults=True, exclude={"variants"})
        for name in update.unmatched:
            report.unmatched += 1
            report.reject(file, record.line, f"the product has no variant {name!r}")
        stage.add(product, file, record.line, source)
        report.files[source].applied += 1
