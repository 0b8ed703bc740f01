"""A webhook whose signature has been checked."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Literal

from ...errors import InvalidInput
from ..credentials import Credentials
from ..source import Source

CLOCK_SKEW_SECONDS = 60  # allowed between the platform's clock and this one
Outcome = Literal["applied", "ignored", "deferred"]  # deferred: left to a sync that is now due soon


@dataclass(frozen=True)
class Delivery:
    source: Source
    credentials: Credentials
    topic: str
    payload: dict[str, Any]
    triggered_at: str | None  # Shopify's time of the event, which a retry keeps


def number_of(value: object) -> str:
    """A platform's id, which goes into URLs and store keys."""
    if not (str(value).isascii() and str(value).isdigit() and len(str(value)) <= 30):
        raise InvalidInput("is not a number", "id")
    return str(value)


def seconds_of(moment: object) -> float:
    """0 for what is no time. One without a zone is UTC, as in WooCommerce's `_gmt` fields."""
    try:
        parsed = datetime.fromisoformat(str(moment))
        return parsed.replace(tzinfo=parsed.tzinfo or UTC).timestamp()
    except (ValueError, OverflowError):
        return 0
