"""The catalog: every way that products are read and changed. A change is stored, and searchable, when it returns."""

import logging
import time
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from .. import formats, limits
from ..backends.artifacts import Artifacts
from ..backends.store import Record, Table, read
from ..batching import batches
from ..errors import Conflict, InvalidInput, NotConfigured, NotFound, Unavailable, validated
from ..model.product import Product
from . import lexicons
from .albums import ALBUM, FolderOf, PictureEmbedder, PictureReport, sources_of
from .indexer import Indexer
from .stored import PRODUCT

CATALOG = "catalog"  # the artifact pointer that is bumped whenever search results may have changed
_BULK_BATCH = 4_000
_ATTEMPTS = 20
_PICTURE_SECONDS = 18  # API Gateway times out at 30 s, and the vectors must still be indexed


log = logging.getLogger(__name__)


@dataclass
class Changes:
    created: int = 0
    updated: int = 0
    unchanged: int = 0
    deleted: int = 0
    pictures: PictureReport = field(default_factory=PictureReport)


@dataclass(frozen=True)
class Rejected:
    position: int  # in the batch, from 0
    field: str | None
    message: str


@dataclass(frozen=True)
class BatchReport:
    created: int
    updated: int
    unchanged: int
    rejected: list[Rejected]
    pictures: PictureReport | None = None  # only when an image model is configured


class Catalog:
    def __init__(self, indexer: Indexer, artifacts: Artifacts, photos: PictureEmbedder | None = None) -> None:
        self._indexer, self._artifacts = indexer, artifacts
        self._photos = photos if photos and photos.enabled else None

    def get(self, id: str) -> Product:
        if (product := read(self._table, (id, PRODUCT), Product)) is None:
            raise NotFound("no product has this id", "id")
        return product

    def products(self) -> Iterator[Product]:
        """All of them, inactive ones too."""
        return (formats.unpack(record.value, Product) for record in self._table.scan() if record.key == PRODUCT)

    def put(self, products: Sequence[Product]) -> Changes:
        changes, deadline = Changes(), time.monotonic() + _PICTURE_SECONDS
        self._indexer.require_compatible(self._indexer.live())
        self._publish(self._save(products, changes))
        changes.pictures = self._publish_pictures(products, deadline)
        return changes

    def put_batch(self, records: Sequence[object]) -> BatchReport:
        """Store the valid products and report the error in each of the others."""
        if len(records) > limits.BATCH_ITEMS:
            raise InvalidInput(f"a batch holds at most {limits.BATCH_ITEMS:,} products", "products")
        products, rejected = [], []
        for position, record in enumerate(records):
            try:
                products.append(validated(Product, record))
            except InvalidInput as error:
                rejected.append(Rejected(position, error.field, error.message))
        changes = self.put(products)
        pictures = changes.pictures if self._photos else None
        return BatchReport(changes.created, changes.updated, changes.unchanged, rejected, pictures)

    def patch(self, id: str, fields: Mapping[str, Any]) -> Product:
        """Replace the given fields; a null clears one. Concurrent patches both take effect."""
        self._indexer.require_compatible(self._indexer.live())
        for _ in range(_ATTEMPTS):
            if (stored := self._table.get(id, PRODUCT)) is None:
                raise NotFound("no product has this id", "id")
            merged = {**formats.unpack(stored, Product).model_dump(), **fields}
            product = product_from(
                id, {k: v for k, v in merged.items() if v is not None or k not in Product.model_fields}
            )
            if self._table.swap(_record(product), stored):
                self._publish([id])
                if "images" in fields or "active" in fields:
                    self._publish_pictures([product], time.monotonic() + _PICTURE_SECONDS)
                return product
        raise Conflict("the product keeps changing; try again", "id")

    def delete(self, id: str) -> None:
        existed = self._table.get(id, PRODUCT) is not None
        self._remove([id])
        self._publish([id])  # even when it did not exist: an earlier attempt may have stopped halfway
        if not existed:
            raise NotFound("no product has this id", "id")

    def load(
        self,
        products: Iterable[Product],
        *,
        replace: bool = False,
        dry_run: bool = False,
        keep: Collection[str] = (),
        folder_of: FolderOf | None = None,
    ) -> Changes:
        """Upsert any number of products. `replace` then deletes all others, but for the ids in `keep`.

        Images given as local paths are read only when `folder_of` is passed.
        """
        if not dry_run:
            self._indexer.require_compatible(self._indexer.live())
            if self._photos:
                self._photos.require_working()
        changes, seen, index_changed = Changes(), set(keep), False
        for batch in batches(products, _BULK_BATCH):
            ids = self._save(batch, changes, dry_run=dry_run)
            seen.update(ids if replace else ())
            index_changed |= not dry_run and bool(self._indexer.sync_everywhere(ids))
            if self._photos and not dry_run:
                with_new_images = self._photos.embed(batch, changes.pictures, folder_of=folder_of)
                index_changed |= bool(with_new_images and self._indexer.sync_everywhere(with_new_images))
        others = (
            [r.partition for r in self._table.scan() if r.key == PRODUCT and r.partition not in seen] if replace else []
        )
        changes.deleted = len(others)
        if dry_run:
            return changes
        if replace:  # scanning the index too completes the deletions of an interrupted run
            others = sorted({*others, *(entry.id for entry in self._indexer.live().scan() if entry.id not in seen)})
        for ids in batches(others, _BULK_BATCH):
            self._remove(ids)
            index_changed |= bool(self._indexer.sync_everywhere(ids))
        lexicons.recount(self._artifacts, self._indexer.live())
        if index_changed:
            self._artifacts.touch(CATALOG)
        return changes

    @property
    def _table(self) -> Table:
        return self._indexer.store.table("catalog")

    def _save(self, products: Sequence[Product], changes: Changes, *, dry_run: bool = False) -> list[str]:
        records = {product.id: _record(product) for product in products}
        before = self._table.get_many((id, PRODUCT) for id in records)
        formats.require_replaceable(before.values())
        changed = [record for id, record in records.items() if before.get((id, PRODUCT)) != record.value]
        changes.created += len(records) - len(before)
        changes.updated += len(changed) - (len(records) - len(before))
        changes.unchanged += len(records) - len(changed)
        if changed and not dry_run:
            self._table.put_many(changed)
        return list(records)

    def _remove(self, ids: Sequence[str]) -> None:
        formats.require_replaceable(self._table.get_many((id, PRODUCT) for id in ids).values())
        self._table.delete_many((id, key) for id in ids for key in (PRODUCT, ALBUM))

    def _publish_pictures(self, products: Sequence[Product], deadline: float) -> PictureReport:
        """The products are already searchable, so an image failure is reported and does not fail the write."""
        report, latest = PictureReport(), {product.id: product for product in products}
        if not self._photos:
            return report
        try:
            if changed := self._photos.embed(latest.values(), report, deadline=deadline):
                self._publish(changed)
        except (NotConfigured, Unavailable) as error:
            log.warning("pictures were left for later: %s", error)
            report.embedded, report.pending = 0, sum(len(sources_of(product)) for product in latest.values())
        for broken in report.broken:
            log.warning("%s", broken)
        return report

    def _publish(self, ids: Sequence[str]) -> None:
        if revisions := self._indexer.sync_everywhere(ids):
            self._artifacts.touch(CATALOG)
            lexicons.adjust(self._artifacts, self._indexer.live(), revisions)


def product_from(id: str, fields: Mapping[str, Any]) -> Product:
    """Validates the body of a request whose URL holds the product's id."""
    product = validated(Product, {"id": id, **fields})
    if product.id != id:
        raise InvalidInput("differs from the id in the URL", "id")
    return product


def _record(product: Product) -> Record:
    return Record(product.id, PRODUCT, formats.stamp(product.to_json()))
