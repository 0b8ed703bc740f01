"""Writes products to the store, with the merchant's edits laid over them and their aliases kept in step."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from .. import formats
from ..backends.store import Record, Store, Table
from ..model.product import Product
from .albums import ALBUM, PictureReport
from .aliases import Aliases
from .edits import EDITS, Edits, decode_edits, stored_edits, with_edits
from .stored import PRODUCT


@dataclass
class Changes:
    created: int = 0
    updated: int = 0
    unchanged: int = 0
    deleted: int = 0
    pictures: PictureReport = field(default_factory=PictureReport)


class ProductWriter:
    def __init__(self, store: Store) -> None:
        self._store, self.aliases = store, Aliases(store)

    def save(
        self,
        products: Sequence[Product],
        changes: Changes,
        *,
        keep_edits: bool = True,
        dry_run: bool = False,
        before_writing: Callable[[], None] = lambda: None,
    ) -> dict[str, Product]:
        """Writes only what differs, and counts it in `changes`. Returns the products as stored, by id."""
        given = {product.id: product for product in products}
        before, edits = self._read(given)
        saved = {id: with_edits(product, edits.get(id) if keep_edits else None) for id, product in given.items()}
        after = {id: _encode(product) for id, product in saved.items()}
        changed = [id for id, value in after.items() if before.get(id) != value]
        created = len(after) - len(before)
        changes.created += created
        changes.updated += len(changed) - created
        changes.unchanged += len(after) - len(changed)
        if dry_run:
            return saved
        if edits and not keep_edits:
            self._table.delete_many((id, EDITS) for id in edits)
        if changed:
            before_writing()
            self._table.put_many([Record(id, PRODUCT, after[id]) for id in changed])
        self.aliases.update(before, after)
        latest = stored_edits(self._table, before.keys() & changed) if keep_edits else {}
        if overwritten := [given[id] for id in latest if latest[id] != edits.get(id)]:  # patched since they were read
            saved |= self.save(overwritten, Changes())
        return saved

    def swap(self, product: Product, expected: bytes) -> bool:
        """Write the product as it is, unless its record is no longer `expected`."""
        value = _encode(product)
        if swapped := self._table.swap(Record(product.id, PRODUCT, value), expected):
            self.aliases.update({product.id: expected}, {product.id: value})
        return swapped

    def remove(self, ids: Sequence[str], *, keep_edits: bool) -> int:
        """Returns how many of them existed."""
        before = {id: value for (id, _), value in self._table.get_many((id, PRODUCT) for id in ids).items()}
        formats.require_replaceable(before.values())
        keys = (PRODUCT, ALBUM) if keep_edits else (PRODUCT, ALBUM, EDITS)
        self._table.delete_many((id, key) for id in ids for key in keys)
        self.aliases.update(before, {})
        return len(before)

    @property
    def _table(self) -> Table:
        return self._store.table("catalog")

    def _read(self, ids: Iterable[str]) -> tuple[dict[str, bytes], dict[str, Edits]]:
        stored = self._table.get_many((id, key) for id in ids for key in (PRODUCT, EDITS))
        formats.require_replaceable(stored.values())
        products = {id: value for (id, key), value in stored.items() if key == PRODUCT}
        return products, {id: decode_edits(value) for (id, key), value in stored.items() if key == EDITS}


def _encode(product: Product) -> bytes:
    return formats.stamp(product.to_json())
