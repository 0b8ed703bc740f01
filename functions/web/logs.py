"""JSON logs, each line carrying the trace id of the request that it belongs to."""

import logging
from contextvars import ContextVar

from aws_lambda_powertools import Logger

trace_id: ContextVar[str | None] = ContextVar("trace_id", default=None)
logger = Logger(service="shopseek", utc=True)  # the parent of the library's loggers, so it formats their lines too


def _add_trace_id(record: logging.LogRecord) -> bool:
    record.trace_id = trace_id.get()
    return True


logger.registered_handler.addFilter(_add_trace_id)
logging.getLogger("shopseek").propagate = False
