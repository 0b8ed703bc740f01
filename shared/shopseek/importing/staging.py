"""A scratch SQLite file that holds an import until every file has been read to its end.

So an unreadable file changes nothing, and variant rows that are far apart can be merged in bounded memory.
"""

import sqlite3
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import groupby
from pathlib import Path
from typing import Any

import msgspec

from .. import limits
from ..errors import Unavailable
from ..files.row import Checkpoint, UnreadableFile
from ..model.product import Product
from .namesakes import NAMESAKE, earlier_self
from .records.record import Record
from .report import Coverage

_SCHEMA = """
PRAGMA journal_mode = OFF;
PRAGMA synchronous = OFF;
CREATE TABLE products (
    id TEXT PRIMARY KEY, file TEXT, line INTEGER, source INTEGER,
    name TEXT, sku TEXT, price INTEGER, picture INTEGER, link INTEGER, category INTEGER, hidden TEXT, json BLOB
);
CREATE TABLE aliases (key TEXT, id TEXT);
CREATE INDEX aliases_by_key ON aliases (key);
CREATE TABLE updates (source INTEGER, record BLOB, product TEXT);
CREATE TABLE stored (id TEXT PRIMARY KEY, json BLOB);
CREATE TABLE updated (id TEXT PRIMARY KEY) WITHOUT ROWID;
CREATE TABLE stored_keys (key TEXT, id TEXT, PRIMARY KEY (key, id)) WITHOUT ROWID;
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
# Staged products that are not in the catalog under their own id, and the keys by which it may have them.
_ADOPTABLE = """
SELECT aliases.id, key FROM aliases
WHERE aliases.id IS NOT NULL AND aliases.id NOT IN (SELECT id FROM stored) AND key IN (SELECT key FROM stored_keys)
ORDER BY aliases.rowid
"""
# The limit bounds the work for a file in which thousands of products share a name.
_UNCLAIMED = "SELECT id FROM stored_keys WHERE key = ? AND id NOT IN (SELECT id FROM products) ORDER BY id LIMIT 50"
_decode = msgspec.json.Decoder(Record).decode


class Stage:
    def __init__(self, folder: Path, checkpoint: Checkpoint) -> None:
        self._checkpoint = checkpoint
        self._latest_group, self._run = "", 0  # consecutive rows of one group, counted to refuse a huge one at once
        self._db = sqlite3.connect(folder / "import.db", check_same_thread=False)
        self._db.executescript(_SCHEMA)

    def close(self) -> None:
        self._db.close()

    def hold(self, group: str, record: Record) -> None:
        self._latest_group, self._run = group, self._run + 1 if group == self._latest_group else 1
        if self._run > limits.PRODUCT_ROWS:
            raise _too_many_rows(group)
        self._db.execute("INSERT INTO grouped VALUES (?, ?)", (group, msgspec.json.encode(record)))
        if record.claims:
            self._db.executemany("INSERT OR IGNORE INTO claims VALUES (?, ?)", ((c, group) for c in record.claims))

    def hold_without_id(self, name: str, record: Record) -> None:
        self._db.execute("INSERT INTO unnamed VALUES (?, ?)", (name, msgspec.json.encode(record)))

    def take_groups(self) -> Iterator[tuple[str, list[Record]]]:
        for name, rows in self._groups(_GROUPS):
            records, size = [], 0
            for written in rows:
                records.append(_decode(written))
                if (size := size + len(written)) > limits.PRODUCT_ROWS_BYTES or len(records) > limits.PRODUCT_ROWS:
                    raise _too_many_rows(name)
            yield name, records
        self._db.executescript("DELETE FROM grouped; DELETE FROM claims;")

    def take_without_ids(self) -> Iterator[tuple[str, Iterator[Record]]]:
        for name, rows in self._groups("SELECT name, record FROM unnamed ORDER BY name, rowid"):
            yield name, map(_decode, rows)
        self._db.execute("DELETE FROM unnamed")

    def add(
        self, product: Product, file: str, line: int, source: int, hidden: str = "inactive"
    ) -> tuple[str, int] | None:
        """Returns the file and line of the product that had this id before, if one did."""
        self._checkpoint()
        has = (product.price is not None, bool(product.images), _has_link(product), bool(product.category))
        summary = (product.name, product.sku, *has, None if product.active else hidden)
        row = (product.id, file, line, source, *summary, product.to_json())
        if self._db.execute("INSERT OR IGNORE INTO products VALUES (?,?,?,?,?,?,?,?,?,?,?,?)", row).rowcount:
            return None
        earlier: tuple[str, int] = self._db.execute("SELECT file, line FROM products WHERE id = ?", row[:1]).fetchone()
        self._db.execute("REPLACE INTO products VALUES (?,?,?,?,?,?,?,?,?,?,?,?)", row)
        return earlier

    def find(self, reference: str) -> Product | None:
        """The staged product with this SKU, or with the id after `id:`."""
        self._db.execute("CREATE INDEX IF NOT EXISTS products_by_sku ON products (sku)")
        column, code = ("id", reference[3:]) if reference.startswith("id:") else ("sku", reference)
        found = self._db.execute(f"SELECT json FROM products WHERE {column} = ?", (code,)).fetchone()
        return Product.model_validate_json(found[0]) if found else None

    def coverage(self, source: int | None = None) -> Coverage:
        """Of one file's products, or of all."""
        where = "FROM products WHERE ?1 IS NULL OR source = ?1"
        sums = "count(*), total(price), total(picture), total(link), total(category)"
        products, price, picture, link, category = self._db.execute(f"SELECT {sums} {where}", (source,)).fetchone()
        hidden = Counter(dict(self._db.execute(f"SELECT hidden, count(*) {where} GROUP BY 1", (source,))))
        del hidden[None]
        reasons = dict(hidden.most_common(20))
        if others := hidden.total() - sum(reasons.values()):
            reasons["other reasons"] = others
        return Coverage(products=products, price=price, picture=picture, link=link, category=category, hidden=reasons)

    def commonest_name(self, source: int) -> Counter[str]:
        query = "SELECT name, count(*) FROM products WHERE source = ? GROUP BY 1 ORDER BY 2 DESC LIMIT 1"
        return Counter(dict(self._db.execute(query, (source,))))

    def want(self, keys: Iterable[str], id: str | None = None) -> None:
        """Asks for the stored products with these keys. `id` is the staged product that they may be."""
        self._db.executemany("INSERT INTO aliases VALUES (?, ?)", ((key, id) for key in keys))

    def remember(self, product: Product, keys: Iterable[str]) -> None:
        """Keeps a copy of a stored product if it is wanted, or a staged product has its id."""
        self._checkpoint()
        wanted = [key for key in set(keys) if self._exists("aliases WHERE key = ?", key)]
        if wanted or self._exists("products WHERE id = ?", product.id):
            self._db.execute("REPLACE INTO stored VALUES (?, ?)", (product.id, product.to_json()))
            self._db.executemany("REPLACE INTO stored_keys VALUES (?, ?)", ((key, product.id) for key in wanted))

    def adopt_stored_ids(self) -> None:
        for own, key in self._db.execute(_ADOPTABLE).fetchall():
            self._checkpoint()
            if not (product := self.find(f"id:{own}")):
                continue
            free = (self.stored(id) for (id,) in self._db.execute(_UNCLAIMED, (key,)).fetchall())
            if stored := earlier_self(product, free) if key.startswith(NAMESAKE) else next(free, None):
                written = product.model_copy(update={"id": stored.id}).to_json()
                self._db.execute("UPDATE products SET id = ?, json = ? WHERE id = ?", (stored.id, written, own))

    def replacements(self) -> Iterator[tuple[Product, Product]]:
        """Each stored product that will change, and what it becomes."""
        query = (
            "SELECT stored.json, products.json FROM stored JOIN products USING (id) WHERE stored.json != products.json"
        )
        for before, after in self._rows(query):
            yield Product.model_validate_json(before), Product.model_validate_json(after)

    def stored(self, id: str) -> Product:
        return Product.model_validate_json(
            self._db.execute("SELECT json FROM stored WHERE id = ?", (id,)).fetchone()[0]
        )

    def note_update(self, id: str) -> None:
        """Call before staging the result. A product that the files also give whole is not updated, but replaced."""
        if not self._exists("products WHERE id = ?", id):
            self._db.execute("INSERT OR IGNORE INTO updated VALUES (?)", (id,))

    def base_of(self, id: str) -> Product | None:
        """The stored product that an update was applied to."""
        return self.stored(id) if self._exists("updated WHERE id = ?", id) else None

    def wanted_ids(self) -> list[str]:
        query = "SELECT id FROM products UNION SELECT substr(key, 4) FROM aliases WHERE key GLOB 'id:*'"
        return [id for (id,) in self._db.execute(query)]

    def wants_other_keys(self) -> bool:
        """Whether a staged product that is not stored under its id may be found by something other than an id."""
        return self._exists(
            "aliases WHERE id IS NOT NULL AND key NOT GLOB 'id:*' AND id NOT IN (SELECT id FROM stored)"
        )

    def stored_ids(self, key: str) -> list[str]:
        return [id for (id,) in self._db.execute("SELECT id FROM stored_keys WHERE key = ? LIMIT 2", (key,))]

    def hold_update(self, record: Record, source: int, keys: Sequence[str]) -> None:
        self._db.execute("INSERT INTO updates VALUES (?, ?, NULL)", (source, msgspec.json.encode(record)))
        self.want(keys)

    def has_updates(self) -> bool:
        return self._exists("updates")

    def updates(self) -> Iterator[tuple[int, int, Record]]:
        """Each one's number, file and record."""
        for number, source, record in self._rows("SELECT rowid, source, record FROM updates ORDER BY rowid"):
            yield number, source, _decode(record)

    def match(self, number: int, id: str) -> None:
        self._db.execute("UPDATE updates SET product = ? WHERE rowid = ?", (id, number))

    def matched_updates(self) -> Iterator[tuple[str, int, Record]]:
        query = "SELECT product, source, record FROM updates WHERE product IS NOT NULL ORDER BY product, rowid"
        return ((id, source, _decode(record)) for id, source, record in self._rows(query))

    def _exists(self, rows: str, *values: str) -> bool:
        return self._db.execute(f"SELECT 1 FROM {rows} LIMIT 1", values).fetchone() is not None

    def products(self) -> Iterator[Product]:
        for (written,) in self._db.execute("SELECT json FROM products ORDER BY rowid"):
            yield Product.model_validate_json(written)

    def source_of(self, id: str) -> int:
        return int(self._db.execute("SELECT source FROM products WHERE id = ?", (id,)).fetchone()[0])

    def _groups(self, query: str) -> Iterator[tuple[str, Iterator[bytes]]]:
        for name, rows in groupby(self._rows(query), key=lambda row: row[0]):
            yield name, (record for _, record in rows)

    def _rows(self, query: str) -> Iterator[Any]:
        for row in self._db.execute(query):
            self._checkpoint()
            yield row


def _too_many_rows(group: str) -> UnreadableFile:
    return UnreadableFile(
        f"the product or group {group[:60]!r} has more than {limits.PRODUCT_ROWS:,} rows or "
        f"{limits.PRODUCT_ROWS_BYTES:,} bytes; if they are not one product, pass --map COLUMN=ignore for the id"
    )


def _has_link(product: Product) -> bool:
    return bool(product.url or (product.shop_platform and product.link("/")))


@contextmanager
def scratch_stage(checkpoint: Checkpoint = lambda: None) -> Iterator[Stage]:
    try:
        with (
            tempfile.TemporaryDirectory(prefix="shopseek-import-") as folder,
            closing(Stage(Path(folder), checkpoint)) as stage,
        ):
            yield stage
    except sqlite3.OperationalError as error:
        raise Unavailable(f"the import does not fit in {tempfile.gettempdir()}: {error}") from error
