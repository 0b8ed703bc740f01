"""Writes products to the store, with the merchant's edits laid over them and their aliases and sale timers in step."""

import logging
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime

from .. import formats
from ..backends.store import Record, Store, Table
from ..errors import Conflict, InvalidInput, UnreadableData
from ..model.product import Product
from .albums import ALBUM, PictureReport
from .aliases import Aliases
from .clearing import cleared_fields
from .edits import EDITS, Edits, decode_edits, stored_edits, with_edits
from .rebasing import rebased
from .sale.sales import next_change, priced
from .sale.timers import SaleTimers, Timer
from .stored import PRODUCT

BaseOf = Callable[[str], Product | None]  # by id, the stored product that an update was worked out from
_ATTEMPTS, _THREADS = 20, 8

log = logging.getLogger(__name__)


@dataclass
class Changes:
    created: int = 0
    updated: int = 0
    unchanged: int = 0
    deleted: int = 0
    cleared: Counter[str] = field(default_factory=Counter)  # for each field, the replaced products that lost it
    pictures: PictureReport = field(default_factory=PictureReport)


class ProductWriter:
    def __init__(self, store: Store) -> None:
        self._store, self.aliases, self.timers = store, Aliases(store), SaleTimers(store)

    def save(
        self,
        products: Sequence[Product],
        changes: Changes,
        *,
        keep_edits: bool = True,
        dry_run: bool = False,
        before_writing: Callable[[], None] = lambda: None,
        base_of: BaseOf | None = None,
    ) -> dict[str, Product]:
        """Writes only what differs, and counts it in `changes`. Returns the products as stored, by id."""
        given = {product.id: product for product in products}
        if base_of and not dry_run and (bases := {id: base for id in given if (base := base_of(id))}):
            updated = self.rewrite(
                bases,
                lambda current, edits: with_edits(rebased(bases[current.id], given[current.id], current), edits),
                changes,
                before_writing=before_writing,
            )
            whole = [product for id, product in given.items() if id not in bases]
            return updated | self.save(whole, changes, keep_edits=keep_edits, before_writing=before_writing)
        (before, edits), now = self._read(given), datetime.now(UTC)
        saved = {id: priced(with_edits(one, edits.get(id) if keep_edits else None), now) for id, one in given.items()}
        after = {id: _encode(product) for id, product in saved.items()}
        changed = [id for id, value in after.items() if before.get(id) != value]
        created = len(after) - len(before)
        changes.created += created
        changes.updated += len(changed) - created
        changes.unchanged += len(after) - len(changed)
        for id in changed:
            if id in before and not (base_of and base_of(id)):
                changes.cleared.update(cleared_fields(before[id], after[id]))
        if dry_run:
            return saved
        if edits and not keep_edits:
            self._table.delete_many((id, EDITS) for id in edits)
        if changed:
            before_writing()
            with self._timed([saved[id] for id in changed], now):
                self._table.put_many([Record(id, PRODUCT, after[id]) for id in changed])
        self.aliases.update(before, after)
        latest = stored_edits(self._table, before.keys() & changed) if keep_edits else {}
        if overwritten := [given[id] for id in latest if latest[id] != edits.get(id)]:  # patched since they were read
            saved |= self.save(overwritten, Changes())
        return saved

    def rewrite(
        self,
        ids: Iterable[str],
        change: Callable[[Product, Edits | None], Product],
        changes: Changes,
        *,
        now: datetime | None = None,
        before_writing: Callable[[], None] = lambda: None,
    ) -> dict[str, Product]:
        """Change stored products by conditional writes, so that no concurrent edit is lost. Deleted ones stay so."""
        saved: dict[str, Product] = {}
        for _ in range(_ATTEMPTS):
            (before, edits), at = self._read(ids), now or datetime.now(UTC)
            products = {}
            for id, value in before.items():
                try:
                    products[id] = priced(change(formats.unpack(value, Product), edits.get(id)), at)
                except (InvalidInput, UnreadableData) as error:  # too large, or corrupt: it must not hold up the rest
                    log.warning("%s was left as it is: %s", id, error)
            after = {id: _encode(product) for id, product in products.items()}
            if changed := {id: value for id, value in after.items() if value != before[id]}:
                before_writing()
            with self._timed([products[id] for id in changed], at):
                ids = self._swap_all(changed, before)
            done = after.keys() - set(ids)
            self.aliases.update({id: before[id] for id in done}, {id: after[id] for id in done})
            saved |= {id: products[id] for id in done}
            changes.updated += len(changed) - len(ids)
            changes.unchanged += len(after) - len(changed)
            if not ids:
                return saved
        raise Conflict("the same products keep changing; try again")

    def swap(self, product: Product, expected: bytes, priced_at: datetime) -> bool:
        """Write the product as it is, unless its record is no longer `expected`."""
        value = _encode(product)
        with self._timed([product], priced_at):
            swapped = self._table.swap(Record(product.id, PRODUCT, value), expected)
        if swapped:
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

    @contextmanager
    def _timed(self, products: Sequence[Product], priced_at: datetime) -> Iterator[None]:
        """Timers go first, so that a crash loses none. One that fell due during the write may have been used up."""
        timers = [Timer.at(moment, one.id) for one in products if (moment := next_change(one, priced_at))]
        self.timers.add(timers)
        yield
        now = datetime.now(UTC).timestamp()
        self.timers.add(timer for timer in timers if timer.second <= now)

    def _swap_all(self, values: Mapping[str, bytes], expected: Mapping[str, bytes]) -> list[str]:
        """Returns the ids that another writer changed first."""
        table = self._table

        def swap(id: str) -> bool:
            return table.swap(Record(id, PRODUCT, values[id]), expected[id])

        with ThreadPoolExecutor(_THREADS) as pool:  # DynamoDB has no batch of conditional writes
            swapped = pool.map(swap, values) if self._store.remote else map(swap, values)
            return [id for id, won in zip(values, swapped, strict=True) if not won]

    def _read(self, ids: Iterable[str]) -> tuple[dict[str, bytes], dict[str, Edits]]:
        stored = self._table.get_many((id, key) for id in ids for key in (PRODUCT, EDITS))
        formats.require_replaceable(stored.values())
        products = {id: value for (id, key), value in stored.items() if key == PRODUCT}
        return products, {id: decode_edits(value) for (id, key), value in stored.items() if key == EDITS}


def _encode(product: Product) -> bytes:
    return formats.stamp(product.to_json())
