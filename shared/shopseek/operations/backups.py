"""The folder of nightly backups. It keeps only the newest few, because each holds the shoppers erased after it."""

import os
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from ..backends.blobs import Blobs
from ..errors import InvalidInput, Unavailable, out_of_space
from ..jobs.backup import SCRATCH_PREFIX, back_up
from ..settings import Settings
from .disk import RESERVE_BYTES, disk_of, readable_size, sizes_under

_NAME = "shopseek-%Y%m%d-%H%M%SZ.zip"
_SETTING = "SHOPSEEK_BACKUP_FOLDER"


@dataclass(frozen=True)
class Backup:
    path: Path
    made_at: datetime


@dataclass(frozen=True)
class Backups:
    settings: Settings
    blobs: Blobs
    clock: Callable[[], float] = time.time

    @property
    def folder(self) -> Path:
        """By default beside the data folder: inside it, backups would be lost with it and would undo an erasure."""
        data = self.settings.data.absolute()
        return self.settings.backup_folder or Path(f"{os.path.normpath(data)}-backups")

    def all(self) -> list[Backup]:
        """Oldest first. Files with other names are not ours to count or delete."""
        found = []
        with suppress(OSError):  # no folder yet, or one that `make` will report
            for path in sorted(self.folder.iterdir()):
                with suppress(ValueError):
                    found.append(Backup(path, datetime.strptime(path.name, _NAME).replace(tzinfo=UTC)))
        return found

    def make(self) -> str:
        """Call it under the tasks' lock. Old backups go only once the new one is whole."""
        if self.folder.resolve().is_relative_to(self.settings.data.resolve()):
            raise InvalidInput("must be outside the data folder", _SETTING)
        target = self.folder / datetime.fromtimestamp(self.clock(), UTC).strftime(_NAME)
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            for leftover in self.folder.glob(f"{SCRATCH_PREFIX}*"):  # of a backup that was killed
                shutil.rmtree(leftover)
            self._require_room()
            note = back_up(self.settings, self.blobs, target)
            others = [backup for backup in reversed(self.all()) if backup.path != target]
            for backup in others[max(self.settings.backups_kept, 1) - 1 :]:
                backup.path.unlink()
        except OSError as error:
            cause = Unavailable(f"cannot write in {self.folder}: {error.strerror}", _SETTING)
            raise out_of_space(error) or cause from error
        return note

    def _require_room(self) -> None:
        """At worst nothing compresses, and the largest table's copy lies beside the finished archive."""
        tables, blobs = (sizes_under(self.settings.data / part) for part in ("store", "blobs"))
        needed, free = sum(tables) + sum(blobs) + max(tables, default=0), disk_of(self.folder).free_bytes
        if free < needed + RESERVE_BYTES:
            raise Unavailable(
                f"no backup was made, so as not to fill the disk: it may take {readable_size(needed)} and must leave "
                f"{readable_size(RESERVE_BYTES)}, but {self.folder} has {readable_size(free)} free"
            )
