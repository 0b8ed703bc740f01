"""A SQLite file that threads and processes share: in WAL mode, with a format version and Shopseek's errors."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock

from .. import formats
from ..errors import Unavailable, UnreadableData

_LOCK_WAIT_SECONDS = 10


class Database:
    """Connections are pooled rather than thread-local, so a server's short-lived threads leak none."""

    def __init__(self, path: Path, schema: str, *, mapped_bytes: int = 0) -> None:
        self.path, self._mapped_bytes = path, mapped_bytes
        self._idle: list[sqlite3.Connection] = []
        with self._connection() as connection:
            version = connection.execute("PRAGMA user_version").fetchone()[0]
            formats.require_readable(version, str(path))
            if not version:
                # Switching to WAL does not wait for other connections, so a lock serialises concurrent first starts.
                with FileLock(f"{path}.lock"):
                    connection.executescript(
                        f"PRAGMA journal_mode=WAL; BEGIN; {schema}; PRAGMA user_version={formats.VERSION}; COMMIT"
                    )

    def rows(self, sql: str, parameters: Sequence[Any] = ()) -> list[Any]:
        with self._connection() as connection:
            return connection.execute(sql, parameters).fetchall()

    @contextmanager
    def transaction(self, *, durable: bool = True) -> Iterator[sqlite3.Connection]:
        with self._connection() as connection:
            connection.execute(f"PRAGMA synchronous={'FULL' if durable else 'NORMAL'}")
            connection.execute("BEGIN IMMEDIATE")
            with connection:
                yield connection

    def copy_to(self, path: Path) -> None:
        """A consistent copy, even while others write."""
        with self._connection() as connection:
            connection.execute("VACUUM INTO ?", (str(path),))

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()

    def __del__(self) -> None:
        self.close()

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        try:
            try:
                connection = self._idle.pop()
            except IndexError:
                connection = self._connect()
            try:
                yield connection
            finally:
                self._idle.append(connection)
        except (sqlite3.OperationalError, OSError) as error:
            raise Unavailable(f"cannot use {self.path.name}: {error}") from error
        except sqlite3.DatabaseError as error:
            raise UnreadableData(f"{self.path.name} is damaged: {error}") from error

    def _connect(self) -> sqlite3.Connection:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        connection = sqlite3.connect(
            self.path, timeout=_LOCK_WAIT_SECONDS, isolation_level=None, check_same_thread=False
        )
        connection.execute(f"PRAGMA mmap_size={self._mapped_bytes}")
        connection.execute("PRAGMA wal_autocheckpoint=4000")  # pages; the request that checkpoints waits for the disk
        return connection
