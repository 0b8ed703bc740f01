"""The Lambda entry point. Each of its four kinds of event may be delivered more than once."""

from datetime import datetime
from typing import Any
from urllib.parse import unquote_plus

from ..web.lambda_runtime import Event, observed, open_shop

shop = open_shop()


def _blob_name(key: str) -> str:
    """S3 URL-encodes the key (`a b.csv` as `a+b.csv`) in some kinds of notification and not in others."""
    decoded = unquote_plus(key)
    return decoded if decoded == key or decoded in shop.blobs.names(decoded) else key


@observed
def handler(event: Event, context: Any) -> dict[str, str]:
    match event:
        case {"Records": [{"eventSource": "aws:sqs"}, *_]}:
            shop.jobs.work()
            return {}
        case {"task": "reindex"}:
            return {"job": shop.jobs.reindex().id}
        case {"task": "sync"}:
            return {"jobs": " ".join(job.id for job in shop.jobs.sync_due())}
        case {"detail-type": "Object Created", "time": time, "detail": {"object": {"key": key, "sequencer": version}}}:
            if key.endswith("/"):  # a folder made in the S3 console
                return {}
            return {"job": shop.jobs.import_dropped(_blob_name(key), datetime.fromisoformat(time), version).id}
    raise ValueError("expected a message from the jobs queue, a new object in the bucket, or the task reindex or sync")
