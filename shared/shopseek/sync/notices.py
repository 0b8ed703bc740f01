"""The latest webhook about each of a source's products.

It orders webhooks among themselves, and against a sync: a sync leaves alone any product with a notice later than its
own start, since what it read of that product may be older.
"""

import time
from dataclasses import dataclass

import msgspec

from .. import formats
from ..backends.store import Table, read, update

_KEPT_SECONDS = 7 * 86_400  # longer than the platforms go on retrying


class Notice(msgspec.Struct, frozen=True):
    version: tuple[float, float]  # a greater one describes a later state of the product
    received: float
    final: bool = False  # deleted on a platform that never restores a product


@dataclass(frozen=True)
class Notices:
    table: Table
    source: str

    def record(self, number: str, notice: Notice) -> bool:
        """False if a later one is known. A repeat counts as new, as its first delivery may have stopped halfway."""

        def latest(known: Notice | None) -> Notice:
            return known if known and (known.final, known.version) > (notice.final, notice.version) else notice

        return update(self.table, (self._partition, number), Notice, latest, int(time.time()) + _KEPT_SECONDS) == notice

    def get(self, number: str) -> Notice | None:
        return read(self.table, (self._partition, number), Notice)

    def since(self, started: float) -> set[str]:
        """The numbers of the products that a sync begun then must leave alone."""
        notices = ((record.key, formats.unpack(record.value, Notice)) for record in self.table.query(self._partition))
        return {number for number, notice in notices if notice.final or notice.received >= started}

    @property
    def _partition(self) -> str:
        return f"notices#{self.source}"
