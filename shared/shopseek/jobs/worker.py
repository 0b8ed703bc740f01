"""Work on the oldest unfinished job for a while. A queue's consumer, a thread and the command line all call this.

Nothing tells the worker which job or which part: it finds both in the store, under the lease. So duplicate, late or
concurrent messages do no harm, and jobs run one at a time in the order they were submitted.
"""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Protocol

from ..backends.store import Table
from ..errors import ShopseekError, Unavailable, UnreadableData
from .job import Kind, Work
from .lease import Lease, LeaseLost
from .part import Cancelled, Part
from .records import JobRecords

Next = Literal["nothing", "now", "later"]  # when there is more to do
MAX_ATTEMPTS = 5

log = logging.getLogger(__name__)


class Runner(Protocol):
    """One kind of job."""

    def run(self, part: Part) -> bool:
        """Works until the part's deadline. Returns whether the job is done."""

    def tidy(self, work: Work) -> None:
        """Called after success or failure alike."""


@dataclass(frozen=True)
class Worker:
    control: Table
    runner_for: Callable[[Kind], Runner]

    def work(self, seconds: float) -> Next:
        records, lease = JobRecords(self.control), Lease(self.control)
        with lease.held() as acquired:
            try:
                waiting = records.unfinished()
                progressed = acquired and (
                    not waiting or self._run(Part(waiting[0], time.monotonic() + seconds, records, lease))
                )
            except LeaseLost:
                progressed = False
        if not records.unfinished():
            return "nothing"
        return "now" if progressed else "later"

    def _run(self, part: Part) -> bool:
        """False when a backend was down, so that the next try should wait."""
        job = part.work.job
        runner = self.runner_for(job.kind)
        if not job.finished:
            try:
                _count_try(part)
                if not runner.run(part):
                    return True
                job.status, job.step, job.error = "succeeded", None, None
            except LeaseLost:
                raise
            except Cancelled:
                job.status, job.step, job.error = "cancelled", None, None
            except Exception as error:
                _note_failure(part.work, error)
            part.save()
        if job.finished:
            try:
                runner.tidy(part.work)
            except Unavailable as error:  # the next reindex drops the leftovers, and must not be blocked by this job
                log.warning("could not tidy up after job %s: %s", job.id, error)
            part.records.close(job)
        return job.finished


def _count_try(part: Part) -> None:
    """Counted before the work, so that a part that kills its process is not retried for ever."""
    if part.work.tries >= MAX_ATTEMPTS:
        raise ShopseekError(
            f"the worker stopped {MAX_ATTEMPTS} times at the same place: it may be out of memory or time"
        )
    part.work.tries += 1
    part.work.job.status = "running"
    part.save()


def _note_failure(work: Work, error: Exception) -> None:
    job, expected = work.job, isinstance(error, ShopseekError)
    job.error = str(error)[:5_000] if expected else "something went wrong; the log has more under this job's id"
    transient = isinstance(error, Unavailable) and not isinstance(error, UnreadableData)
    if transient and work.tries < MAX_ATTEMPTS:
        log.warning("job %s will be tried again: %s", job.id, error)
    else:
        job.status = "failed"
        log.error("job %s failed: %s", job.id, error, exc_info=not expected)
