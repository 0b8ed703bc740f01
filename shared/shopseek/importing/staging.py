"""A scratch SQLite file that holds an import until every file has been read to its end.

So an unreadable file changes nothing, and variant rows that are far apart can be merged in bounded memory.
"""

import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import groupby
from pathlib import Path

import msgspec

from ..errors import Unavailable
from ..model.product import Product
from .record import Record

_SCHEMA = """
PRAGMA journal_mode = OFF;
PRAGMA synchronous = OFF;
CREATE TABLE products (id TEXT PRIMARY KEY, file TEXT, line INTEGER, json BLOB, source INTEGER);
CREATE TABLE grouped (name TEXT, record BLOB);
CREATE INDEX grouped_by_name ON grouped (name);
CREATE TABLE claims (child TEXT, parent TEXT, PRIMARY KEY (child, parent)) WITHOUT ROWID;
CREATE TABLE unnamed (name TEXT, record BLOB);
CREATE INDEX unnamed_by_name ON unnamed (name);
"""
_GROUPS = """
SELECT coalesce(parent, name) AS family, record FROM grouped LEFT JOIN claims ON child = name
ORDER BY family, grouped.rowid
"""
_decode = msgspec.json.Decoder(Record).decode


class Stage:
    def __init__(self, folder: Path) -> None:
        self._db = sqlite3.connect(folder / "import.db", check_same_thread=False)
        self._db.executescript(_SCHEMA)

    def close(self) -> None:
        self._db.close()

    def hold(self, group: str, record: Record) -> None:
        self._db.execute("INSERT INTO grouped VALUES (?, ?)", (group, msgspec.json.encode(record)))
        if record.claims:
            self._db.executemany("INSERT OR IGNORE INTO claims VALUES (?, ?)", ((c, group) for c in record.claims))

    def hold_without_id(self, name: str, record: Record) -> None:
        self._db.execute("INSERT INTO unnamed VALUES (?, ?)", (name, msgspec.json.encode(record)))

    def take_groups(self) -> Iterator[tuple[str, list[Record]]]:
        yield from self._groups(_GROUPS)
        self._db.executescript("DELETE FROM grouped; DELETE FROM claims;")

    def take_without_ids(self) -> Iterator[tuple[str, list[Record]]]:
        yield from self._groups("SELECT name, record FROM unnamed ORDER BY name, rowid")
        self._db.execute("DELETE FROM unnamed")

    def add(self, product: Product, file: str, line: int, source: int) -> tuple[str, int] | None:
        """Returns the file and line of the product that had this id before, if one did."""
        row = (product.id, file, line, product.to_json(), source)
        if self._db.execute("INSERT OR IGNORE INTO products VALUES (?, ?, ?, ?, ?)", row).rowcount:
            return None
        earlier: tuple[str, int] = self._db.execute("SELECT file, line FROM products WHERE id = ?", row[:1]).fetchone()
        self._db.execute("REPLACE INTO products VALUES (?, ?, ?, ?, ?)", row)
        return earlier

    def products(self) -> Iterator[Product]:
        for (written,) in self._db.execute("SELECT json FROM products ORDER BY rowid"):
            yield Product.model_validate_json(written)

    def source_of(self, id: str) -> int:
        return int(self._db.execute("SELECT source FROM products WHERE id = ?", (id,)).fetchone()[0])

    def _groups(self, query: str) -> Iterator[tuple[str, list[Record]]]:
        for name, rows in groupby(self._db.execute(query), key=lambda row: row[0]):
            yield name, [_decode(record) for _, record in rows]


@contextmanager
def scratch_stage() -> Iterator[Stage]:
    try:
        with tempfile.TemporaryDirectory(prefix="shopseek-import-") as folder, closing(Stage(Path(folder))) as stage:
            yield stage
    except sqlite3.OperationalError as error:
        raise Unavailable(f"the import does not fit in {tempfile.gettempdir()}: {error}") from error
