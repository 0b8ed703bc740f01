"""The traffic and the status in Prometheus's format. Every label value comes from the code, or is a source's id."""

import logging
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby
from typing import get_args

from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString

from ...errors import Unavailable
from ..replies import Status, WarningCode
from .traffic import BUCKETS, Traffic

_REQUEST_LABELS = ("method", "route", "status")

log = logging.getLogger(__name__)


def exposition(traffic: Traffic, status: Callable[[], Status]) -> bytes:
    """If one of the two cannot be read, the other is still given."""
    metrics, unreadable = list[Metric](), dict[str, float]()
    for part, read in (("traffic", lambda: _of_traffic(traffic)), ("status", lambda: _of_status(status()))):
        try:
            metrics += list(read())  # type: ignore[no-untyped-call]
            unreadable[part] = 0
        except Unavailable as error:
            log.warning("the metrics are without the %s: %s", part, error)
            unreadable[part] = 1
    metrics.append(_gauge("metrics_unreadable", "1 if this part of the metrics is left out.", "part", unreadable))
    return generate_latest(_Collected(metrics))


@dataclass(frozen=True)
class _Collected(Collector):
    metrics: list[Metric]

    def collect(self) -> Iterable[Metric]:
        return self.metrics


def _of_traffic(traffic: Traffic) -> Iterator[Metric]:
    requests, degraded = traffic.totals()
    answered = CounterMetricFamily("shopseek_requests", "Requests answered.", labels=_REQUEST_LABELS)
    latency = HistogramMetricFamily("shopseek_request_duration_seconds", "Time to answer.", labels=_REQUEST_LABELS)
    for labels, group in groupby(requests, key=lambda row: (row.method, row.route, str(row.status))):
        rows = list(group)
        buckets = [(floatToGoString(b), sum(row.number for row in rows if row.bucket <= b)) for b in BUCKETS]  # type: ignore[no-untyped-call]
        answered.add_metric(labels, buckets[-1][1])
        latency.add_metric(labels, buckets, sum(row.seconds for row in rows))
    steps = CounterMetricFamily("shopseek_degraded_steps", "Optional steps that failed or were late.", labels=["step"])
    for step, number in degraded.items():
        steps.add_metric([step], number)
    yield from (answered, latency, steps)


def _of_status(status: Status) -> Iterator[Metric]:
    if status.products is not None:
        yield GaugeMetricFamily("shopseek_products", "Products in the live index.", status.products)
    warnings = Counter(warning.code for warning in status.warnings)
    yield _gauge("warnings", "The warnings of /status.", "code", {c: warnings[c] for c in get_args(WarningCode)})

    tasks, succeeded = status.tasks, "When it last succeeded; 0 if it never has."
    successes: dict[str, float] = {task.task: _seconds(task.succeeded_at) for task in tasks}
    yield _gauge("task_last_success_timestamp_seconds", succeeded, "task", successes)
    yield _gauge("task_failed", "1 if its latest run failed.", "task", {t.task: t.outcome == "failed" for t in tasks})
    yield _gauge("task_running", "1 while it runs.", "task", {t.task: t.outcome == "running" for t in tasks})
    took = {str(t.task): _seconds(t.finished_at) - _seconds(t.started_at) for t in tasks if t.finished_at}
    yield _gauge("task_duration_seconds", "How long its latest run took.", "task", took)

    synced = {source.id: _seconds(source.synced_at) for source in status.sources}
    yield _gauge("source_last_success_timestamp_seconds", succeeded, "source", synced)
    failed = {s.id: float(s.last_sync is not None and s.last_sync.status == "failed") for s in status.sources}
    yield _gauge("source_failed", "1 if its latest sync failed.", "source", failed)

    folders = {"data": status.disk, "backups": status.backups.disk if status.backups else None}
    disks = {name: disk for name, disk in folders.items() if disk}
    yield _gauge("folder_bytes", "The size of the folder.", "folder", {n: d.used_bytes for n, d in disks.items()})
    yield _gauge("disk_free_bytes", "Free on the folder's disk.", "folder", {n: d.free_bytes for n, d in disks.items()})
    yield _gauge("disk_size_bytes", "The size of that disk.", "folder", {n: d.total_bytes for n, d in disks.items()})


def _gauge(name: str, meaning: str, label: str, values: dict[str, float]) -> Metric:
    gauge = GaugeMetricFamily(f"shopseek_{name}", meaning, labels=[label])
    for labelled, value in values.items():
        gauge.add_metric([labelled], value)
    return gauge


def _seconds(moment: datetime | None) -> float:
    return moment.timestamp() if moment else 0
