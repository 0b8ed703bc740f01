"""Jobs in the control table. Unfinished jobs have their own partition, so finding the next reads no history."""

import time
from datetime import UTC, datetime

from .. import formats
from ..backends.store import Record, Table, read
from .job import Job, Work

_OPEN, _FINISHED = "jobs-open", "jobs-finished"
_KEPT_SECONDS = 30 * 86_400


class JobRecords:
    def __init__(self, table: Table) -> None:
        self._table = table

    def add(self, work: Work) -> Job:
        """If a job has this id already, returns that job and adds nothing."""
        if known := self.get(work.job.id):
            return known
        self._table.add_many([Record(_OPEN, work.job.id, formats.pack(work))])
        return work.job

    def get(self, id: str) -> Job | None:
        """Reads open jobs first: in the other order, a job that finished between the reads would be missed."""
        work = read(self._table, (_OPEN, id), Work)
        return work.job if work else read(self._table, (_FINISHED, id), Job)

    def unfinished(self) -> list[Work]:
        """Oldest first."""
        return [formats.unpack(record.value, Work) for record in self._table.query(_OPEN)]

    def latest(self, limit: int) -> list[Job]:
        jobs = {work.job.id: work.job for work in self.unfinished()}
        for record in self._table.query(_FINISHED, reverse=True, limit=limit):
            jobs[record.key] = formats.unpack(record.value, Job)
        return [jobs[id] for id in sorted(jobs, reverse=True)[:limit]]

    def save(self, work: Work) -> None:
        work.job.updated_at = datetime.now(UTC)
        self._table.put_many([Record(_OPEN, work.job.id, formats.pack(work))])

    def close(self, job: Job) -> None:
        self._table.put_many([Record(_FINISHED, job.id, formats.pack(job), int(time.time()) + _KEPT_SECONDS)])
        self._table.delete_many([(_OPEN, job.id)])
