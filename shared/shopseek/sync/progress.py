"""What a sync carries from one part of its job to the next."""

from pydantic import BaseModel

from .source import SyncOptions, SyncReport


class Progress(BaseModel):
    options: SyncOptions = SyncOptions()
    report: SyncReport = SyncReport()
    started: float | None = None  # when reading began, in seconds since the epoch
    parts: int = 0  # those that ended with a checkpoint
    cursor: str | None = None  # the next page, or how many of a feed's products are loaded
    total: int | None = None
    read: bool = False  # to the source's end
    incomplete: str | None = None  # why products may be missing from what was read
    only_updates: bool = False  # a feed of prices or stock, which owns no product
    validators: dict[str, str] = {}
