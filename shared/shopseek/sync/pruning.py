"""Deletes the products that a source no longer lists, unless its listing cannot be trusted."""

from .. import limits
from ..batching import batches
from ..catalog.indexing.indexer import Indexer
from ..catalog.indexing.pending import PendingRecount
from ..catalog.stored import stored_products
from ..catalog.writer import ProductWriter
from .readers import reader_for
from .run import Run

_ALWAYS_BELIEVED = 2  # so few missing products are no shrink, unless none are left
_MOST_CONFIRMED = 100  # each costs a request
_BATCH = 4_000


def prune(run: Run, indexer: Indexer) -> None:
    progress, report = run.progress, run.progress.report
    if report.not_modified or progress.only_updates:
        return
    numbers, stored = run.ownership.owned()
    noticed = run.notices.since(progress.started or 0)
    missing = {id: number for id, number in numbers.items() if number not in run.seen and number not in noticed}
    count = len(missing.keys() & stored)
    if cause := progress.incomplete or _shrink(run, count, len(stored) - report.created):
        report.withheld = count
        report.warnings.insert(0, f"nothing was deleted: {cause}")
        return
    if run.stored.source.platform != "feed" and count <= _MOST_CONFIRMED:
        reader = reader_for(run.stored.source, run.credentials, run.client)
        for id, product in stored_products(indexer.store, missing).items():
            if reader.still_listed(missing[id], product.handle):
                del missing[id]
    for batch in batches(missing, _BATCH):
        PendingRecount(indexer.store).request()
        report.deleted += ProductWriter(indexer.store).remove(batch, keep_edits=True)
        indexer.sync_everywhere(batch)
        run.ownership.release(batch)  # last, so that the next sync finishes an interrupted deletion
    if missing:
        run.catalog.load([])  # recounts the lexicon and invalidates caches


def _shrink(run: Run, missing: int, before: int) -> str | None:
    """`before` leaves out new products, so a source whose ids have all changed counts as shrunk too."""
    sudden = missing > _ALWAYS_BELIEVED and missing * 100 > before * limits.SHRINK_PERCENT
    if run.progress.options.accept_shrink or not (sudden or (missing and not run.seen)):
        return None
    return (
        f"{missing:,} of this source's {max(before, missing):,} products are missing; "
        f"if that is right, run `shopseek sync {run.stored.source.id} --accept-shrink`"
    )
