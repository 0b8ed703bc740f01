"""The connected sources, in the control table, and when each is due."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta

from pydantic import BaseModel

from .. import formats
from ..backends.blobs import Blobs
from ..backends.store import Record, Table, read, update
from ..errors import NotConfigured, NotFound
from .credentials import CREDENTIALS, Credentials
from .source import Source

_SOURCES = "sources"
_UNKNOWN = "no source has this id"


class StoredSource(BaseModel):
    source: Source
    validators: dict[str, str] = {}  # a feed's conditional headers and digest, from its last complete sync


class Sources:
    def __init__(self, table: Table, blobs: Blobs) -> None:
        self._table, self._blobs = table, blobs

    def all(self) -> list[Source]:
        """Oldest first."""
        stored = (formats.unpack(record.value, StoredSource).source for record in self._table.query(_SOURCES))
        return sorted(stored, key=lambda source: source.created_at)

    def find(self, id: str) -> StoredSource | None:
        return read(self._table, (_SOURCES, id), StoredSource) if id.isalnum() and len(id) <= 40 else None

    def get(self, id: str) -> Source:
        if not (stored := self.find(id)):
            raise NotFound(_UNKNOWN, "id")
        return stored.source

    def credentials(self, id: str) -> Credentials:
        try:
            return formats.unpack(self._blobs.get(CREDENTIALS + id), Credentials)
        except NotFound:
            raise NotConfigured("this source's URL and keys are not in backups; connect it again") from None

    def save(self, source: Source, credentials: Credentials) -> None:
        self._blobs.put(CREDENTIALS + source.id, formats.pack(credentials))
        self._table.put_many([Record(_SOURCES, source.id, formats.pack(StoredSource(source=source)))])

    def disconnect(self, id: str) -> None:
        """Its products stay, as if added by hand. A sync that is running stops at its next page."""
        self.get(id)
        self._blobs.delete(CREDENTIALS + id)
        self._table.delete_many([(_SOURCES, id)])

    def change(self, id: str, edit: Callable[[StoredSource], None]) -> None:
        def edited(stored: StoredSource | None) -> StoredSource:
            if not stored:
                raise NotFound(_UNKNOWN, "id")
            edit(stored)
            return stored

        update(self._table, (_SOURCES, id), StoredSource, edited)

    def sync_soon(self, id: str) -> None:
        """For a change that a webhook announced and could not apply. The delay gathers a burst into one sync."""
        soon = datetime.now(UTC) + timedelta(minutes=2)

        def bring_forward(stored: StoredSource) -> None:
            stored.source.next_sync_at = min(stored.source.next_sync_at or soon, soon)

        self.change(id, bring_forward)

    def take_due(self) -> list[str]:
        """Moves each due source's next sync on. Of several schedulers, only one gets it."""
        now, taken = datetime.now(UTC), []
        for record in list(self._table.query(_SOURCES)):
            stored = formats.unpack(record.value, StoredSource)
            source = stored.source
            if source.next_sync_at and max(source.next_sync_at, source.retry_at or now) <= now:
                source.next_sync_at = next_sync(source.options.every_minutes)
                if self._table.swap(record._replace(value=formats.pack(stored)), record.value):
                    taken.append(source.id)
        return taken


def next_sync(every_minutes: int) -> datetime | None:
    return datetime.now(UTC) + timedelta(minutes=every_minutes) if every_minutes else None
