"""Work on the oldest unfinished job for a while. A queue's consumer, a thread and the command line all call this.

Nothing tells the worker which job or which part: it finds both in the store, under the lease. So a message that comes
twice, or late, or to two workers at once does no harm, and jobs run one after another in the order they were asked for.
"""

import logging
import time
from typing import Literal

from ..errors import ShopseekError, Unavailable, UnreadableData
from ..shop import Shop
from . import reindexing, uploads
from .job import Work
from .lease import Lease, LeaseLost
from .part import Part
from .records import JobRecords

Next = Literal["nothing", "now", "later"]  # when there is more to do
MOST_TRIES = 5

log = logging.getLogger(__name__)


def work(shop: Shop, seconds: float) -> Next:
    control = shop.store.table("control")
    records, lease = JobRecords(control), Lease(control)
    with lease.held() as ours:
        try:
            waiting = records.unfinished()
            moved = ours and (not waiting or _run(shop, Part(waiting[0], time.monotonic() + seconds, records, lease)))
        except LeaseLost:
            moved = False
    if not records.unfinished():
        return "nothing"
    return "now" if moved else "later"


def _run(shop: Shop, part: Part) -> bool:
    """False when a backend was down, so that the next try should wait."""
    job = part.work.job
    kind = uploads if job.kind == "import" else reindexing
    if not job.finished:
        try:
            _count_try(part)
            if not kind.run(shop, part):
                return True
            job.status, job.step, job.error = "succeeded", None, None
        except LeaseLost:
            raise
        except Exception as error:
            _note_failure(part.work, error)
        part.save()
    if job.finished:
        try:
            kind.tidy(shop, part.work)
        except Unavailable as error:  # the next reindex drops what is left, and must not wait behind this one
            log.warning("could not tidy up after job %s: %s", job.id, error)
        part.records.close(job)
    return job.finished


def _count_try(part: Part) -> None:
    """Before the work and not after it, so that a part that kills its process is not tried for ever."""
    if part.work.tries >= MOST_TRIES:
        raise ShopseekError(f"the worker stopped {MOST_TRIES} times at the same place: it may be out of memory or time")
    part.work.tries += 1
    part.work.job.status = "running"
    part.save()


def _note_failure(work: Work, error: Exception) -> None:
    job, expected = work.job, isinstance(error, ShopseekError)
    job.error = str(error)[:5_000] if expected else "something went wrong; the log has more under this job's id"
    passing = isinstance(error, Unavailable) and not isinstance(error, UnreadableData)
    if passing and work.tries < MOST_TRIES:
        log.warning("job %s will be tried again: %s", job.id, error)
    else:
        job.status = "failed"
        log.error("job %s failed: %s", job.id, error, exc_info=not expected)
