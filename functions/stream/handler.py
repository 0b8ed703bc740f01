"""The Lambda entry point. When it raises, Lambda bisects the batch and retries until the bad record is isolated."""

from typing import Any

from shopseek.backends.store.dynamodb import record_of

from ..web.lambda_runtime import Event, observed, open_shop

shop = open_shop()


@observed
def handler(event: Event, context: Any) -> dict[str, int]:
    records = [
        record_of(change["dynamodb"]["NewImage"]) for change in event["Records"] if change["eventName"] != "REMOVE"
    ]
    shop.stream.consume(records)
    return {"consumed": len(records)}
