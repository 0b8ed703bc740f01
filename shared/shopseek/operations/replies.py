"""The reply of `GET /status`."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from ..sync.source import Source
from .disk import Disk
from .runs import Outcome, Starter, Task

WarningCode = Literal[
    "task_failed",
    "task_overdue",
    "source_failing",
    "source_overdue",
    "deletions_withheld",
    "sales_overdue",
    "low_disk",
    "old_backup",
    "index_unavailable",
    "reindex_needed",
    "no_products",
    "short_secret",
]


class StatusWarning(BaseModel):
    code: WarningCode
    message: str


class TaskStatus(BaseModel):
    task: Task
    outcome: Outcome | None = Field(None, description="Of the latest run; null before the first.")
    note: str = Field("", description="What that run did, or why it failed.")
    started_by: Starter | None = None
    started_at: datetime | None = None
    finished_at: datetime | None = None
    succeeded_at: datetime | None = Field(None, description="The end of the latest run that succeeded.")
    next_at: datetime | None = Field(None, description="When `shopseek serve` will run it, unless cron does first.")
    overdue: bool = False


class BackupsStatus(BaseModel):
    disk: Disk
    made_at: list[datetime] = Field(description="Of each backup in the folder, oldest first.")
    kept: int


class Status(BaseModel):
    warnings: list[StatusWarning]
    products: int | None = Field(description="In the live index; null when it cannot be read.")
    tasks: list[TaskStatus]
    sources: list[Source]
    disk: Disk | None = Field(description="Of the data folder; null on AWS.")
    backups: BackupsStatus | None = Field(description="Null on AWS.")
