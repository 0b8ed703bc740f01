"""How much room a folder takes, and how much is left on its disk."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from pydantic import BaseModel, Field

RESERVE_BYTES = 1_000_000_000  # what a backup leaves free for the shop
_AMPLE_BYTES = 10_000_000_000


class Disk(BaseModel):
    folder: str
    used_bytes: int = Field(description="By this folder.")
    free_bytes: int
    total_bytes: int

    @property
    def low(self) -> bool:
        """Under a tenth is free, within bounds: a tenth of a small disk is too little, and of a large one is ample."""
        return self.free_bytes < min(max(self.total_bytes // 10, RESERVE_BYTES), _AMPLE_BYTES)


def disk_of(folder: Path) -> Disk:
    """A folder that does not exist yet is on its nearest parent's disk."""
    folder = folder.absolute()
    usage = shutil.disk_usage(next(path for path in (folder, *folder.parents) if os.path.exists(path)))  # noqa: PTH110
    return Disk(folder=str(folder), used_bytes=sum(sizes_under(folder)), free_bytes=usage.free, total_bytes=usage.total)


def sizes_under(folder: Path) -> list[int]:
    sizes = []
    for parent, _, names in os.walk(folder):
        for name in names:
            with suppress(OSError):  # deleted meanwhile
                sizes.append(Path(parent, name).stat().st_size)
    return sizes


def readable_size(size: int) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:,.1f} MB"
