"""A part is one time slice of a job, short enough for a Lambda function."""

import time
from dataclasses import dataclass

from .job import Step, Work
from .lease import Lease
from .records import JobRecords


class Cancelled(Exception):
    """The job is no longer wanted."""


@dataclass(frozen=True)
class Part:
    work: Work
    deadline: float  # by the monotonic clock; whatever has begun by then is finished
    records: JobRecords
    lease: Lease

    @property
    def over(self) -> bool:
        return time.monotonic() >= self.deadline

    @property
    def cancelled(self) -> bool:
        return self.records.cancel_requested(self.work.job.id)

    def save(self) -> None:
        self.lease.renew()
        self.records.save(self.work)

    def advance(self, step: Step, done: int = 0, total: int | None = None) -> None:
        """Checkpoint the job's progress. After a crash it resumes from here."""
        job = self.work.job
        job.step, job.done, job.total, job.error, self.work.tries = step, done, total, None, 0
        self.save()
