"""Make another generation of the index live without stopping searches or writes. A reindex takes a new, empty
generation and a rollback the previous one; from there the steps are the same.

    begin      name it in `BUILDING`, after which every ordinary write goes to it as well
    filling    make it agree with each product in the store, borrowing unchanged vectors from the live generation
    checking   go through the store again, and insist that nothing is left to write
    pruning    remove what the store no longer has, and try a search
    swapping   move the alias, recount the lexicon, and drop all but the generation that it replaced

Until the alias moves, shoppers see none of it. Each step may be repeated, so a crash costs one batch.
"""

import logging
import time
from collections.abc import Callable, Sequence
from contextlib import suppress

from .. import formats
from ..backends.index import Index
from ..backends.index.retrieval import AnyOf, Form, Retrieval, Term
from ..backends.store import Record, read
from ..catalog import lexicons
from ..catalog.catalog import CATALOG, batches
from ..catalog.indexer import BUILDING, PRODUCT
from ..errors import Conflict, Unavailable
from ..shop import Shop
from .job import Step, Work
from .part import Part

PREVIOUS = ("index", "previous")  # in the control table: the generation that a rollback returns to
BATCH = 2_000
_CHECKS = 4

log = logging.getLogger(__name__)


def run(shop: Shop, part: Part) -> bool:
    """Whether the job is done."""
    job = part.work.job
    index = shop.generations.open(job.generation) if job.generation else None
    # A release with other settings may have been deployed between two parts.
    if index is None or (job.kind == "reindex" and job.step != "swapping" and index.recipe != shop.indexer.recipe):
        index = _begin(shop, part)
    steps: dict[Step | None, Callable[[Shop, Part, Index], None]] = {
        "filling": _fill,
        "checking": _check,
        "pruning": _prune,
    }
    while step := steps.get(job.step):
        step(shop, part, index)
        if part.over:
            return False
    _swap(shop, part, index)
    return True


def tidy(shop: Shop, work: Work) -> None:
    """After success or failure alike."""
    shop.store.table("control").delete_many([BUILDING])
    job = work.job
    if job.kind == "reindex" and job.status == "failed" and job.generation and job.step != "swapping":
        shop.generations.drop(job.generation)


def previous_generation(shop: Shop) -> Index:
    name = read(shop.store.table("control"), PREVIOUS, str)
    if not name or (index := shop.generations.open(name)) is None:
        raise Conflict("there is no previous index to roll back to: one is kept by each reindex")
    if index.recipe.embedder != shop.embedder.name:
        raise Conflict(f"the previous index holds vectors from {index.recipe.embedder}: set the embedder back first")
    return index


def _begin(shop: Shop, part: Part) -> Index:
    work, total = part.work, None
    with suppress(Unavailable):  # a damaged index is one of the reasons to reindex
        live = shop.indexer.live()  # on an empty cluster this makes the first, so no first writer can undo the swap
        work.replaced, total = live.name, live.count()
    index = previous_generation(shop) if work.job.kind == "rollback" else shop.indexer.new_generation()
    shop.store.table("control").put_many([Record(*BUILDING, formats.pack(index.name))])
    work.job.generation, work.after = index.name, None
    part.advance("filling", total=total)
    return index


def _fill(shop: Shop, part: Part, index: Index) -> None:
    donor = None
    with suppress(Unavailable):
        donor = shop.generations.live()

    def fill(ids: Sequence[str]) -> None:
        try:
            shop.indexer.sync(index, ids, donor)
        except Unavailable as error:
            if donor is None or _can_read(donor, ids):
                raise
            log.warning("embedding afresh, because the live index cannot be read: %s", error)
            shop.indexer.sync(index, ids)

    _through_catalog(shop, part, fill, "filling", then="checking")


def _check(shop: Shop, part: Part, index: Index) -> None:
    def check(ids: Sequence[str]) -> None:
        for _ in range(_CHECKS):  # an edit that is on its way to the index looks the same, but not every time
            revisions = shop.indexer.sync(index, ids)
            if not (ids := [entry.id for revision in revisions if (entry := revision.new or revision.old)]):
                return
        raise Unavailable(f"the new index does not keep what is written to it, such as the product {ids[0]}")

    _through_catalog(shop, part, check, "checking", then="pruning")


def _through_catalog(shop: Shop, part: Part, visit: Callable[[Sequence[str]], None], step: Step, then: Step) -> None:
    work, job = part.work, part.work.job
    keys = (record[:2] for record in shop.store.table("catalog").scan(after=work.after) if record.key == PRODUCT)
    for batch in batches(keys, BATCH):
        visit([id for id, _ in batch])
        work.after = batch[-1]
        part.advance(step, job.done + len(batch), max(job.total or 0, job.done + len(batch)))
        if part.over:
            return
    work.after = None
    part.advance(then, total=job.done)


def _prune(shop: Shop, part: Part, index: Index) -> None:
    catalog = shop.store.table("catalog")
    for ids in batches((entry.id for entry in index.scan()), BATCH):
        stored = catalog.get_many((id, PRODUCT) for id in ids)
        shop.indexer.sync(index, [id for id in ids if (id, PRODUCT) not in stored])
    _require_searchable(index)
    if not (count := index.count()) and _live_count(shop):
        raise Conflict("the store has no active product and the live index has: is this the shop's own store?")
    part.advance("swapping", count, count)


def _require_searchable(index: Index) -> None:
    if entry := next((entry for entry in index.scan() if entry.name), None):
        word = entry.name.split()[0]
        search = Retrieval((Term(word, (Form((word,)),)),), minimum=1, scope=(AnyOf.of("id", [entry.id]),))
        if not index.retrieve(search).total:
            raise Unavailable(f"the new index does not find the product {entry.id} by its name")


def _swap(shop: Shop, part: Part, index: Index) -> None:
    replaced = part.work.replaced
    part.lease.renew()
    shop.generations.activate(index.name)
    if replaced:
        shop.store.table("control").put_many([Record(*PREVIOUS, formats.pack(replaced))])
    lexicons.recount(shop.artifacts, index)
    if shop.settings.opensearch_url:  # instances go on reading, and caching from, the generation they last saw
        time.sleep(shop.settings.refresh_seconds)
    shop.artifacts.touch(CATALOG)
    part.lease.renew()
    if replaced:  # when the live one could not be read, neither is it known which one to keep
        for name in set(shop.generations.names()) - {index.name, replaced}:
            shop.generations.drop(name)


def _can_read(index: Index, ids: Sequence[str]) -> bool:
    with suppress(Unavailable):
        index.get(ids)
        return True
    return False


def _live_count(shop: Shop) -> int:
    with suppress(Unavailable):
        return live.count() if (live := shop.generations.live()) else 0
    return 0
